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

summary_column <- function(fit, column, pars, user) {
  names <- check_stored(fit, user)$keep$names
  variables <- choose_variables(names, pars)
  stats::setNames(summarise_variables(fit, variables, 0.5)[[column]], names[variables])
}
