# marginaleffects, which reads a model through insight (R/with-insight.R). See ?pdmp_extensions.

#' @rawNamespace S3method(marginaleffects::get_predict, pdmp_glm, fit_get_predict)
fit_get_predict <- function(model, newdata = NULL, type = "response", ..., draws = NULL,
                            ndraws = NULL, exclude = NULL, dpar = NULL, times = NULL) {
  refuse_other_parts(list(...), NULL, "marginaleffects")
  model <- check_fit(model, "model")
  predictor <- type_predictor(type %||% "response", model$target$model, dpar, times)
  newdata <- as.data.frame(newdata %||% fit_data(model, "marginaleffects"))
  if (isFALSE(list(...)[["allow.new.levels"]] %||% list(...)[["allow_new_levels"]])) {
    re_form <- list(...)[["re_formula"]] %||% list(...)[["re.form"]]
    rows <- predicted_rows(model$target$model, newdata, re_form, offset = 0)
    refuse_new_levels(model$target$model, rows)
  }
  model <- without_smooths(model, exclude, "marginaleffects")
  draws <- draws_asked(draws, ndraws) %||% min(count_draws(model), 4000)
  # marginaleffects passes its own settings along.
  settings <- list(...)[dot_names(...) %in% names(formals(predictor))]
  values <- with_seed(if (!identical(type, "prediction")) level_seed(model, newdata), {
    do.call(predictor, c(list(model, newdata = newdata, draws = draws), settings))
  })
  rows <- newdata[["rowid"]] %||% seq_len(nrow(newdata))
  categories <- if (length(dim(values)) == 3) rep(dimnames(values)[[3]], each = length(rows))
  values <- matrix(values, nrow(values))
  estimates <- data.frame(rowid = rows, estimate = colMeans(values))
  if (!is.null(categories)) estimates$group <- factor(categories, unique(categories))
  structure(estimates, posterior_draws = t(values))
}

# A function like posterior_predict(), which gives the draws of that `type`.
type_predictor <- function(type, model, dpar, times) {
  types <- c("response", "link", "prediction", intersect(other_types(model), time_types))
  type <- check_choice(type, "type", types)
  if (type == "prediction") {
    if (!is.null(dpar %||% times)) abort("The `type` \"prediction\" takes no `dpar` or `times`.")
    return(posterior_predict.pdmp_glm)
  }
  check_prediction_type(type, model, times, dpar)
  function(object, newdata, draws, re.form = NULL, offset = NULL, re_formula = re.form) { # nolint
    rows <- predicted_rows(object$target$model, newdata, re_formula, offset)
    type_draws(type_sources(object, rows, type, draws, "marginaleffects", times, dpar))
  }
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
