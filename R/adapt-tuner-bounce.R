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
      longest <- min(3 * dynamics$step_size, warm$longest_step, 1e100)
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
    warm$longest_step <- stiffest_step(metric, store) / 2
  }
  warm$spread <- least_spread(warm$tuning$factor, store)
  warm
}
