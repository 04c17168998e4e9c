# The one loop of warm-up. It runs growing windows, each of several rounds. After a round the step
# size and refreshment rate change, and after a window the metric does. The chains pool their counts
# of events, which steer the step, and their gradients, which give the metric. A target with an
# exact Laplace approximation keeps that as its metric, and stops early, for as long as the longest
# useful step is seldom rejected.
#
# A `driver` takes the steps: it has the `engine`, `advance()`, `move_in()` to set the
# coordinates, and `stage()`, which lets a checkpoint hold a finished window. A `tuner` makes the
# choices. It has
#
#   sampler     the sampler that warm-up runs
#   dense       whether the metric is dense, which needs more stored gradients
#   may_extend  whether windows are added while the chains mix poorly, if `warm` is `open_ended`
#   fields      its own first entries of `warm`, the record that goes from window to window
#   observe     function(warm, counts, dynamics, window): `warm` with what a round's counts show
#   rates       function(warm, dynamics, window): the next step size and refreshment rate
#   learn       function(warm, store, window): `warm` after a window, with its gradients in `store`
#   finish      function(warm): `warm` with the tuning to sample with

warmup_parts <- 3 # only in the first of so many parts may a chain be moved to join another
most_warmup <- 6000 # steps, up to which windows are added while the chains mix poorly
near_longest_step <- 0.8 # the share of most_bounces() at which a step counts as the longest useful
flat_bounce_chance <- 0.02 # per crossing between walls; fewer cannot free a trapped particle

# Returns the `state` and `tuning` to sample with, and the `steps` and `gradients` that it took. The
# state in `start` may be overwritten.
warm_up <- function(driver, sampler, start, warmup, iter) {
  warm <- c(start, list(steps = 0, gradients = numeric(ncol(start$state$position))))
  if (needs_tuning(sampler)) {
    tuner <- if (runs_without_density(driver$engine)) bounce_tuner else rejection_tuner
    warm <- run_windows(driver, tuner(driver$engine, sampler, iter), warm, warmup)
  } else {
    dynamics <- sampler_dynamics(sampler, start$tuning)
    warm <- add_steps(warm, driver$advance(dynamics, start$state, warmup, owned = TRUE), warmup)
  }
  engine <- in_coordinates(driver$engine, warm$tuning$coordinates)
  warm$tuning$trap <- trap_problem(engine, sampler, warm$tuning, warm$state$position)
  warm
}

# `warm` holds the lengths of the windows that are `pending`, so that a window can change them.
run_windows <- function(driver, tuner, warm, warmup) {
  warm <- with_planned_windows(c(warm, tuner$fields), warmup)
  while (length(warm$pending) > 0) {
    warm <- driver$stage(next_window(driver, tuner, warm, warmup))
    # A checkpoint from before windows could be added does not list them.
    if (is.null(warm$pending)) {
      warm <- review_window(tuner, with_planned_windows(warm, warmup), warmup)
    }
  }
  driver$move_in(warm$tuning$coordinates)
  tuner$finish(warm)
}

next_window <- function(driver, tuner, warm, warmup) {
  last <- length(warm$pending) == 1
  window <- list(
    steps = warm$pending[1], last = last, early = warm$steps < warmup / warmup_parts && !last,
    learns = warm$steps > 0 && !last && !isTRUE(warm$metric_fits),
    may_extend = length(warm$pending) == 2 && isTRUE(tuner$may_extend) && isTRUE(warm$open_ended)
  )
  warm$pending <- warm$pending[-1]
  driver$move_in(warm$tuning$coordinates)
  review_window(tuner, run_window(driver, tuner, warm, window), warmup)
}

with_planned_windows <- function(warm, warmup) {
  lengths <- warmup_windows(warmup)
  warm$pending <- lengths[cumsum(lengths) > warm$steps]
  warm
}

