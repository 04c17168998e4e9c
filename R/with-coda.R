#' @rawNamespace S3method(coda::as.mcmc.list, pdmp_fit, fit_as_mcmc_list)
fit_as_mcmc_list <- function(x, ..., pars = NULL) {
  warn_of_unused("as.mcmc.list()", dot_names(...))
  draws <- as.matrix(check_stored(x, "as.mcmc.list()"), pars = pars)
  rows <- nrow(x$draws)
  coda::mcmc.list(lapply(seq_len(ncol(x$draws)), function(chain) {
    own <- draws[(chain - 1) * rows + seq_len(rows), , drop = FALSE]
    coda::mcmc(own, start = x$thin, thin = x$thin)
  }))
}

# coda's functions of one chain, such as effectiveSize(), get the chains end to end.
#' @rawNamespace S3method(coda::as.mcmc, pdmp_fit, fit_as_mcmc)
fit_as_mcmc <- function(x, ..., pars = NULL) {
  warn_of_unused("as.mcmc()", dot_names(...))
  coda::mcmc(as.matrix(check_stored(x, "as.mcmc()"), pars = pars), start = x$thin, thin = x$thin)
}
