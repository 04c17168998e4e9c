# Unless its plan says otherwise, a regression moves in its standardised coefficients, in the
# logarithms of its auxiliary parameters, and in the coordinates of its cutpoints.

#' @export
sampler_coordinates.pdmp_regression <- function(target, x) standard_coordinates(target$model, x) # nolint

# Effects and hyperparameters stay as they are.
standard_coordinates <- function(model, x) {
  positive <- variables_of(model, "auxiliary")
  rest <- variables_of(model, "cutpoint")
  first <- coefficient_variables(model)
  center <- model$predictors[[1]]$center
  gaps <- diff(x[rest])
  if (any(c(x[positive], gaps) <= 0)) {
    return(NULL)
  }
  position <- replace(x, positive, log(x[positive]))
  position[rest] <- c(x[rest][model$cutpoints$anchor] - sum(x[first] * center), log(gaps))
  for (k in seq_along(model$predictors)) {
    at <- coefficient_variables(model, k)
    position[at] <- to_standard(model$predictors[[k]], x[at])
  }
  pull_back <- function(gradient) {
    out <- replace(gradient, positive, (gradient[positive] - 1) / x[positive])
    for (k in seq_along(model$predictors)) {
      at <- coefficient_variables(model, k)
      out[at] <- gradient_from_standard(model$predictors[[k]], gradient[at])
    }
    if (length(rest) > 0) {
      out[first] <- out[first] - gradient[rest[1]] * center
      at_anchor <- gradient[rest[1]] * (seq_along(rest) == model$cutpoints$anchor)
      out[rest] <- at_anchor - diff(c(0, (gradient[rest[-1]] - 1) / gaps, 0))
    }
    out
  }
  log_jacobian <- -sum(log(gaps)) - sum(position[positive])
  list(position = position, log_jacobian = log_jacobian, pull_back = pull_back)
}

#' @export
sampler_metric.pdmp_regression <- function(target, metric) { # nolint
  at <- coefficient_variables(target$model)
  metric <- as_dense_metric(metric, target$dim)
  metric[at, ] <- to_standard(target$model$predictors[[1]], metric[at, , drop = FALSE])
  metric
}

# From a predictor's coefficients, as columns, to the standardised ones.
to_standard <- function(predictor, coefficients) {
  coefficients <- as.matrix(coefficients)
  standard <- coefficients * predictor$scale
  if (predictor$intercept) standard[1, ] <- standard[1, ] + colSums(coefficients * predictor$center)
  standard
}

gradient_from_standard <- function(predictor, gradient) {
  gradient * predictor$scale + if (predictor$intercept) gradient[1] * predictor$center else 0
}

# A metric that is diagonal in the user's coefficients is not so in the sampler's coordinates.
as_dense_metric <- function(metric, dim) {
  if (metric_is_on_axes(metric)) {
    check_square_size(dim, "In a regression, a unit or given `metric`", "Use `metric = \"auto\"`")
  }
  metric_matrix(metric, dim)
}
