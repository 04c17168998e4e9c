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

# `dispersion` names the variable that follows the coefficients. Samplers move in its logarithm.
families <- list(
  gaussian = list(usage = "gaussian()", titles = c(identity = "Gaussian"), dispersion = "sigma"),
  binomial = list(
    usage = "binomial() with the logit, probit or cloglog link",
    titles = c(logit = "Logistic", probit = "Probit", cloglog = "Complementary log-log")
  ),
  poisson = list(usage = "poisson()", titles = c(log = "Poisson")),
  neg_binomial_2 = list(
    usage = "negative_binomial()", titles = c(log = "Negative binomial"),
    dispersion = "reciprocal_dispersion"
  ),
  Gamma = list(usage = "Gamma(\"log\")", titles = c(log = "Gamma"), dispersion = "shape")
)

# These take any target.
dispersion_name <- function(target) {
  if (is.character(target[["family"]])) families[[target[["family"]]]]$dispersion
}

has_dispersion <- function(target) !is.null(dispersion_name(target))

regression_title <- function(model) {
  paste(families[[model$family]]$titles[[model$link]], "regression")
}

regression_names <- function(model) make.unique(c(model$coefficient_names, dispersion_name(model)))

# Only the names are kept, since a family object holds environments.
check_family <- function(family) {
  if (is.data.frame(family)) {
    abort("`family` is a data frame. It is the second argument, so give the data as `data = `.")
  }
  if (is.character(family)) {
    name <- check_choice(family, "family", c(names(families), "negative_binomial"))
    family <- if (startsWith(name, "neg")) negative_binomial else getExportedValue("stats", name)
  }
  if (is.function(family)) family <- with_context("`family` is not a family: ", family())
  if (!inherits(family, "family")) reject_argument("family", "a family such as binomial()", family)
  if (!isTRUE(family$link %in% names(families[[family$family]]$titles))) {
    abort(
      "`family` ", family$family, " with the ", family$link, " link is not supported. Use one of ",
      paste(vapply(families, `[[`, "", "usage"), collapse = "; "), "."
    )
  }
  unclass(family)[c("family", "link")]
}

# What src/targets/dispersion.h sums. Both families write log(gamma(s)) as
# log(gamma(1 + s)) - log(s), which is safe however small s is.
dispersion_terms <- function(model) {
  weights <- model$weights %||% rep(1, length(model$response))
  if (model$family == "Gamma") {
    total <- sum(weights)
    return(list(values = 1, weights = total, power = total + 1, rate = total + 1, entropy = total))
  }
  positive <- round(model$response) > 0
  counts <- round(model$response[positive])
  total <- sum(weights[positive])
  list(
    values = c(1, unique(counts)),
    weights = c(total, -rowsum(weights[positive], counts, reorder = FALSE)),
    power = total + 1, rate = 1, entropy = 0
  )
}
