# performance::model_performance(), which modelsummary calls too.

#' @rawNamespace S3method(performance::model_performance, pdmp_fit, fit_model_performance)
fit_model_performance <- function(model, metrics = "all", verbose = TRUE, ...) {
  fit <- check_stored(model, "model_performance()")
  refuse_parts("model_performance()", ...)
  if (is_regression_fit(fit)) {
    check_has_likelihood(regression_of(fit), "model_performance()")
  }
  # An index that the model lacks is left out, as it is for other classes.
  found <- lapply(fit_indices[chosen_indices(metrics, verbose)], function(index) {
    tryCatch(index(fit), pdmpsplit_error = identity)
  })
  is_missing <- vapply(found, inherits, NA, "error")
  if (all(is_missing)) stop(found[[1]])
  found <- unname(found[!is_missing])
  structure(
    as.data.frame(do.call(c, found)),
    loo = Find(Negate(is.null), lapply(found, attr, "loo")),
    r2_bayes = Find(Negate(is.null), lapply(found, attr, "r2_bayes")),
    class = c("performance_model", "data.frame")
  )
}

chosen_indices <- function(metrics, verbose) {
  if (!is.character(metrics)) reject_argument("metrics", "names of indices", metrics)
  known <- names(fit_indices)
  wanted <- sub("LOG_LOSS", "LOGLOSS", toupper(metrics), fixed = TRUE)
  if ("ALL" %in% wanted) wanted <- known
  if ("COMMON" %in% wanted) wanted <- c("LOOIC", "WAIC", "R2", "RMSE")
  unknown <- metrics[!wanted %in% known]
  advice <- paste0(" A fit has ", quote_names(known), ".")
  if (!any(wanted %in% known)) abort("`metrics` names no index of a fit.", advice)
  if (length(unknown) > 0 && verbose) warn("`metrics` names ", quote_names(unknown), ".", advice)
  intersect(known, wanted)
}

# Each gives a list of columns.
fit_indices <- list(
  LOOIC = function(fit) {
    need_package("loo", "LOOIC")
    found <- loo::loo(fit)
    columns <- as.list(c(t(found$estimates[c("elpd_loo", "looic"), ])))
    structure(columns,
      names = c("ELPD", "ELPD_SE", "LOOIC", "LOOIC_SE"), loo = found[c("pointwise", "diagnostics")]
    )
  },
  # Whatever makes it doubtful, LOOIC has its own warning of that.
  WAIC = function(fit) {
    need_package("loo", "WAIC")
    list(WAIC = suppressWarnings(loo::waic(fit))$estimates["waic", "Estimate"])
  },
  R2 = function(fit) {
    found <- performance::r2_bayes(fit)
    structure(c(unclass(found)),
      names = sub("_Bayes", "", names(found)), r2_bayes = attributes(found)[c("SE", "CI")]
    )
  },
  R2_ADJUSTED = function(fit) {
    has_index(has_normal_errors(regression_of(checked_regression(fit, "R2_adjusted"))))
    list(R2_adjusted = stats::median(loo_R2.pdmp_glm(fit)))
  },
  ICC = function(fit) {
    parts <- fit_get_variance(fit)
    list(ICC = parts$var.random / (parts$var.random + parts$var.residual))
  },
  RMSE = function(fit) list(RMSE = sqrt(fit_mse(fit))),
  SIGMA = function(fit) {
    has_index("sigma" %in% names(family_places(checked_regression(fit, "SIGMA"), "SIGMA")))
    list(Sigma = stats::sigma(fit))
  },
  LOGLOSS = function(fit) list(Log_loss = fit_logloss(fit))
)

has_index <- function(applies) {
  if (!applies) abort("`metrics` names no index that this family has.")
}

# insight drops every model that is not on its list, after which performance fails obscurely.
#' @rawNamespace S3method(insight::ellipsis_info, pdmp_fit, refuse_comparison)
refuse_comparison <- function(...) {
  abort(
    "This function compares only models of the classes that insight lists. For fits, use ",
    "loo::loo_compare(), bayestestR::bayesfactor_models(), or model_performance() on each."
  )
}
