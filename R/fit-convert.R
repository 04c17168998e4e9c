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
