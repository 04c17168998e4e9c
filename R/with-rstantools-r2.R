#' The share of the variance that a regression explains
#'
#' Methods for two generics of the rstantools package.
#'
#' `bayes_R2()` gives the Bayesian R-squared (Gelman et al., 2019): for each draw, the variance of
#' the expected responses over the rows, divided by that plus the mean variance that the model gives
#' a response. It uses the rows that the model was fitted to, so it flatters a model with many
#' parameters.
#'
#' `loo_R2()` gives 1 minus the variance of the leave-one-out residuals over that of the response.
#' Its draws come from the Bayesian bootstrap of the rows, and are cut off at -1.
#'
#' Both take binomial outcomes as counts of successes, and count a row as often as its `weights`
#' say. They give rstanarm's results for the two families that it covers, though its
#' `loo_R2()` is higher by about `(1 - R2) / n`. Neither takes
#' categories. `bayes_R2()` takes no excess zeros or [cox_family()], and `loo_R2()` no censored
#' times.
#'
#' @param object A fit from [pdmp_glm()] that stored all variables.
#' @param ... Not used.
#' @param draws,ndraws How many evenly spaced draws to use, under either name. The default is all.
#' @param re.form The group effects to include, as in [predict.pdmp_glm()].
#' @param seed A whole number, which leaves R's own random stream as it was. With `NULL`, the
#'   bootstrap follows [set.seed()].
#' @return A vector of draws.
#' @references
#' Gelman, A., Goodrich, B., Gabry, J. and Vehtari, A. (2019). R-squared for Bayesian regression
#' models. *The American Statistician* 73, 307-309.
#' @examplesIf requireNamespace("rstantools", quietly = TRUE)
#' fit <- pdmp_glm(mpg ~ wt + hp, data = mtcars, seed = 1)
#' quantile(rstantools::bayes_R2(fit), c(0.05, 0.5, 0.95))
#' quantile(rstantools::loo_R2(fit), c(0.05, 0.5, 0.95))
#' @method bayes_R2 pdmp_glm
#' @rawNamespace S3method(rstantools::bayes_R2, pdmp_glm)
bayes_R2.pdmp_glm <- function(object, ..., draws = NULL, ndraws = NULL, re.form = NULL) { # nolint
  check_no_dots(...)
  draws <- draws_asked(draws, ndraws)
  object <- check_stored(object, "bayes_R2()")
  check_same_in_data_sets(object, c("trials", "copies", "precision"), "bayes_R2()")
  rows <- outcome_rows(object$target$model, re_form = re.form)
  variance <- response_variance(object, rows, draws, "bayes_R2()") %||%
    abort("bayes_R2() takes no categories, excess zeros or baseline hazard. Use loo().")
  at <- which(rows$copies > 0)
  source <- prediction_source(object, rows, "mean", draws, "bayes_R2()", at)
  shares <- rows$copies[at] / sum(rows$copies)
  trials <- rows$trials[at]
  noise_shares <- shares * trials / (rows$precision[at] %||% 1)
  center <- sum(shares * observed_outcomes(object$target$model, rows)[at])
  mean <- squares <- noise <- 0
  for (block in column_blocks(source)) {
    mu <- source_draws(some_columns(source, block))
    noise <- noise + variance(mu, at[block]) %*% noise_shares[block]
    gaps <- (if (all(trials == 1)) mu else mu * rep(trials[block], each = nrow(mu))) - center
    mean <- mean + gaps %*% shares[block]
    squares <- squares + gaps^2 %*% shares[block]
  }
  explained <- pmax.int(squares - mean^2, 0) / (1 - 1 / max(sum(rows$copies), 2))
  explained / (explained + drop(noise))
}

#' @rdname bayes_R2.pdmp_glm
#' @method loo_R2 pdmp_glm
#' @rawNamespace S3method(rstantools::loo_R2, pdmp_glm)
loo_R2.pdmp_glm <- function(object, ..., draws = NULL, ndraws = NULL, seed = NULL) { # nolint
  check_no_dots(...)
  check_numeric_outcomes(regression_of(object), "loo_R2()")
  draws <- draws_asked(draws, ndraws)
  found <- over_left_out(object, "mean", draws, "loo_R2()", function(values, psis, ...) {
    list(colSums(values * exp(psis$log_weights - rep(psis$log_total, each = nrow(values)))))
  })
  y <- observed_outcomes(regression_of(object), found$rows)[found$at]
  errors <- y - unlist(found$blocks)[found$repeats] * found$rows$trials[found$at]
  terms <- cbind(1, y - mean(y), (y - mean(y))^2, errors, errors^2)
  sums <- 0
  with_seed(seed, for (block in column_blocks(list(columns = y, count = found$draws))) {
    weights <- matrix(stats::rexp(found$draws * length(block)), found$draws)
    sums <- sums + weights %*% terms[block, , drop = FALSE]
  })
  variance <- function(first) sums[, first + 1] - sums[, first]^2 / sums[, 1]
  pmax.int(1 - variance(4) / variance(2), -1)
}
