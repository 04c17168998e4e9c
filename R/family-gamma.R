define_family_gamma <- function() {
  new_family(
    family = "Gamma", link = "log", constructor = quote(Gamma), title = "Gamma", kernel = "gamma",
    read_response = function(y, weights, levels, refuse) {
      y <- numeric_response(y, "Gamma", refuse)
      if (min(y) <= 0) {
        refuse(
          "must be above 0 for the Gamma family, but holds ", format(min(y)), ".",
          if (min(y) == 0) " For amounts that may be 0, use hurdle(Gamma(\"log\"))."
        )
      }
      list(response = y, weights = weights)
    },
    variance = function(mu, ...) mu^2, dispersion = function(auxiliary) 1 / auxiliary$shape,
    deviance = function(y, mu, ...) 2 * (y / mu - 1 - log(y / mu)),
    parameters = list(mu = linear_parameter("log",
      null_intercept = function(data) log_link_intercept(data, 0),
      null_information = function(data, log_auxiliary) sum(data$weights)
    )),
    mergeable = TRUE, log_concave = TRUE, glm_weights_differ = TRUE, noise = "precision",
    auxiliary = list(shape = auxiliary_parameter(terms = function(data) {
      total <- sum(data$weights)
      auxiliary_terms(values = 1, weights = total, power = total, rate = total, entropy = total)
    })),
    without_auxiliary = function(model) {
      model$response[] <- 1
      replace(model, "family", "poisson")
    }
  )
}
