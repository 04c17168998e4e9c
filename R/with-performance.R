#' Indices of fit and checks with the performance package
#'
#' Most functions of the performance package take a fit from [pdmp_glm()]. [pdmp_reporting] lists
#' them, with those that fail. This page says what their results mean here.
#'
#' @section Indices:
#' `r2()` and `r2_bayes()` give the median of a Bayesian R-squared, and `r2_posterior()` its draws.
#' With group terms there is a *conditional* one, which includes their effects, and a *marginal*
#' one, which does not. They are defined as performance defines them for rstanarm and brms. So for a
#' Gaussian or binomial model with no group terms they are [bayes_R2()][bayes_R2.pdmp_glm]. For any
#' other, the variance of each draw's residuals takes the place of the variance that the model
#' gives. Ordered categories count as their numbers, with a warning. `r2_loo()` is
#' [loo_R2()][loo_R2.pdmp_glm], and is always conditional.
#'
#' `model_performance()` gives those of these `metrics` that the model has: `"LOOIC"`, `"WAIC"`,
#' `"R2"`, `"R2_adjusted"`, `"ICC"`, `"RMSE"`, `"SIGMA"` and `"LOGLOSS"`. The errors in `rmse()`,
#' `mse()` and `mae()` are those of `residuals()`, and count each row as often as its `weights` say.
#' `compare_performance()` takes only a fixed list of classes, and is an error. Use `rbind()` on the
#' results of `model_performance()`, or `loo::loo_compare()`.
#'
#' @section Parts of the variance:
#' `icc()` and `r2_nakagawa()` rest on `insight::get_variance()`, which splits the variance on the
#' scale of the linear predictor (Nakagawa et al., 2017), at the posterior means.
#' * Smooths and Gaussian processes count as fixed. Terms with levels count as random, including
#'   those linked by kinship, time or a map.
#' * Binomial and ordinal models have the residual variance of their link, such as `pi^2 / 3`. As
#'   for lme4, it is divided by the mean number of trials.
#' * Under a log link it is the `approximation` that you choose. For counts that needs a model with
#'   only the intercept and the groups, which is fitted unless you give it as `null_model`.
#' * Other models have no one residual variance: those with excess zeros, a formula for a second
#'   parameter, precision weights or `known_sd`, and the beta, beta-binomial and Cox families.
#'   `icc()` then prints the reason and gives `NA`. Components such as `"intercept"` still work.
#'
#' Do not give these two a `ci`. performance would resample single rows, which breaks up the groups.
#' For an interval, compute the ratio from the draws.
#'
#' @section Checks:
#' `check_model()` checks the fit itself, where for rstanarm it fits the model again with no priors.
#' It shows the panels that suit the model, and never Cook's distances. For influential rows,
#' `check_outliers()` uses the Pareto k of [loo()][loo.pdmp_fit].
#'
#' `check_predictions()` uses [simulate()][simulate.pdmp_glm]. `check_residuals()`,
#' `check_overdispersion()` and `check_zeroinflation()` use [quantile residuals][pdmp_residuals],
#' and pass on arguments such as `re.form` and `same_draw`. `check_normality()` and
#' `check_heteroscedasticity()` test the standardised residuals of a Gaussian model, with no
#' correction for leverage. `check_collinearity()` works from the posterior correlations of the
#' coefficients, so a strong prior lowers its variance inflation factors.
#'
#' @seealso [pdmp_reporting], [pdmp_residuals], [pdmp_sensitivity]
#' @references
#' Nakagawa, S., Johnson, P. C. D. and Schielzeth, H. (2017). The coefficient of determination R2
#' and intra-class correlation coefficient from generalized linear mixed-effects models revisited
#' and expanded. *Journal of the Royal Society Interface* 14, 20170213.
#' @examplesIf all(sapply(c("performance", "loo"), requireNamespace, quietly = TRUE))
#' fit <- pdmp_glm(weight ~ Time + (1 | Chick), data = ChickWeight, seed = 1)
#' performance::icc(fit)
#' performance::r2(fit)
#' @name pdmp_performance
NULL

# performance's defaults take any object, so the methods are for all fits and refuse the others.
checked_regression <- function(fit, user) {
  fit <- check_stored(fit, user)
  if (!is_regression_fit(fit)) {
    abort(user, " needs a fit from pdmp_glm(). For another, see ?pdmp_reporting.")
  }
  fit
}

# Other packages pass on settings of their own, so only those that would change a result are errors.
refuse_parts <- function(user, ...) {
  given <- Filter(Negate(is.null), list(...))
  refuse_other_parts(given, NULL, user)
  rows <- intersect(names(given), c("re.form", "re_formula", "newdata", "by_group"))
  if (length(rows) > 0) abort(user, " cannot take ", quote_names(rows), " for this fit.")
}

