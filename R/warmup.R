learns_metric <- function(sampler) is.character(sampler$metric) && sampler$metric != "unit"

needs_tuning <- function(sampler) {
  !is_baseline(sampler) &&
    (is.null(sampler$step_size) || is.null(sampler$refresh_rate) || learns_metric(sampler))
}

# In the sense that a dense metric could help.
may_be_correlated <- function(target) {
  if (has_atoms(target)) {
    !inherits(target, "pdmp_regression") && any(target$region$rate == Inf)
  } else {
    !isTRUE(target$independent) || !is.null(target$region$limits)
  }
}

# A dense metric costs two products with a matrix a step, which must not dwarf the gradient.
wants_dense <- function(sampler, target) {
  if (identical(sampler$metric, "auto")) {
    # Users' models pay for the Hessian with two gradients a variable.
    most <- if (is_users_model(target)) 250 else clamp(NROW(target$design), 500, 1000)
    may_be_correlated(target) && target$dim <= most
  } else {
    identical(sampler$metric, "dense")
  }
}

# The chains' first `state` and the sampler's first `tuning`.
start_chains <- function(engine, sampler, init, chains, warmup) {
  if (identical(sampler$metric, "dense")) {
    check_square_size(engine$dim, "A dense `metric`", "Use `metric = \"diagonal\"`")
  }
  if (runs_without_density(engine)) {
    return(start_split_chains(engine, sampler, init, chains, warmup))
  }
  streams <- new_streams(chains)
  target <- engine$target
  given_factor <- if (!learns_metric(sampler)) metric_factor(sampler$metric, target)
  tunes <- needs_tuning(sampler)
  dense <- wants_dense(sampler, target) || target$dim <= 100
  start <- choose_starts(engine, init, chains, tunes, dense, move_far = tunes && warmup > 0)
  first <- start$positions[, 1]
  spread <- start$factor %||% if (is_users_model(target)) axis_scales(engine, first)
  if (has_user_gradient(target)) {
    # Each coordinate that is checked costs about ten densities.
    most <- clamp(2e7 %/% target$dim, 5, 1000)
    check_gradient_near(engine, first, factor_scales(spread), most)
  }

  tuning <- list(
    step_size = sampler$step_size,
    refresh_rate = sampler$refresh_rate,
    factor = given_factor,
    rough_gradient = sampler$adjust && rough_gradient_serves(engine, start$positions, spread),
    difference_scale = if (lacks_gradient(target)) factor_scales(spread)
  )
  if (learns_metric(sampler)) {
    tuning$factor <- if (wants_dense(sampler, target)) spread else diagonal_factor(spread)
  }
  tuning["factor"] <- list(keep_on_axes(target, tuning$factor))
  tuning <- tune_jumps(engine, tuning, start$positions, renew = TRUE)
  if (tunes) tuning <- first_rates(sampler, tuning, spread)
  list(
    state = new_state(start$positions, streams), tuning = tuning,
    metric_fits = is.null(sampler$step_size) && learns_metric(sampler) &&
      identical(tuning$factor, spread) && has_exact_guess(target)
  )
}

# NULL is the identity, which C skips.
metric_factor <- function(metric, target) {
  if (identical(metric, "unit")) {
    return(sampler_factor(target, NULL))
  }
  if (!NROW(metric) %in% c(1, target$dim)) {
    abort("`metric` has size ", NROW(metric), ", but the target has dimension ", target$dim, ".")
  }
  if (length(metric) == 1) metric <- rep(as.vector(metric), target$dim)
  sampler_factor(target, covariance_factor(metric))
}

# The filter is exact with any gradient, but one that is too rough would be rejected often.
rough_gradient_serves <- function(engine, positions, spread) {
  rough <- if (!is.null(spread)) .Call(C_rough_gradient, engine$handle, positions[, 1])
  if (is.null(rough)) {
    return(FALSE)
  }
  error <- factor_transposed_times(spread, rough - gradient_at(engine, positions[, 1], NULL))
  isTRUE(sum(error^2) < 0.01^2)
}

