# The search for other modes. Four random starts all fall in one of two equal modes in one run of
# eight, and the chains then agree. So many more starts descend, at a few percent of the cost of a
# run, and each mode of some weight gets a chain. R/fit-missed-mass.R checks that the draws show
# them all.
#
# A funnel has no mode near its mass. Its points lie behind barriers from each other, and no
# Gaussian can weigh them, so there the search is left out. It serves black boxes, and targets that
# have the trait `multimodal`.

# A mode with less of the mass hardly moves any summary, and a chain that started there could stay.
least_mode_weight <- 0.005

# A lower ridge between two points, in log density, does not hold a chain back.
least_barrier <- 2

# Each costs a search like that of one chain.
most_other_modes <- 4

weighing_pairs <- 100 # of draws, at a density each; a rough weight is enough
weighing_widths <- 2^seq(0.5, -2, by = -0.25) # of the approximation, of which the best is used
fewest_weighing_draws <- 5 # effective ones; an estimate from fewer may be far too low
own_mode_radius <- 2 # in standard deviations; a descent that comes so near has found nothing new
# Where the way between two points is searched for a barrier, which may lie close to either end.
barrier_shares <- c(0, 0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98, 1)

# Takes a result of approximate_target(), and shares its chains among the modes. If there are
# several, it gains their `modes`, which a fit keeps as `tuning$modes`. Unless it `explores`, only
# its `leads` are followed.
with_other_modes <- function(engine, approximation, dense, explores) {
  engine$barrier <- engine$target$region
  first <- best_approximation(approximation)
  leads <- approximation$leads
  if (explores && engine$dim <= most_low_rank) {
    leads <- cbind(leads, descend_together(engine, scattered_starts(engine, first), first))
  }
  modes <- follow_leads(engine, first, leads, dense)
  if (length(modes) == 1) {
    return(approximation)
  }
  # Approximations of one kind have errors alike, which cancel in the weights.
  if (is.null(approximation$best)) modes[[1]] <- mode_near(engine, first$center, dense)
  noise <- antithetic_noise(engine$dim, weighing_pairs)
  masses <- vapply(modes, weigh_mode, c(log = 0, slack = 0), engine, noise)
  if (!any(is.finite(masses["log", ]))) {
    return(approximation)
  }
  weights <- proportions(exp(masses["log", ] - max(masses["log", ])))
  kept <- which(weights * exp(masses["slack", ]) >= least_mode_weight)
  kept <- kept[order(-weights[kept])]
  centers <- matrix(unlist(lapply(modes, `[[`, "center")), engine$dim)
  chains <- ncol(approximation$centers)
  if (any(kept > 1)) approximation$centers[] <- centers[, rep_len(kept, chains)]
  if (kept[1] > 1) approximation$metric <- modes[[kept[1]]]$metric
  heavy <- kept[weights[kept] >= least_mode_weight]
  if (length(heavy) > 1) {
    points <- matrix(constrain_at(engine, centers[, heavy]), ncol = length(heavy))
    approximation$modes <- list(points = points, weights = weights[heavy])
  }
  approximation
}

# The `log` of the mass around a mode, by importance sampling from its approximation at the width
# that suits best. If few draws count, that errs low, by a `slack` like the gap to the evidence
# lower bound.
weigh_mode <- function(mode, engine, noise, trial_draws = 10) {
  log_ratios <- function(width, noise) {
    points <- mode$center + width * metric_times(mode$metric, noise)
    colSums(noise^2) / 2 + engine$dim * log(width) - probe_potential(engine, points)
  }
  few <- noise[, evenly_spaced(ncol(noise), trial_draws), drop = FALSE]
  elbos <- vapply(weighing_widths, function(width) mean(log_ratios(width, few)), 0)
  ratios <- log_ratios(weighing_widths[which.max(elbos)], noise)
  if (is_lost_in_rounding(mode) || !any(is.finite(ratios))) {
    return(c(log = -Inf, slack = 0))
  }
  weights <- exp(ratios - max(ratios))
  estimate <- max(ratios) + log(mean(weights))
  gap <- min(estimate - mean(ratios[is.finite(ratios)]), most_slack(engine$dim))
  rests_on_few <- sum(weights)^2 / sum(weights^2) < fewest_weighing_draws
  c(log = estimate + metric_log_det(mode$metric), slack = rests_on_few * max(gap, 0))
}

best_approximation <- function(approximation) {
  list(center = approximation$best %||% approximation$centers[, 1], metric = approximation$metric)
}

mode_near <- function(engine, point, dense) {
  found <- approximate_target.default(engine$target, engine, matrix(point), dense)
  c(best_approximation(found), found["in_funnel"])
}