#' @rawNamespace S3method(performance::r2, pdmp_fit, fit_r2)
fit_r2 <- function(model, ...) performance::r2_bayes(model, ...)

#' @rawNamespace S3method(performance::r2_posterior, pdmp_fit, fit_r2_posterior)
fit_r2_posterior <- function(model, ..., verbose = TRUE) {
  fit <- checked_regression(model, "r2()")
  refuse_parts("r2()", ...)
  model <- regression_of(fit)
  if (has_categories(model) && verbose) {
    check_ordered_outcomes(model, "r2()")
    warn("r2() takes the categories as the numbers 1, 2, ..., as if they were evenly spaced.")
  }
  labelled <- function(draws, label) stats::setNames(draws, rep(label, length(draws)))
  if (has_grouping_factors(model)) {
    return(list(
      R2_Bayes = labelled(residual_r2(fit, NULL), "Conditional R2"),
      R2_Bayes_marginal = labelled(residual_r2(fit, NA), "Marginal R2")
    ))
  }
  is_modelled <- has_plain_normal_errors(model) || has_binomial_errors(model)
  draws <- if (is_modelled) bayes_R2.pdmp_glm(fit) else residual_r2(fit, NULL)
  list(R2_Bayes = labelled(draws, "R2"))
}

# For each draw, the variance of the expected responses over itself plus that of the residuals.
residual_r2 <- function(fit, re_form) {
  if (count_data_sets(fit) > 1) {
    return(unsplit(lapply(imputation_fits(fit), residual_r2, re_form), data_set_of(fit)))
  }
  model <- regression_of(fit)
  check_seen_outcomes(model, "r2()")
  rows <- outcome_rows(model, re_form = re_form)
  at <- which(rows$copies > 0)
  shares <- rows$copies / sum(rows$copies)
  y <- observed_outcomes(model, rows)
  center <- sum(shares * y)
  expected <- expected_responses(fit, rows, NULL, "r2()")
  sums <- 0
  for (block in column_blocks(list(columns = at, count = count_draws(fit)))) {
    own <- at[block]
    gaps <- t(expected(own)) * rows$trials[own] - center
    errors <- y[own] - center - gaps
    sums <- sums + vapply(list(gaps, gaps^2, errors, errors^2), crossprod, gaps[1, ], shares[own])
  }
  explained <- pmax.int(sums[, 2] - sums[, 1]^2, 0)
  explained / (explained + sums[, 4] - sums[, 3]^2)
}

#' @rawNamespace S3method(performance::r2_loo_posterior, pdmp_fit, fit_r2_loo_posterior)
fit_r2_loo_posterior <- function(model, ...) {
  fit <- checked_regression(model, "r2_loo()")
  refuse_parts("r2_loo()", ...)
  draws <- loo_R2.pdmp_glm(fit)
  list(R2_loo = stats::setNames(draws, rep("R2_adjusted", length(draws))))
}

# The mean of a `loss` of the residuals.
mean_loss <- function(fit, loss, user, ...) {
  model <- regression_of(checked_regression(fit, user))
  refuse_parts(user, ...)
  check_numeric_outcomes(model, user)
  mean_over_data_sets(fit, function(own) {
    rows <- outcome_rows(regression_of(own))
    stats::weighted.mean(loss(stats::residuals(own)[!is.na(shown_rows(rows))]), rows$copies)
  })
}

#' @rawNamespace S3method(performance::performance_mse, pdmp_fit, fit_mse)
fit_mse <- function(model, ...) mean_loss(model, function(errors) errors^2, "mse()", ...)

#' @rawNamespace S3method(performance::performance_mae, pdmp_fit, fit_mae)
fit_mae <- function(model, ...) mean_loss(model, abs, "mae()", ...)

#' @rawNamespace S3method(performance::performance_logloss, pdmp_fit, fit_logloss)
fit_logloss <- function(model, ...) {
  user <- "performance_logloss()"
  if (!is_binary(regression_of(checked_regression(model, user)))) {
    abort(user, " needs a response of 0s and 1s.")
  }
  mean_loss(model, function(errors) -log1p(-abs(errors)), user, ...)
}

#' @rawNamespace S3method(performance::performance_aic, pdmp_fit, refuse_aic)
#' @rawNamespace S3method(performance::performance_aicc, pdmp_fit, refuse_aic)
refuse_aic <- function(...) abort("AIC needs a maximum of the likelihood. Use looic() or loo().")
