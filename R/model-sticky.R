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
  target <- check_constrainable(check_target(target))
  if (missing(rate)) abort("`rate` is missing: give the inverse weight of the atoms.")
  for_all <- length(rate) == 1 && is.null(names(rate))
  rate <- per_variable(rate, "rate", target$names, Inf)
  if (any(rate <= 0)) abort("`rate` must be above 0, but holds ", min(rate), ".")
  if (for_all) rate[never_selected(target)] <- Inf
  given <- target$constraints %||% no_constraints(target$dim)
  given$rate <- 1 / (1 / given$rate + 1 / rate)
  add_constraints(target, given)
}
