#' Cross-validate a regression by fitting it again
#'
#' A method for `loo::kfold()`. The observations are split into folds (Vehtari, Gelman and Gabry,
#' 2017), and each fold is predicted by a fit to the others. It is the remedy where [loo.pdmp_fit()]
#' has many rows with a high Pareto k.
#'
#' The new fits have the priors, the sampler and the length of the first. A level of a grouping
#' factor with no rows left has effects from the population of levels. So folds from
#' `loo::kfold_split_grouped()` estimate how well the model predicts new groups.
#'
#' @param x A fit from [pdmp_glm()] that stored all variables.
#' @param K The number of folds, to which observations are assigned with R's random numbers.
#' @param ... Not used.
#' @param folds The fold of each observation, in place of `K`. A row counts as often as its
#'   `weights` say.
#' @param save_fits Whether to keep the new fits.
#' @param cores The number of threads.
#' @return An object that `loo::loo_compare()` takes, with `elpd_kfold`, `p_kfold` and `kfoldic` as
#'   its `estimates` and `pointwise` values. With `save_fits`, `fits` has each fit and the
#'   observations that it `omitted`.
#' @references
#' Vehtari, A., Gelman, A. and Gabry, J. (2017). Practical Bayesian model evaluation using
#' leave-one-out cross-validation and WAIC. *Statistics and Computing* 27, 1413-1432.
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' fit <- pdmp_glm(dist ~ speed, data = cars, seed = 1)
#' loo::kfold(fit, K = 5)
#' @method kfold pdmp_glm
#' @rawNamespace S3method(loo::kfold, pdmp_glm)
kfold.pdmp_glm <- function(x, K = 10, ..., folds = NULL, save_fits = FALSE, # nolint
                           cores = getOption("mc.cores", 1)) {
  check_no_dots(...)
  check_flag(save_fits, "save_fits")
  terms <- likelihood_terms(x, NULL, "kfold()")
  count <- length(terms$repeats)
  folds <- folds %||% rep_len(seq_len(check_count(K, "K", 2, count)), count)[sample.int(count)]
  if (!is.atomic(folds) || length(folds) != count || anyNA(folds) || all(folds == folds[1])) {
    expected <- paste("two or more folds, with one for each of", count_of(count, "observation"))
    reject_argument("folds", expected, folds)
  }
  omitted <- unname(split(seq_len(count), folds, drop = TRUE))
  elpd <- numeric(count)
  fits <- cbind(fit = vector("list", length(omitted)), omitted = omitted)
  problems <- NULL
  for (k in seq_along(omitted)) {
    held <- hold_out(x, terms, terms$repeats[omitted[[k]]], cores)
    elpd[omitted[[k]]] <- predictive_densities(held)$lpd
    problems <- c(problems, utils::head(held$fit$problems, 1))
    if (save_fits) fits[[k, "fit"]] <- held$fit
  }
  warn_of_refits(problems, length(omitted))
  lpd <- predictive_densities(terms)$lpd[terms$repeats]
  pointwise <- cbind(elpd_kfold = elpd, p_kfold = lpd - elpd, kfoldic = -2 * elpd)
  result <- criterion_object(
    pointwise, colnames(pointwise), terms$source$count, "kfold", if (save_fits) list(fits = fits)
  )
  label_criterion(structure(result, K = length(omitted)), terms, substitute(x))
}

can_refit <- function(terms) !is.null(terms[["without"]])

# The `fit` without one copy of the terms `at` for each time that they occur, and their `source` and
# `names` under it.
hold_out <- function(fit, terms, at, cores) {
  rest <- terms$without(at)
  fits <- data_set_fits(fit)
  longest <- fits[[which.max(vapply(fits, function(own) steps_taken(own$state), 0))]]
  plan <- list(
    sampler = fit$sampler, iter = steps_taken(longest$state), warmup = max(longest$warmup, 1000),
    thin = longest$thin, chains = ncol(fit$draws), cores = cores, progress = FALSE
  )
  refit <- suppressMessages(classes = "pdmpsplit_note", {
    suppressWarnings(do.call(pdmp_sample, c(rest["target"], plan)), "pdmpsplit_warning")
  })
  list(fit = refit, source = rest$source(refit), names = terms$names[at])
}

warn_of_refits <- function(problems, count) {
  if (length(problems) > 0) {
    warn(
      "The check at the end of a run failed in ", length(problems), " of ", count, " new fits, ",
      "which are as long as the first. One said: ", problems[1]
    )
  }
}

# A result of leave_one_out(), with exact estimates for the terms of high Pareto k.
refit_sensitive_terms <- function(psis, fit, terms, threshold, cores) {
  if (!can_refit(terms)) abort("`k_threshold` needs a fit from pdmp_glm().")
  high <- which(psis$pareto_k > threshold)
  if (length(high) > 0) inform("Fitting the model again for ", count_of(length(high), "row"), ".")
  problems <- NULL
  for (term in high) {
    held <- hold_out(fit, terms, term, cores)
    problems <- c(problems, utils::head(held$fit$problems, 1))
    found <- leave_one_out(held, ncol(fit$draws))
    shares <- exp(source_draws(held$source) - found$lpd)
    psis$elpd[term] <- found$lpd
    psis$mcse[term] <- elpd_mcse(mean((shares - 1)^2) / length(shares), found$r_eff)
    psis$n_eff[term] <- found$r_eff * length(shares)
    psis$pareto_k[term] <- 0
  }
  warn_of_refits(problems, length(high))
  psis
}
