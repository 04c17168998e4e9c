#' Sensitivity to the prior, with priorsense
#'
#' The priorsense package raises the prior or the likelihood to a power near 1, and shows how far
#' the posterior moves (Kallioinen et al., 2024). It reweights the draws, and so needs no new fit.
#' `powerscale_sensitivity()`, `powerscale()`, `powerscale_sequence()` and the plots all take a fit.
#'
#' @section Which priors:
#' As in brms, only the priors at the top of a hierarchy are scaled. `prior_selection` picks among
#' these kinds:
#' * `"intercept"`: the intercepts at centred predictors, and any cutpoints or baseline hazard.
#' * `"slopes"`: the other coefficients. Under a horseshoe it is the priors of the global scale and
#'   of the slab's variance.
#' * `"aux"`: parameters such as `sigma`.
#' * `"effects"`: the standard deviations, correlations and other hyperparameters of group terms,
#'   smooths and structured terms. The normal law of the effects given those stays as it is.
#'
#' Each density is on the scale on which its help page states it. So the power 2 turns
#' `prior_normal(0, 1)` into `prior_normal(0, sqrt(1 / 2))`, and halves the `scale` of the default
#' [prior_covariance()]. A spike-and-slab prior has no density, and is an error.
#'
#' @section Other fits:
#' A fit from [pdmp_model()] or [pdmp_sample()] must have stored the log density of the priors that
#' you want to scale, as a variable `lprior`, or a vector of that name. In the language, that is a
#' line such as `lprior <- logdensity.norm(mu, 0, 0.01)`. Its log-likelihood is that of
#' [loo()][loo.pdmp_fit].
#'
#' @seealso [pdmp_projection], [pdmp_performance]
#' @references
#' Kallioinen, N., Paananen, T., Bürkner, P.-C. and Vehtari, A. (2024). Detecting and diagnosing
#' prior and likelihood sensitivity with power-scaling. *Statistics and Computing* 34, 57.
#' @examplesIf requireNamespace("priorsense", quietly = TRUE)
#' fit <- pdmp_glm(mpg ~ wt, data = mtcars, prior = prior_normal(0, 1), seed = 1)
#' priorsense::powerscale_sensitivity(fit)
#' @name pdmp_sensitivity
NULL

#' @rawNamespace S3method(priorsense::create_priorsense_data, pdmp_fit, fit_priorsense_data)
fit_priorsense_data <- function(x, ...) {
  # Its weights would also move draws between data sets, which must keep their equal shares.
  check_one_data_set(check_fit(x, "x"), "priorsense")
  priorsense::create_priorsense_data(posterior::as_draws_df(x), fit = x, ...)
}

# priorsense scales the variable of that name, unless `prior_selection` gives the ending of another.
#' @rawNamespace S3method(priorsense::log_prior_draws, pdmp_glm, fit_log_prior_draws)
fit_log_prior_draws <- function(x, joint = FALSE, log_prior_name = "lprior", ...) {
  fit <- check_stored(x, "priorsense")
  kinds <- log_prior_by_kind(fit, "priorsense")
  names <- c(log_prior_name, paste0(log_prior_name, "_", colnames(kinds)))
  as_scaled_terms(cbind(rowSums(kinds), kinds), names, fit, joint, log_prior_name)
}

#' @rawNamespace S3method(priorsense::log_prior_draws, pdmp_fit, stored_log_prior_draws)
stored_log_prior_draws <- function(x, joint = FALSE, log_prior_name = "lprior", ...) {
  fit <- check_stored(x, "priorsense")
  if (!check_string(log_prior_name, "log_prior_name") %in% name_stems(fit$keep$names)) {
    abort(
      "priorsense needs the log density of the priors, but this fit stored no variable `",
      log_prior_name, "`. See ?pdmp_sensitivity."
    )
  }
  terms <- stored_columns(fit, which(startsWith(fit$keep$names, log_prior_name)))
  as_scaled_terms(terms, colnames(terms), fit, joint, log_prior_name)
}

#' @rawNamespace S3method(priorsense::log_lik_draws, pdmp_glm, fit_log_lik_draws)
fit_log_lik_draws <- function(x, joint = FALSE, log_lik_name = "log_lik", ...) {
  check_has_likelihood(regression_of(x, "x"), "priorsense")
  as_likelihood_terms(log_lik.pdmp_glm(x), x, joint, log_lik_name)
}

#' @rawNamespace S3method(priorsense::log_lik_draws, pdmp_fit, stored_log_lik_draws)
stored_log_lik_draws <- function(x, joint = FALSE, log_lik_name = "log_lik", ...) {
  fit <- check_stored(x, "priorsense")
  terms <- log_lik_terms(fit$target, fit, NULL, "priorsense")
  as_likelihood_terms(source_draws(terms$source), fit, joint, log_lik_name)
}

as_likelihood_terms <- function(terms, fit, joint, stem) {
  as_scaled_terms(terms, paste0(stem, "[", seq_len(ncol(terms)), "]"), fit, joint, stem)
}

# From draw x term to draws of the posterior package. The `joint` one sums those with the `stem`.
as_scaled_terms <- function(terms, names, fit, joint, stem) {
  if (check_flag(joint, "joint")) {
    terms <- rowSums(terms[, name_stems(names) == stem, drop = FALSE])
    names <- stem
  }
  size <- c(dim(fit$draws)[1:2], length(names))
  posterior::as_draws_array(array(terms, size, list(NULL, NULL, names)))
}
