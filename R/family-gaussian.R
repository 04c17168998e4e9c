define_family_gaussian <- function() {
  new_family(
    family = "gaussian", link = "identity", constructor = quote(gaussian), title = "Gaussian",
    kernel = "gaussian", least_squares = TRUE, with_known_sd = "gaussian_known_sd",
    read_response = function(y, weights, levels, refuse) {
      list(response = numeric_response(y, "gaussian", refuse), weights = weights)
    },
    variance = function(mu, ...) 0 * mu + 1, dispersion = function(auxiliary) auxiliary$sigma^2,
    deviance = function(y, mu, ...) (y - mu)^2,
    parameters = list(mu = linear_parameter("identity",
      null_intercept = \(data) stats::weighted.mean(data$response - data$offset, data$weights),
      null_information = \(data, log_auxiliary) sum(data$weights) * exp(-2 * log_auxiliary),
      prior_center = function(data) mean(data$response),
      prior_unit = function(data) response_sd(data$response)
    )),
    log_concave = TRUE, glm_weights_differ = TRUE, noise = "scale",
    without_auxiliary = held_on_both_sides,
    auxiliary = list(sigma = auxiliary_parameter(
      prior = function(unit) list(shape = 1, rate = 1 / unit), start = null_sigma,
      typical = function(data) response_sd(data$response - data$first_offset),
      terms = function(data) auxiliary_terms(power = -sum(data$weights) / data$weight_scale^2)
    ))
  )
}

# Each row's standard deviation is known, so there is no sigma.
define_family_gaussian_known_sd <- function() {
  gaussian <- define_family_gaussian()
  precisions <- function(data) data$weights / data$known_sd^2
  new_family(
    family = "gaussian_known_sd", link = "identity", constructor = quote(gaussian),
    title = "Gaussian", kernel = "gaussian_given", has_known_sd = TRUE,
    read_response = gaussian$read_response,
    variance = function(mu, auxiliary) 0 * mu + auxiliary$known_sd^2,
    deviance = function(y, mu, auxiliary) ((y - mu) / auxiliary$known_sd)^2,
    parameters = list(mu = linear_parameter("identity",
      null_intercept = \(data) stats::weighted.mean(data$response - data$offset, precisions(data)),
      null_information = function(data, ...) sum(precisions(data)),
      prior_center = function(data) mean(data$response - data$offset),
      # A few estimates may agree far better than their errors would suggest.
      prior_unit = function(data) {
        spread <- if (length(unique(data$response)) > 1) response_sd(data$response) else 0
        sqrt(spread^2 + stats::median(data$known_sd)^2)
      }
    )),
    log_concave = TRUE, glm_weights_differ = TRUE, without_auxiliary = held_on_both_sides,
    columns = function(rows, model) cbind(rows$response, log(rows[["known_sd"]] %||% 1))
  )
}

# For `without_auxiliary`, where the response is the predictor plus an error.
held_on_both_sides <- function(model) as_logistic(replace(model, "offset", list(NULL)), 0.5)

null_sigma <- function(data, intercept) {
  spread <- sqrt(stats::weighted.mean((data$response - data$offset - intercept)^2, data$weights))
  data$weight_scale * if (spread > 0) spread else 1
}

response_sd <- function(y) {
  sd <- .Call(C_column_moments, as.double(y))[2]
  if (!is.finite(sd)) abort("The values of the response are too large.")
  if (sd > 0) sd else 1
}
