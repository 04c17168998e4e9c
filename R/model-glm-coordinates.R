# Every regression but the plain Gaussian one moves in its standardised coefficients, in the
# logarithms of its positive parameters, and in the coordinates of its vector.

#' @export
sampler_coordinates.pdmp_regression <- function(target, x) standard_coordinates(target, x) # nolint

# Group effects and their covariances stay as they are.
standard_coordinates <- function(target, x) {
  coefficients <- parameter_block(target, "coefficients")
  positive <- positive_variables(target)
  rest <- vector_variables(target)
  vector <- vector_coordinates(target, x[rest], sum(x[coefficients] * target$center))
  if (any(x[positive] <= 0) || is.null(vector)) {
    return(NULL)
  }
  position <- replace(x, c(coefficients, positive, rest), c(
    to_standard(target, x[coefficients]), log(x[positive]), vector$position
  ))
  pull_back <- function(gradient) {
    along_shift <- if (has_cutpoints(target)) -gradient[rest[1]] else 0
    replace(gradient, c(coefficients, positive, rest), c(
      gradient_from_standard(target, gradient[coefficients]) + along_shift * target$center,
      (gradient[positive] - 1) / x[positive], vector$pull_back(gradient[rest])
    ))
  }
  log_jacobian <- vector$log_jacobian - sum(position[positive])
  list(position = position, log_jacobian = log_jacobian, pull_back = pull_back)
}

#' @export
sampler_metric.pdmp_regression <- function(target, metric) { # nolint
  coefficients <- parameter_block(target, "coefficients")
  metric <- as_dense_metric(metric, target$dim)
  metric[coefficients, ] <- to_standard(target, metric[coefficients, , drop = FALSE])
  metric
}

# From the user's coefficients, as columns, to the standardised ones.
to_standard <- function(target, coefficients) {
  coefficients <- as.matrix(coefficients)
  standard <- coefficients * target$scale
  if (target$intercept) standard[1, ] <- standard[1, ] + colSums(coefficients * target$center)
  standard
}

gradient_from_standard <- function(target, gradient) {
  gradient * target$scale + if (target$intercept) gradient[1] * target$center else 0
}

# A metric that is diagonal in the user's coefficients is not so in the sampler's coordinates.
as_dense_metric <- function(metric, dim) {
  if (metric_is_on_axes(metric)) {
    check_square_size(dim, "In a regression, a unit or given `metric`", "Use `metric = \"auto\"`")
  }
  metric_matrix(metric, dim)
}
