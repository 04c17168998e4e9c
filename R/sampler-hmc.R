#' Hamiltonian Monte Carlo with Laplace momenta and two time scales
#'
#' The baseline that the paper compares with on [target_particles()]. It has no accept-reject step
#' and is not tuned. The momentum `p` has a Laplace distribution (Nishimura, Dunson and Lu, 2020).
#' Its kinetic energy is `sum(abs(p))`, so every coordinate moves at speed 1, and steep forces
#' cannot make a trajectory explode.
#'
#' An iteration draws a new momentum and takes `n_outer` outer steps. Each has `n_inner` leapfrog
#' steps in the common force (the part of the gradient that is not subsampled), between two half
#' kicks by independent random terms. The paper's pseudo-code has a second factor of the step in its
#' first inner kick, which is left out here.
#'
#' The terms are those of [target_particles()] or [target_sum()]. Their noise adds energy to the
#' system, which causes a bias of first order in the step. On any other target the whole gradient is
#' the common force. Positions stay on a grid of spacing `step_size / n_inner`.
#'
#' @param step_size The duration of an outer step.
#' @param n_outer The number of outer steps in an iteration. `iter` in [pdmp_sample()] counts
#'   iterations.
#' @param n_inner The number of inner steps in an outer one.
#' @return A sampler, for [pdmp_sample()].
#' @references
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#'
#' Nishimura, A., Dunson, D. B. and Lu, J. (2020). Discontinuous Hamiltonian Monte Carlo for
#' discrete parameters and discontinuous likelihoods. *Biometrika* 107, 365-380.
#' @examples
#' pdmp_sample(target_particles(10), hmc_laplace(0.1, n_outer = 10, n_inner = 3),
#'   keep = "spread", seed = 1
#' )
#' @export
hmc_laplace <- function(step_size, n_outer, n_inner) {
  if (missing(step_size) || missing(n_outer) || missing(n_inner)) {
    abort("hmc_laplace() is not tuned, so it needs `step_size`, `n_outer` and `n_inner`.")
  }
  arguments <- list(
    step_size = check_positive(step_size, "step_size"),
    n_outer = check_count(n_outer, "n_outer"),
    n_inner = check_count(n_inner, "n_inner")
  )
  # An iteration cannot be interrupted.
  if (as.double(n_outer) * n_inner > 1e5) {
    abort("`n_outer` times `n_inner` must be at most 100,000 steps per iteration.")
  }
  new_baseline("hmc_laplace", "Hamiltonian Monte Carlo with Laplace momenta", arguments,
    uses_split = TRUE, on_grid = TRUE
  )
}

#' @export
sampler_traits.pdmp_hmc_laplace <- function(sampler) { # nolint
  with_traits(NextMethod(), constructor = hmc_laplace)
}
