#' Predict from a regression
#'
#' Gives the posterior mean of the linear predictor or of the expected response. Its uncertainty
#' is that of the coefficients and any group effects, and leaves out the noise of a new observation.
#'
#' @section Groups:
#' A level that the fit has not seen gets effects of its own, which all its rows share. For each
#' draw they are drawn from the population of levels, with R's random numbers. So its intervals are
#' wider than with `re.form = NA`, which predicts for a group whose effects are 0. New effects are
#' not stored, so there may be any number of new levels.
#'
#' A level that differs from a fitted one only by case, spaces, leading zeros, its type or its value
#' label is new too, and a warning names both.
#'
#' @section Categories and survival:
#' For an ordinal fit, the `type` `"response"` or `"probs"` gives a matrix with the probability of
#' each category in a column, as does `fitted()`. The `type` `"class"` gives the most probable
#' category. For a Weibull or log-normal fit, the `type` `"survival"` gives a matrix with the
#' probability of surviving beyond each of the `times`.
#'
#' An `interval` adds a last dimension for `fit`, `lwr` and `upr`, and `draws = TRUE` a first one
#' for the draws. Ordinal and censored responses have no residuals.
#'
#' @param object A fit from [pdmp_glm()] that stored all coefficients.
#' @param newdata A data frame with the predictors, and with the variables of any offset. The
#'   default is the rows that were fitted. A row with a missing value gives `NA`. See
#'   [pdmp_columns] for units, and for terms such as `x - mean(x)`.
#' @param type `"link"` for the linear predictor, or `"response"` for the expected response.
#'   For `residuals()`, it is `"response"`, `"pearson"` or `"deviance"`. They are those of
#'   [stats::glm()] at the fitted values, but there the default is the deviance. See the sections
#'   for more types.
#' @param times For the `type` `"survival"`, the times at which to give it. They may be a
#'   `difftime` if the response was a duration.
#' @param se.fit Whether to give posterior standard deviations too.
#' @param interval `"credible"` adds the limits of a central interval.
#' @param level The probability of that interval.
#' @param draws Whether to return every draw in place of a summary.
#' @param ... Not used.
#' @param re.form The group effects to include: `NULL` for all, `NA` or `~ 0` for none, or a formula
#'   of some, such as `~ (1 | school)`.
#' @param allow.new.levels With `FALSE`, a level of a grouping factor that the fit has not seen is
#'   an error.
#' @param offset One number, or one for each row, in place of the model's whole offset. `newdata`
#'   then needs none of the offset's variables. An offset in the formula `zero` stays as it is.
#' @return A vector with a value for each row or, with an `interval`, a matrix with columns `fit`,
#'   `lwr` and `upr`. With `se.fit = TRUE`, a list of that `fit` and `se.fit`. With `draws = TRUE`,
#'   a matrix with a row for each draw and a column for each row of the data.
#'
#'   `fitted()` is the expected response of the fitted rows, and `residuals()` by default the
#'   response minus that. `sigma()` is the posterior mean of `sigma`, or 1 for a family without it.
#' @seealso [posterior_predict.pdmp_glm()] for new observations, with their noise.
#' @examples
#' fit <- pdmp_glm(am ~ wt, family = binomial(), data = mtcars, seed = 1)
#' predict(fit, data.frame(wt = c(2.5, 3, 3.5)), type = "response", interval = "credible")
#' @importFrom stats predict
#' @export
predict.pdmp_glm <- function(object, newdata = NULL, type = c("link", "response"),
                             se.fit = FALSE, # nolint: object_name_linter.
                             interval = c("none", "credible"), level = 0.95, draws = FALSE, ...,
                             re.form = NULL, allow.new.levels = TRUE, offset = NULL, # nolint
                             times = NULL) {
  check_no_dots(...)
  fit <- check_stored(object, "predict()")
  model <- fit$target$model
  type <- check_prediction_type(if (missing(type)) "link" else type, model, times)
  interval <- check_choice(interval, "interval", c("none", "credible"))
  probs <- if (interval == "credible") central_probs(level)
  check_flag(se.fit, "se.fit")
  rows <- predicted_rows(model, newdata, re.form, offset)
  if (!check_flag(allow.new.levels, "allow.new.levels")) refuse_new_levels(model, rows)
  check_flag(draws, "draws")
  if (type %in% c("probs", "class", "survival")) {
    return(predict_chances(fit, rows, type, times, se.fit, probs, draws))
  }
  is_linear <- type == "link" || family_record(model)$parameters[[1]]$in_response_units
  source <- function() {
    prediction_source(fit, rows, if (is_linear) "link" else "mean", NULL, "predict()")
  }
  if (draws) {
    return(prediction_draws(source(), "`draws = TRUE`", "Predict fewer rows at a time."))
  }
  shown <- shown_rows(rows)
  if (is_linear && !se.fit && is.null(probs)) {
    return(stats::setNames(mean_predictor(fit, rows, "predict()")[shown], names(shown)))
  }
  table <- summarise_source(source(), probs)
  column <- function(name) stats::setNames(table[, name], names(shown))
  means <- column("mean")
  if (!is.null(probs)) means <- cbind(fit = means, lwr = column(3), upr = column(4))
  if (se.fit) list(fit = means, se.fit = column("sd")) else means
}

