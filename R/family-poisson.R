define_family_poisson <- function() {
  new_family(
    family = "poisson", link = "log", constructor = quote(poisson), title = "Poisson",
    kernel = "poisson",
    read_response = function(y, weights, levels, refuse) {
      count_response(y, weights, "poisson", refuse)
    },
    variance = function(mu, ...) mu,
    deviance = function(y, mu, ...) 2 * (relative_entropy(y, mu) - (y - mu)),
    parameters = list(mu = linear_parameter("log",
      null_intercept = function(data) log_link_intercept(data, 0.5),
      null_information = function(data, log_auxiliary) count_events(data)
    )),
    mergeable = TRUE, log_concave = TRUE, subsamples = TRUE
  )
}
