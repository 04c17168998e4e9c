# The Gaussian approximation of a target that offers none of its own: see approximate_target().

#' @export
approximate_target.default <- function(target, engine, starts, dense) { # nolint
  distinct <- if (all(starts == starts[, 1])) 1 else seq_len(min(ncol(starts), 8))
  modes <- lapply(distinct, function(chain) find_mode(engine, starts[, chain]))
  potentials <- vapply(modes, `[[`, 0, "potential")
  best <- modes[[which.min(potentials)]]
  noise <- scoring_noise(engine$dim)

  laplace <- score_approximation(engine, laplace_approximation(engine, best, dense), noise)
  stops <- lapply(modes, heaviest_stop, engine = engine)
  at_mode <- vapply(stops, is.null, NA)
  candidates <- lapply(seq_along(modes), function(k) {
    if (at_mode[k]) list(center = modes[[k]]$x, metric = modes[[k]]$scale) else stops[[k]]
  })
  leads <- matrix(unlist(lapply(candidates, `[[`, "center")), engine$dim)
  in_funnel <- is.null(Find(function(mode) is_stationary(engine, mode), modes))
  if (laplace$fits && all(at_mode) && !in_funnel) {
    centers <- matrix(laplace$center, engine$dim, ncol(starts))
    return(list(centers = centers, metric = laplace$metric, leads = leads, in_funnel = FALSE))
  }
  candidates <- lapply(candidates, score_approximation, engine = engine, noise = noise)
  others <- if (!laplace$fits && all(at_mode)) path_approximations(engine, best)
  others <- c(lapply(others, score_approximation, engine = engine, noise = noise), list(laplace))
  scores <- vapply(c(candidates, others), `[[`, 0, "score")
  chosen <- c(candidates, others)[[which.max(scores)]]
  # Most of the mass may lie well away from every mode.
  is_away <- all(vapply(modes, \(mode) any(abs(chosen$center - mode$x) > 2 * mode$scale), NA))
  at_modes <- c(scores[seq_along(modes)][at_mode], laplace$score)
  in_funnel <- in_funnel || is_away && max(scores) > max(at_modes) + log(20)
  # Without a mode to start around, each chain keeps its own place if that has some weight.
  centers <- leads
  centers[, !scores[seq_along(modes)] > max(scores) - most_slack(engine$dim)] <- chosen$center
  list(
    centers = centers[, rep_len(seq_along(modes), ncol(starts)), drop = FALSE],
    metric = chosen$metric, leads = leads, best = chosen$center, in_funnel = in_funnel
  )
}

# Of a result of find_mode(). At a kink, the potential still rises by about 1 per scale.
is_stationary <- function(engine, mode) {
  isTRUE(mean((mode$scale * probe_gradient(engine, mode$x, mode$scale))^2) < 2)
}

laplace_approximation <- function(engine, mode, dense) {
  if (!dense || engine$dim == 1) {
    return(list(center = mode$x, metric = mode$scale))
  }
  hessian_at <- function(x) difference_hessian(engine, x, mode$scale)
  found <- newton(engine, mode$x, hessian_at, 0.05, most_steps = 5, mode$scale)
  if (is.null(found$hessian)) {
    return(list(center = found$x, metric = mode$scale))
  }
  # The measured scales are safer than the Hessian's diagonal, so it gives the correlations only.
  shape <- stats::cov2cor(found$hessian)
  list(center = found$x, metric = mode$scale * metric_from_precision(shape))
}

# In a funnel the mode, if there is one, lies far from the mass. Some point on the way to it is a
# better centre, as in Pathfinder (Zhang, Carpenter, Gelman and Vehtari).
path_stops <- function(mode) {
  mode$path[unique(round(exp(seq(0, log(length(mode$path)), length.out = 10))))]
}

path_approximations <- function(engine, mode) {
  lapply(path_stops(mode), function(x) list(center = x, metric = search_start_scales(engine, x)))
}

# The approximation at the point of a path that has the most mass around it. NULL if that is its
# end.
heaviest_stop <- function(engine, mode) {
  if (!target_trait(engine$target, "black_box") || engine$dim == 1 || engine$dim > most_low_rank) {
    return(NULL)
  }
  points <- do.call(cbind, path_stops(mode))
  trial <- sqrt(mode$first_scale * mode$scale)
  masses <- colSums(log(curvature_scales(engine, points, trial))) - probe_potential(engine, points)
  best <- which.max(masses)
  if (length(best) > 0 && !isTRUE(masses[best] < masses[length(masses)] + 1)) {
    list(center = points[, best], metric = search_start_scales(engine, points[, best], trial))
  }
}

# Among very many variables, one pair of draws is as telling as ten.
scoring_noise <- function(dim, pairs = 10) {
  noise <- matrix(stats::rnorm(dim * clamp(2e6 %/% dim, 1, pairs)), dim)
  cbind(noise, -noise)
}

# How far below the log of the mass around it the score of a poor approximation may lie.
most_slack <- function(dim) 10 + dim / 4

# Narrows an approximation until its draws stay on the target's mass, and scores it by the evidence
# lower bound. It `fits` if it needed no narrowing.
score_approximation <- function(engine, candidate, noise) {
  level <- probe_potential(engine, candidate$center)
  offsets <- metric_times(candidate$metric, noise)
  for (width in 2^-(0:12)) {
    potential <- mean(probe_potential(engine, candidate$center + width * offsets))
    if (potential < level + engine$dim + 2) break
  }
  if (is.finite(potential)) candidate$metric <- metric_rescale(candidate$metric, width)
  if (is_lost_in_rounding(candidate)) potential <- Inf
  score <- metric_log_det(candidate$metric) - potential
  c(candidate, list(fits = width == 1 && is.finite(score), score = score))
}

# Deep in a funnel, such offsets would seem to cost nothing.
is_lost_in_rounding <- function(candidate) {
  any(metric_scales(candidate$metric) < 1e-13 * abs(candidate$center))
}

barrier_mode <- function(engine, start) {
  mode <- newton(engine, start, function(x) curvature_at(engine, x), 0.01, most_steps = 500)
  if (!all(is.finite(mode$potential), is.finite(mode$hessian))) refuse_tight_walls()
  mode
}

refuse_tight_walls <- function() {
  abort(
    "The walls are too close together, or too far from the target's mass, for double precision. ",
    "Check `lower` and `upper`, or rescale the variables."
  )
}

#' @export
approximate_in_region.default <- function(target, engine, starts, dense) { # nolint
  starts[] <- apply(starts, 2, move_inside, region = target$region, reach = 1e-3)
  engine$barrier <- target$region
  if (!target_trait(target, "has_hessian") || !dense && target$dim > most_axes) {
    return(approximate_target.default(target, engine, starts, dense))
  }
  laplace_at(barrier_mode(engine, starts[, 1]), ncol(starts))
}

# From a result of newton().
laplace_at <- function(mode, chains) {
  list(
    centers = matrix(mode$x, length(mode$x), chains), metric = metric_from_precision(mode$hessian)
  )
}

# From a `potential` so far above the `level` of a mode, a chain would spend its warm-up on the way.
is_far <- function(engine, potential, level) potential > level + 50 + 5 * engine$dim
