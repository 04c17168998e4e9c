#' Put walls around a target
#'
#' Restricts a target to a box, and optionally to linear inequalities. The boundaries of that region
#' are its *walls*. The sampler's particle is reflected at the walls exactly (Bierkens et al.,
#' 2018), however often it meets them in a step, so no transformation or Jacobian is needed.
#'
#' @details
#' Your functions are never called outside the box, not even by the search for the mode or by
#' finite differences. The density may be 0 or unbounded at a wall, though chains linger where it
#' is unbounded, and reparameterising by a logarithm may then mix better.
#'
#' Both samplers take any walls and any metric (the inverse mass matrix of [zigzag()]). The Bouncy
#' Particle's velocity is mirrored in the wall. Zig-Zag flips the one coordinate that leads into a
#' wall or, where several do, as many of them as it would on a steep ramp.
#'
#' For a [target_gaussian()], the default metric comes from the moments of the truncated law, which
#' expectation propagation approximates before the run. Warm-up is then short.
#'
#' Walls turn a particle without any randomness, which could keep it on one path where the density
#' is flat. So when Zig-Zag tunes its step here, it tunes a small `refresh_rate` in place of 0.
#' With a `step_size` of your own it does not, and warns if that matters.
#'
#' @param target A target.
#' @param lower,upper The walls: one number for all variables, one for each, or a named vector for
#'   some. `-Inf` and `Inf` mean none.
#' @param constraints,limits A matrix with a column for each variable, and a number for each of its
#'   rows. They keep `constraints %*% x <= limits`. Named columns may cover only some variables.
#' @return A target, for [pdmp_sample()].
#' @seealso `lower` and `upper` in [pdmp_glm()];
#'   `vignette("constraints-and-selection", "pdmpsplit")`
#' @references
#' Bierkens, J., Bouchard-Côté, A., Doucet, A., Duncan, A. B., Fearnhead, P., Lienart, T., Roberts,
#' G. and Vollmer, S. J. (2018). Piecewise deterministic Markov processes for scalable Monte Carlo
#' on restricted domains. *Statistics & Probability Letters* 136.
#' @examples
#' gamma <- target_function(function(x) 2 * log(x) - x, function(x) 2 / x - 1, dim = 1)
#' pdmp_sample(target_bounded(gamma, lower = 0), seed = 1)
#'
#' # x[1] <= x[2]
#' ordered <- target_bounded(target_gaussian(c(0, 0)), constraints = rbind(c(1, -1)))
#' pdmp_sample(ordered, bps(), seed = 1)
#' @export
target_bounded <- function(target, lower = -Inf, upper = Inf, constraints = NULL, limits = 0) {
  target <- check_target(target)
  if (missing(constraints) && !missing(limits)) {
    abort("`limits` needs `constraints`. To bound single variables, use `lower` and `upper`.")
  }
  given <- with_bounds(
    target$constraints %||% no_constraints(length(target$names)), target$names,
    per_variable(lower, "lower", target$names, -Inf),
    per_variable(upper, "upper", target$names, Inf)
  )
  if (!is.null(constraints)) {
    normals <- check_normals(constraints, target$names)
    limits <- check_numbers(limits, "limits")
    if (!length(limits) %in% c(1, ncol(normals))) {
      abort("`limits` must have a number for each of the ", count_of(ncol(normals), "row"), ".")
    }
    given$normals <- cbind(given$normals, normals)
    given$limits <- c(given$limits, rep_len(limits, ncol(normals)))
  }
  with_constraints(target, given)
}

# One number for each of `names`.
per_variable <- function(values, argument, names, default) {
  values <- plain_numbers(values)
  if (!is.numeric(values) || length(values) == 0 || anyNA(values)) {
    reject_argument(argument, "numbers, none of them missing", values)
  }
  if (!is.null(names(values))) {
    chosen <- match_variables(names(values), argument, names)
    return(replace(rep(default, length(names)), chosen, values))
  }
  if (!length(values) %in% c(1, length(names))) {
    abort(
      "`", argument, "` must have length 1 or ", length(names), ", or names, but has length ",
      length(values), "."
    )
  }
  rep_len(as.double(values), length(names))
}

match_variables <- function(chosen, argument, names) {
  check_names(chosen, paste0("names(", argument, ")"))
  if (!all(chosen %in% names)) reject_names(argument, setdiff(chosen, names), names)
  match(chosen, names)
}

# A column for each wall.
check_normals <- function(constraints, names) {
  constraints <- check_numbers(constraints, "constraints")
  if (!is.matrix(constraints)) constraints <- t(constraints)
  normals <- matrix(0, length(names), nrow(constraints))
  if (!is.null(colnames(constraints))) {
    normals[match_variables(colnames(constraints), "constraints", names), ] <- t(constraints)
  } else if (ncol(constraints) == length(names)) {
    normals[] <- t(constraints)
  } else {
    abort("`constraints` must have ", count_of(length(names), "column"), ", or named ones.")
  }
  if (any(colSums(normals != 0) == 0)) abort("`constraints` has a row of zeros.")
  normals
}

#' Give variables a chance of being exactly 0
#'
#' Adds an *atom*, or point mass, at 0 to variables of a target. The sticky Zig-Zag sampler
#' (Bierkens et al., 2021) then freezes a variable when it reaches 0, and lets it go on after a
#' random time, so the draws hold exact zeros.
#'
#' @details
#' The new target is the old density with respect to the product of `dx + delta(dx) / rate`. If the
#' old density includes a slab (the continuous part of a spike-and-slab prior), then a prior
#' inclusion probability `w` is `rate = w / (1 - w) * slab(0)`. For a regression,
#' [prior_spike_slab()] works this out.
#'
#' Atoms work with [zigzag()], adjusted, unadjusted or subsampled, and with the box of
#' [target_bounded()] in either order. The box's walls cut the slab off and leave `rate` as it is.
#' An atom outside them has no mass.
#'
#' A variable with an atom must move along its own axis. So of a dense `metric` (the inverse mass
#' matrix), the sampler keeps only the conditional spread of such variables and of those between
#' walls. The others follow the metric in full.
#'
#' @param target A target.
#' @param rate The inverse weight of the atoms: one number for all variables, one for each, or a
#'   named vector for some. `Inf` means no atom. In a regression, one number covers the
#'   coefficients other than the intercept.
#' @return A target, for [pdmp_sample()].
#' @seealso [inclusion_probs()]; `vignette("constraints-and-selection", "pdmpsplit")`
#' @references
#' Bierkens, J., Grazzi, S., van der Meulen, F. and Schauer, M. (2021). Sticky PDMP samplers for
#' sparse and local inference problems. *arXiv* 2103.08478.
#' @examples
#' target <- target_sticky(target_gaussian(c(a = 0, b = 1, c = 3)), rate = 0.2)
#' inclusion_probs(pdmp_sample(target, seed = 1))
#' @export
target_sticky <- function(target, rate) {
  target <- check_target(target)
  if (missing(rate)) abort("`rate` is missing: give the inverse weight of the atoms.")
  for_all <- length(rate) == 1 && is.null(names(rate))
  rate <- per_variable(rate, "rate", target$names, Inf)
  if (any(rate <= 0)) abort("`rate` must be above 0, but holds ", min(rate), ".")
  if (for_all) rate[!role_is(target, "selectable")] <- Inf
  given <- target$constraints %||% no_constraints(length(target$names))
  with_constraints(target, with_atoms(given, rate))
}
