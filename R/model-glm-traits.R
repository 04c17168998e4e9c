# What the general code may ask of a regression.

#' @export
target_traits.pdmp_regression <- function(target) { # nolint
  # With a class, each `$` would look for a method.
  model <- unclass(target)
  with_traits(NextMethod(),
    has_hessian = TRUE, independent = isTRUE(model$independent),
    exact_laplace = is.null(model$region) && all(model$prior$df == Inf) &&
      family_record(model)$log_concave && all(model$vector$prior$df == Inf),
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
