# marginaleffects, which reads a model through insight (R/with-insight.R). See ?pdmp_extensions.

#' @rawNamespace S3method(marginaleffects::get_predict, pdmp_glm, fit_get_predict)
fit_get_predict <- function(model, newdata = NULL, type = "response", ...) {
  model <- check_fit(model, "model")
  newdata <- as.data.frame(newdata %||% fit_data(model, "marginaleffects"))
  values <- with_seed(if (!identical(type, "prediction")) level_seed(model, newdata), {
    asked_draws(model, newdata, type %||% "response", user = "marginaleffects", ...)
  })
  rows <- newdata[["rowid"]] %||% seq_len(nrow(newdata))
  categories <- if (length(dim(values)) == 3) rep(dimnames(values)[[3]], each = length(rows))
  values <- matrix(values, nrow(values))
  estimates <- data.frame(rowid = rows, estimate = colMeans(values))
  if (!is.null(categories)) estimates$group <- factor(categories, unique(categories))
  structure(estimates, posterior_draws = t(values))
}

# A contrast comes from two calls, in which a new level must have the same random effects.
level_seed <- function(fit, newdata) {
  factors <- grouping_variables(fit$target$model)
  labels <- lapply(newdata[intersect(factors, names(newdata))], as.character)
  strtoi(substr(checksum(list(fit$state$stream, labels)), 1, 7), 16)
}

#' @rawNamespace S3method(marginaleffects::get_coef, pdmp_glm, fit_get_coef)
fit_get_coef <- function(model, ...) fixef(model)

# With no covariance, it takes its intervals from the draws.
#' @rawNamespace S3method(marginaleffects::get_vcov, pdmp_glm, fit_get_vcov)
fit_get_vcov <- function(model, ...) NULL
