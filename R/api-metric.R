# A metric, or inverse mass matrix, is a covariance L L' that is held as its root L. Samplers move
# in the coordinates u of x = L u. A kind of metric has a method for each generic here,
# and no other code asks which kind it has.
#
# Fits store the unit metric as NULL, a diagonal one as a vector and a dense one as a matrix, in
# `tuning$factor`. These three dispatch on their implicit classes.

# L z, L'z and the solution u of L u = x, for a vector or for the columns of a matrix.
metric_times <- function(metric, z) UseMethod("metric_times")

metric_transposed_times <- function(metric, z) UseMethod("metric_transposed_times")

metric_solve <- function(metric, x) UseMethod("metric_solve")

# The metric whose root is the inverse of L, which is quicker for many solutions.
metric_inverse <- function(metric) UseMethod("metric_inverse")

# The metric whose columns are those of L times `scales`.
metric_rescale <- function(metric, scales) UseMethod("metric_rescale")

# The lengths of the rows of L, which are the standard deviations, and its diagonal. The unit metric
# has no size, and gives 1.
metric_scales <- function(metric) UseMethod("metric_scales")

metric_diagonal <- function(metric) UseMethod("metric_diagonal")

metric_log_det <- function(metric) UseMethod("metric_log_det")

# Whether each coordinate moves one variable alone.
metric_is_on_axes <- function(metric) UseMethod("metric_is_on_axes")

# A L, for a matrix A.
metric_after <- function(metric, left) t(metric_transposed_times(metric, t(left)))

# L as a matrix, for work that has no cheaper form.
metric_matrix <- function(metric, dim) {
  if (is.matrix(metric)) metric else metric_times(metric, diag(dim))
}

# The diagonal metric that balances the spread of draws against that of gradients.
nearest_diagonal_metric <- function(metric) {
  if (metric_is_on_axes(metric)) {
    return(metric)
  }
  scales <- metric_scales(metric)
  sqrt(scales / sqrt(colSums(metric_solve(metric, diag(length(scales)))^2)))
}

# The lengths of the columns of a metric, in the coordinates of a `reference` metric.
relative_scales <- function(metric, reference, dim) {
  if (metric_is_on_axes(metric) && metric_is_on_axes(reference)) {
    return(metric_solve(reference, rep_len(metric_scales(metric), dim)))
  }
  sqrt(colSums(metric_solve(reference, metric_matrix(metric, dim))^2))
}

# Metrics from covariances and precisions ----------------------------------------------------------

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

# Correlations that are `negligible` in all are not worth a dense metric's products.
metric_from_precision <- function(precision, negligible = 0.05) {
  if (is.matrix(precision)) scaled_root(precision, -0.5, negligible) else 1 / sqrt(precision)
}

# The unit metric ----------------------------------------------------------------------------------

#' @export
metric_times.NULL <- function(metric, z) z # nolint

#' @export
metric_transposed_times.NULL <- function(metric, z) z # nolint

#' @export
metric_solve.NULL <- function(metric, x) x # nolint

#' @export
metric_inverse.NULL <- function(metric) NULL # nolint

#' @export
metric_rescale.NULL <- function(metric, scales) scales # nolint

#' @export
metric_scales.NULL <- function(metric) 1 # nolint

#' @export
metric_diagonal.NULL <- function(metric) 1 # nolint

#' @export
metric_log_det.NULL <- function(metric) 0 # nolint

#' @export
metric_is_on_axes.NULL <- function(metric) TRUE # nolint

# A diagonal metric --------------------------------------------------------------------------------

# It is the vector of its standard deviations.

#' @export
metric_times.numeric <- function(metric, z) metric * z # nolint

#' @export
metric_transposed_times.numeric <- function(metric, z) metric * z # nolint

#' @export
metric_solve.numeric <- function(metric, x) x / metric # nolint

#' @export
metric_inverse.numeric <- function(metric) 1 / metric # nolint

#' @export
metric_rescale.numeric <- function(metric, scales) metric * scales # nolint

#' @export
metric_scales.numeric <- function(metric) metric # nolint

#' @export
metric_diagonal.numeric <- function(metric) metric # nolint

#' @export
metric_log_det.numeric <- function(metric) sum(log(metric)) # nolint

#' @export
metric_is_on_axes.numeric <- function(metric) TRUE # nolint

# A dense metric -----------------------------------------------------------------------------------

# It is a square matrix. Where it is inverted, its rows are brought to one scale first,
# so that units cannot make it look singular.

#' @export
metric_times.matrix <- function(metric, z) product(metric, z) # nolint

#' @export
metric_transposed_times.matrix <- function(metric, z) product(t(metric), z) # nolint

#' @export
metric_solve.matrix <- function(metric, x) { # nolint
  scales <- metric_scales(metric)
  solve_square(metric / scales, x / scales)
}

#' @export
metric_inverse.matrix <- function(metric) metric_solve(metric, diag(nrow(metric))) # nolint

#' @export
metric_rescale.matrix <- function(metric, scales) metric * rep(scales, each = nrow(metric)) # nolint

#' @export
metric_scales.matrix <- function(metric) sqrt(rowSums(metric^2)) # nolint

#' @export
metric_diagonal.matrix <- function(metric) diag(metric) # nolint

#' @export
metric_log_det.matrix <- function(metric) { # nolint
  scales <- metric_scales(metric)
  sum(log(c(scales, abs(diag(householder_qr(metric / scales)$r)))))
}

#' @export
metric_is_on_axes.matrix <- function(metric) FALSE # nolint
