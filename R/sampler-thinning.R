#' The Zig-Zag process in continuous time
#'
#' The exact process (Bierkens, Fearnhead and Roberts, 2019), simulated by Poisson thinning (Lewis
#' and Shedler, 1979): flips are proposed at an upper bound on their rate, and each is accepted with
#' the ratio of the true rate to the bound. The bound is that of Bertazzi, Dobson and Monmarché
#' (2025): in `d` dimensions, the rate at which a coordinate flips grows by at most
#' `lipschitz * sqrt(d)` per unit time. Every proposal costs a gradient and flips one coordinate at
#' most, whereas a step of [zigzag()] may flip them all. It is a baseline, and is very slow in high
#' dimension.
#'
#' A step follows the process for the time `step_size`, and takes one gradient more than it has
#' proposals. Draws are the positions at the ends of steps. [posterior_moments()] gives the exact
#' time averages over the whole path. Regressions and [target_particles()] move in other coordinates
#' than they report, so their moments come from the ends of steps. Neither kind has any bias.
#'
#' @param lipschitz A Lipschitz constant of the gradient of the log density, such as the largest
#'   eigenvalue of the Hessian anywhere. A proposal that shows it to be too small stops the run with
#'   an error. A [target_deblur()] with `smoothing` holds its own as `target$lipschitz`.
#' @param step_size The time between draws, which does not change the process. `NULL` chooses a time
#'   that holds from one to a few dozen proposals, once the chain has settled.
#' @return A sampler, for [pdmp_sample()].
#' @seealso [ula()]
#' @references
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#'
#' Bierkens, J., Fearnhead, P. and Roberts, G. (2019). The Zig-Zag process and super-efficient
#' sampling for Bayesian analysis of big data. *The Annals of Statistics* 47, 1288-1320.
#'
#' Lewis, P. A. W. and Shedler, G. S. (1979). Simulation of nonhomogeneous Poisson processes by
#' thinning. *Naval Research Logistics Quarterly* 26, 403-413.
#' @examples
#' fit <- pdmp_sample(target_gaussian(c(0, 0), c(1, 0.25)), zigzag_thinning(4), seed = 1)
#' posterior_moments(fit)
#' sampler_stats(fit)[c("n_gradient", "n_bounce")]
#' @export
zigzag_thinning <- function(lipschitz, step_size = NULL) {
  if (missing(lipschitz)) abort("zigzag_thinning() needs `lipschitz`, from which its bound comes.")
  arguments <- list(
    lipschitz = check_positive(lipschitz, "lipschitz"),
    step_size = if (!is.null(step_size)) check_positive(step_size, "step_size")
  )
  new_baseline("zigzag_thinning", "Zig-Zag process in continuous time, by thinning", arguments)
}

#' @export
prepare_sampler.pdmp_zigzag_thinning <- function(sampler, target) { # nolint
  sampler <- NextMethod()
  if (target_trait(target, "has_kinks")) {
    abort("The gradient of this target jumps, so no `lipschitz` bounds it. Give it `smoothing`.")
  }
  # The growth of the bounds alone brings a proposal in about this time.
  wait <- 1 / (sqrt(sampler$lipschitz) * target$dim^0.75)
  step_size <- sampler$step_size %||% min(10 * wait, 2 / sqrt(sampler$lipschitz))
  # A step cannot be interrupted.
  if (step_size > 1e4 * wait) {
    abort(
      "With this `lipschitz`, a step would hold thousands of proposals. Use a `step_size` below ",
      signif(1e4 * wait, 2), ", and `thin` to store fewer draws."
    )
  }
  sampler$step_size <- step_size
  sampler
}

#' @export
stop_fault.pdmp_zigzag_thinning <- function(sampler, fault, where) { # nolint
  switch(fault,
    bound = abort(
      "A rate is above its bound at ", where$place, ". The draws would be wrong: `lipschitz` is ",
      "too small, or the gradient has no Lipschitz constant."
    ),
    events = abort(
      "One step would take over 100,000 proposals at ", where$place, ". Use a smaller ",
      "`step_size`, or an `init` nearer to the mode."
    ),
    NextMethod()
  )
}

#' @export
sampler_traits.pdmp_zigzag_thinning <- function(sampler) { # nolint
  with_traits(NextMethod(), constructor = zigzag_thinning, continuous = TRUE)
}
