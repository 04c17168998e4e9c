# A sampler with its tuning, as C reads it.

is_by_coordinate <- function(sampler) sampler_trait(sampler, "by_coordinate")

has_canonical_rates <- function(sampler) {
  !identical(sampler$rates, "smooth") && (sampler$excess_rate %||% 0) == 0
}

check_filter_has_density <- function(sampler, target) {
  if (sampler$adjust && !target_trait(target, "has_density")) {
    abort(
      "The Metropolis filter needs a log density, and this target has only gradients. Use ",
      "zigzag() or bps() with `subsample = TRUE` or `adjust = FALSE`."
    )
  }
  if (!sampler$adjust && target_trait(target, "has_steps")) {
    abort(
      "This density has steps or hard limits, which a gradient does not show. So it needs the ",
      "Metropolis filter: use zigzag() or bps() with `adjust = TRUE`."
    )
  }
}

# `tuning` holds step_size, refresh_rate, factor (the metric), rough_gradient, difference_scale,
# split (the plan of subsampling), jumps, coupling and mode_shifts.
sampler_dynamics <- function(sampler, tuning) {
  c(sampler_word(sampler), tuning, list(
    velocity = sampler$velocity %||% "signs",
    excess_rate = sampler$excess_rate %||% 0,
    smooth_rates = identical(sampler$rates, "smooth"),
    bound_weights = bound_weights(sampler, tuning$split, tuning$factor),
    adjust = sampler$adjust,
    jitter = sampler$jitter,
    sampler = sampler
  ))
}

# Thinning needs a bound on L'g for every term g: on its 1-norm for Zig-Zag, and on its length for
# the Bouncy Particle. The same norm of these weights times the target's bounds is such a bound.
bound_weights <- function(sampler, subsampling, metric) {
  if (is.null(subsampling) || is_unthinned(subsampling)) {
    return(NULL)
  }
  one_norm <- is_by_coordinate(sampler)
  dim <- subsampling$dim
  if (subsampling$bounds == "length") {
    whitened <- metric_after(metric, subsampling$root)
    gain <- spectral_norm(whitened)
    return(if (one_norm) min(sqrt(dim) * gain, sum(sqrt(colSums(whitened^2)))) else gain)
  }
  weights <- rep_len(metric_scales(metric), dim)
  if (!metric_is_on_axes(metric)) {
    root <- metric_matrix(metric, dim)
    weights <- if (one_norm) rowSums(abs(root)) else weights * spectral_norm(root / weights)
  }
  if (subsampling$bounds == "each") {
    weights
  } else if (one_norm) {
    dim * max(weights)
  } else {
    sqrt(sum(weights^2))
  }
}
