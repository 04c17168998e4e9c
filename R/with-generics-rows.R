#' A regression in one row, and its data with its predictions
#'
#' Methods for `glance()` and `augment()` of the generics package, which broom exports too.
#'
#' @param x A fit from [pdmp_glm()].
#' @param data The fitted rows, to which columns are added. The default has the variables of the
#'   model. It may also have the rows that were dropped for missing values.
#' @param newdata Other rows to predict, in place of `data`.
#' @param type.predict,type.residuals The `type` of [predict.pdmp_glm()] and of `residuals()`.
#' @param se_fit Whether to add the posterior standard deviations of the predictions.
#' @param interval,conf.level `"credible"` adds the limits of a central interval of that
#'   probability.
#' @param ... For `augment()`, more arguments of [predict.pdmp_glm()], such as `re.form`.
#' @return A tibble. That of `glance()` has the `algorithm`, the number of draws `pss`, `nobs`,
#'   `sigma` in a Gaussian model, and the greatest `rhat` and least `ess_bulk` and `ess_tail` of the
#'   stored variables.
#'
#'   That of `augment()` has the rows with `.fitted`, then `.lower`, `.upper` and `.se.fit` if asked
#'   for, and for the fitted rows `.resid`, unless the response is ordinal or censored.
#' @seealso [tidy.pdmp_fit()]
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- pdmp_glm(am ~ wt, family = binomial(), data = mtcars, seed = 1)
#' generics::glance(fit)
#' generics::augment(fit, type.predict = "response", interval = "credible")
#' @method glance pdmp_glm
#' @rawNamespace S3method(generics::glance, pdmp_glm)
glance.pdmp_glm <- function(x, ...) { # nolint
  warn_of_unused("glance()", dot_names(...))
  table <- summarise_variables(x, seq_along(summary_names(check_fit(x, "x"))), 0.5)
  extreme <- function(values, pick) if (all(is.na(values))) NA_real_ else pick(values, na.rm = TRUE)
  tibble::as_tibble(c(
    list(algorithm = "sampling", pss = count_draws(x), nobs = nobs(x)),
    if (has_residual_sd(regression_of(x, "x"))) list(sigma = stats::sigma(x)),
    list(rhat = extreme(table$rhat, max)), lapply(table[c("ess_bulk", "ess_tail")], extreme, min)
  ))
}

#' @rdname glance.pdmp_glm
#' @method augment pdmp_glm
#' @rawNamespace S3method(generics::augment, pdmp_glm)
augment.pdmp_glm <- function(x, data = NULL, newdata = NULL, type.predict = "link", # nolint
                             type.residuals = "response", se_fit = FALSE, # nolint
                             interval = c("none", "credible"), conf.level = 0.95, ...) { # nolint
  check_flag(se_fit, "se_fit")
  model <- regression_of(x, "x")
  if (is_unordered(model)) abort("augment() has no column for each category. Use predict().")
  if (has_categories(model) && !identical(type.predict, "link")) {
    abort("augment() gives only the linear predictor of an ordinal fit. Use predict().")
  }
  if (isTRUE(type.predict %in% c("survival", "rmst"))) {
    abort("For probabilities of survival and restricted means, use predict().")
  }
  found <- predict(x, newdata, type.predict, se_fit, interval, conf.level, ...)
  with_residuals <- is.null(newdata) && has_numeric_outcomes(model)
  fitted <- as.matrix(if (se_fit) found$fit else found)
  added <- cbind(
    `colnames<-`(fitted, c(".fitted", ".lower", ".upper")[seq_len(ncol(fitted))]),
    .se.fit = if (se_fit) found$se.fit, .resid = if (with_residuals) residuals(x, type.residuals)
  )
  rows <- as.data.frame(newdata %||% data %||% fit_data(x, "augment()"))
  if (is.null(newdata)) added <- added[rows_of_data(model, nrow(rows)), , drop = FALSE]
  rows[colnames(added)] <- as.data.frame(added)
  tibble::as_tibble(rows, rownames = if (is.character(.row_names_info(rows, 0L))) ".rownames")
}

# For `count` rows of data, with or without the dropped ones, their places among the fitted values.
rows_of_data <- function(model, count) {
  dropped <- model$na_action
  places <- which(!is.na(shown_rows(predicted_rows(model, re_form = NA))))
  if (count == length(places)) {
    return(places)
  }
  if (count != length(places) + length(dropped)) {
    abort("`data` must have the ", count_of(length(places), "row"), " of the fit. Use `newdata`.")
  }
  replace(rep(NA_integer_, count), -dropped, places)
}
