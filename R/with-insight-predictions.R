# What insight gives of a regression's rows: predictions, residuals and grids. modelbased builds on
# these.

#' @rawNamespace S3method(insight::get_predicted, pdmp_glm, fit_get_predicted)
fit_get_predicted <- function(x, data = NULL, predict = "expectation", iterations = NULL, ci = NULL,
                              ci_method = "quantile", include_random = "default",
                              include_smooth = TRUE, ..., newdata = data, type = predict,
                              centrality_function = mean) {
  if (!isTRUE(include_smooth)) abort("`include_smooth` must be TRUE. Hold their variables fixed.")
  model <- regression_of(x, "x")
  given <- list(...)
  parameters <- c(names(model$predictors), positive_names(model))
  if (isTRUE(type %in% c(parameters, "zero_inflated"))) {
    given$dpar <- sub("^zero_inflated$", "zero", type)
    type <- "response"
  }
  if (isTRUE(type %in% c("expectation", "expected"))) type <- "response"
  given$re_formula <- given[["re_formula"]] %||% given[["re.form"]] %||%
    included_groups(include_random, model, newdata)
  given$ndraws <- iterations %||% given[["ndraws"]]
  draws <- do.call(asked_draws, c(list(x, newdata, type, "get_predicted()"), given))
  outcomes <- if (length(dim(draws)) == 3) dimnames(draws)[[3]]
  by_row <- t(matrix(draws, nrow(draws)))
  predictions <- apply(by_row, 1, centrality_function)
  if (!is.null(outcomes)) {
    at <- rep(seq_len(ncol(draws)), length(outcomes))
    predictions <- data.frame(Row = at, Response = rep(outcomes, each = ncol(draws)), predictions)
    names(predictions)[3] <- "Predicted"
    if (!is.null(newdata)) predictions[names(newdata)] <- newdata[at, , drop = FALSE]
  }
  colnames(by_row) <- paste0("iter_", seq_len(ncol(by_row)))
  attr(predictions, "iterations") <- as.data.frame(by_row)
  structure(predictions,
    ci_data = insight::get_predicted_ci(x, predictions, ci = ci, ci_method = ci_method),
    data = newdata, ci = ci, predict = predict, class = c("get_predicted", class(predictions))
  )
}

# insight's `include_random` as a `re.form`. By default it follows what the rows have.
included_groups <- function(include, model, newdata) {
  if (identical(include, "default")) {
    known <- names(Filter(function(column) !all(is.na(column)), newdata))
    include <- is.null(newdata) || all(grouping_variables(model) %in% known)
  }
  if (isFALSE(include)) NA else if (!isTRUE(include)) include
}

# The default takes only the classes on insight's own list.
#' @rawNamespace S3method(insight::get_datagrid, pdmp_glm, fit_get_datagrid)
fit_get_datagrid <- function(x, by = "all", factors = "reference", ..., include_random = FALSE,
                             include_response = FALSE, data = NULL, reference = NULL) {
  model <- regression_of(x, "x")
  data <- data %||% fit_get_data(x)
  # `by` may be a list, or have values as in "g = c(1, 2)".
  named <- if (is.list(by)) names(by) else unlist(strsplit(sub("\\s*=.*", "", by), "[:*]"))
  unwanted <- if (isFALSE(include_random)) setdiff(grouping_variables(model), named)
  wanted <- c(
    if (include_response) insight::find_response(x, combine = FALSE),
    fit_find_predictors(x, flatten = TRUE),
    setdiff(fit_find_predictors(x, "all", flatten = TRUE), unwanted)
  )
  if (length(wanted) == 0) abort("A grid needs a model with a predictor.")
  data <- data[intersect(wanted, names(data))]
  # A typical value of these must be one that they take.
  for (name in intersect(c(grouping_variables(model), factor_variables(model)), names(data))) {
    if (is.numeric(data[[name]])) data[[name]] <- factor(data[[name]])
  }
  structure(insight::get_datagrid(data, by = by, factors = factors, ...), model = x)
}

#' @rawNamespace S3method(insight::get_modelmatrix, pdmp_glm, fit_get_modelmatrix)
fit_get_modelmatrix <- function(x, data = NULL, ...) {
  refuse_other_parts(list(...), NULL, "get_modelmatrix()")
  fitted <- stats::model.matrix(x)
  if (is.null(data)) {
    return(fitted)
  }
  rows <- predicted_rows(regression_of(x, "x"), data, NA, offset = 0)
  `dimnames<-`(rows$predictors[[1]]$design, list(rows$names, colnames(fitted)))
}

# Where residuals() refuses, the default would subtract the predictions from any response.
#' @rawNamespace S3method(insight::get_residuals, pdmp_glm, fit_get_residuals)
fit_get_residuals <- function(x, weighted = FALSE, ..., type = "response") {
  stats::residuals(x, if (weighted) "deviance" else type)
}

#' @rawNamespace S3method(insight::get_deviance, pdmp_glm, fit_get_deviance)
fit_get_deviance <- function(x, ...) sum(stats::residuals(x, "deviance")^2, na.rm = TRUE)

# As for rstanarm and brms: the sum of each row's typical log likelihood.
#' @rawNamespace S3method(insight::get_loglikelihood, pdmp_glm, fit_get_loglikelihood)
#' @rawNamespace S3method(insight::loglikelihood, pdmp_glm, fit_get_loglikelihood)
fit_get_loglikelihood <- function(x, centrality = stats::median, ...) {
  if (isTRUE(list(...)[["check_response"]]) && !identical(fit_find_transformation(x), "identity")) {
    abort("The log likelihood is that of the transformed response, with no `check_response`.")
  }
  terms <- unname(apply(log_lik.pdmp_glm(x, draws = usual_draws(x)), 2, centrality))
  structure(sum(terms),
    per_obs = terms, nall = nobs(x), nobs = nobs(x), df = fit_get_df(x, "model"), class = "logLik"
  )
}
