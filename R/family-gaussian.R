define_family_gaussian <- function() {
  new_family(
    family = "gaussian", link = "identity", constructor = quote(gaussian), title = "Gaussian",
    kernel = "gaussian", least_squares = TRUE,
    read_response = function(y, weights, levels, refuse) {
      list(response = numeric_response(y, "gaussian", refuse), weights = weights)
    },
    variance = function(mu, ...) 0 * mu + 1, dispersion = function(auxiliary) auxiliary$sigma^2,
    deviance = function(y, mu, ...) (y - mu)^2,
    parameters = list(mu = linear_parameter("identity",
      null_intercept = \(data) stats::weighted.mean(data$response - data$offset, data$weights),
      null_information = \(data, log_auxiliary) sum(data$weights) * exp(-2 * log_auxiliary),
      prior_center = function(y, offset) mean(y), prior_unit = response_sd
    )),
    log_concave = TRUE, glm_weights_differ = TRUE, noise = "scale",
    auxiliary = list(sigma = auxiliary_parameter(
      prior = function(unit) list(shape = 1, rate = 1 / unit), start = null_sigma,
      terms = function(data) auxiliary_terms(power = -sum(data$weights) / data$weight_scale^2)
    ))
  )
}

null_sigma <- function(data, intercept) {
  spread <- sqrt(stats::weighted.mean((data$response - data$offset - intercept)^2, data$weights))
  data$weight_scale * if (spread > 0) spread else 1
}

response_sd <- function(y) {
  sd <- if (length(y) > 1) stats::sd(y) else 0
  if (!is.finite(sd)) abort("The values of the response are too large.")
  if (sd > 0) sd else 1
}
