#' The parts of a fitted regression
#'
#' These give what they give for [stats::glm()]. A fit keeps its design matrix and the variables
#' that it uses, but no model frame, so `model.frame()` is an error.
#'
#' @param object,x,formula A fit from [pdmp_glm()].
#' @param ... Not used.
#' @return The number of rows with positive weight, the formula, its terms, the family, the
#'   weights (with any binomial trials), or the design matrix of the fitted rows. The terms and
#'   the design matrix leave out any group terms.
#' @examples
#' fit <- pdmp_glm(am ~ wt, family = binomial(), data = mtcars, seed = 1)
#' nobs(fit)
#' family(fit)
#' head(model.matrix(fit))
#' @importFrom stats family formula model.frame model.matrix nobs terms weights
#' @export
nobs.pdmp_glm <- function(object, ...) {
  warn_of_unused("nobs()", dot_names(...), "use.fallback")
  count_rows(regression_of(object))
}

#' @rdname nobs.pdmp_glm
#' @export
formula.pdmp_glm <- function(x, ...) {
  warn_of_unused("formula()", dot_names(...), "env")
  model_formula(regression_of(x, "x"))
}

#' @rdname nobs.pdmp_glm
#' @export
terms.pdmp_glm <- function(x, ...) {
  warn_of_unused("terms()", dot_names(...), "data")
  regression_of(x, "x")$reader$terms
}

#' @rdname nobs.pdmp_glm
#' @export
family.pdmp_glm <- function(object, ...) {
  warn_of_unused("family()", dot_names(...))
  eval(family_code(regression_of(object)), asNamespace("stats"))
}

#' @rdname nobs.pdmp_glm
#' @export
weights.pdmp_glm <- function(object, ...) {
  warn_of_unused("weights()", dot_names(...))
  model <- regression_of(object)
  weights <- model$weights %||% rep(1, length(model$response))
  stats::naresid(model$na_action, stats::setNames(weights, fitted_names(model)))
}

#' @rdname nobs.pdmp_glm
#' @export
model.matrix.pdmp_glm <- function(object, ...) {
  check_no_dots(...)
  model <- regression_of(object)
  names <- list(fitted_names(model), make.unique(model$predictors[[1]]$names))
  `dimnames<-`(model$predictors[[1]]$design, names)
}

# The default method would read whatever now has the names in the formula.
#' @rdname nobs.pdmp_glm
#' @export
model.frame.pdmp_glm <- function(formula, ...) {
  plain <- length(terms_by_curve(regression_of(formula, "formula")$predictors[[1]]$terms)) == 0
  abort("A fit keeps no model frame.", if (plain) " Use model.frame(formula(fit), data).")
}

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

# The variables of a fit's rows as they were in the data, for plots and for other packages. A fit
# keeps those that its model uses, unless they are many. Otherwise its call says where to look.
fit_data <- function(fit, user) {
  check_fit(fit)[["variables"]] %||% found_data(fit) %||% abort(
    user, " needs the data of this fit, which kept no copy. Put them in the global environment as ",
    "they were, under the name that the call of pdmp_glm() gave them, or fit the model again."
  )
}

# The fitted rows of the data that the fit's call names, if these still give its design. Else NULL.
found_data <- function(fit) {
  model <- regression_of(fit)
  code <- fit[["call"]]$data
  data <- if (is.name(code) || is.call(code)) quiet_value(code, globalenv())
  names <- fitted_names(model)
  if (!is.data.frame(data) || !all(names %in% row.names(data))) {
    return(NULL)
  }
  data <- as.data.frame(data)[names, , drop = FALSE]
  found <- on_error(suppressWarnings(predicted_rows(model, data, NA, offset = 0)))
  designs <- function(rows) lapply(rows$predictors, `[[`, "design")
  if (isTRUE(all.equal(designs(found), designs(model))) && has_same_response(model, data)) {
    as_data(data, data)
  }
}

# A binomial response has many forms, which need its trials.
has_same_response <- function(model, data) {
  terms <- model$reader$terms
  mask <- list2env(data, parent = environment(terms))
  values <- quiet_value(response_code(model), mask) %||% quiet_value(terms[[2]], mask)
  if (has_categories(model)) values <- match(values, model$categories)
  if (inherits(values, "Surv")) values <- read_censored(values, identity)$response
  is_proportion(model) || has_trials(model) ||
    isTRUE(all.equal(as.double(values), as.double(model$response)))
}

# A variable of the model, or any other column of its data. `argument` gave its `name`.
data_column <- function(fit, name, argument) {
  known <- fit_data(fit, paste0("A name in `", argument, "`"))
  known[[name]] %||% found_data(fit)[[name]] %||% abort(
    "`", argument, "` names `", name, "`, but the model's variables are ",
    quote_names(names(known)), ". Give the values of any other."
  )
}

# The argument `name`, which is a column's name or has a value for each of the fitted `rows`.
values_of_rows <- function(values, name, fit, rows) {
  count <- length(rows$names)
  if (is.character(values) && length(values) == 1 && count > 1) {
    return(data_column(fit, values, name))
  }
  values <- plain_numbers(values)
  dropped <- rows$na_action
  if (length(dropped) > 0 && length(values) == count + length(dropped)) values <- values[-dropped]
  if (length(values) != count) {
    expected <- paste("a vector with a value for each of", count_of(count, "row"))
    reject_argument(name, expected, values)
  }
  values
}
