#' Posterior predictions, draw by draw
#'
#' Methods for the generics of the rstantools package, which rstanarm and brms share. Attach one of
#' these, or write `rstantools::posterior_predict(fit)`.
#'
#' @section Size:
#' A default fit has 20,000 draws, so a result takes 160 kB for each row of data. One above the
#' option `pdmpsplit.max_bytes` is refused; ask for fewer `draws`. `predictive_interval()` and
#' [predict.pdmp_glm()] work through the rows in blocks, and have no such limit. All use as many
#' threads as the option `mc.cores` gives, and their results do not depend on it.
#'
#' @section Weights and missing values:
#' The `weights` of a binomial proportion are its trials. Any others, those of a response of 0s and
#' 1s included, say how many times a row counts. They do not change a prediction, which is for one
#' such row, and they multiply its log-likelihood. A row of `newdata` counts once.
#'
#' In a fit with `precision_weights = TRUE`, each row counts once and has the variance
#' `sigma^2 / weight`, in `newdata` too. A weight of 0 gives `NA`.
#'
#' Predictions have the columns of [predict.pdmp_glm()], so under `na.action = na.exclude` a dropped
#' row gives `NA`. `log_lik()` has a column for each of the [nobs()] rows that were fitted, and none
#' for a row of weight 0. A row of `newdata` with a missing value gives `NA`.
#'
#' @param object A fit from [pdmp_glm()] that stored all variables. `log_lik()` also takes any fit
#'   that stored its log-likelihood: see [loo.pdmp_fit()].
#' @param newdata A data frame with the predictors and the variables of any offset, and for
#'   `log_lik()` and `predictive_error()` the response. The default is the rows that were fitted.
#' @param draws,ndraws How many draws to use, under either name. The default is all. They are evenly
#'   spaced, so the same number picks the same draws in each of these functions.
#' @param trials The trials of the rows of `newdata`, for successes or counts of categories. By
#'   default they are read from it as they were from the data, and are 1 for a binary response.
#' @param weights The precision weights of the rows of `newdata`, for a fit that has such. By
#'   default they are read from it as they were from the data.
#' @param seed A whole number, which leaves R's own random stream as it was. With `NULL`, the
#'   outcomes follow [set.seed()].
#' @param re.form,re_formula The group effects to include, under either name, as in
#'   [predict.pdmp_glm()], which also explains new levels.
#' @param offset One number, or one for each row, in place of the model's whole offset. An offset in
#'   another formula stays as it is.
#' @param dpar The name of a [parameter][pdmp_parameters] to give in place of the mean.
#' @param fun A function to apply to the result, such as `exp` for a logged response.
#' @param transform Whether to apply the inverse link, which gives `posterior_epred()`.
#' @param prob The probability of the central interval.
#' @param ... Not used.
#' @return A matrix with a row for each draw, chain after chain, and a column for each row of data.
#' * `posterior_linpred()`: the linear predictor, with any offset. For unordered categories it is an
#'   array, whose last dimension has the log odds of each against the first.
#' * `posterior_epred()`: the expected response; for the binomial family, the probability. For
#'   categories it is an array, whose last dimension has the probability of each category.
#' * `posterior_predict()`: a new outcome; for the binomial family, the number of successes.
#'   Categories are counted from 1, and named in the attribute `"levels"`. For a matrix of their
#'   counts it is an array, whose last dimension has the count of each.
#' * `predictive_error()`: the observed outcome minus that, or `NA` where it was imputed.
#' * `log_lik()`: the log-likelihood, with all its constants.
#'
#' `predictive_interval()` gives two quantiles of the new outcome, in a row for each row of data.
#' @seealso [loo.pdmp_fit()], [pp_check.pdmp_glm()]
#' @examplesIf requireNamespace("rstantools", quietly = TRUE)
#' fit <- pdmp_glm(dist ~ speed, data = cars, seed = 1)
#' fast <- data.frame(speed = c(20, 25))
#' colMeans(rstantools::posterior_predict(fit, fast) > 80)
#' rstantools::predictive_interval(fit, newdata = fast)
#' @method posterior_predict pdmp_glm
#' @rawNamespace S3method(rstantools::posterior_predict, pdmp_glm)
posterior_predict.pdmp_glm <- function(object, newdata = NULL, draws = NULL, ..., # nolint
                                       trials = NULL, seed = NULL, weights = NULL,
                                       re.form = NULL, # nolint: object_name_linter.
                                       offset = NULL, ndraws = NULL, re_formula = re.form,
                                       fun = NULL) {
  check_no_dots(...)
  model <- regression_of(object)
  rows <- outcome_rows(model, newdata, trials, weights, re_formula, offset)
  draws <- draws_asked(draws, ndraws)
  if (is.character(fun)) fun <- get0(check_string(fun, "fun"), parent.frame(), "function") %||% fun
  transform <- check_function(fun %||% identity, "fun")
  quantity <- if (has_category_counts(model)) "counts" else "outcome"
  outcomes <- with_seed(seed, {
    source <- prediction_source(object, rows, quantity, draws, "posterior_predict()")
    type_draws(if (quantity == "counts") list(source) else source)
  })
  if (quantity == "outcome") attr(outcomes, "levels") <- model[["categories"]]
  transform(outcomes)
}

#' @rdname posterior_predict.pdmp_glm
#' @method posterior_epred pdmp_glm
#' @rawNamespace S3method(rstantools::posterior_epred, pdmp_glm)
posterior_epred.pdmp_glm <- function(object, newdata = NULL, draws = NULL, ..., # nolint
                                     re.form = NULL, # nolint: object_name_linter.
                                     offset = NULL, ndraws = NULL, re_formula = re.form,
                                     dpar = NULL) {
  check_no_dots(...)
  draws <- draws_asked(draws, ndraws)
  rows <- predicted_rows(regression_of(object), newdata, re_formula, offset)
  type_draws(type_sources(object, rows, "response", draws, "posterior_epred()", dpar = dpar))
}

