#' Residual checks with DHARMa
#'
#' `DHARMa::simulateResiduals(fit)` ranks each response among [simulations][simulate.pdmp_glm] of
#' it. Under a true model these *quantile residuals* are uniform from 0 to 1, whatever the family,
#' and DHARMa's plots and tests look for departures from that.
#'
#' DHARMa warns that the fit is not of a class that it supports, since it has a fixed list of those.
#' For the same reason its tests take the result of `simulateResiduals()`, and not the fit itself.
#' To plot against a predictor, give its values, as in `plotResiduals(residuals, data$x)`.
#'
#' @section Groups:
#' Groups keep their fitted effects. To check the population of groups too, draw them anew with
#' `re.form = NA` or, from DHARMa 0.5, `simulateREs = "unconditional"`. The residuals of a group are
#' then correlated, so test those of `recalculateResiduals()`.
#'
#' The data have pulled the fit towards themselves. So where a model has an effect for every few
#' rows, its residuals crowd around 0.5 even if it is true, as they do for lme4 and brms. Then pass
#' `same_draw = TRUE`. The ranks at one draw of the parameters are uniform and independent however
#' many parameters there are (Johnson, 2007), but vary more with the `seed`.
#'
#' @section Responses:
#' * Binomial responses are counts of successes, and ordered categories their numbers from 1.
#' * Each censored time is drawn from the model, within what is known of it. Its residual is then
#'   uniform over the ranks that it may have, and `observedResponse` holds the drawn time. The more
#'   times are censored, the less the tests can see.
#' * The predictions on the horizontal axis leave out group effects, as DHARMa asks. For
#'   [cox_family()] they are mean times, cut off at the last time in the data.
#' * Rows of weight 0 are left out.
#'
#' Unordered categories, counts of categories, an imputed response and `weights` that count a row
#' several times are errors. So are `refit = TRUE` and the `"PearsonChisq"` test, which allow for
#' estimated parameters in ways that a posterior does not need. For a fit from [pdmp_model()], give
#' the result of `simulate()` to `DHARMa::createDHARMa()`.
#'
#' @seealso [simulate.pdmp_glm()], [pdmp_performance], [pp_check.pdmp_glm()]
#' @references
#' Johnson, V. E. (2007). Bayesian model assessment using pivotal quantities. *Bayesian Analysis* 2,
#' 719-734.
#' @examplesIf requireNamespace("DHARMa", quietly = TRUE)
#' fit <- pdmp_glm(breaks ~ wool + tension, family = poisson(), data = warpbreaks, seed = 1)
#' residuals <- suppressWarnings(DHARMa::simulateResiduals(fit))
#' DHARMa::testDispersion(residuals, plot = FALSE) # too wide for a Poisson model
#' @name pdmp_residuals
NULL

ranked_rows <- function(model, re_form = NULL) {
  check_ordered_outcomes(model, "A quantile residual")
  if (has_category_counts(model)) abort("A quantile residual needs one category in each row.")
  observation_rows(model, "A quantile residual", re_form)
}

# DHARMa knows counts by the name of the family.
fit_dharma_family <- function(object, ...) {
  family <- stats::family(object)
  if (has_whole_outcomes(regression_of(object))) family$family <- "integer-valued"
  family
}

#' @rawNamespace S3method(DHARMa::getObservedResponse, pdmp_glm, fit_dharma_response)
fit_dharma_response <- function(object, ...) {
  check_no_dots(...)
  check_observed_response(check_fit(object), "A quantile residual")
  completed_outcomes(check_stored(object, "DHARMa"), ranked_rows(regression_of(object)), "DHARMa")
}

#' @rawNamespace S3method(DHARMa::getSimulations, pdmp_glm, fit_dharma_simulations)
fit_dharma_simulations <- function(object, nsim = 1, type = "normal", ...,
                                   simulateREs = "user-specified", re.form = NULL, # nolint
                                   same_draw = FALSE) {
  check_no_dots(...)
  if (check_choice(type, "type", c("normal", "refit")) == "refit") refuse_dharma_refit()
  fit <- check_stored(object, "DHARMa")
  model <- regression_of(fit)
  rows <- with_new_groups(ranked_rows(model), model, kept_groups(simulateREs, re.form))
  unname(t(simulated_outcomes(fit, rows, rows$at, nsim, same_draw, "DHARMa")))
}

# DHARMa 0.5 passes all the choices if the user made none.
kept_groups <- function(choice, re_form) {
  choices <- c("conditional", "unconditional", "user-specified")
  if (identical(choice, choices)) choice <- "user-specified"
  choice <- check_choice(choice, "simulateREs", choices)
  if (choice != "user-specified" && !is.null(re_form)) {
    abort("`re.form` needs `simulateREs = \"user-specified\"`.")
  }
  if (choice == "unconditional") NA else re_form
}

#' @rawNamespace S3method(DHARMa::getFitted, pdmp_glm, fit_dharma_fitted)
fit_dharma_fitted <- function(object, ...) {
  check_no_dots(...)
  rows <- ranked_rows(regression_of(object), re_form = NA)
  typical_responses(check_stored(object, "DHARMa"), rows, "DHARMa")
}

#' @rawNamespace S3method(DHARMa::getResiduals, pdmp_glm, fit_dharma_residuals)
fit_dharma_residuals <- function(object, ...) {
  check_no_dots(...)
  rows <- ranked_rows(regression_of(object))
  seen <- replace(rows$response, rows[["censoring"]] != 0, NA)
  seen[rows$at] - typical_responses(check_stored(object, "DHARMa"), rows, "DHARMa")
}

#' @rawNamespace S3method(DHARMa::getFixedEffects, pdmp_glm, fit_dharma_coefficients)
fit_dharma_coefficients <- function(object, ...) fixef(object, ...)

# The default would give a test with no degrees of freedom, and no p-value.
refuse_pearson_test <- function(...) {
  abort(
    "A posterior has no residual degrees of freedom for a test of Pearson residuals. Use the ",
    "default `type` of testDispersion()."
  )
}

#' @rawNamespace S3method(DHARMa::getRefit, pdmp_glm, refuse_dharma_refit)
refuse_dharma_refit <- function(...) {
  abort("Use `refit = FALSE`: the simulations already include the uncertainty of the parameters.")
}

# DHARMa's first question of any model.
#' @rawNamespace S3method(family, pdmp_fit, refuse_family)
refuse_family <- function(...) {
  abort(
    "This function needs a fit from pdmp_glm(), since no other has a family. For residuals, give ",
    "DHARMa::createDHARMa() the data and their simulations: see ?pdmp_residuals."
  )
}
