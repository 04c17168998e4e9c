#' Compare models by cross-validation
#'
#' Methods for the loo package. `loo()` estimates how well a model predicts a row that it has not
#' seen, by leave-one-out cross-validation (Vehtari, Gelman and Gabry, 2017) with Pareto-smoothed
#' importance sampling (Vehtari et al., 2024). The Pareto k of a row measures how heavy the tail of
#' its importance weights is. `waic()` gives the widely applicable information criterion.
#' `loo::loo_compare()` and `loo::loo_model_weights()` take the results, also beside those of
#' rstanarm. The second needs the same number of `draws` for every model.
#'
#' The log-likelihood is computed for a few rows at a time, so memory does not grow with draws times
#' rows. Time does: for very many rows, use fewer `draws` or more `cores`. The results are those
#' that loo gives for the matrix of [log_lik.pdmp_fit()]. `loo()` allows
#' for the autocorrelation of the chains through the relative efficiency of each row.
#'
#' @section Weights:
#' A binomial row is left out with all its trials. A row with other `weights` stands for that many
#' observations, which are left out one at a time, so the result is that of the data with the rows
#' repeated. Such weights must be whole numbers. To leave out whole weighted rows instead, give the
#' matrix of [log_lik.pdmp_fit()] to `loo()`.
#'
#' @section Groups:
#' In a multilevel model, a row is left out while the others of its groups stay. So the estimate is
#' for a new row of the same groups. Where a level has one or two rows, these sway its effect, and
#' their Pareto k is often high.
#'
#' @section Imputed data:
#' Each data set is scored by itself, and each row gets the average of its results. Rows whose
#' response was imputed are left out. See [pdmp_imputed].
#'
#' @section A model of your own:
#' For a fit from [pdmp_model()], each observed node is a row, and the whole matrix of their
#' log-likelihoods is built: see [posterior_predict.pdmp_model()]. With several observed variables,
#' a message says which were used, and `variable` chooses among them.
#'
#' For any other model, store the log-likelihood of each observation as `log_lik[1]`, `log_lik[2]`
#' and so on, or as `log_lik1`, `log_lik2`, which are the names from
#' `keep = function(x) c(x, log_lik = ...)`.
#'
#' @param x A fit from [pdmp_glm()] or [pdmp_model()] that stored all variables, or any that stored
#'   `log_lik`.
#' @param ... For `loo_compare()`, more fits or results of `loo()`. Otherwise not used.
#' @param draws How many evenly spaced draws to use, rounded up to the same number from each chain.
#'   The default is all.
#' @param criterion What `loo_compare()` computes for a fit: `"loo"` or `"waic"`.
#' @param save_psis Whether to keep the importance weights, which take 8 bytes per draw and row.
#' @param cores The number of threads that share the rows.
#' @param k_threshold For a fit from [pdmp_glm()], a number such as 0.7. The model is fitted again
#'   without each row whose Pareto k is above it, with R's random numbers, and that row's estimate
#'   comes from the new fit. Its k is then given as 0.
#' @param variable For a fit from [pdmp_model()], the names of the observed variables to predict.
#'   The default is all, or the model's own `log_lik` if it defines one.
#' @return The objects that `loo::loo()`, `loo::waic()` and `loo::loo_compare()` describe. A warning
#'   names the rows whose Pareto k is too high for their estimate to be trusted.
#' @seealso [kfold.pdmp_glm()], [pp_check.pdmp_glm()], [update.pdmp_glm()]
#' @references
#' Vehtari, A., Gelman, A. and Gabry, J. (2017). Practical Bayesian model evaluation using
#' leave-one-out cross-validation and WAIC. *Statistics and Computing* 27, 1413-1432.
#'
#' Vehtari, A., Simpson, D., Gelman, A., Yao, Y. and Gabry, J. (2024). Pareto smoothed importance
#' sampling. *Journal of Machine Learning Research* 25(72), 1-58.
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' line <- pdmp_glm(dist ~ speed, data = cars, seed = 1)
#' curve <- update(line, . ~ poly(speed, 2))
#' loo::loo(line)
#' loo::loo_compare(line, curve)
#' @method loo pdmp_fit
#' @rawNamespace S3method(loo::loo, pdmp_fit)
loo.pdmp_fit <- function(x, ..., draws = NULL, save_psis = FALSE, # nolint
                         cores = getOption("mc.cores", 1), k_threshold = NULL, variable = NULL) {
  check_no_dots(...)
  cores <- check_count(cores, "cores")
  if (!is.null(k_threshold)) k_threshold <- check_positive(k_threshold, "k_threshold")
  terms <- likelihood_terms(x, draws, "loo()", variable)
  terms$source$cores <- usable_cores(cores)
  count <- terms$source$count
  if (check_flag(save_psis, "save_psis")) {
    advice <- "Ask for fewer `draws`."
    check_prediction_size(count, length(terms$repeats), "`save_psis = TRUE`", advice)
  }
  psis <- leave_one_out(terms, ncol(x$draws), save_psis)
  influence <- psis$pareto_k[terms$repeats]
  if (!is.null(k_threshold)) psis <- refit_sensitive_terms(psis, x, terms, k_threshold, cores)
  warn_of_pareto_k(psis$pareto_k, terms$names, count / count_data_sets(x), can_refit(terms))
  if (length(terms$repeats) > length(terms$names)) psis <- lapply(psis, take_terms, terms$repeats)
  pointwise <- cbind(
    elpd_loo = psis$elpd, mcse_elpd_loo = psis$mcse, p_loo = psis$lpd - psis$elpd,
    looic = -2 * psis$elpd, influence_pareto_k = influence
  )
  result <- criterion_object(
    pointwise, c("elpd_loo", "p_loo", "looic"), count, c("psis_loo", "importance_sampling_loo"),
    list(diagnostics = psis_diagnostics(psis), psis_object = if (save_psis) psis_object(psis))
  )
  label_criterion(result, terms, substitute(x))
}

