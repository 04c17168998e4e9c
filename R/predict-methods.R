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
#' @section Categories:
#' The `type` `"response"` or `"probs"` gives a matrix with the probability of each category in a
#' column, as does `fitted()`. The `type` `"class"` gives the most probable category. If the
#' categories have no order, `"link"` gives a matrix with the log odds of each against the first.
#'
#' @section Times:
#' For the families of [pdmp_survival], the `type` `"survival"` gives a matrix with the probability
#' of surviving beyond each of the `times`. `"rmst"` gives one with the *restricted mean survival
#' time*: the mean of the time to the event, if that is cut off at each of the `times`. `"median"`
#' gives the time by which the event has a chance of a half.
#'
#' @section Matrices:
#' Where the result is a matrix, an `interval` adds a last dimension for `fit`, `lwr` and `upr`, and
#' `draws = TRUE` a first one for the draws.
#'
#' @param object A fit from [pdmp_glm()] that stored all coefficients.
#' @param newdata A data frame with the predictors, and with the variables of any offset. The
#'   default is the rows that were fitted. A row with a missing value gives `NA`. See
#'   [pdmp_columns] for units, and for terms such as `x - mean(x)`.
#' @param type `"link"` for the linear predictor, or `"response"` for the expected response.
#'   For `residuals()`, it is `"response"`, `"pearson"` or `"deviance"`. They are those of
#'   [stats::glm()] at the fitted values, but there the default is the deviance. If the noise has a
#'   formula, the last two are divided by each row's scale. Categories and censored times have no
#'   residuals. See the sections for more types.
#' @param times For the `type` `"survival"` or `"rmst"`, the times at which to give it. They may be
#'   a `difftime` if the response was a duration.
#' @param dpar The name of a [parameter][pdmp_parameters] to predict, such as `"sigma"`. The `type`
#'   `"response"` gives the parameter itself, and `"link"` its linear predictor. A category's is its
#'   log odds in both.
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
#'   then needs none of the offset's variables. An offset in another formula stays as it is.
#' @return A vector with a value for each row or, with an `interval`, a matrix with columns `fit`,
#'   `lwr` and `upr`. With `se.fit = TRUE`, a list of that `fit` and `se.fit`. With `draws = TRUE`,
#'   a matrix with a row for each draw and a column for each row of the data.
#'
#'   `fitted()` is the expected response of the fitted rows, and `residuals()` by default the
#'   response minus that. `sigma()` is the posterior mean of `sigma`, or 1 for a family without it.
#'   It is an error if `sigma` has a formula.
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
                             times = NULL, dpar = NULL) {
  check_no_dots(...)
  fit <- check_stored(object, "predict()")
  model <- fit$target$model
  if (missing(type) || identical(type, c("link", "response"))) type <- "link"
  type <- check_prediction_type(type, model, times, dpar)
  interval <- check_choice(interval, "interval", c("none", "credible"))
  probs <- if (interval == "credible") central_probs(level)
  check_flag(se.fit, "se.fit")
  rows <- predicted_rows(model, newdata, re.form, offset)
  if (!check_flag(allow.new.levels, "allow.new.levels")) refuse_new_levels(model, rows)
  check_flag(draws, "draws")
  only_means <- !any(se.fit, draws, !is.null(probs))
  if (type == "class" && !only_means) {
    abort("The `type` \"class\" has no `se.fit`, `interval` or `draws`. Use \"probs\".")
  }
  is_linear <- is_first_predictor(type, dpar, model)
  if (is_linear) type <- "link"
  if (is_linear && only_means) {
    shown <- shown_rows(rows)
    return(stats::setNames(mean_predictor(fit, rows, "predict()")[shown], names(shown)))
  }
  sources <- type_sources(fit, rows, type, NULL, "predict()", times, dpar)
  if (draws) {
    return(type_draws(sources, "`draws = TRUE`", "Predict fewer rows at a time."))
  }
  summarise <- if (is_one_source(sources)) summarise_rows else summarise_outcomes
  found <- summarise(sources, probs)
  if (type == "class") likeliest_category(found$fit, model) else if (se.fit) found else found$fit
}

is_first_predictor <- function(type, dpar, model) {
  types <- c("link", if (predictor_parameter(model, 1)$in_response_units) "response")
  is.null(dpar) && type %in% types && !is_unordered(model)
}

# The `fit` and the `se.fit`, as predict() gives them.
summarise_rows <- function(source, probs) {
  table <- summarise_source(source, probs)
  column <- function(name) stats::setNames(table[, name], source$labels)
  means <- column("mean")
  if (!is.null(probs)) means <- cbind(fit = means, lwr = column(3), upr = column(4))
  list(fit = means, se.fit = column("sd"))
}

summarise_outcomes <- function(sources, probs) {
  table <- do.call(rbind, lapply(sources, function(source) {
    summarise_source(source, probs)[by_outcome(source), , drop = FALSE]
  }))
  labels <- outcome_labels(sources)
  part <- function(column) matrix(table[, column], ncol = length(labels[[2]]), dimnames = labels)
  means <- part("mean")
  if (!is.null(probs)) {
    parts <- c(labels, list(c("fit", "lwr", "upr")))
    means <- array(c(means, part(3), part(4)), c(dim(means), 3), parts)
  }
  list(fit = means, se.fit = part("sd"))
}

likeliest_category <- function(chances, model) {
  best <- colnames(chances)[max.col(chances, "first")]
  best <- factor(best, colnames(chances), ordered = !is_unordered(model))
  stats::setNames(best, rownames(chances))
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
  if (count_data_sets(fit) > 1) {
    return(mean_over_data_sets(fit, residuals.pdmp_glm, type))
  }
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
  if (type == "response") {
    return(y - mu)
  }
  own <- mean_parameters(fit)
  # glm() leaves a constant dispersion in its residuals, but one that varies would distort them.
  if (isTRUE(family[["predicted"]][1])) {
    is_scale <- type == "deviance" && predictor_parameter(model, 1)$in_response_units
    weights <- weights / if (is_scale) own$sigma^2 else family$dispersion(own)
  }
  if (type == "pearson") {
    return((y - mu) * sqrt(weights / family$variance(mu, own)))
  }
  sign(y - mu) * sqrt(weights * pmax.int(family$deviance(y, mu, own), 0))
}

# The `auxiliary` of a family's functions for the fitted rows, at the posterior means.
mean_parameters <- function(fit) {
  model <- fit$target$model
  by_row <- function(name) predict(fit, type = "response", dpar = name)
  c(
    sapply(predicted_positives(model), by_row, simplify = FALSE),
    lapply(known_parameters(model), stats::naresid, omit = model$na_action),
    auxiliary_list(model, t(unname(variable_means(fit, family_variables(model)))))
  )
}

#' @rdname predict.pdmp_glm
#' @importFrom stats sigma
#' @export
sigma.pdmp_glm <- function(object, ...) {
  warn_of_unused("sigma()", dot_names(...), "use.fallback")
  model <- regression_of(object)
  if ("sigma" %in% predicted_positives(model)) {
    abort("`sigma` differs between rows. Use predict(fit, type = \"response\", dpar = \"sigma\").")
  }
  at <- variables_of(model, "auxiliary")[auxiliary_names(model) == "sigma"]
  if (length(at) > 0) posterior_moments(object)$mean[[at]] else 1
}