#' @rdname posterior_predict.pdmp_glm
#' @method posterior_linpred pdmp_glm
#' @rawNamespace S3method(rstantools::posterior_linpred, pdmp_glm)
posterior_linpred.pdmp_glm <- function(object, transform = FALSE, newdata = NULL, # nolint
                                       draws = NULL, ...,
                                       re.form = NULL, # nolint: object_name_linter.
                                       offset = NULL, ndraws = NULL, re_formula = re.form,
                                       dpar = NULL) {
  check_no_dots(...)
  type <- if (check_flag(transform, "transform")) "response" else "link"
  draws <- draws_asked(draws, ndraws)
  rows <- predicted_rows(regression_of(object), newdata, re_formula, offset)
  type_draws(type_sources(object, rows, type, draws, "posterior_linpred()", dpar = dpar))
}

#' @rdname posterior_predict.pdmp_glm
#' @method predictive_interval pdmp_glm
#' @rawNamespace S3method(rstantools::predictive_interval, pdmp_glm)
predictive_interval.pdmp_glm <- function(object, prob = 0.9, newdata = NULL, # nolint
                                         draws = NULL, ..., trials = NULL, seed = NULL,
                                         weights = NULL,
                                         re.form = NULL, # nolint: object_name_linter.
                                         offset = NULL, ndraws = NULL) {
  check_no_dots(...)
  probs <- central_probs(prob, "prob")
  check_ordered_outcomes(regression_of(object), "predictive_interval()")
  rows <- outcome_rows(regression_of(object), newdata, trials, weights, re.form, offset)
  draws <- draws_asked(draws, ndraws)
  source <- with_seed(seed, {
    prediction_source(object, rows, "outcome", draws, "predictive_interval()")
  })
  `dimnames<-`(source_quantiles(source, probs), list(source$labels, paste0(100 * probs, "%")))
}

#' @rdname posterior_predict.pdmp_glm
#' @method predictive_error pdmp_glm
#' @rawNamespace S3method(rstantools::predictive_error, pdmp_glm)
predictive_error.pdmp_glm <- function(object, newdata = NULL, draws = NULL, ..., # nolint
                                      trials = NULL, seed = NULL, weights = NULL,
                                      re.form = NULL, # nolint: object_name_linter.
                                      offset = NULL, ndraws = NULL) {
  check_no_dots(...)
  model <- regression_of(object)
  rows <- outcome_rows(model, newdata, trials, weights, re.form, offset, with_response = TRUE)
  check_ordered_outcomes(model, "predictive_error()")
  if (is_censored_or_late(rows)) {
    abort("predictive_error() cannot take censored times, nor delayed entry.")
  }
  draws <- draws_asked(draws, ndraws)
  errors <- with_seed(seed, {
    prediction_draws(prediction_source(object, rows, "outcome", draws, "predictive_error()"))
  })
  if (is.null(newdata)) rows$response[is_imputed_outcome(check_fit(object))] <- NA
  y <- observed_outcomes(model, rows)[shown_rows(rows)]
  for (k in seq_along(y)) errors[, k] <- y[k] - errors[, k]
  errors
}

#' @rdname posterior_predict.pdmp_glm
#' @method log_lik pdmp_fit
#' @rawNamespace S3method(rstantools::log_lik, pdmp_fit)
log_lik.pdmp_fit <- function(object, newdata = NULL, draws = NULL, ..., trials = NULL, # nolint
                             weights = NULL, ndraws = NULL) {
  check_no_dots(...)
  if (!is.null(newdata %||% trials %||% weights)) {
    abort("`newdata`, `trials` and `weights` need a fit from pdmp_glm().")
  }
  terms <- log_lik_terms.default(object$target, object, draws_asked(draws, ndraws), "log_lik()")
  source_draws(terms$source, terms$names)
}

#' @rdname posterior_predict.pdmp_glm
#' @method log_lik pdmp_glm
#' @rawNamespace S3method(rstantools::log_lik, pdmp_glm)
log_lik.pdmp_glm <- function(object, newdata = NULL, draws = NULL, ..., trials = NULL, # nolint
                             weights = NULL, re.form = NULL, # nolint: object_name_linter.
                             offset = NULL, ndraws = NULL) {
  check_no_dots(...)
  model <- regression_of(object)
  rows <- outcome_rows(model, newdata, trials, weights, re.form, offset, with_response = TRUE)
  at <- which(stats::setNames(rows$copies > 0, rows$names))
  draws <- draws_asked(draws, ndraws)
  prediction_draws(prediction_source(object, rows, "log_lik", draws, "log_lik()", at))
}

#' @rdname tidy.pdmp_fit
#' @method posterior_interval pdmp_fit
#' @rawNamespace S3method(rstantools::posterior_interval, pdmp_fit)
posterior_interval.pdmp_fit <- function(object, prob = 0.9, pars = NULL, ..., # nolint
                                        regex_pars = NULL) {
  check_no_dots(...)
  check_stored(object, "posterior_interval()")
  probs <- central_probs(prob, "prob")
  variables <- choose_variables(object$keep$names, pars, regex_pars)
  `colnames<-`(central_limits(object, variables, probs), paste0(100 * probs, "%"))
}

#' @rawNamespace S3method(rstantools::nsamples, pdmp_fit, fit_nsamples)
fit_nsamples <- function(object, ...) {
  check_no_dots(...)
  fit_ndraws(object)
}
