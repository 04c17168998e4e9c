#' Working with a fit
#'
#' [pdmp_sample()], [pdmp_glm()] and [pdmp_model()] return a fit. It is plain R data: it survives
#' [saveRDS()], and opens on another machine and in every later version of the package.
#'
#' The `posterior` package's `as_draws()` family also takes a fit, with `variable` and `regex` to
#' choose variables, and so does `coda::as.mcmc.list()`, with `pars`. A fit does not have the fields
#' of [stats::glm()], such as `fit$coefficients`: use the functions below.
#'
#' @param x,object A fit.
#' @param probs The probabilities of the quantiles to show.
#' @param digits The number of significant digits that `print()` shows, or of decimal places to
#'   which `summary()` rounds.
#' @param most The largest number of variables to show.
#' @param parm Names or positions of variables. The default is those of `coef()`.
#' @param level The probability of the central interval.
#' @param pars,regex_pars The variables to give: their names or positions, and regular expressions
#'   that match their names. The default is all that were stored.
#' @param correlation Whether to give correlations in place of covariances.
#' @param row.names Names for the rows, or `NULL`.
#' @param optional Not used.
#' @param ... Not used. A warning names any that is given.
#' @return
#' * `summary()`: a data frame with a row for each stored `variable`: its `mean`, `sd`, quantiles,
#'   the Monte Carlo standard error `mcse_mean`, the convergence diagnostic `rhat`, and the
#'   effective sample sizes `ess_bulk` and `ess_tail` (Vehtari et al., 2021), as the `posterior`
#'   package computes them. See [pdmp_warnings]. With `keep = FALSE`, only `mean` and `sd` are
#'   known. For [imputed data][pdmp_imputed], `fmi` is the fraction of missing information.
#' * `coef()`, `vcov()`, `confint()`: posterior means, covariance and credible intervals. For a
#'   regression these cover the coefficients of all formulas, without constants such as `sigma`.
#'   For a multilevel fit, `coef()` adds the group effects, as in lme4: see [fixef()].
#'   For a fit from [pdmp_model()], they cover the top-level variables.
#' * `as.array()`: the draws as iteration x chain x variable.
#' * `as.matrix()`, `as.data.frame()`: the draws with a column for each variable, chain after chain.
#' @seealso [plot.pdmp_fit()], [predict.pdmp_glm()], [posterior_moments()], [sampler_stats()],
#'   [pdmp_continue()]
#' @references
#' Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021).
#' Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#' MCMC (with discussion). *Bayesian Analysis* 16, 667-718.
#' @examples
#' fit <- pdmp_glm(mpg ~ wt, data = mtcars, seed = 1)
#' summary(fit)
#' confint(fit)
#' head(as.data.frame(fit))
#' @name pdmp_fit
NULL

#' Mean and standard deviation of every variable
#'
#' These are accumulated over all steps after warm-up and all chains, whatever `keep` and `thin`
#' are. For [zigzag_thinning()] they are averages over time.
#'
#' @param fit A fit.
#' @return A list of two named vectors, `mean` and `sd`.
#' @examples
#' fit <- pdmp_sample(target_gaussian(1:3), keep = FALSE, seed = 1)
#' posterior_moments(fit)
#' @export
posterior_moments <- function(fit) {
  lapply(pooled_moments(check_fit(fit)), stats::setNames, fit$target$names)
}

#' What the sampler did
#'
#' @param fit A fit.
#' @return A data frame with a row for each `chain`. Counts are of the steps after warm-up. For
#' [imputed data][pdmp_imputed], each `data_set` has such rows.
#' * `step_size`, `refresh_rate`: as given or tuned.
#' * `accept_rate`: the mean probability of acceptance; 1 without the Metropolis filter (the
#'   accept-reject step of [zigzag()]).
#' * `n_gradient`, `n_density`: evaluations of the gradient and, by the filter, of the log density.
#'   With subsampling, the gradient is that of the cheap part.
#' * `n_term`: terms or rows that subsampling read.
#' * `n_bounce`: reflections, or for Zig-Zag flips of single coordinates.
#' * `n_wall`: hits of the walls of [target_bounded()].
#' * `n_nonfinite`: proposals rejected because the log density or gradient was not finite.
#' * `n_gradient_warmup`: gradients in the steps of warm-up.
#' * `time_warmup`, `time_sampling`: elapsed seconds, shared equally among the chains. Warm-up
#'   includes the search for the mode.
#' @examples
#' sampler_stats(pdmp_sample(target_quartic(), seed = 1))
#' @export
sampler_stats <- function(fit) {
  if (count_data_sets(check_fit(fit)) > 1) {
    tables <- lapply(imputation_fits(fit), sampler_stats)
    return(cbind(data_set = rep(seq_along(tables), each = ncol(fit$draws)), do.call(rbind, tables)))
  }
  counts <- as.data.frame(t(fit$state$counts))
  data.frame(
    chain = chain_numbers(fit),
    step_size = fit$tuning$step_size,
    refresh_rate = fit$tuning$refresh_rate,
    accept_rate = 1 - counts$rejections / counts$steps,
    n_gradient = counts$gradients,
    n_density = counts$densities,
    n_term = counts$terms + counts$bulk_terms,
    n_bounce = counts$bounces,
    n_wall = counts$wall_hits,
    n_nonfinite = counts$nonfinite,
    n_gradient_warmup = fit$warmup_gradients,
    time_warmup = fit$time_warmup / nrow(counts),
    time_sampling = fit$time_sampling / nrow(counts)
  )
}
