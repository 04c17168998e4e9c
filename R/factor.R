# A factor L is a square root of a covariance L L': a matrix, or a vector for a diagonal one.

factor_times <- function(factor, z) if (is.matrix(factor)) product(factor, z) else factor * z

factor_transposed_times <- function(factor, z) {
  if (is.matrix(factor)) product(t(factor), z) else factor * z
}

factor_product <- function(left, right) {
  if (is.matrix(left) && !is.matrix(right)) {
    left * rep(right, each = nrow(left))
  } else {
    factor_times(left, right)
  }
}

# Rows are brought to one scale first, so that units cannot make the matrix look singular.
factor_solve <- function(factor, x) {
  scales <- factor_scales(factor)
  if (is.matrix(factor)) solve_square(factor / scales, x / scales) else x / factor
}

factor_scales <- function(factor) if (is.matrix(factor)) sqrt(rowSums(factor^2)) else factor

factor_log_det <- function(factor) {
  scales <- factor_scales(factor)
  pivots <- if (is.matrix(factor)) abs(diag(householder_qr(factor / scales)$r))
  sum(log(c(scales, pivots)))
}

# The singular values are the sizes of the eigenvalues. Those that rounding has made tiny are raised
# to a floor.
symmetric_power <- function(matrix, power, floor = 1e-14) {
  parts <- singular_parts(matrix)
  values <- pmax.int(parts$d, floor * max(parts$d))
  self_product(parts$v * rep(values^(power / 2), each = nrow(matrix)))
}

# Zig-Zag moves along the columns of the factor. The symmetric root keeps them closest to the
# target's own axes, along which it is most often nearly independent.
scaled_root <- function(matrix, power, negligible) {
  scales <- sqrt(diag(matrix))
  shape <- matrix / tcrossprod(scales)
  diagonal <- sum((shape - diag(nrow(shape)))^2) <= negligible^2
  if (diagonal) scales^(2 * power) else scales^(2 * power) * symmetric_power(shape, power)
}

# A given covariance is followed exactly, however weak its correlations.
covariance_factor <- function(covariance) {
  if (is.matrix(covariance)) scaled_root(covariance, 0.5, 0) else sqrt(covariance)
}

precision_factor <- function(precision) {
  if (is.matrix(precision)) scaled_root(precision, -0.5, 0.05) else 1 / sqrt(precision)
}

# The diagonal factor that balances the spread of draws against that of gradients.
diagonal_factor <- function(factor) {
  if (!is.matrix(factor)) {
    return(factor)
  }
  sqrt(factor_scales(factor) / sqrt(colSums(factor_solve(factor, diag(nrow(factor)))^2)))
}