# The lengths of the windows. The metric is learnt from each but the first, in which chains settle,
# and the last, in which the step size does.
warmup_windows <- function(warmup) {
  shares <- if (warmup < 100) 1 else c(0.04, 0.08, 0.16, 0.32, 0.56, 0.88, 1)
  if (warmup >= 4000) shares <- c(0.01, 0.02, shares)
  diff(c(0, round(warmup * shares)))
}

# Returns the `state` and `tuning` to sample with, and the `gradients` that it took. The state in
# `start` may be overwritten.
warm_up <- function(runner, sampler, start, warmup, iter) {
  if (!needs_tuning(sampler)) {
    dynamics <- sampler_dynamics(sampler, start$tuning)
    state <- advance(runner, dynamics, start$state, warmup, owned = TRUE)
    return(list(
      state = state, tuning = start$tuning, steps = warmup, gradients = state$counts["gradients", ]
    ))
  }
  if (runs_without_density(runner$engine)) {
    return(warm_up_split(runner, sampler, start, warmup, iter))
  }
  # Rejections are what shows that a step is too long, so the filter is on while it is tuned.
  pilot <- sampler
  if (is.null(sampler$step_size)) pilot[c("adjust", "scheme", "jitter")] <- list(TRUE, "RDBDR", 0.3)
  if (sampler$adjust) pilot$jitter <- sampler$jitter
  warm <- c(start, list(steps = 0, gradients = numeric(ncol(start$state$position))))
  windows <- warmup_windows(warmup)
  for (k in seq_along(windows)[windows > 0]) {
    inner <- k > 1 && k < length(windows) && !warm$metric_fits
    warm <- in_stage(runner, run_window(runner, pilot, warm, windows[k], inner))
    warm$metric_fits <- warm$metric_fits && looks_gaussian(pilot, warm)
    if (warm$metric_fits && warm$steps >= settling_steps(warmup)) break
  }
  if (!sampler$adjust && is.null(sampler$step_size)) {
    warm$tuning$step_size <- unadjusted_step(sampler, warm, iter)
  }
  warm
}

run_window <- function(runner, sampler, warm, steps, inner) {
  target <- runner$engine$target
  state <- reset_counts(warm$state)
  runner$steps_before <- warm$steps
  dense <- wants_dense(sampler, target)
  store <- if (inner) new_window_store(state, steps, dense) else no_store
  dynamics <- sampler_dynamics(sampler, warm$tuning)
  rates <- c("step_size", "refresh_rate")
  for (round in round_lengths(steps)) {
    before <- state$counts
    state <- advance(runner, dynamics, state, round, store)
    warm$observed <- observe(sampler, state$counts - before, dynamics$step_size, target$dim)
    dynamics[rates] <- tune_rates(sampler, dynamics, warm$observed, warm$longest_step)
  }
  warm$tuning[rates] <- dynamics[rates]
  if (inner && learns_metric(sampler)) {
    warm$tuning$factor <- learn_metric(target, warm$tuning$factor, store, dense)
    if (lacks_gradient(target)) warm$tuning$difference_scale <- factor_scales(warm$tuning$factor)
  } else if (inner && is_zigzag(sampler)) {
    warm$longest_step <- stiffest_step(warm$tuning$factor, store)
  }
  warm$tuning <- tune_jumps(runner$engine, warm$tuning, state$position, renew = inner)
  warm$state <- state
  warm$steps <- warm$steps + steps
  warm$gradients <- warm$gradients + state$counts["gradients", ]
  warm
}

# Short rounds first, to recover quickly from a new metric; long ones last, to measure well.
round_lengths <- function(steps) {
  lengths <- diff(unique(c(0, ceiling(steps * c(0.05, 0.1, 0.2, 0.35, 0.55, 1)))))
  lengths[lengths > 0]
}
