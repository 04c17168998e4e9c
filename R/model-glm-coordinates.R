# Every regression but the plain Gaussian one moves in its standardised coefficients, and in the
# logarithms of its auxiliary parameters.

#' @export
sampler_coordinates.pdmp_regression <- function(target, x) { # nolint
  coefficients <- parameter_block(target, "coefficients")
  auxiliary <- parameter_block(target, "auxiliary")
  if (any(x[auxiliary] <= 0)) {
    return(NULL)
  }
  position <- numeric(target$dim)
  position[coefficients] <- to_standard(target, x[coefficients])
  position[auxiliary] <- log(x[auxiliary])
  pull_back <- function(gradient) {
    gradient[coefficients] <- gradient_from_standard(target, gradient[coefficients])
    gradient[auxiliary] <- (gradient[auxiliary] - 1) / x[auxiliary]
    gradient
  }
  list(position = position, log_jacobian = -sum(position[auxiliary]), pull_back = pull_back)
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
  standard[1, ] <- standard[1, ] + colSums(coefficients * target$center)
  standard
}

gradient_from_standard <- function(target, gradient) {
  gradient * target$scale + gradient[1] * target$center
}

# A metric that is diagonal in the user's coefficients is not so in the sampler's coordinates.
as_dense_metric <- function(metric, dim) {
  if (metric_is_on_axes(metric)) {
    check_square_size(dim, "In a regression, a unit or given `metric`", "Use `metric = \"auto\"`")
  }
  metric_matrix(metric, dim)
}
