# Metrics from covariance and precision matrices, or from their diagonals.

# Zig-Zag moves along the columns of the metric. The symmetric root keeps them closest to the
# target's own axes, along which it is most often nearly independent.
scaled_root <- function(matrix, power, negligible) {
  scales <- sqrt(diag(matrix))
  shape <- matrix / tcrossprod(scales)
  diagonal <- sum((shape - diag(nrow(shape)))^2) <= negligible^2
  if (diagonal) scales^(2 * power) else scales^(2 * power) * symmetric_power(shape, power)
}

# A given covariance is followed exactly, however weak its correlations.
metric_from_covariance <- function(covariance) {
  if (is.matrix(covariance)) scaled_root(covariance, 0.5, 0) else sqrt(covariance)
}

metric_from_precision <- function(precision) {
  if (is.matrix(precision)) scaled_root(precision, -0.5, 0.05) else 1 / sqrt(precision)
}
