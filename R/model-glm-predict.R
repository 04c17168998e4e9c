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
#'   then needs none of the offset's variables.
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
  type <- check_prediction_type(if (missing(type)) "link" else type, object$target, times)
  interval <- check_choice(interval, "interval", c("none", "credible"))
  probs <- if (interval == "credible") central_probs(level)
  check_flag(se.fit, "se.fit")
  target <- object$target
  check_stored(object, "predict()")
  rows <- predicted_rows(target, newdata, re.form, offset)
  if (!check_flag(allow.new.levels, "allow.new.levels")) refuse_new_levels(target, rows$groups)
  check_flag(draws, "draws")
  if (type %in% c("probs", "class", "survival")) {
    return(predict_chances(object, rows, type, times, se.fit, probs, draws))
  }
  quantity <- if (type == "link" || target$link == "identity") "link" else "mean"
  source <- function() prediction_source(object, rows, quantity, NULL, "predict()")
  if (draws) {
    return(prediction_draws(source(), "`draws = TRUE`", "Predict fewer rows at a time."))
  }
  shown <- shown_rows(rows)
  if (quantity == "link" && !se.fit && is.null(probs)) {
    return(stats::setNames(mean_predictor(object, rows, "predict()")[shown], names(shown)))
  }
  table <- summarise_source(source(), probs)
  column <- function(name) stats::setNames(table[, name], names(shown))
  fit <- column("mean")
  if (!is.null(probs)) fit <- cbind(fit, lwr = column(3), upr = column(4))
  if (se.fit) list(fit = fit, se.fit = column("sd")) else fit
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
  target <- object$target
  check_numeric_outcomes(target, "residuals()")
  padded <- function(values) stats::naresid(target$na_action, values)
  y <- padded(target$response)
  mu <- fitted(object)
  weights <- padded(target$weights %||% rep(1, length(target$response)))
  family <- family_record(target)
  needed <- switch(type, pearson = family$variance, deviance = family$deviance, identity)
  if (is.null(needed)) abort("A ", target$title, " has no residuals of the `type` \"", type, "\".")
  auxiliary <- auxiliary_means(object)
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
  at <- parameter_block(object$target, "auxiliary")[auxiliary_names(object$target) == "sigma"]
  if (length(at) > 0) posterior_moments(object)$mean[[at]] else 1
}