# Where the Laplace approximation is nearly the target, there is no metric left to learn. Chains
# that start in the mass need only their step tuned.
review_window <- function(tuner, warm, warmup) {
  warm$metric_fits <- isTRUE(warm$metric_fits) &&
    (isTRUE(warm$keeps_metric) || looks_gaussian(tuner$sampler, warm))
  least <- if (isTRUE(warm$starts_settled)) settling_steps(warmup, 40) else settling_steps(warmup)
  if (warm$metric_fits && warm$steps >= least) warm$pending <- numeric()
  warm
}

run_window <- function(driver, tuner, warm, window) {
  state <- reset_counts(warm$state)
  store <- if (window$learns) new_window_store(state, window$steps, tuner$dense) else no_store
  dynamics <- sampler_dynamics(tuner$sampler, warm$tuning)
  # The metric is that within a mode.
  if (window$learns) dynamics$mode_shifts <- NULL
  rates <- c("step_size", "refresh_rate")
  for (steps in round_lengths(window$steps)) {
    before <- state$counts
    state <- driver$advance(dynamics, state, steps, store, steps_before = warm$steps)
    warm <- tuner$observe(warm, state$counts - before, dynamics, window)
    dynamics[rates] <- tuner$rates(warm, dynamics, window)
  }
  warm$tuning[rates] <- dynamics[rates]
  warm$pending <- c(added_window(warm, window, store), warm$pending)
  tuner$learn(add_steps(warm, state, window$steps), store, window)
}

# The length of a further window, or NULL. It is twice this one's, and the limit must hold both.
added_window <- function(warm, window, store) {
  if (window$may_extend && warm$steps + 3 * window$steps <= most_warmup && !has_mixed(store)) {
    2 * window$steps
  }
}

add_steps <- function(warm, state, steps) {
  warm$state <- state
  warm$steps <- warm$steps + steps
  warm$gradients <- warm$gradients + state$counts["gradients", ]
  warm
}

# Few rejections in the last window, although its step reached the longest that is of any use.
looks_gaussian <- function(sampler, warm) {
  total <- rowSums(warm$state$counts)
  total[["rejections"]] < goal_rejection * total[["steps"]] &&
    warm$observed$bounces > near_longest_step * most_bounces(sampler)
}

# Without refreshment a particle can be confined to part of the space, where all chains look well.
# NULL if there is no sign of that at the `positions`.
trap_problem <- function(engine, sampler, tuning, positions) {
  if (!sampler_trait(sampler, "tunable") || engine$dim == 1 || !identical(tuning$refresh_rate, 0)) {
    return(NULL)
  }
  advice <- " Give the sampler `refresh_rate = NULL`, or a positive one."
  if (sampler_trait(sampler, "needs_refreshment")) {
    return(paste0("Without refreshment the Bouncy Particle can miss much of a target.", advice))
  }
  target <- engine$target
  may_be_flat <- (target_trait(target, "black_box") || has_walls(target)) &&
    !target_trait(target, "never_flat") && !runs_without_density(engine)
  if (!may_be_flat || !has_canonical_rates(sampler)) {
    return(NULL)
  }
  # A slope of 0 may be chance, as at a mode, so a point close by must have it too.
  nearby <- cbind(positions, positions * (1 + 1e-6) + 1e-9)
  slopes <- rowMeans(abs(probe_gradient(engine, nearby, tuning$difference_scale)), na.rm = TRUE)
  # Between walls, slope times width is about the chance of a bounce in one crossing.
  width <- if (has_walls(target)) target$region$upper - target$region$lower else Inf
  flat <- (slopes == 0 | slopes * width < flat_bounce_chance) %in% TRUE
  flat[atom_variables(target)] <- FALSE
  if (sum(flat) > 1) {
    paste0(
      "The density is flat along ", quote_names(point_names(target)[flat]), ", so Zig-Zag may ",
      "move them together along one line.", advice
    )
  }
}
