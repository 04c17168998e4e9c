# A metric, or inverse mass matrix, is a covariance L L' that is held as its root L. Samplers move
# in the coordinates u of x = L u. A kind of metric is a file with a method for each generic here,
# and no other code asks which kind it has.
#
# Fits store the unit metric as NULL, a diagonal one as a vector and a dense one as a matrix, in
# `tuning$factor`. These three dispatch on their implicit classes.

# L z, L'z and the solution u of L u = x, for a vector or for the columns of a matrix.
metric_times <- function(metric, z) UseMethod("metric_times")

metric_transposed_times <- function(metric, z) UseMethod("metric_transposed_times")

metric_solve <- function(metric, x) UseMethod("metric_solve")

# A L, for a matrix A.
metric_after <- function(metric, left) UseMethod("metric_after")

# The metric whose columns are those of L times `scales`.
metric_rescale <- function(metric, scales) UseMethod("metric_rescale")

# The lengths of the rows of L, which are the standard deviations, and its diagonal. The unit metric
# has no size, and gives 1.
metric_scales <- function(metric) UseMethod("metric_scales")

metric_diagonal <- function(metric) UseMethod("metric_diagonal")

metric_log_det <- function(metric) UseMethod("metric_log_det")

# Whether each coordinate moves one variable alone.
metric_is_on_axes <- function(metric) UseMethod("metric_is_on_axes")

# L as a matrix, for work that has no cheaper form.
metric_matrix <- function(metric, dim) UseMethod("metric_matrix")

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
