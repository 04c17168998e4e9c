#' Predict each row from all the others
#'
#' Methods for generics of the rstantools package. They weight the draws by Pareto-smoothed
#' importance sampling (Vehtari et al., 2024), so that they stand for a fit without the row. They
#' need the loo package.
#'
#' @param object A fit from [pdmp_glm()] that stored all variables.
#' @param type The mean, the variance or some quantiles.
#' @param probs The probabilities of the quantiles.
#' @param prob The probability of the central interval.
#' @param transform Whether to apply the inverse link.
#' @param ... Not used.
#' @param psis_object Accepted for rstanarm's sake. The weights are quick to compute again.
#' @param draws How many evenly spaced draws to use. The default is all.
#' @param seed A whole number, which leaves R's own random stream as it was. With `NULL`, the
#'   outcomes follow [set.seed()].
#' @return A list of the `value` for each observation, and its `pareto_k`, as `loo::E_loo()` gives
#'   them. They are for a new outcome in `loo_predict()` and `loo_predictive_interval()`, and for
#'   the linear predictor in `loo_linpred()`.
#' @seealso [loo.pdmp_fit()], [loo_R2.pdmp_glm()]
#' @references
#' Vehtari, A., Simpson, D., Gelman, A., Yao, Y. and Gabry, J. (2024). Pareto smoothed importance
#' sampling. *Journal of Machine Learning Research* 25(72), 1-58.
#' @examplesIf all(sapply(c("loo", "rstantools"), requireNamespace, quietly = TRUE))
#' fit <- pdmp_glm(dist ~ speed, data = cars, seed = 1)
#' head(rstantools::loo_predictive_interval(fit, draws = 4000)$value)
#' @method loo_predict pdmp_glm
#' @rawNamespace S3method(rstantools::loo_predict, pdmp_glm)
loo_predict.pdmp_glm <- function(object, type = c("mean", "var", "quantile"), probs = 0.5, # nolint
                                 ..., psis_object = NULL, draws = NULL, seed = NULL) {
  check_no_dots(...)
  with_seed(seed, left_out_summary(object, "outcome", type, probs, draws, "loo_predict()"))
}

#' @rdname loo_predict.pdmp_glm
#' @method loo_linpred pdmp_glm
#' @rawNamespace S3method(rstantools::loo_linpred, pdmp_glm)
loo_linpred.pdmp_glm <- function(object, type = c("mean", "var", "quantile"), probs = 0.5, # nolint
                                 transform = FALSE, ..., psis_object = NULL, draws = NULL) {
  check_no_dots(...)
  quantity <- if (check_flag(transform, "transform")) "mean" else "link"
  left_out_summary(object, quantity, type, probs, draws, "loo_linpred()")
}

#' @rdname loo_predict.pdmp_glm
#' @method loo_predictive_interval pdmp_glm
#' @rawNamespace S3method(rstantools::loo_predictive_interval, pdmp_glm)
loo_predictive_interval.pdmp_glm <- function(object, prob = 0.9, ..., psis_object = NULL, # nolint
                                             draws = NULL, seed = NULL) {
  probs <- central_probs(prob, "prob")
  found <- loo_predict.pdmp_glm(object, "quantile", probs, ..., draws = draws, seed = seed)
  found$value <- `colnames<-`(t(found$value), paste0(100 * probs, "%"))
  found
}

# Calls `summarise(values, psis, log_lik)` on blocks of the fitted rows, with the draws of a
# quantity, their leave_one_out() and the source of their log-likelihood. Gives its results as
# `blocks`, and each observation's row `at` and place among the results.
over_left_out <- function(fit, quantity, draws, user, summarise) {
  terms <- likelihood_terms(fit, draws, user)
  rows <- outcome_rows(regression_of(fit))
  at <- terms$source$columns
  source <- prediction_source(fit, rows, quantity, terms$source$count, user, at)
  blocks <- lapply(unname(column_blocks(source)), function(block) {
    some <- list(source = some_columns(terms$source, block), names = terms$names[block])
    psis <- leave_one_out(some, ncol(fit$draws), save_weights = TRUE)
    summarise(source_draws(some_columns(source, block)), psis, some$source)
  })
  list(
    blocks = blocks, rows = rows, at = at[terms$repeats], repeats = terms$repeats,
    draws = source$count
  )
}

left_out_summary <- function(fit, quantity, type, probs, draws, user) {
  need_package("loo", user)
  check_ordered_outcomes(regression_of(fit), user)
  type <- check_choice(type, "type", c("mean", "var", "quantile"))
  if (any(check_probs(probs) %in% 0:1)) abort("`probs` must lie between 0 and 1.")
  found <- over_left_out(fit, quantity, draws, user, function(values, psis, log_lik) {
    # loo warns of each column to whose tail it cannot fit a k, and gives that as infinite.
    suppressWarnings(loo::E_loo(
      values, psis_object(psis),
      type = type, probs = probs, log_ratios = -source_draws(log_lik)
    ))
  })
  joined <- function(name) unlist(lapply(found$blocks, `[[`, name))
  values <- matrix(joined("value"), ncol = length(joined("pareto_k")))
  list(
    value = values[, found$repeats, drop = nrow(values) == 1],
    pareto_k = joined("pareto_k")[found$repeats]
  )
}