# Starts come in opposite pairs, since most modes arise from a symmetry. Some pairs lie `around` the
# origin, one holds the mirror image of the `known` mode, and some lie ever further `away` from that
# mode, from `nearest` to ten times as many standard deviations. A start on a cliff is drawn in.
scattered_starts <- function(engine, known, around = 4, away = 8, nearest = 5, tries = 5) {
  dim <- engine$dim
  center <- known$center
  near <- matrix(stats::runif(around * dim, -start_range, start_range), dim)
  reach <- pmax.int(nearest * metric_scales(known$metric), abs(center))
  directions <- matrix(stats::rnorm(away * dim), dim)
  far <- outer(reach, 10^seq(0, 1, length.out = away) / sqrt(colMeans(directions^2))) * directions
  starts <- cbind(near, -near, -center, 3 * center, center + far, center - far)
  if (!is.null(engine$barrier)) starts[] <- apply(starts, 2, move_inside, region = engine$barrier)
  ceiling <- probe_potential(engine, center) + cliff_top
  out <- seq_len(ncol(starts))
  for (try in seq_len(tries)) {
    out <- out[probe_potential(engine, starts[, out]) > ceiling]
    if (length(out) == 0) break
    starts[, out] <- center + (starts[, out] - center) / 3
  }
  starts
}

# Gradient descent with the step of Barzilai and Borwein, in the coordinates in which the `known`
# mode is a standard normal. Returns where the columns of `starts` end, unless that is in this mode.
# They move side by side, since R's optimisers would cost more per start than most densities do.
descend_together <- function(engine, starts, known, iterations = 40, least_gain = 1e-3) {
  metric <- known$metric
  place <- function(u) known$center + metric_times(metric, u)
  # A density whose gradient has overflowed is not to be believed.
  evaluate <- function(u, ceilings) {
    levels <- probe_potential(engine, place(u))
    forces <- NaN * u
    lower <- levels < ceilings
    if (any(lower)) {
      gradients <- probe_gradient(engine, place(u[, lower, drop = FALSE]), metric_scales(metric))
      forces[, lower] <- metric_transposed_times(metric, gradients)
    }
    list(levels = levels, forces = forces, sound = is.finite(colSums(forces^2)))
  }
  u <- metric_solve(metric, starts - known$center)
  at <- evaluate(u, Inf)
  steps <- rep(1, ncol(u))
  for (iteration in seq_len(iterations)) {
    sizes <- sqrt(colSums(at$forces^2))
    distances <- sqrt(colSums(u^2))
    # A longer move could leap from beyond another mode into the known one.
    steps <- pmin.int(steps, distances / (2 * sizes))
    open <- which(distances > own_mode_radius & steps * sizes^2 > least_gain)
    if (length(open) == 0) break
    moves <- -at$forces[, open, drop = FALSE] * rep(steps[open], each = engine$dim)
    tried <- evaluate(u[, open, drop = FALSE] + moves, at$levels[open])
    curvatures <- colSums(moves * (tried$forces - at$forces[, open])) / colSums(moves^2)
    # A step grows at most tenfold, and is quartered if it failed.
    steps[open] <- ifelse(tried$sound, 1 / pmax.int(curvatures, 0.1 / steps[open]), steps[open] / 4)
    moved <- open[tried$sound]
    u[, moved] <- u[, moved] + moves[, tried$sound]
    at$levels[moved] <- tried$levels[tried$sound]
    at$forces[, moved] <- tried$forces[, tried$sound]
  }
  away <- which(at$sound & colSums(u^2) > own_mode_radius^2)
  if (length(away) > 0) place(u[, away, drop = FALSE])
}

# The `center` and `metric` of the `first` mode, and of others near the points `leads`.
follow_leads <- function(engine, first, leads, dense) {
  modes <- list(first)
  if (length(leads) == 0) {
    return(modes)
  }
  levels <- probe_potential(engine, leads)
  hopeful <- order(levels)[!is_far(engine, sort(levels), probe_potential(engine, first$center))]
  leads <- beyond_barrier(engine, leads[, hopeful, drop = FALSE], first$center)
  for (search in seq_len(most_other_modes)) {
    if (ncol(leads) == 0) break
    found <- mode_near(engine, leads[, 1], dense)
    leads <- beyond_barrier(engine, leads[, -1, drop = FALSE], found$center)
    new <- cbind(found$center)[, !found$in_funnel, drop = FALSE]
    for (mode in modes) new <- beyond_barrier(engine, new, mode$center)
    if (ncol(new) > 0) modes <- c(modes, list(found))
  }
  modes
}

# Those of the `points` from which the straight way to `center` leads over a barrier.
beyond_barrier <- function(engine, points, center) {
  crosses <- vapply(seq_len(ncol(points)), function(k) {
    way <- points[, k] - center
    levels <- vapply(barrier_shares, \(share) probe_potential(engine, center + share * way), 0)
    sides <- pmax.int(cummin(levels), rev(cummin(rev(levels))))
    any(levels > sides + least_barrier)
  }, NA)
  points[, crosses, drop = FALSE]
}
