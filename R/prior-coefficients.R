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

#' Priors for a family's own parameter
#'
#' `prior_aux` in [pdmp_glm()] is the prior of a family's `sigma`, the Gamma's `shape`, the negative
#' binomial's `reciprocal_dispersion` or the beta's `phi`, unless that has a
#' [formula][pdmp_parameters]. It may be exponential, or [prior_normal()] or [prior_student_t()] cut
#' off at 0. In the Gaussian family it may also be [prior_flat()].
#'
#' `autoscale = TRUE` multiplies the scale by `sd(y)` in the Gaussian and Student t families, and
#' changes no other. The default is `prior_exponential(autoscale = TRUE)`, except for
#' `phi`: see [beta_family()].
#'
#' @param rate The inverse of the mean.
#' @param autoscale Whether to scale the mean to the data.
#' @return A prior, for the argument `prior_aux` of [pdmp_glm()].
#' @examples
#' pdmp_glm(mpg ~ wt, data = mtcars, prior_aux = prior_exponential(1 / 3), seed = 1)
#' pdmp_glm(mpg ~ wt, data = mtcars, prior_aux = prior_student_t(1, scale = 5), seed = 1)
#' @export
prior_exponential <- function(rate = 1, autoscale = FALSE) {
  new_prior("exponential", 0, 1 / check_positive(rate, "rate"), Inf, autoscale)
}

#' The regularised horseshoe prior
#'
#' The prior of Piironen and Vehtari (2017), for many coefficients of which few matter. It shrinks
#' most of them hard towards 0, and leaves the large ones nearly alone. Unlike under
#' [prior_spike_slab()], none is ever exactly 0.
#'
#' @details
#' A coefficient is normal around 0, with the variance `1 / (1 / slab^2 + 1 / (global * local)^2)`.
#' * Its own `local` scale is half Student t, with `df` degrees of freedom and scale 1.
#' * The `global` scale is half Student t, with `global_df` and `global_scale`. As in rstanarm, that
#'   is multiplied by `sigma` in a Gaussian regression. If you expect `k` of `p` coefficients to
#'   matter in `n` rows, a good `global_scale` is `k / (p - k) / sqrt(n)`.
#' * The `slab` limits large coefficients to a Student t prior with `slab_df` and `slab_scale`.
#'
#' With `autoscale = TRUE` this is the prior of the coefficients of predictors with a standard
#' deviation of 1, and the scales are multiplied by `s` of [prior_normal()] where `sigma` does not
#' do that. rstanarm's `hs()` may be given in its place, and has no autoscaling.
#'
#' A fit has the variables `global_scale` and `slab_scale`. It stores the draws of the
#' `local_scale[...]` variables only with `keep = TRUE`. Unless you give `iter`, it runs until each
#' stored variable has 400 effective draws. The only bounds that it takes are 0, for coefficients
#' other than the intercept.
#'
#' @section Speed:
#' With more columns than rows a fit may take minutes. Small coefficients can then stand in for the
#' noise of a Gaussian model, so `sigma` is poorly known, and often smaller than the truth. Such a
#' model has its coefficients integrated out, if it has at most 300 rows, a normal prior on the
#' intercept, and no group terms, smooths or bounds. Otherwise its chains may get stuck, and a
#' warning says so: see [pdmp_warnings].
#'
#' Where predictors are nearly copies of each other, the posterior has a mode for each choice among
#' them, and chains move slowly between those.
#'
#' @param df,global_df,slab_df The degrees of freedom of the local scales, the global scale and the
#'   slab.
#' @param global_scale,slab_scale The scales of the last two.
#' @param autoscale Whether to scale the prior to the data.
#' @return A prior, for the argument `prior` of [pdmp_glm()].
#' @references
#' Piironen, J. and Vehtari, A. (2017). Sparsity information and regularization in the horseshoe and
#' other shrinkage priors. *Electronic Journal of Statistics* 11, 5018-5051.
#' @examples
#' pdmp_glm(mpg ~ ., data = mtcars, prior = prior_horseshoe(), seed = 1)
#' @export
prior_horseshoe <- function(df = 1, global_df = 1, global_scale = 0.01, slab_df = 4,
                            slab_scale = 2.5, autoscale = TRUE) {
  settings <- list(
    df = df, global_df = global_df, global_scale = global_scale, slab_df = slab_df,
    slab_scale = slab_scale
  )
  settings <- Map(check_positive, settings, names(settings))
  # A normal prior of the slab's scale serves wherever set-up needs one.
  prior <- prior_normal(0, slab_scale, autoscale)
  prior[c("name", "horseshoe")] <- list("horseshoe", settings)
  prior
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
