#' Priors for a family's own parameter
#'
#' `prior_aux` in [pdmp_glm()] is the prior of a family's `sigma`, the Gamma's `shape`, the negative
#' binomial's `reciprocal_dispersion` or the beta's `phi`. It may be exponential, or
#' [prior_normal()] or [prior_student_t()] cut off at 0. In the Gaussian family it may also be
#' [prior_flat()].
#'
#' `autoscale = TRUE` multiplies the scale by `sd(y)` in the Gaussian and Student t families, and
#' changes no other. The default is `prior_exponential(autoscale = TRUE)`, except in
#' [beta_family()].
#'
#' @param rate The inverse of the mean.
#' @param autoscale Whether to scale the mean to the data.
#' @return A prior, for the argument `prior_aux` of [pdmp_glm()].
#' @examples
#' pdmp_glm(mpg ~ wt, data = mtcars, prior_aux = prior_exponential(1 / 3), seed = 1)
#' pdmp_glm(mpg ~ wt, data = mtcars, prior_aux = prior_student_t(1, scale = 5), seed = 1)
#' @export
prior_exponential <- function(rate = 1, autoscale = FALSE) {
  new_prior("exponential", 0, 1 / check_positive(rate, "rate"), Inf, autoscale)
}

# For each auxiliary parameter, the `shape` and `rate` of a Gamma density. It may be multiplied by
# a Student t density, whose mean, precision and degrees of freedom are `student`.
auxiliary_priors <- function(model, prior = NULL) {
  parameters <- unname(family_record(model)$auxiliary)
  defaults <- lapply(parameters, function(parameter) parameter$prior(model$unit))
  if (is.null(prior)) {
    return(defaults)
  }
  if (length(parameters) == 0) {
    warn("`prior_aux` was ignored: the ", model$family, " family has no parameter for it.")
  } else if (prior$name == "flat") {
    check_flat_auxiliary(model)
  }
  parts <- lapply(unclass(prior)[c("mean", "scale", "df")], as.vector)
  if (any(lengths(parts) != 1)) abort("`prior_aux` takes one number for each of its arguments.")
  scale <- parts$scale * if (prior$autoscale) model$unit else 1
  if (!is.finite(1 / scale^2)) abort("`prior_aux` is too narrow.")
  law <- switch(prior$name,
    exponential = ,
    flat = list(shape = 1, rate = 1 / scale),
    list(shape = 1, rate = 0, student = c(parts$mean, 1 / scale^2, parts$df))
  )
  replace(defaults, seq_along(defaults) == 1, list(law))
}

check_flat_auxiliary <- function(model) {
  spare_rows <- count_observations(model) - sum(model$prior$precision == 0)
  if (!is_linear(model) || spare_rows <= 1) {
    abort(
      "A flat `prior_aux` may give ", quote_names(positive_names(model)[1]), " no posterior",
      if (is_linear(model)) " with so few rows", ". Use a proper prior, such as the default."
    )
  }
}

# Targets of the first release all have the default.
model_auxiliary_priors <- function(model) {
  model[["auxiliary_priors"]] %||%
    auxiliary_priors(replace(model, "unit", prior_unit(model) * sigma_factor(model)))
}

# Infinite for a flat prior.
typical_auxiliary <- function(prior) {
  if (is.null(prior$student)) {
    prior$shape / prior$rate
  } else {
    max(prior$student[1], 0) + prior$student[2]^-0.5
  }
}
