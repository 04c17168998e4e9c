#' Priors for regression coefficients
#'
#' Coefficients are independent under these priors. Each parameter takes one number, or a vector
#' with one for each coefficient other than the intercept, in the order of [stats::model.matrix()]
#' or under its names. A name that matches no coefficient is an error.
#'
#' @details
#' `autoscale = TRUE` multiplies `sd` or `scale` by `s / sd(x)` for a predictor `x`, and by `s` for
#' the intercept. Here `s` is `sd(y)` in a Gaussian or Student t regression, 1.6 under a probit link
#' and 1 otherwise. The standard deviations are over the rows of positive weight, unweighted, and
#' that of a constant is taken as 1.
#'
#' The density of `prior_laplace()` falls as `exp(-abs(b - mean) / scale)`. It is the prior of the
#' Bayesian lasso (Park and Casella, 2008). To shrink many coefficients and leave a few alone, use
#' [prior_horseshoe()].
#'
#' A flat prior needs data that pin every coefficient down. Collinear columns and separated
#' outcomes are then errors. Separation is a warning if the prior of the intercept holds it back.
#'
#' @param mean The centre.
#' @param sd,scale The spread.
#' @param df The degrees of freedom.
#' @param autoscale Whether to scale the spread to the data.
#' @return A prior, for [pdmp_glm()].
#' @seealso [prior_exponential()] for `sigma` and its like; [pdmp_rstanarm] for rstanarm's priors.
#' Park, T. and Casella, G. (2008). The Bayesian lasso. *Journal of the American Statistical
#' Association* 103, 681-686.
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
prior_laplace <- function(mean = 0, scale = 2.5, autoscale = FALSE) {
  new_prior("Laplace", mean, check_numbers(scale, "scale", positive = TRUE), laplace_df, autoscale)
}

# No t distribution has this, so it marks a Laplace prior, here and in C.
laplace_df <- 0

#' @rdname prior_normal
#' @export
prior_flat <- function() new_prior("flat", 0, Inf, Inf, FALSE)

#' A prior that selects variables
#'
#' Each coefficient other than the intercept is exactly 0 with probability `1 - inclusion`, and
#' otherwise normal around 0. The point mass is the *spike*, or atom, and the normal is the *slab*
#' (Mitchell and Beauchamp, 1988). Every column of the design is selected on its own, so the levels
#' of a factor are too.
#'
#' @details
#' The answer depends on `sd`: the wider the slab, the more evidence a variable needs. With many
#' columns, set `inclusion` near the share that you expect to matter.
#'
#' A step passes over the rows for the columns in the model and for up to 64 others, which it tries
#' to move in or out by Metropolis jumps. Each remaining column costs a few operations. Unadjusted
#' samplers (see [zigzag()]) make no jumps, and change their model far more slowly.
#'
#' @param inclusion The prior probability that a coefficient is not 0. 1 keeps it in the model.
#' @param sd The standard deviation of the slab.
#' @param autoscale Whether to scale `sd` to the data, as for [prior_normal()], which also explains
#'   how to give a value for each coefficient.
#' @return A prior, for [pdmp_glm()].
#' @seealso [inclusion_probs()]; `vignette("constraints-and-selection", "pdmpsplit")`
#' @references
#' Mitchell, T. J. and Beauchamp, J. J. (1988). Bayesian variable selection in linear regression.
#' *Journal of the American Statistical Association* 83, 1023-1032.
#' @examples
#' prior <- prior_spike_slab(inclusion = 0.5, sd = 1, autoscale = TRUE)
#' pdmp_glm(case ~ parity + induced + spontaneous, binomial(), infert, prior = prior, seed = 1)
#' @export
prior_spike_slab <- function(inclusion = 0.5, sd = 2.5, autoscale = FALSE) {
  inclusion <- check_numbers(inclusion, "inclusion", positive = TRUE)
  if (any(inclusion > 1)) abort("`inclusion` must be at most 1, but holds ", max(inclusion), ".")
  prior <- prior_normal(0, sd, autoscale)
  prior[c("name", "inclusion")] <- list("spike and slab", inclusion)
  prior
}

# For target_sticky(): the prior odds times the slab's density at 0.
spike_rates <- function(model, prior) {
  slopes <- which(is_slope(model))
  inclusion <- without_labels(prior, model)$inclusion
  inclusion <- match_prior_values(inclusion, "prior", model$coefficient_names[slopes])
  density <- model$scale[slopes] * sqrt(model$prior$precision[slopes] / (2 * pi))
  replace(rep(Inf, sum(block_sizes(model))), slopes, inclusion / (1 - inclusion) * density)
}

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
  warn_of_unused_in_print(dot_names(...))
  show <- function(label, values) paste0(", ", label, " ", list_some(signif(values, 4)))
  cat(
    "Prior: ", x$name, if (x$name == "Student t") show("df", x$df),
    if (!is.null(x$inclusion)) show("inclusion", x$inclusion),
    if (!x$name %in% c("flat", "exponential", "horseshoe")) show("mean", x$mean),
    if (!x$name %in% c("flat", "horseshoe")) show("scale", x$scale),
    unlist(Map(show, names(x$horseshoe), x$horseshoe)),
    if (x$autoscale) ", scaled to the data", "\n",
    sep = ""
  )
  invisible(x)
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

# quantile(y, 0.5) and colMeans(data)["y"] give one number with a name that the user did not choose.
without_labels <- function(prior, model, others = NULL) {
  for (part in c("mean", "scale", "df", "inclusion")) {
    name <- names(prior[[part]])
    if (length(name) != 1 || name %in% model$coefficient_names) next
    labels <- c("", "Mean", "Median", all.vars(model$terms[[2]]), others)
    if (name %in% labels || grepl("^[0-9.]+%$", name)) names(prior[[part]]) <- NULL
  }
  prior
}

match_prior_values <- function(values, argument, names) {
  if (length(values) == 1 && is.null(names(values))) {
    return(rep(values, length(names)))
  }
  unknown <- setdiff(names(values), c(names, ""))
  if (length(unknown) > 0) {
    abort(
      "`", argument, "` names ", quote_names(unknown), ", but its coefficients are ",
      if (length(names) > 0) quote_names(names) else "none", ".",
      if (length(values) == 1) " For one value that covers them all, leave the name out."
    )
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
