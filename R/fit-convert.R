#' @rdname pdmp_fit
#' @export
as.array.pdmp_fit <- function(x, ...) check_fit(x, "x")$draws

#' @rdname pdmp_fit
#' @export
as.matrix.pdmp_fit <- function(x, ...) {
  draws <- as.array(x)
  matrix(draws, nrow(draws) * ncol(draws), dim(draws)[3], dimnames = list(NULL, x$keep$names))
}

#' @rdname pdmp_fit
#' @export
as.data.frame.pdmp_fit <- function(x, row.names = NULL, # nolint: object_name_linter.
                                   optional = FALSE, ...) {
  as.data.frame(as.matrix(x))
}

# The methods below are registered when their package loads. posterior's other formats all go
# through as_draws().

#' @rawNamespace S3method(posterior::as_draws, pdmp_fit, fit_as_draws)
fit_as_draws <- function(x, ...) {
  stored_matrix(x, "as_draws()")
  posterior::as_draws_array(as.array(x))
}

#' @rawNamespace S3method(coda::as.mcmc.list, pdmp_fit, fit_as_mcmc_list)
fit_as_mcmc_list <- function(x, ...) {
  draws <- stored_matrix(x, "as.mcmc.list()")
  rows <- nrow(x$draws)
  coda::mcmc.list(lapply(seq_len(ncol(x$draws)), function(chain) {
    own <- draws[(chain - 1) * rows + seq_len(rows), , drop = FALSE]
    coda::mcmc(own, start = x$thin, thin = x$thin)
  }))
}

# coda's functions of one chain, such as effectiveSize(), get the chains end to end.
#' @rawNamespace S3method(coda::as.mcmc, pdmp_fit, fit_as_mcmc)
fit_as_mcmc <- function(x, ...) {
  coda::mcmc(stored_matrix(x, "as.mcmc()"), start = x$thin, thin = x$thin)
}

#' @rawNamespace S3method(posterior::variables, pdmp_fit, fit_variables)
fit_variables <- function(x, ...) check_fit(x, "x")$keep$names

#' @rawNamespace S3method(posterior::nvariables, pdmp_fit, fit_nvariables)
fit_nvariables <- function(x, ...) dim(as.array(x))[3]

#' @rawNamespace S3method(posterior::niterations, pdmp_fit, fit_niterations)
fit_niterations <- function(x) nrow(as.array(x))

#' @rawNamespace S3method(posterior::nchains, pdmp_fit, fit_nchains)
fit_nchains <- function(x) ncol(as.array(x))

#' @rawNamespace S3method(posterior::ndraws, pdmp_fit, fit_ndraws)
fit_ndraws <- function(x) fit_niterations(x) * fit_nchains(x)

#' @rawNamespace S3method(posterior::rhat, pdmp_fit, fit_rhat)
fit_rhat <- function(x, pars = NULL, ...) {
  check_no_dots(...)
  summary_column(x, "rhat", pars, "rhat()")
}

#' @rawNamespace S3method(bayesplot::rhat, pdmp_fit, fit_bayesplot_rhat)
fit_bayesplot_rhat <- function(object, ...) fit_rhat(object, ...)

#' @rawNamespace S3method(bayesplot::neff_ratio, pdmp_fit, fit_neff_ratio)
fit_neff_ratio <- function(object, pars = NULL, ...) {
  check_no_dots(...)
  summary_column(object, "ess_bulk", pars, "neff_ratio()") / fit_ndraws(object)
}

summary_column <- function(fit, column, pars, user) {
  names <- colnames(stored_matrix(fit, user))
  variables <- select_variables(pars %||% seq_along(names), names, "pars")
  stats::setNames(summarise_variables(fit, variables, 0.5)[[column]], names[variables])
}
