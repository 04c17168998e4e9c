# insight::get_variance(), from which performance has icc() and r2_nakagawa(). See
# ?pdmp_performance.

variance_components <- list(
  fixed = "var.fixed", random = "var.random", residual = "var.residual",
  distribution = "var.distribution", dispersion = "var.dispersion", intercept = "var.intercept",
  slope = "var.slope", rho01 = "cor.slope_intercept", rho00 = "cor.slopes"
)

#' @rawNamespace S3method(insight::get_variance, pdmp_fit, fit_get_variance)
fit_get_variance <- function(x, component = "all", null_model = NULL, approximation = "lognormal",
                             ..., model_component = NULL) {
  user <- "get_variance()"
  fit <- checked_regression(x, user)
  refuse_parts(user, ...)
  component <- check_choice(component, "component", c("all", names(variance_components)))
  approximation <- check_choice(approximation, "approximation", c("lognormal", "delta", "trigamma"))
  check_choice(model_component %||% "full", "model_component", c("full", "conditional"))
  parts <- c(
    covariance_parts(group_covariances(fit, user)),
    fixed = mean_over_data_sets(fit, fixed_variance, user),
    mean_over_data_sets(fit, effect_variances, user)
  )
  if (component %in% c("all", "residual", "distribution")) {
    null_fit <- function() null_model %||% insight::null_model(fit, verbose = FALSE)
    parts$distribution <- distribution_variance(fit, approximation, null_fit, user)
    parts$residual <- parts$distribution + parts$dispersion
  }
  wanted <- if (component == "all") names(variance_components) else component
  Filter(length, stats::setNames(parts[wanted], variance_components[wanted]))
}

# The variances of the intercepts and the slopes, the correlations between the two, and those among
# the slopes.
covariance_parts <- function(covariances) {
  each <- lapply(covariances, function(covariance) {
    is_intercept <- rownames(covariance) == "(Intercept)"
    correlation <- attr(covariance, "correlation")
    among <- correlation[!is_intercept, !is_intercept, drop = FALSE]
    pairs <- paste0(colnames(among)[col(among)], "-", rownames(among)[row(among)])
    list(
      intercept = unname(diag(covariance)[is_intercept]), slope = diag(covariance)[!is_intercept],
      rho01 = if (any(is_intercept)) correlation[!is_intercept, is_intercept],
      rho00 = stats::setNames(among[lower.tri(among)], pairs[lower.tri(among)])
    )
  })
  sapply(names(each[[1]]), function(name) unlist(lapply(each, `[[`, name)), simplify = FALSE)
}
