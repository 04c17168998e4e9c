# The tuner (see R/adapt-warmup.R) for chains that have the log density. Rejections show that a step
# is too long, so the Metropolis filter is on while the step is tuned.

pilot_jitter <- 0.3 # as an adjusted sampler's default, which keeps the pilot off a grid
slow_rhat <- 1.06 # in the last window that learns, this marks a slow direction,
slow_rejection_share <- 0.4 # for which the goal of rejections falls to this share of the usual one
fewest_coordinate_steps <- 50 # a shorter window shows too little to learn coordinates from
# A map fits if R-hat in a window is below this, and the step is this share of the longest useful
# one. Less will do where a metric is dear to learn.
fitting_rhat <- 1.1
fewest_fitting_rows <- 20
fitting_step <- c(cheap = 0.85, dear = 0.5)

rejection_tuner <- function(engine, sampler, iter) {
  target <- engine$target
  pilot <- sampler
  if (is.null(sampler$step_size)) pilot[c("adjust", "scheme")] <- list(TRUE, "RDBDR")
  if (is.null(sampler$step_size) && !sampler$adjust) pilot$jitter <- pilot_jitter
  plan <- plan_learning(sampler, target)
  list(
    sampler = pilot, dense = plan$form == "dense", fields = list(),
    may_extend = plan$reparameterises || plan$trusts_map,
    observe = function(warm, counts, dynamics, window) {
      warm$observed <- observe(pilot, counts, dynamics$step_size, target$dim)
      warm
    },
    rates = function(warm, dynamics, window) {
      tune_rates(pilot, dynamics, warm$observed, warm$longest_step, warm$goal %||% goal_rejection)
    },
    learn = function(warm, store, window) {
      if (plan$explores) warm <- review_chains(engine, warm, store, window)
      has_map <- plan$trusts_map || has_learnt_map(warm$tuning$coordinates)
      if (window$learns && has_map && needs_no_metric(pilot, warm, store, plan$form)) {
        if (warm$steps >= settling_steps(warm$steps + sum(warm$pending), 300, 0.3)) {
          warm$pending <- numeric()
        }
      } else if (window$learns) {
        warm <- learn_from_window(engine, sampler, plan, warm, store, window)
      }
      warm$tuning <- tune_jumps(engine, warm$tuning, warm$state$position, renew = window$learns)
      warm
    },
    finish = function(warm) {
      if (!sampler$adjust && is.null(sampler$step_size)) {
        warm$tuning$step_size <- unadjusted_step(sampler, warm, iter)
      }
      warm
    }
  )
}

# The `form` of the metric, whether coordinates are learnt, and whether the target is so little
# known that warm-up `explores` it.
plan_learning <- function(sampler, target) {
  list(
    form = metric_form(sampler, target), reparameterises = learns_coordinates(sampler, target),
    trusts_map = target_trait(target, "fits_own_map") && learns_metric(sampler),
    explores = target_trait(target, "black_box") && is.null(target$region) &&
      learns_metric(sampler) && target$dim <= most_low_rank
  )
}

# Under a good map, steps are long and every coordinate mixes quickly. Learning a metric would then
# cost more than it gains.
needs_no_metric <- function(sampler, warm, store, form) {
  least_step <- if (form == "low_rank") fitting_step[["dear"]] else fitting_step[["cheap"]]
  nrow(store$sites) >= fewest_fitting_rows &&
    warm$observed$bounces > least_step * most_bounces(sampler) &&
    isTRUE(max(quick_mixing(store$sites)$rhat) < fitting_rhat)
}

review_chains <- function(engine, warm, store, window) {
  engine <- in_coordinates(engine, warm$tuning$coordinates)
  if (window$early) warm <- gather_lost_chains(engine, warm)
  # In a slow direction every rejection turns the chain back. A shorter step then costs nothing,
  # and reaches further into what is left of a funnel.
  if (window$learns && length(warm$pending) == 1 && window_rhat(store) > slow_rhat) {
    warm$goal <- slow_rejection_share * goal_rejection
  }
  warm
}

learn_from_window <- function(engine, sampler, plan, warm, store, window) {
  if (plan$reparameterises && window$steps >= fewest_coordinate_steps) {
    renewed <- renew_coordinates(engine, sampler, warm, store)
    warm <- renewed$warm
    store <- renewed$store
  }
  if (is.null(store)) {
    return(warm)
  }
  target <- engine$target
  if (learns_metric(sampler)) {
    metric <- warm$tuning$factor <- learn_metric(target, warm$tuning$factor, store, plan$form)
    if (!target_trait(target, "has_gradient")) warm$tuning$difference_scale <- metric_scales(metric)
  } else if (is_by_coordinate(sampler)) {
    warm$longest_step <- stiffest_step(warm$tuning$factor, store)
  }
  warm
}

# The next step size and refreshment rate. The rejection rate grows with the cube of the step.
tune_rates <- function(sampler, tuning, observed, longest_step, goal) {
  step_size <- tuning$step_size
  if (is.null(sampler$step_size)) {
    by_rejection <- (goal / observed$rejection)^(1 / 3)
    change <- min(by_rejection, most_bounces(sampler) / observed$bounces, most_step_growth)
    step_size <- clamp(min(step_size * change, longest_step), 1 / most_step_size, most_step_size)
  }
  # Where the density is flat, only rejections at its edges turn the particle.
  bounce_rate <- max(observed$bounces, observed$edges) / observed$step_size
  list(step_size, sampler$refresh_rate %||% refresh_rate_for(sampler, bounce_rate, observed$dim))
}

# In standard deviations of the target, a step h has a bias of about K h^2, and N steps leave a
# Monte Carlo error of about 1 / sqrt(N h). The step makes the first a share of the second, and so
# goes as N^(-1/5). K is read from the rejection rate of the pilot, the adjusted sampler that
# warm-up ran, since that stems from the same error in the energy.
unadjusted_step <- function(sampler, warm, iter) {
  seen <- warm$observed
  if (is.null(seen)) refuse_untuned_step()
  pilot_step <- seen$bounces / unit_bounce_rate
  unit <- seen$step_size / pilot_step
  constant <- 2 * seen$rejection / pilot_step^3 + scheme_bias(sampler, warm$tuning, unit)
  steps <- as.double(iter) * ncol(warm$state$position)
  step <- (goal_bias_share / (constant * sqrt(steps)))^0.4
  if (has_grid(sampler, seen$dim)) step <- min(step, grid_step(iter))
  min(step * unit, warm$tuning$step_size)
}
