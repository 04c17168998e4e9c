#' Priors for regression coefficients
#'
#' Coefficients are independent under these priors. Each parameter takes one number, or a vector
#' with one for each coefficient other than the intercept, in the order of [stats::model.matrix()]
#' or under its names.
#'
#' @details
#' `autoscale = TRUE` multiplies `sd` or `scale` by `s / sd(x)` for a predictor `x`, and by `s` for
#' the intercept. Here `s` is `sd(y)` in a Gaussian regression, 1.6 in a probit regression and 1
#' otherwise. The standard deviations are over the rows of positive weight, unweighted, and that
#' of a constant is taken as 1.
#'
#' A flat prior needs data that pin every coefficient down. Collinear columns and separated
#' outcomes are then errors.
#'
#' @param mean The centre.
#' @param sd,scale The spread.
#' @param df The degrees of freedom.
#' @param autoscale Whether to scale the spread to the data.
#' @return A prior, for [pdmp_glm()].
#' @examples
#' pdmp_glm(mpg ~ wt + hp, data = mtcars, prior = prior_normal(sd = c(wt = 5, hp = 0.1)), seed = 1)
#' prior_student_t(df = 3, autoscale = TRUE)
#' @export
prior_normal <- function(mean = 0, sd = 2.5, autoscale = FALSE) {
  new_prior("normal", mean, check_numbers(sd, "sd", positive = TRUE), Inf, autoscale)
}

#' @rdname prior_normal
#' @export
prior_student_t <- function(df, mean = 0, scale = 2.5, autoscale = FALSE) {
  if (missing(df)) abort("`df` is missing: give the degrees of freedom, such as 3.")
  df <- check_numbers(df, "df", positive = TRUE)
  new_prior("Student t", mean, check_numbers(scale, "scale", positive = TRUE), df, autoscale)
}

#' @rdname prior_normal
#' @export
prior_flat <- function() new_prior("flat", 0, Inf, Inf, FALSE)

new_prior <- function(name, mean, scale, df, autoscale) {
  structure(
    list(
      name = name, mean = check_numbers(mean, "mean"), scale = scale, df = df,
      autoscale = check_flag(autoscale, "autoscale")
    ),
    class = "pdmp_prior"
  )
}

#' @export
print.pdmp_prior <- function(x, ...) {
  show <- function(label, values) paste0(", ", label, " ", list_some(signif(values, 4)))
  cat(
    "Prior: ", x$name, if (x$name == "Student t") show("df", x$df),
    if (x$name != "flat") c(show("mean", x$mean), show("scale", x$scale)),
    if (x$autoscale) ", scaled to the data", "\n",
    sep = ""
  )
  invisible(x)
}

check_prior <- function(prior, name) {
  if (!inherits(prior, "pdmp_prior")) {
    reject_argument(name, "prior_normal(), prior_student_t() or prior_flat()", prior)
  }
  prior
}

# The `mean`, `precision` and `df` of the coefficients `names` of predictors divided by `scale`.
# `unit` is what autoscaling multiplies the spread of each raw coefficient by.
expand_prior <- function(prior, argument, names, scale, unit) {
  expand <- function(values) as.vector(match_prior_values(values, argument, names))
  spread <- expand(prior$scale) * (if (prior$autoscale) unit else 1) * scale
  precision <- 1 / spread^2
  if (!all(is.finite(precision))) {
    abort("`", argument, "` is too narrow for ", quote_names(names[!is.finite(precision)]), ".")
  }
  list(mean = expand(prior$mean) * scale, precision = precision, df = expand(prior$df))
}

match_prior_values <- function(values, argument, names) {
  if (length(values) == 1 && !isTRUE(names(values) %in% names)) {
    return(rep(values, length(names)))
  }
  if (length(values) != length(names)) {
    abort(
      "`", argument, "` has ", count_of(length(values), "value"), " for ",
      count_of(length(names), "coefficient"), ": ", quote_names(names), "."
    )
  }
  if (is.null(names(values))) {
    return(values)
  }
  if (!setequal(names(values), names)) {
    abort(
      "`", argument, "` names ", quote_names(names(values)), ", but the coefficients are ",
      quote_names(names), "."
    )
  }
  values[names]
}
