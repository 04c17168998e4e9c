#' Bayesian generalised linear models
#'
#' `pdmp_glm()` takes the model arguments of [stats::glm()] and draws from the exact posterior.
#' `target_glm()` builds the same posterior as a target, without sampling. The formula may have the
#' group terms of lme4, which make the model multilevel. Scripts for rstanarm run with few changes:
#' see [pdmp_rstanarm].
#'
#' @section Terms of a formula:
#' Beside those of `glm()`, a formula may have any number of these, in every family.
#' * Rows in groups: `(1 | g)` or `(x | g)`. See the section on group terms.
#' * Many effects per group, with few variances and correlations: `cs()` and `diag()`, in
#'   [pdmp_covariances].
#' * A time series, a trend or a season, with forecasts: `ar1()` and `rw()`, in [pdmp_time].
#' * Areas of a map that are like their neighbours: `bym2()` and `icar()`, in [pdmp_areas].
#' * A curve or surface whose range of correlation is estimated: `gp()`, in [pdmp_gp].
#' * A smooth curve or surface, or a curve for each group: `s()` and `t2()`, in [pdmp_smooths].
#' * Relatives in a pedigree, species on a tree, or any known covariance: `gr()`, in
#'   [pdmp_kinship].
#'
#' `vignette("space-time-and-kinship")` shows most of them on real data. Other structures, such as
#' `toep()`, are refused by name. So are most special terms of brms and survival, such as `mo()` and
#' `cluster()`.
#'
#' @section Priors:
#' The defaults follow `rstanarm::stan_glm()` (Goodrich et al., 2022). Let `s` be `sd(y)` for the
#' Gaussian family, 1.6 for the probit link and 1 otherwise.
#' * The coefficient of a predictor `x` is normal with mean 0 and sd `2.5 * s / sd(x)`.
#' * The intercept *at centred predictors* is normal with sd `2.5 * s`, around `mean(y)` for the
#'   Gaussian family and 0 otherwise.
#' * The Gaussian family's `sigma` is exponential with mean `sd(y)`. The Gamma's `shape` and the
#'   negative binomial's `reciprocal_dispersion` are exponential with mean 1, which holds them down
#'   where rows are few and vary little. `prior_aux` changes these.
#' * [pdmp_families] and [pdmp_survival] give the priors of the other families, and
#'   [pdmp_parameters] those of a parameter that has a formula.
#'
#' If a default prior overrules the data, a message says so and gives the argument that widens it.
#' Another names any coefficient that no row informs. See [pdmp_warnings].
#'
#' As in rstanarm, these means and standard deviations count each row once, unless its weight is 0.
#' So grouping binary rows keeps the likelihood but shifts the default priors.
#'
#' Draws are of the coefficients of your own predictors, named as `glm()` names them.
#'
#' @section Group terms:
#' `(1 | g)` gives each level of `g` its own intercept, and `(x | g)` a correlated slope too.
#' `(x || g)` leaves the correlation out, `(1 | a/b)` nests `b` in `a`, and `(1 | a:b)` has a level
#' for each combination. There may be any number of terms, in every family. [prior_covariance()] is
#' their prior. See `vignette("multilevel-models")`, and [fixef()] for the estimates.
#'
#' After the bar, `a + b`, `a * b` and `(a + b)^2` give a term for each factor that they expand to.
#' As in lme4, `us(x | g)` is `(x | g)`, and `diag(x | g)` makes all its effects independent, even
#' those of a factor's levels.
#'
#' Draws are named as rstanarm names them: the coefficients, then effects such as
#' `b[(Intercept) g:level]`, the family's own parameter, and covariances such as
#' `Sigma[g:x,(Intercept)]`. `print()` and `summary()` add standard deviations such as `sd[g:x]` and
#' correlations such as `cor[g:x,(Intercept)]`.
#'
#' Unless you give `iter`, a multilevel run chooses its own length.
#' * It goes on until every stored variable has 400 effective draws, or `min_ess`, in its bulk and
#'   in its tails. It gives up, with a warning, at 200,000 steps per chain.
#' * Where a step takes long, as in a large model, warm-up is shorter and the first check comes
#'   sooner. A large Gaussian model often needs only 700 steps, and stores every second one.
#' * It thins its draws, to store at most 500 MB and 10,000 draws per chain. If you give `thin`, it
#'   stops at 500 MB instead.
#' * Above about 52,000 variables it stores no draws of the effects, and says so. [ranef()] and
#'   predicted means on the link scale still work.
#' * If a chain gets stuck, the run starts again with half the step size, up to three times.
#'
#' See [pdmp_warnings] if the run ends with a warning.
#'
#' Group terms cannot be subsampled, and only the coefficients of `formula` can have bounds or a
#' spike-and-slab prior. The model is reparameterised: the sampler moves in the effects as
#' standardised given the covariances (see Papaspiliopoulos, Roberts and Sköld, 2007). So a
#' `step_size` is in posterior standard deviations, and a `metric` (the inverse mass matrix of
#' [zigzag()]) cannot be given as numbers.
#'
#' @section Weights:
#' `weights` are frequencies: a row of weight 3 counts as three equal rows. That is also what they
#' mean in a binomial or Poisson [stats::glm()]. But [stats::lm()], and `glm()` with the Gaussian or
#' Gamma family, take weights as precisions, whose overall size does not matter. With those families
#' a message therefore says that the weights count rows, unless you set `precision_weights`.
#'
#' With `precision_weights = TRUE`, a Gaussian row of weight `w` counts once and has the variance
#' `sigma^2 / w`, as in `lm()`. The prior mean of `sigma` is then `sd(y) * sqrt(mean(w))`, so that
#' rescaling the weights leaves the posterior of the coefficients as it is. If the variances
#' themselves are known, as in a meta-analysis, use `known_sd`.
#'
#' @section Size:
#' A design matrix above 4 GB is refused before it is built. [pdmp_limits] gives the limits, and the
#' cost of having more columns than rows.
#'
#' @section Tall data:
#' For binomial and Poisson models with very many rows, `sampler = zigzag(subsample = TRUE)` or
#' `bps(subsample = TRUE)` makes a step cheaper the more rows there are. A few passes over the data
#' expand the posterior about its mode. That Gaussian is a control variate (Bierkens, Fearnhead and
#' Roberts, 2019): its gradient is cheap, and only the small remainder is estimated from rows drawn
#' at random, each in proportion to a bound on its part of the remainder. Rows of great weight or
#' leverage are read at every step. The draws carry a small step-size bias, and a warning says if
#' the posterior is too far from Gaussian for subsampling to pay. See `vignette("tall-data")`.
#'
#' @param formula A model formula, as for [stats::glm()], with any of the terms listed below. A
#'   list may add formulas for other parameters, such as `sigma ~ x`: see [pdmp_parameters].
#' @param family `gaussian()`, `binomial()` with the logit, probit, cloglog or cauchit link,
#'   `poisson()`, [negative_binomial()], `Gamma("log")`, one of [pdmp_families] for categories and
#'   for heavy-tailed, bounded and zero-heavy responses, or one of [pdmp_survival] for times. A
#'   binomial response is 0 or 1, logical, a factor or text of two levels,
#'   `cbind(successes, failures)`, or a proportion with the trials as `weights`. The cauchit link
#'   has heavy tails, so it takes neither flat priors nor subsampling, and its posterior can have
#'   several modes.
#' @param data A data frame. Other variables are taken from the environment of `formula`.
#'   [pdmp_columns] says how columns are read, and which of them draw a warning. `pdmp_glm()` also
#'   takes imputed data, as a `mids` object of mice or a list of data frames: see [pdmp_imputed].
#' @param weights How many times each row counts in the likelihood. See the section on weights.
#' @param subset Which rows to use.
#' @param na.action What to do about missing values. The default drops their rows.
#' @param offset A term of the linear predictor whose coefficient is 1.
#' @param prior The prior of the coefficients other than the intercept. See [prior_normal()],
#'   [prior_horseshoe()] and [prior_spike_slab()]. This and the next may be lists, with a prior for
#'   each of the [parameters][pdmp_parameters] that have formulas.
#' @param prior_intercept The prior of the intercept at centred predictors. `NULL` is the default
#'   above, and is not flat.
#' @param ... Arguments for [pdmp_sample()], such as `iter`, `min_ess`, `seed`, `cores` and
#'   `sampler`.
#' @param lower,upper Bounds on coefficients, as in `c(age = 0)`. One number with no name bounds all
#'   but the intercept. They cut the prior off: see [target_bounded()].
#' @param contrasts A list that gives the contrasts of factors by name, as for [stats::glm()].
#' @param precision_weights `TRUE` gives the `weights` of a Gaussian model their meaning in
#'   [stats::lm()]. With `FALSE` or `NULL` they count rows, and `FALSE` omits the message.
#' @param prior_groups The prior of the variances and covariances of group terms, smooths and the
#'   other terms listed below. See [prior_covariance()].
#' @param prior_aux The prior of the family's own parameter, such as `sigma`. `NULL` is the default
#'   above. See [prior_exponential()].
#' @param prior_only Whether to leave out the likelihood, so that the draws and the predictions are
#'   those of the prior. The data still set the scales of the default priors.
#' @param knots A list that gives the knots of smooths by variable, as for [mgcv::gam()]. For a
#'   cyclic basis, two knots are the ends of the period, as in `list(month = c(0.5, 12.5))`.
#' @param known_sd The standard error of each row of a Gaussian model, which takes the place of
#'   `sigma`. It is looked up in `data` first. See [pdmp_meta_analysis].
#' @return `pdmp_glm()` returns a fit: see [pdmp_fit] and [predict.pdmp_glm()]. `target_glm()`
#'   returns a target.
#' @references
#' Bierkens, J., Fearnhead, P. and Roberts, G. (2019). The Zig-Zag process and super-efficient
#' sampling for Bayesian analysis of big data. *The Annals of Statistics* 47, 1288-1320.
#'
#' Goodrich, B., Gabry, J., Ali, I. and Brilleman, S. (2022). rstanarm: Bayesian applied regression
#' modeling via Stan. R package version 2.21.3.
#'
#' Papaspiliopoulos, O., Roberts, G. O. and Sköld, M. (2007). A general framework for the
#' parametrization of hierarchical models. *Statistical Science* 22, 59-73.
#' @examples
#' fit <- pdmp_glm(am ~ wt + hp, family = binomial(), data = mtcars, seed = 1)
#' fit
#'
#' counts <- pdmp_glm(breaks ~ wool * tension, family = poisson(), data = warpbreaks, seed = 1)
#' confint(counts)
#'
#' pdmp_glm(weight ~ Time + (Time | Chick), data = ChickWeight, seed = 1)
#' @order 1
#' @export
pdmp_glm <- function(formula, family = gaussian(), data, weights, subset,
                     na.action, # nolint: object_name_linter.
                     offset, prior = prior_normal(autoscale = TRUE), prior_intercept = NULL, ...,
                     lower = NULL, upper = NULL, contrasts = NULL, precision_weights = NULL,
                     prior_groups = prior_covariance(), prior_aux = NULL, prior_only = FALSE,
                     knots = NULL, known_sd = NULL) {
  frame <- environment()
  codes <- argument_codes(frame, pdmp_glm)
  sampling <- sampling_arguments(frame, parent.frame())
  read <- read_regression(frame, parent.frame())
  frame$target <- target_to_fit(read, light_call(frame$formula, codes, read$models[[1]]))
  eval(as.call(c(quote(pdmp_sample), quote(target), sampling)))
}