take_terms <- function(values, at) if (is.matrix(values)) values[, at, drop = FALSE] else values[at]

#' @rdname loo.pdmp_fit
#' @method waic pdmp_fit
#' @rawNamespace S3method(loo::waic, pdmp_fit)
waic.pdmp_fit <- function(x, ..., draws = NULL, variable = NULL) { # nolint
  check_no_dots(...)
  terms <- likelihood_terms(x, draws, "waic()", variable)
  found <- lapply(predictive_densities(terms), `[`, terms$repeats)
  if (any(found$variance > 0.4)) {
    warn(
      "There are p_waic estimates greater than 0.4, for ",
      count_of(sum(found$variance > 0.4), "row"),
      ", so this criterion is unreliable. Use loo() instead."
    )
  }
  elpd <- found$lpd - found$variance
  pointwise <- cbind(elpd_waic = elpd, p_waic = found$variance, waic = -2 * elpd)
  result <- criterion_object(pointwise, colnames(pointwise), terms$source$count, "waic")
  label_criterion(result, terms, substitute(x))
}

#' @rdname loo.pdmp_fit
#' @method loo_compare pdmp_fit
#' @rawNamespace S3method(loo::loo_compare, pdmp_fit)
loo_compare.pdmp_fit <- function(x, ..., criterion = "loo", variable = NULL) { # nolint
  criterion <- check_choice(criterion, "criterion", c("loo", "waic"))
  estimate <- getExportedValue("loo", criterion)
  results <- Map(function(model, code) {
    if (loo::is.loo(model)) {
      return(model)
    }
    if (!is.object(model)) reject_argument("...", "fits or results of loo()", model)
    found <- if (is.null(variable)) estimate(model) else estimate(model, variable = variable)
    structure(found, model_name = model_name(code))
  }, list(x, ...), as.list(substitute(list(x, ...)))[-1])
  loo::loo_compare(results)
}

# The limit is that of loo 2.7 and later.
warn_of_pareto_k <- function(k, names, draws, can_refit) {
  limit <- min(1 - 1 / log10(draws), 0.7)
  high <- unique(names[is.na(k) | k > limit])
  if (length(high) > 0) {
    warn(
      "Pareto k is above ", round(limit, 2), " for ", count_of(length(high), "row"), ": ",
      quote_names(high), ". The estimate for such a row is unreliable, and probably too good. ",
      if (can_refit) sprintf("Set `k_threshold = %g` to refit", floor(100 * limit) / 100),
      if (!can_refit) "Refit", " without each, or try a model that they sway less."
    )
  }
}
