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
  # A normal prior of the slab's scale stands in wherever set-up needs one.
  prior <- prior_normal(0, slab_scale, autoscale)
  prior[c("name", "horseshoe")] <- list("horseshoe", settings)
  prior
}

# What src/models/glm/horseshoe/open.c reads, but for the `information`. NULL for any other prior.
read_horseshoe <- function(model, prior) {
  settings <- prior[["horseshoe"]]
  slopes <- which(is_slope(model))
  if (is.null(settings) || length(slopes) == 0) {
    return(NULL)
  }
  unit <- if (prior$autoscale) prior_unit(model) else 1
  relative <- settings$global_scale / settings$slab_scale
  if (is_linear(model)) relative <- relative / unit / sigma_factor(model)
  settings$slab_scale <- settings$slab_scale * unit
  c(settings, list(
    relative_scale = relative, in_sigma = is_linear(model), first = slopes[1],
    precision = model$prior$precision[slopes]
  ))
}
