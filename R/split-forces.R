# A split is plain data that a fit keeps in its tuning, and from which C sets up the target's split
# forces. Its `bounds` says what the numbers that C computes at a position bound: "each" coordinate
# of a term, all of them ("shared"), its "length" once `root` has whitened it, or "none".
new_split <- function(target, bounds, ...) list(bounds = bounds, dim = target$dim, ...)

split_forces <- function(target) UseMethod("split_forces")

#' @export
split_forces.default <- function(target) {
  abort(
    "`subsample = TRUE` needs a target that splits its forces, and this one does not. Use ",
    "target_sum(), target_particles() or a binomial or Poisson regression."
  )
}

# NULL if the sampler is to use the whole gradient.
choose_split <- function(target, sampler) {
  if (sampler$adjust && lacks_density(target)) {
    abort(
      "The Metropolis filter needs a log density, and this target has only gradients. Use ",
      "zigzag() or bps() with `subsample = TRUE` or `adjust = FALSE`."
    )
  }
  if (is_baseline(sampler)) {
    return(if (sampler$uses_split && isTRUE(target$is_split)) split_forces(target))
  }
  split <- if (sampler$subsample) split_forces(target)
  if (identical(split$bounds, "none") && !has_canonical_rates(sampler)) {
    abort("Smooth or excess rates need thinning, so the target needs a `bound`.")
  }
  split
}

has_canonical_rates <- function(sampler) {
  !identical(sampler$rates, "smooth") && (sampler$excess_rate %||% 0) == 0
}

# Thinning needs a bound on L'g for every term g: on its 1-norm for Zig-Zag, and on its length for
# the Bouncy Particle. That norm of these weights times the target's bounds is one.
bound_weights <- function(sampler, split, factor) {
  if (is.null(split) || split$bounds == "none") {
    return(NULL)
  }
  zigzag <- is_zigzag(sampler)
  if (split$bounds == "length") {
    whitened <- factor_product(split$root, factor %||% 1)
    gain <- spectral_norm(whitened)
    return(if (zigzag) min(sqrt(split$dim) * gain, sum(sqrt(colSums(whitened^2)))) else gain)
  }
  weights <- factor_scales(factor %||% rep(1, split$dim))
  if (is.matrix(factor)) {
    weights <- if (zigzag) rowSums(abs(factor)) else weights * spectral_norm(factor / weights)
  }
  if (split$bounds == "each") {
    weights
  } else if (zigzag) {
    split$dim * max(weights)
  } else {
    sqrt(sum(weights^2))
  }
}