# From what read_regression() gave. The `call` does not name any one of several data sets.
target_to_fit <- function(read, call) {
  targets <- each_data_set(read$models, checked_target)
  if (length(targets) == 1) {
    return(with_fit_fields(targets[[1]], call = call, variables = read$data[[1]]))
  }
  own_call <- `[[<-`(call, "data", unrecorded)
  targets <- Map(function(target, data) {
    with_fit_fields(target, call = own_call, variables = data)
  }, targets, read$data)
  pooled_targets(targets, list(call = call, imputed = read$imputed))
}

#' @rdname pdmp_glm
#' @importFrom stats gaussian
#' @export
target_glm <- function(formula, family = gaussian(), data, weights, subset,
                       na.action, # nolint: object_name_linter.
                       offset, prior = prior_normal(autoscale = TRUE), prior_intercept = NULL,
                       lower = NULL, upper = NULL, contrasts = NULL, precision_weights = NULL,
                       prior_groups = prior_covariance(), prior_aux = NULL, prior_only = FALSE,
                       knots = NULL, known_sd = NULL) {
  models <- read_regression(environment(), parent.frame())$models
  if (length(models) > 1) {
    abort(
      "`data` holds ", length(models), " imputed data sets, and each has a posterior of its own. ",
      "Give them to pdmp_glm(), which pools their draws, or give target_glm() one of them."
    )
  }
  checked_target(models[[1]])
}
