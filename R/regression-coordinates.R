# Unless its plan says otherwise, a regression moves in its standardised coefficients, in the
# logarithms of its auxiliary parameters, and in the coordinates of its family's vector.

#' @export
sampler_coordinates.pdmp_regression <- function(target, x) standard_coordinates(target$model, x) # nolint

# Effects and hyperparameters stay as they are.
standard_coordinates <- function(model, x) {
  positive <- variables_of(model, "auxiliary")
  vector <- vector_coordinates(model, x)
  if (any(x[positive] <= 0) || is.null(vector)) {
    return(NULL)
  }
  position <- replace(x, positive, log(x[positive]))
  position[vector_variables(model)] <- vector$position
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
    vector$pull_back(out)
  }
  log_jacobian <- vector$log_jacobian - sum(position[positive])
  list(position = position, log_jacobian = log_jacobian, pull_back = pull_back)
}

# The part of a family's vector, if it has one. Its `pull_back` completes a whole gradient.
vector_coordinates <- function(model, x) {
  parameter <- family_record(model)$vector
  if (is.null(parameter)) {
    return(list(position = numeric(), log_jacobian = 0, pull_back = identity))
  }
  at <- vector_variables(model)
  first <- coefficient_variables(model)
  shifts <- parameter$shift_sign * model$predictors[[1]]$center
  own <- parameter$coordinates(model_vector(model), centred_vector(model, x))
  if (is.null(own)) {
    return(NULL)
  }
  replace(own, "pull_back", list(function(gradient) {
    gradient[at] <- own$pull_back(gradient[at])
    replace(gradient, first, gradient[first] - sum(gradient[at]) * shifts)
  }))
}

# Its values at centred predictors, which are those that have priors.
centred_vector <- function(model, x) {
  level <- sum(x[coefficient_variables(model)] * model$predictors[[1]]$center)
  x[vector_variables(model)] - family_record(model)$vector$shift_sign * level
}

#' @export
sampler_metric.pdmp_regression <- function(target, metric) { # nolint
  metric <- as_dense_metric(metric, target$dim)
  for (k in seq_along(target$model$predictors)) {
    at <- coefficient_variables(target$model, k)
    metric[at, ] <- to_standard(target$model$predictors[[k]], metric[at, , drop = FALSE])
  }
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
