define_family_poisson <- function() {
  new_family(
    family = "poisson", link = "log", constructor = quote(poisson), title = "Poisson",
    kernel = "poisson", inverse_link = exp,
    read_response = function(y, weights, levels, refuse) {
      count_response(y, weights, "poisson", refuse)
    },
    log_lik = function(y, eta, ...) y * eta - exp(eta) - lgamma(y + 1),
    random = function(mu, ...) stats::rpois(length(mu), mu),
    null_intercept = function(data) log_link_intercept(data, 0.5),
    null_information = function(data, log_auxiliary) count_events(data),
    mergeable = TRUE, log_concave = TRUE, subsamples = TRUE
  )
}