check_prediction_type <- function(type, model, times) {
  own <- c(
    if (has_categories(model)) c("probs", "class"),
    if (family_record(model)$takes_censoring) "survival"
  )
  if (identical(type, c("link", "response"))) type <- "link"
  type <- check_choice(type, "type", c("link", "response", own))
  if (is.null(times) == (type == "survival")) {
    abort("`times` and the `type` \"survival\" go together, in a Weibull or log-normal model.")
  }
  if (type == "response" && has_categories(model)) "probs" else type
}

check_times <- function(times, model) {
  if (inherits(times, "difftime")) {
    unit <- model$response_form[["unit"]]
    if (!isTRUE(unit %in% c("secs", "mins", "hours", "days", "weeks"))) {
      abort("`times` is in ", units(times), ". Give numbers, in the unit of the response.")
    }
    times <- as.double(times, units = unit)
  }
  times <- as.vector(check_numbers(times, "times"))
  if (any(times < 0)) abort("`times` must not be negative, but holds ", min(times), ".")
  times
}

# As predict() gives them.
predict_chances <- function(fit, rows, type, times, with_sd, probs, draws) {
  if (!is.null(times)) times <- check_times(times, fit$target$model)
  sources <- chance_sources(fit, rows, NULL, "predict()", times)
  if (type == "class" && any(with_sd, draws, !is.null(probs))) {
    abort("The `type` \"class\" has no `se.fit`, `interval` or `draws`. Use \"probs\".")
  }
  if (draws) {
    return(chance_draws(sources, "`draws = TRUE`", "Predict fewer rows at a time."))
  }
  tables <- lapply(sources, summarise_source, probs)
  labels <- list(sources[[1]]$labels, names(sources))
  part <- function(column) {
    values <- unlist(lapply(tables, function(table) table[, column]))
    matrix(values, ncol = length(tables), dimnames = labels)
  }
  means <- part("mean")
  if (type == "class") {
    best <- factor(labels[[2]][max.col(means, "first")], labels[[2]], ordered = TRUE)
    return(stats::setNames(best, labels[[1]]))
  }
  if (!is.null(probs)) {
    parts <- c(labels, list(c("fit", "lwr", "upr")))
    means <- array(c(means, part(3), part(4)), c(dim(means), 3), parts)
  }
  if (with_sd) list(fit = means, se.fit = part("sd")) else means
}

#' @rdname predict.pdmp_glm
#' @importFrom stats fitted
#' @export
fitted.pdmp_glm <- function(object, ...) {
  # brms takes this argument, and the fitted rows would be a wrong answer to it.
  if (!is.null(list(...)[["newdata"]])) {
    abort("fitted() takes no `newdata`. Use predict(fit, newdata, type = \"response\").")
  }
  warn_of_unused("fitted()", dot_names(...), "newdata")
  predict(object, type = "response")
}

#' @rdname predict.pdmp_glm
#' @importFrom stats residuals
#' @export
residuals.pdmp_glm <- function(object, type = "response", ...) {
  check_no_dots(...)
  type <- check_choice(type, "type", c("response", "pearson", "deviance"))
  fit <- check_fit(object, "object")
  model <- fit$target$model
  check_numeric_outcomes(model, "residuals()")
  padded <- function(values) stats::naresid(model$na_action, values)
  y <- padded(model$response)
  mu <- fitted(fit)
  weights <- padded(model$weights %||% rep(1, length(model$response)))
  family <- family_record(model)
  needed <- switch(type, pearson = family$variance, deviance = family$deviance, identity)
  if (is.null(needed)) {
    abort("A ", fit$target$title, " has no residuals of the `type` \"", type, "\".")
  }
  auxiliary <- auxiliary_list(model, t(unname(variable_means(fit, family_variables(model)))))
  switch(type,
    response = y - mu,
    pearson = (y - mu) * sqrt(weights / family$variance(mu, auxiliary)),
    deviance = sign(y - mu) * sqrt(weights * pmax.int(family$deviance(y, mu, auxiliary), 0))
  )
}

#' @rdname predict.pdmp_glm
#' @importFrom stats sigma
#' @export
sigma.pdmp_glm <- function(object, ...) {
  warn_of_unused("sigma()", dot_names(...), "use.fallback")
  model <- regression_of(object)
  at <- variables_of(model, "auxiliary")[auxiliary_names(model) == "sigma"]
  if (length(at) > 0) posterior_moments(object)$mean[[at]] else 1
}
