#' Langevin samplers
#'
#' The baselines that the paper compares with on [target_deblur()]. They run on any target without
#' [walls][target_bounded] or [atoms][target_sticky], take one gradient per step, and are not tuned.
#'
#' * `ula()`, the unadjusted Langevin algorithm (Roberts and Tweedie, 1996), adds `step_size` times
#'   the gradient of the log density and normal noise of variance `2 * step_size`. Its bias is of
#'   the order of the step.
#' * `mala()`, the Metropolis-adjusted Langevin algorithm, accepts or rejects that move by the
#'   Metropolis rule, and is exact. On a [target_deblur()] with `smoothing`, it is the sampler known
#'   as MYMALA, which is MALA on the Moreau-Yosida envelope (Durmus, Moulines and Pereyra, 2018).
#' * `ubu()` follows the kinetic Langevin diffusion with unit mass, by the UBU splitting (Sanz-Serna
#'   and Zygalakis, 2021). It solves friction, noise and motion exactly for half a step on each side
#'   of a kick by the gradient. Its bias is of the order of the square of the step.
#'
#' @section Stability:
#' If the gradient has the Lipschitz constant `L`, `ula()` is stable for steps below `2 / L`, and
#' `ubu()` for steps below about `2 / sqrt(L)`. The paper takes half of each. A chain that diverges
#' stops the run with an error.
#'
#' @param step_size The duration of a step. For `ula()` and `mala()` it has the units of a variance,
#'   and for `ubu()` those of a standard deviation.
#' @param friction The rate at which the velocity is forgotten.
#' @return A sampler, for [pdmp_sample()].
#' @seealso [zigzag_thinning()]
#' @references
#' Durmus, A., Moulines, E. and Pereyra, M. (2018). Efficient Bayesian computation by proximal
#' Markov chain Monte Carlo: when Langevin meets Moreau. *SIAM Journal on Imaging Sciences* 11,
#' 473-506.
#'
#' Roberts, G. O. and Tweedie, R. L. (1996). Exponential convergence of Langevin distributions and
#' their discrete approximations. *Bernoulli* 2, 341-363.
#'
#' Sanz-Serna, J. M. and Zygalakis, K. C. (2021). Wasserstein distance estimates for the
#' distributions of numerical approximations to ergodic stochastic differential equations. *Journal
#' of Machine Learning Research* 22.
#' @examples
#' target <- target_gaussian(c(0, 0))
#'
#' # The standard deviations are 1. With this step, those of ULA are 1.15.
#' posterior_moments(pdmp_sample(target, ula(0.5), seed = 1))$sd
#' posterior_moments(pdmp_sample(target, mala(0.5), seed = 1))$sd
#' posterior_moments(pdmp_sample(target, ubu(0.5), seed = 1))$sd
#' @export
ula <- function(step_size) {
  new_baseline("ula", "Unadjusted Langevin algorithm", untuned_step(step_size, "ula"))
}

#' @rdname ula
#' @export
mala <- function(step_size) {
  arguments <- untuned_step(step_size, "mala")
  new_baseline("mala", "Metropolis-adjusted Langevin algorithm", arguments, adjust = TRUE)
}

#' @rdname ula
#' @export
ubu <- function(step_size, friction = 2) {
  arguments <- c(untuned_step(step_size, "ubu"), friction = check_positive(friction, "friction"))
  new_baseline("ubu", "Kinetic Langevin sampler, scheme UBU", arguments, velocity = "gaussian")
}

untuned_step <- function(step_size, name) {
  if (missing(step_size)) abort(name, "() is not tuned, so it needs a `step_size`.")
  list(step_size = check_positive(step_size, "step_size"))
}

#' @export
sampler_traits.pdmp_ula <- function(sampler) { # nolint
  with_traits(NextMethod(), constructor = ula, bias_order = 1, may_diverge = TRUE)
}

#' @export
sampler_traits.pdmp_mala <- function(sampler) { # nolint
  with_traits(NextMethod(), constructor = mala)
}

#' @export
sampler_traits.pdmp_ubu <- function(sampler) { # nolint
  with_traits(NextMethod(), constructor = ubu, may_diverge = TRUE)
}
