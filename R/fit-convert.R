#' @rdname pdmp_fit
#' @export
as.array.pdmp_fit <- function(x, ..., pars = NULL, regex_pars = NULL) {
  warn_of_unused("as.array()", dot_names(...))
  draws <- check_fit(x, "x")$draws
  if (is.null(pars) && is.null(regex_pars)) {
    return(draws)
  }
  draws[, , choose_variables(x$keep$names, pars, regex_pars), drop = FALSE]
}

#' @rdname pdmp_fit
#' @export
as.matrix.pdmp_fit <- function(x, ..., pars = NULL, regex_pars = NULL) {
  warn_of_unused("as.matrix()", dot_names(...), "rownames.force")
  draws <- as.array(x, pars = pars, regex_pars = regex_pars)
  names <- dimnames(draws)[[3]]
  matrix(draws, nrow(draws) * ncol(draws), dim(draws)[3], dimnames = list(NULL, names))
}

#' @rdname pdmp_fit
#' @export
as.data.frame.pdmp_fit <- function(x, row.names = NULL, # nolint: object_name_linter.
                                   optional = FALSE, ..., pars = NULL, regex_pars = NULL) {
  from_lists <- c("stringsAsFactors", "check.names", "fix.empty.names", "make.names", "nm")
  warn_of_unused("as.data.frame()", dot_names(...), from_lists)
  as.data.frame(as.matrix(x, pars = pars, regex_pars = regex_pars), row.names = row.names)
}

# The positions among `names` of `pars`, and then of those that match `regex_pars`. With neither,
# all of them. `arguments` are what the caller calls these two.
choose_variables <- function(names, pars, regex_pars = NULL, arguments = c("pars", "regex_pars")) {
  if (is.null(pars) && is.null(regex_pars)) {
    return(seq_along(names))
  }
  if (!is.null(regex_pars) && (!is.character(regex_pars) || anyNA(regex_pars))) {
    reject_argument(arguments[2], "regular expressions", regex_pars)
  }
  matched <- lapply(regex_pars, function(pattern) {
    context <- paste0("`", arguments[2], "` is not a regular expression: ")
    found <- with_context(context, suppressWarnings(grep(pattern, names)))
    if (length(found) == 0) {
      abort(
        "`", arguments[2], "` has ", quote_text(pattern), ", which matches none of ",
        quote_names(names), "."
      )
    }
    found
  })
  unique(c(if (!is.null(pars)) select_variables(pars, names, arguments[1]), unlist(matched)))
}

# The methods below are registered when their package loads.

# posterior's other formats would go through as_draws() without their arguments. These are brms's.
draws_method <- function(converter) {
  function(x, ..., variable = NULL, regex = FALSE) {
    user <- paste0(converter, "()")
    warn_of_unused(user, dot_names(...))
    names <- check_stored(x, user)$keep$names
    labels <- c("variable", "variable")
    chosen <- if (check_flag(regex, "regex")) {
      choose_variables(names, NULL, variable, labels)
    } else {
      choose_variables(names, variable, NULL, labels)
    }
    draws <- posterior::as_draws_array(as.array(x, pars = if (!is.null(variable)) chosen))
    getExportedValue("posterior", converter)(draws)
  }
}

#' @rawNamespace S3method(posterior::as_draws, pdmp_fit, fit_as_draws)
fit_as_draws <- draws_method("as_draws")

#' @rawNamespace S3method(posterior::as_draws_array, pdmp_fit, fit_as_draws_array)
fit_as_draws_array <- draws_method("as_draws_array")

#' @rawNamespace S3method(posterior::as_draws_df, pdmp_fit, fit_as_draws_df)
fit_as_draws_df <- draws_method("as_draws_df")

#' @rawNamespace S3method(posterior::as_draws_list, pdmp_fit, fit_as_draws_list)
fit_as_draws_list <- draws_method("as_draws_list")

#' @rawNamespace S3method(posterior::as_draws_matrix, pdmp_fit, fit_as_draws_matrix)
fit_as_draws_matrix <- draws_method("as_draws_matrix")

#' @rawNamespace S3method(posterior::as_draws_rvars, pdmp_fit, fit_as_draws_rvars)
fit_as_draws_rvars <- draws_method("as_draws_rvars")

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

#' @rawNamespace S3method(posterior::variables, pdmp_fit, fit_variables)
fit_variables <- function(x, ...) {
  warn_of_unused("variables()", dot_names(...))
  check_fit(x, "x")$keep$names
}

#' @rawNamespace S3method(posterior::nvariables, pdmp_fit, fit_nvariables)
fit_nvariables <- function(x, ...) {
  warn_of_unused("nvariables()", dot_names(...))
  dim(as.array(x))[3]
}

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
  names <- check_stored(fit, user)$keep$names
  variables <- choose_variables(names, pars)
  stats::setNames(summarise_variables(fit, variables, 0.5)[[column]], names[variables])
}
