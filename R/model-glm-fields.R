# `$` would give NULL for the fields of glm() and rstanarm, and a sum of squares of that is 0.
#' @export
`$.pdmp_glm` <- function(x, name) {
  value <- .subset2(x, name)
  if (is.null(value) && name %in% names(foreign_fields)) {
    warn("A fit has no field `", name, "`. Use ", foreign_fields[[name]], ".")
  }
  value
}

foreign_fields <- c(
  coefficients = "coef(fit)", coef = "coef(fit)", ses = "sqrt(diag(vcov(fit)))",
  covmat = "vcov(fit)", stan_summary = "summary(fit)", fitted.values = "fitted(fit)",
  fitted = "fitted(fit)", linear.predictors = "predict(fit)", residuals = "residuals(fit)",
  resid = "residuals(fit)", deviance = "loo::loo(fit) or rstantools::log_lik(fit)",
  aic = "loo::loo(fit)"
)
