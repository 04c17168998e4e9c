#' Posterior predictions, draw by draw
#'
#' Methods for the generics of the rstantools package, which rstanarm and brms share. Attach one of
#' these, or write `rstantools::posterior_predict(fit)`.
#'
#' @section Size:
#' A default fit has 20,000 draws, so a result takes 160 kB for each row of data. One above the
#' option `pdmpsplit.max_bytes` is refused; ask for fewer `draws`. `predictive_interval()` and
#' [predict.pdmp_glm()] work through the rows in blocks, and have no such limit.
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
#'   `log_lik()` the response. The default is the rows that were fitted.
#' @param draws How many draws to use. The default is all. They are evenly spaced, so the same
#'   number picks the same draws in each of these functions.
#' @param trials The binomial trials of the rows of `newdata`. By default they are read from it as
#'   they were from the data, and are 1 for a binary response.
#' @param weights The precision weights of the rows of `newdata`, for a fit that has such. By
#'   default they are read from it as they were from the data.
#' @param seed A whole number, which leaves R's own random stream as it was. With `NULL`, the
#'   outcomes follow [set.seed()].
#' @param re.form The group effects to include, as in [predict.pdmp_glm()], which also explains new
#'   levels.
#' @param transform Whether to apply the inverse link, which gives `posterior_epred()`.
#' @param prob The probability of the central interval.
#' @param ... Not used.
#' @return A matrix with a row for each draw, chain after chain, and a column for each row of data.
#' * `posterior_linpred()`: the linear predictor, with any offset.
#' * `posterior_epred()`: the expected response; for the binomial family, the probability.
#' * `posterior_predict()`: a new outcome; for the binomial family, the number of successes.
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
                                       re.form = NULL) { # nolint: object_name_linter.
  check_no_dots(...)
  rows <- outcome_rows(object, newdata, trials, weights, re.form)
  with_seed(seed, {
    parameters <- parameter_draws(object, rows, draws, "posterior_predict()")
    pad_columns(by_row(rows, parameters, random_outcome(object$target, rows, parameters)), rows)
  })
}

#' @rdname posterior_predict.pdmp_glm
#' @method posterior_epred pdmp_glm
#' @rawNamespace S3method(rstantools::posterior_epred, pdmp_glm)
posterior_epred.pdmp_glm <- function(object, newdata = NULL, draws = NULL, ..., # nolint
                                     re.form = NULL) { # nolint: object_name_linter.
  check_no_dots(...)
  mean_draws(object, newdata, re.form, draws, inverse_link(object$target), "posterior_epred()")
}

#' @rdname posterior_predict.pdmp_glm
#' @method posterior_linpred pdmp_glm
#' @rawNamespace S3method(rstantools::posterior_linpred, pdmp_glm)
posterior_linpred.pdmp_glm <- function(object, transform = FALSE, newdata = NULL, # nolint
                                       draws = NULL, ...,
                                       re.form = NULL) { # nolint: object_name_linter.
  check_no_dots(...)
  inverse <- if (check_flag(transform, "transform")) inverse_link(object$target) else identity
  mean_draws(object, newdata, re.form, draws, inverse, "posterior_linpred()")
}

#' @rdname posterior_predict.pdmp_glm
#' @method predictive_interval pdmp_glm
#' @rawNamespace S3method(rstantools::predictive_interval, pdmp_glm)
predictive_interval.pdmp_glm <- function(object, prob = 0.9, newdata = NULL, # nolint
                                         draws = NULL, ..., trials = NULL, seed = NULL,
                                         weights = NULL,
                                         re.form = NULL) { # nolint: object_name_linter.
  check_no_dots(...)
  probs <- central_probs(prob, "prob")
  rows <- outcome_rows(object, newdata, trials, weights, re.form)
  limits <- with_seed(seed, {
    parameters <- parameter_draws(object, rows, draws, "predictive_interval()")
    outcome <- random_outcome(object$target, rows, parameters)
    by_row(rows, parameters, function(row, eta) quantiles_of(outcome(row, eta), probs), size = 2)
  })
  `colnames<-`(t(pad_columns(limits, rows)), paste0(100 * probs, "%"))
}

#' @rdname posterior_predict.pdmp_glm
#' @method log_lik pdmp_fit
#' @rawNamespace S3method(rstantools::log_lik, pdmp_fit)
log_lik.pdmp_fit <- function(object, newdata = NULL, draws = NULL, ..., trials = NULL, # nolint
                             weights = NULL) {
  check_no_dots(...)
  if (!is.null(newdata %||% trials %||% weights)) {
    abort("`newdata`, `trials` and `weights` need a fit from pdmp_glm().")
  }
  stored_log_lik(object, draws, "log_lik()")
}

#' @rdname posterior_predict.pdmp_glm
#' @method log_lik pdmp_glm
#' @rawNamespace S3method(rstantools::log_lik, pdmp_glm)
log_lik.pdmp_glm <- function(object, newdata = NULL, draws = NULL, ..., trials = NULL, # nolint
                             weights = NULL, re.form = NULL) { # nolint: object_name_linter.
  check_no_dots(...)
  rows <- outcome_rows(object, newdata, trials, weights, re.form, with_response = TRUE)
  parameters <- parameter_draws(object, rows, draws, "log_lik()")
  one_copy <- row_log_lik(object$target, rows, parameters)
  all_copies <- function(row, eta) rows$copies[row] * one_copy(row, eta)
  by_row(rows, parameters, all_copies, at = which(rows$copies > 0))
}

#' @rdname tidy.pdmp_fit
#' @method posterior_interval pdmp_fit
#' @rawNamespace S3method(rstantools::posterior_interval, pdmp_fit)
posterior_interval.pdmp_fit <- function(object, prob = 0.9, pars = NULL, ...) { # nolint
  check_no_dots(...)
  check_stored(object, "posterior_interval()")
  probs <- central_probs(prob, "prob")
  variables <- choose_variables(object$keep$names, pars)
  `colnames<-`(central_limits(object, variables, probs), paste0(100 * probs, "%"))
}
