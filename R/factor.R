# A factor L is a square root of a covariance L L': a matrix, or a vector for a diagonal one.

product <- function(left, right) .Call(C_product, left, right, chosen_backend())

self_product <- function(matrix) product(matrix, t(matrix))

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
  if (!is.matrix(factor)) {
    x / factor
  } else if (NCOL(x) > nrow(factor)) {
    product(solve(factor / scales, tol = 0), x / scales)
  } else {
    solve(factor / scales, x / scales, tol = 0)
  }
}

factor_scales <- function(factor) if (is.matrix(factor)) sqrt(rowSums(factor^2)) else factor

factor_log_det <- function(factor) {
  if (is.matrix(factor)) as.vector(determinant(factor)$modulus) else sum(log(factor))
}

try_cholesky <- function(matrix) on_error(chol(matrix))

# Eigenvalues that rounding has made tiny or negative are raised to a floor.
symmetric_power <- function(matrix, power, floor = 1e-14) {
  parts <- eigen(matrix, symmetric = TRUE)
  values <- pmax.int(abs(parts$values), floor * max(abs(parts$values)))
  self_product(parts$vectors * rep(values^(power / 2), each = nrow(matrix)))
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
