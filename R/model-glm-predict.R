#' Predict from a regression
#'
#' Gives the posterior mean of the linear predictor or of the expected response. Its uncertainty
#' is that of the coefficients and any group effects, and leaves out the noise of a new observation.
#'
#' @section Groups:
#' A level that the fit has not seen gets effects of its own, which all its rows share. For each
#' draw they are drawn from the population of levels, with R's random numbers. So its intervals are
#' wider than with `re.form = NA`, which predicts for a group whose effects are 0.
#'
#' @param object A fit from [pdmp_glm()] that stored all coefficients.
#' @param newdata A data frame with the predictors, and with the variables of any offset. The
#'   default is the rows that were fitted. A row with a missing value gives `NA`. See
#'   [pdmp_columns] for units, and for terms such as `x - mean(x)`.
#' @param type `"link"` for the linear predictor, or `"response"` for the expected response.
#'   `residuals()` has only `"response"`, whereas those of [stats::glm()] default to the deviance.
#' @param se.fit Whether to give posterior standard deviations too.
#' @param interval `"credible"` adds the limits of a central interval.
#' @param level The probability of that interval.
#' @param draws Whether to return every draw in place of a summary.
#' @param ... Not used.
#' @param re.form The group effects to include: `NULL` for all, `NA` or `~ 0` for none, or a formula
#'   of some, such as `~ (1 | school)`.
#' @param allow.new.levels With `FALSE`, a level of a grouping factor that the fit has not seen is
#'   an error.
#' @return A vector with a value for each row or, with an `interval`, a matrix with columns `fit`,
#'   `lwr` and `upr`. With `se.fit = TRUE`, a list of that `fit` and `se.fit`. With `draws = TRUE`,
#'   a matrix with a row for each draw and a column for each row of the data.
#'
#'   `fitted()` is the expected response of the fitted rows, and `residuals()` the response minus
#'   that. `sigma()` is the posterior mean of `sigma`, or 1 for a family without it.
#' @seealso [posterior_predict.pdmp_glm()] for new observations, with their noise.
#' @examples
#' fit <- pdmp_glm(am ~ wt, family = binomial(), data = mtcars, seed = 1)
#' predict(fit, data.frame(wt = c(2.5, 3, 3.5)), type = "response", interval = "credible")
#' @importFrom stats predict
#' @export
predict.pdmp_glm <- function(object, newdata = NULL, type = c("link", "response"),
                             se.fit = FALSE, # nolint: object_name_linter.
                             interval = c("none", "credible"), level = 0.95, draws = FALSE, ...,
                             re.form = NULL, allow.new.levels = TRUE) { # nolint
  check_no_dots(...)
  type <- check_choice(type, "type", c("link", "response"))
  interval <- check_choice(interval, "interval", c("none", "credible"))
  probs <- if (interval == "credible") central_probs(level)
  check_flag(se.fit, "se.fit")
  target <- object$target
  check_stored(object, "predict()")
  rows <- predicted_rows(target, newdata, re.form)
  if (!check_flag(allow.new.levels, "allow.new.levels")) refuse_new_levels(target, rows$groups)
  inverse <- if (type == "link") identity else inverse_link(target)
  if (check_flag(draws, "draws")) {
    advice <- "Predict fewer rows at a time."
    check_prediction_size(count_draws(object), nrow(rows$design), "`draws = TRUE`", advice)
    parameters <- predictor_draws(object, rows, NULL, "predict()")
    values <- prediction_draws(rows, seq_along(rows$names), parameters, inverse)
    return(pad_columns(`colnames<-`(values, rows$names), rows))
  }
  # The mean of a linear function needs only the mean of the draws.
  parameters <- if (identical(inverse, identity) && !se.fit && is.null(probs)) {
    coefficients <- coefficient_draws(object, spaced_draws(object, NULL), "predict()")
    list(coefficients = t(colMeans(coefficients)), effects = effect_means(object, rows$groups))
  } else {
    predictor_draws(object, rows, NULL, "predict()")
  }
  table <- summarise_predictions(rows, parameters, inverse, se.fit, probs)
  table <- stats::napredict(rows$na_action, table)
  column <- function(name) stats::setNames(table[, name], rownames(table))
  fit <- if (is.null(probs)) column("fit") else table[, c("fit", "lwr", "upr"), drop = FALSE]
  if (se.fit) list(fit = fit, se.fit = column("se")) else fit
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
  check_choice(type, "type", "response")
  stats::naresid(object$target$na_action, object$target$response) - fitted(object)
}

#' @rdname predict.pdmp_glm
#' @importFrom stats sigma
#' @export
sigma.pdmp_glm <- function(object, ...) {
  warn_of_unused("sigma()", dot_names(...), "use.fallback")
  at <- parameter_block(object$target, "auxiliary")[auxiliary_names(object$target) == "sigma"]
  if (length(at) > 0) posterior_moments(object)$mean[[at]] else 1
}

# In blocks, since all draws of all rows may not fit in memory.
summarise_predictions <- function(rows, parameters, inverse, with_sd, probs) {
  all_rows <- seq_along(rows$names)
  table <- matrix(NA_real_, length(all_rows), 4)
  dimnames(table) <- list(rows$names, c("fit", "se", "lwr", "upr"))
  for (at in split(all_rows, all_rows %/% rows_per_block(parameters$coefficients))) {
    values <- prediction_draws(rows, at, parameters, inverse)
    table[at, "fit"] <- colMeans(values)
    if (with_sd) table[at, "se"] <- apply(values, 2, stats::sd)
    if (!is.null(probs)) {
      table[at, c("lwr", "upr")] <- t(apply(values, 2, stats::quantile, probs, na.rm = TRUE))
    }
  }
  table
}
