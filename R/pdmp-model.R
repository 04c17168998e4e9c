#' Fit a model in the BUGS language
#'
#' @export
pdmp_model <- function(code, data = list(), ..., monitor = NULL, dialect = NULL,
                       prior_only = FALSE) {
  if (missing(code)) abort("`code` is missing: give a model, as a file, a string or in braces.")
  target <- model_target(model_code(substitute(code), code), data, monitor, dialect, prior_only)
  pdmp_sample(target, ...)
}

#' @rdname pdmp_model
#' @export
target_model <- function(code, data = list(), monitor = NULL, dialect = NULL, prior_only = FALSE) {
  if (missing(code)) abort("`code` is missing: give a model, as a file, a string or in braces.")
  model_target(model_code(substitute(code), code), data, monitor, dialect, prior_only)
}
