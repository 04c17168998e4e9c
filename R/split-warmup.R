# Start and warm-up for chains that cannot afford, or do not have, the log density. With no filter
# to show the error of a step, the step follows from the rates of bounces.

runs_without_density <- function(engine) !is.null(engine$split) || lacks_density(engine$target)

start_split_chains <- function(engine, sampler, init, chains, warmup) {
  streams <- new_streams(chains)
  target <- engine$target
  split <- engine$split
  tuning <- list(
    step_size = sampler$step_size, refresh_rate = sampler$refresh_rate,
    factor = if (!learns_metric(sampler)) metric_factor(sampler$metric, target),
    rough_gradient = FALSE, split = split
  )
  if (!is.null(split$root)) {
    spread <- rotated_factor(split)
    move_far <- needs_tuning(sampler) && warmup > 0
    positions <- starts_near_center(engine, init, chains, spread, move_far)
    if (learns_metric(sampler)) {
      tuning$factor <- if (sampler$metric == "diagonal") diagonal_factor(spread) else spread
    }
    tuning <- first_rates(sampler, tuning, spread)
  } else {
    positions <- if (is.null(init)) {
      own_starts(target, engine, chains)
    } else {
      given_starts(target, engine, init, chains)
    }
    check_bound(engine, positions, most_terms = 500)
    # Nothing is known of the scale, and a step grows out of a short start unharmed.
    tuning$step_size <- sampler$step_size %||% 1e-3
    tuning$refresh_rate <- sampler$refresh_rate %||% 1
  }
  tuning["factor"] <- list(keep_on_axes(target, tuning$factor))
  if (has_atoms(target) && !is.null(split$root)) tuning <- first_rates(sampler, tuning, spread)
  list(state = new_state(positions, streams), tuning = tuning)
}

# Far from the centre every step would need all rows, and there would be many such steps.
starts_near_center <- function(engine, init, chains, spread, move_far) {
  split <- engine$split
  starts <- matrix(0, split$dim, chains)
  kept <- logical(chains)
  if (!is.null(init)) {
    starts <- given_starts(engine$target, engine, init, chains)
    kept <- !move_far | colSums((split$root %*% (starts - split$center))^2) < 100 + 10 * split$dim
  }
  for (chain in which(!kept)) {
    start <- disperse(engine, split$center, split$potential, spread)
    starts[, chain] <- move_inside(engine$target$region, start, factor_scales(spread))
  }
  starts
}

warm_up_split <- function(runner, sampler, start, warmup, iter) {
  if (warmup == 0 && is.null(sampler$step_size)) {
    abort("An unadjusted sampler needs a `step_size`, or a `warmup` in which to find one.")
  }
  warm <- c(start, list(steps = 0, gradients = numeric(ncol(start$state$position))))
  warm[c("misfit", "spread")] <- list(1, 0)
  windows <- warmup_windows(warmup)
  for (k in seq_along(windows)[windows > 0]) {
    # Long steps reach the target's mass sooner. The last window settles at the length to be used.
    last <- k == length(windows)
    inner <- k > 1 && !last
    warm <- in_stage(runner, {
      run_split_window(runner, sampler, warm, windows[k], if (last) iter, inner)
    })
  }
  warm
}

run_split_window <- function(runner, sampler, warm, steps, iter, inner) {
  target <- runner$engine$target
  state <- reset_counts(warm$state)
  runner$steps_before <- warm$steps
  dense <- identical(sampler$metric, "dense")
  store <- if (inner) new_window_store(state, steps, dense) else no_store
  dynamics <- sampler_dynamics(sampler, warm$tuning)
  for (round in round_lengths(steps)) {
    before <- state$counts
    state <- advance(runner, dynamics, state, round, store)
    seen <- observe_split(sampler, state$counts - before, dynamics$step_size, target$dim)
    # The last window pools its rounds, since its short steps see few bounces.
    if (!is.null(iter)) warm$pooled <- seen <- pool_observations(warm$pooled, seen)
    goal <- if (is.null(iter)) pilot_step else accurate_step(sampler, warm, seen, iter)
    dynamics$step_size <- sampler$step_size %||%
      min(goal * unit_bounce_rate / seen$rate, 3 * dynamics$step_size, warm$longest_step, 1e100)
    dynamics$refresh_rate <- sampler$refresh_rate %||%
      refresh_rate_for(sampler, seen$rate, target$dim)
  }
  warm$tuning[c("step_size", "refresh_rate")] <- dynamics[c("step_size", "refresh_rate")]
  if (inner) warm <- learn_from_window(sampler, warm, store, target)
  warm$state <- state
  warm$steps <- warm$steps + steps
  warm$gradients <- warm$gradients + state$counts["gradients", ]
  warm
}

learn_from_window <- function(sampler, warm, store, target) {
  tuning <- warm$tuning
  warm$misfit <- gaussian_misfit(tuning$factor, store)
  keeps_metric <- !is.null(tuning$split$root) || has_atoms(target) ||
    identical(sampler$metric, "auto") && isTRUE(target$equal_scales)
  if (learns_metric(sampler) && !keeps_metric) {
    warm$tuning$factor <- factor_from_sites(tuning$factor, store, sampler$metric == "dense")
  } else if (is_zigzag(sampler)) {
    warm$longest_step <- stiffest_step(tuning$factor, store) / 2
  }
  warm$spread <- least_spread(warm$tuning$factor, store)
  warm
}

# Terms are too noisy to tell the metric anything, so the draws alone do. Only its shape changes,
# which leaves the step about right.
factor_from_sites <- function(factor, store, dense) {
  sites <- centered_window(store$sites)
  scales <- sqrt(rowMeans(sites^2))
  if (!all(is.finite(scales) & scales > 0)) {
    return(factor)
  }
  learnt <- scales / exp(mean(log(scales)))
  if (!dense || length(scales) == 1) {
    return(learnt)
  }
  correlation <- self_product(sites / scales) / ncol(sites)
  learnt * symmetric_power(0.95 * correlation + diag(0.05, length(scales)), 0.5)
}
