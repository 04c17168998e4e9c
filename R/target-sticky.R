#' Give variables a chance of being exactly 0
#'
#' Adds an atom at 0 to variables of a target. The Zig-Zag sampler then freezes a variable when it
#' reaches 0, and lets it go on after a random time, so the draws hold exact zeros.
#'
#' @details
#' The new target is the old density with respect to the product of `dx + delta(dx) / rate`. If the
#' old density includes a slab prior, then a prior inclusion probability `w` is
#' `rate = w / (1 - w) * slab(0)`. For a regression, [prior_spike_slab()] works this out.
#'
#' Atoms go with [zigzag()], adjusted, unadjusted or subsampled, and with the box of
#' [target_bounded()] in either order. Walls cut the slab off and leave `rate` as it is. An atom
#' outside them has no mass.
#'
#' A variable with an atom must move along its own axis. So of a dense `metric`, the sampler keeps
#' only the conditional spread of such variables and of those between walls. The others follow the
#' metric in full.
#'
#' @param target A target.
#' @param rate The inverse weight of the atoms: one number for all variables, one for each, or a
#'   named vector for some. `Inf` means no atom. In a regression, one number covers the
#'   coefficients other than the intercept.
#' @return A target, for [pdmp_sample()].
#' @seealso [inclusion_probs()]; `vignette("constraints-and-selection", "pdmpsplit")`
#' @examples
#' target <- target_sticky(target_gaussian(c(a = 0, b = 1, c = 3)), rate = 0.2)
#' inclusion_probs(pdmp_sample(target, seed = 1))
#' @export
target_sticky <- function(target, rate) {
  target <- check_constrainable(target)
  if (missing(rate)) abort("`rate` is missing: give the inverse weight of the atoms.")
  for_all <- length(rate) == 1 && is.null(names(rate))
  rate <- per_variable(rate, "rate", target$names, Inf)
  if (any(rate <= 0)) abort("`rate` must be above 0, but holds ", min(rate), ".")
  if (for_all && inherits(target, "pdmp_regression")) rate[!is_slope(target)] <- Inf
  given <- target$constraints %||% no_constraints(target$dim)
  given$rate <- 1 / (1 / given$rate + 1 / rate)
  constrain(target, given)
}

has_atoms <- function(target) !is.null(target$region$rate)

atom_variables <- function(target) which(is.finite(target$region$rate))

fit_sampler_to <- function(target, sampler) {
  if (!is.null(target$region) && is_baseline(sampler)) {
    abort("This `sampler` knows no walls or atoms. Use zigzag().")
  }
  if (has_atoms(target) && !is_zigzag(sampler)) {
    abort("Atoms need the Zig-Zag sampler, whose variables can stop one by one. Use zigzag().")
  }
  # See ?target_bounded.
  tunes_zigzag <- is_zigzag(sampler) && is.null(sampler$step_size) && sampler$scheme == "RDBDR"
  if (has_walls(target) && target$dim > 1 && tunes_zigzag && identical(sampler$refresh_rate, 0)) {
    sampler["refresh_rate"] <- list(NULL)
  }
  sampler
}

# What J (src/moves/jump.c) needs in a regression: how many variables it visits in a step, and the
# `coupling` between them. Visiting one in the model costs about as much as a step.
tune_jumps <- function(engine, tuning, positions, renew) {
  target <- engine$target
  if (!has_atoms(target) || !inherits(target, "pdmp_regression")) {
    return(tuning)
  }
  active <- sum(positions[atom_variables(target), ] != 0) / ncol(positions)
  tuning$jumps <- floor(clamp(5 * target$dim / (active + 1), 1, min(target$dim, 64)))
  if (renew && target$dim <= most_axes) {
    coupling <- curvature_at(engine, positions[, 1])
    tuning$coupling <- if (all(is.finite(coupling))) coupling
  }
  tuning
}
