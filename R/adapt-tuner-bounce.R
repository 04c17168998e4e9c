# The tuner (see R/adapt-warmup.R) for chains that cannot afford, or do not have, the log density.
# With no Metropolis filter to show the error of a step, the step follows from the rate of bounces.
bounce_tuner <- function(engine, sampler, iter) {
  target <- engine$target
  list(
    sampler = sampler, dense = identical(sampler$metric, "dense"),
    fields = list(misfit = 1, spread = 0),
    observe = function(warm, counts, dynamics, window) {
      seen <- observe_bounces(sampler, counts, dynamics$step_size, target$dim)
      # The last window pools its rounds, since its short steps see few bounces.
      if (window$last) seen <- warm$pooled <- pool_observations(warm$pooled, seen)
      warm$observed <- seen
      warm
    },
    rates = function(warm, dynamics, window) {
      seen <- warm$observed
      # Long steps reach the target's mass sooner. The last window settles at the length to be used.
      goal <- if (window$last) accurate_step(sampler, warm, seen, iter) else pilot_step
      longest <- min(most_step_growth * dynamics$step_size, warm$longest_step, most_step_size)
      list(
        sampler$step_size %||% min(goal * unit_bounce_rate / seen$rate, longest),
        sampler$refresh_rate %||% refresh_rate_for(sampler, seen$rate, target$dim)
      )
    },
    learn = function(warm, store, window) {
      if (window$learns) learn_from_draws(sampler, warm, store, target) else warm
    },
    finish = function(warm) {
      if (warm$steps == 0 && is.null(sampler$step_size)) refuse_untuned_step()
      warm
    }
  )
}

learn_from_draws <- function(sampler, warm, store, target) {
  metric <- warm$tuning$factor
  warm$misfit <- gaussian_misfit(metric, store)
  keeps_metric <- has_expansion(warm$tuning$split) || has_atoms(target) ||
    identical(sampler$metric, "auto") && target_trait(target, "equal_scales")
  if (learns_metric(sampler) && !keeps_metric) {
    warm$tuning$factor <- metric_from_draws(metric, store, sampler$metric == "dense")
  } else if (is_by_coordinate(sampler)) {
    # With no filter to correct it, the step is half that of an adjusted sampler.
    warm$longest_step <- stiffest_step(metric, store) / 2
  }
  warm$spread <- least_spread(warm$tuning$factor, store)
  warm
}

# The step -----------------------------------------------------------------------------------------

# The step of a subsampled chain. Lengths here are in units of the time in which a standard
# normal target would bounce as often.

pilot_step <- 0.6 # before the last window; long, to reach the target's mass soon
most_subsampled_bias <- 0.02 # however wide the target looks, unless the run is very short
noncanonical_share <- 0.6 # smooth and excess rates push both ways, as this share of terms would
misfit_bias <- 0.1 # the factor of h^2 for forces that are far from linear

# Terms cause a `share` of the bounces, by pushing both ways at a rate g. A thinned step h then
# weakens a force of mean size s by the fraction h^2 g (2 s + g) / 3. This is the factor of h^2,
# with a margin of about 2.
thinning_bias <- function(share) {
  both_ways <- unit_bounce_rate * share
  both_ways * (1.2 * (1 - share) + 0.5 * both_ways)
}

# Without thinning, one term approximates the mean of all, which adds a fraction of up to about h g.
# This is the factor of h.
unthinned_bias <- function(share) unit_bounce_rate * share

# The `rate` of bounces in one coordinate (Zig-Zag) or in all, and the `share` that terms caused.
observe_bounces <- function(sampler, counts, step_size, dim) {
  seen <- observe(sampler, counts, step_size, dim)
  list(
    time = seen$steps * step_size, rate = seen$bounces / step_size,
    share = sum(counts["term_bounces", ]) / max(sum(counts["bounces", ]), 1)
  )
}

pool_observations <- function(earlier, seen) {
  times <- c(earlier$time, seen$time)
  bounces <- times * c(earlier$rate, seen$rate)
  list(
    time = sum(times), rate = sum(bounces) / sum(times),
    share = stats::weighted.mean(c(earlier$share, seen$share), bounces)
  )
}

# From 0, if each coordinate of the common force is a multiple of that coordinate alone, to 1. At 0
# the common force causes no bias at any step.
gaussian_misfit <- function(metric, store) {
  positions <- metric_solve(metric, centered_window(store$sites))
  forces <- metric_transposed_times(metric, centered_window(store$gradients))
  unexplained <- 1 - rowSums(positions * forces)^2 / (rowSums(positions^2) * rowSums(forces^2))
  sqrt(clamp(sum(unexplained, na.rm = TRUE), 0, 1))
}

# The standard deviation of the narrowest coordinate, under the metric.
least_spread <- function(metric, store) {
  positions <- metric_solve(metric, centered_window(store$sites))
  sqrt(min(rowMeans(positions^2)))
}

# As in unadjusted_step(), the bias is to be half the Monte Carlo error, here
# width / sqrt(steps * step): noisy terms make a chain diffuse across a target `width` units wide. A
# chain that is still on its way in overstates the width, hence the limit on what that may allow.
accurate_step <- function(sampler, warm, seen, iter) {
  subsampling <- warm$tuning$split
  unit <- unit_bounce_rate / seen$rate
  allowed <- goal_bias_share / sqrt(as.double(iter) * ncol(warm$state$position))
  width <- max(1, min(warm$spread / unit, most_subsampled_bias / allowed))
  allowed <- allowed * width
  share <- if (has_canonical_rates(sampler)) seen$share else noncanonical_share
  constant <- thinning_bias(share) + misfit_bias * max(warm$misfit, share) +
    scheme_bias(sampler, warm$tuning, unit)
  step <- min((allowed / constant)^0.4, 1)
  if (is_unthinned(subsampling)) step <- min(step, (allowed / unthinned_bias(share))^(2 / 3))
  dim <- nrow(warm$state$position)
  if (has_grid(sampler, dim)) {
    # A variable that mixes many coordinates takes far more values than any one of them.
    rotated <- has_expansion(subsampling) && sum(warm$state$counts["frozen", ]) == 0 &&
      sampler$metric[1] %in% c("auto", "dense")
    mixed <- if (rotated || identical(subsampling$bounds, "shared")) ceiling(dim / 2) else 1
    step <- min(step, width * grid_step(iter)^(1 / mixed))
  }
  step
}
