# What the general code may ask of a regression.

#' @export
target_traits.pdmp_regression <- function(target) { # nolint
  with_traits(NextMethod(),
    has_hessian = TRUE, independent = isTRUE(target$independent),
    exact_laplace = is.null(target$region) && all(target$prior$df == Inf) &&
      family_record(target)$log_concave,
    most_dense = clamp(NROW(target$design), 500, 1000), has_jumps = TRUE,
    never_selected = which(!is_slope(target)), auxiliary = unname(auxiliary_variables(target)),
    fit_class = "pdmp_glm"
  )
}
