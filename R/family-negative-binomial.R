#' The negative binomial family
#'
#' For [pdmp_glm()], where counts vary more than the Poisson family allows. A count with mean `mu`
#' has variance `mu + mu^2 / reciprocal_dispersion`, and `reciprocal_dispersion` is sampled with
#' the coefficients. `rstanarm::neg_binomial_2()` may be given in its place.
#'
#' @param link Only `"log"` is supported.
#' @return A family for [pdmp_glm()] and [target_glm()]. It is not for [stats::glm()].
#' @examples
#' pdmp_glm(breaks ~ wool + tension, negative_binomial(), warpbreaks, seed = 1)
#' @export
negative_binomial <- function(link = "log") {
  link <- stats::make.link(check_choice(link, "link", "log"))
  structure(
    c(list(family = "neg_binomial_2", link = link$name), link[c("linkfun", "linkinv")]),
    class = "family"
  )
}

define_family_negative_binomial <- function() {
  new_family(
    family = "neg_binomial_2", link = "log", constructor = quote(pdmpsplit::negative_binomial),
    title = "Negative binomial", kernel = "negative_binomial",
    read_response = function(y, weights, levels, refuse) {
      count_response(y, weights, "neg_binomial_2", refuse)
    },
    variance = function(mu, auxiliary) mu + mu^2 / auxiliary$reciprocal_dispersion,
    deviance = function(y, mu, auxiliary) {
      size <- auxiliary$reciprocal_dispersion
      2 * (relative_entropy(y, mu) - relative_entropy(y + size, mu + size))
    },
    parameters = list(mu = linear_parameter("log",
      null_intercept = function(data) log_link_intercept(data, 0.5),
      null_information = \(data, log_auxiliary) 1 / (1 / count_events(data) + 1 / sum(data$weights))
    )),
    mergeable = TRUE, log_concave = TRUE,
    auxiliary = list(
      reciprocal_dispersion = auxiliary_parameter(terms = count_size_terms, aliases = "shape")
    ),
    without_auxiliary = function(model) replace(model, "family", "poisson")
  )
}

# lgamma(s) - lgamma(y + s), once for each distinct count above 0.
count_size_terms <- function(data) {
  positive <- round(data$response) > 0
  counts <- round(data$response[positive])
  total <- sum(data$weights[positive])
  auxiliary_terms(
    values = c(1, unique(counts)),
    weights = c(total, -rowsum(data$weights[positive], counts, reorder = FALSE)), power = total
  )
}
