# What the general code may ask of a regression.

#' @export
target_traits.pdmp_regression <- function(target) { # nolint
  # With a class, each `$` would look for a method.
  model <- unclass(target)
  df <- c(model$prior$df, model$vector$prior$df)
  log_concave <- family_record(model)$log_concave && all(df == Inf | df == laplace_df)
  with_traits(NextMethod(),
    has_hessian = TRUE, independent = isTRUE(model$independent),
    exact_laplace = is.null(model$region) && log_concave && all(df == Inf),
    multimodal = !log_concave,
    has_kinks = any(model$prior$df == laplace_df),
    most_dense = clamp(NROW(model$design), 500, 1000), has_jumps = TRUE, can_reweight = TRUE,
    fit_class = regression_fit_class
  )
}

#' @export
never_selected.pdmp_regression <- function(target) which(!is_slope(target)) # nolint

#' @export
non_coefficients.pdmp_regression <- function(target) { # nolint
  target$names[-c(seq_along(target$scale), zero_variables(target), length(target$names) + 1)]
}

regression_fit_class <- "pdmp_glm"
