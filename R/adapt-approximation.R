# The Gaussian approximation of a target that offers none of its own: see approximate_target().

#' @export
approximate_target.default <- function(target, engine, starts, dense) { # nolint
  distinct <- if (all(starts == starts[, 1])) 1 else seq_len(min(ncol(starts), 8))
  modes <- lapply(distinct, function(chain) find_mode(engine, starts[, chain]))
  potentials <- vapply(modes, `[[`, 0, "potential")
  best <- modes[[which.min(potentials)]]
  # Among very many variables, one pair of draws is as telling as ten.
  noise <- matrix(stats::rnorm(engine$dim * clamp(2e6 %/% engine$dim, 1, 10)), engine$dim)
  noise <- cbind(noise, -noise)

  laplace <- score_approximation(engine, laplace_approximation(engine, best, dense), noise)
  stops <- lapply(modes, heaviest_stop, engine = engine)
  at_mode <- vapply(stops, is.null, NA)
  candidates <- lapply(seq_along(modes), function(k) {
    if (at_mode[k]) list(center = modes[[k]]$x, metric = modes[[k]]$scale) else stops[[k]]
  })
  if (laplace$fits && all(at_mode)) {
    chosen <- laplace
    # A chain that found another mode of some weight starts there, so that the chains disagree.
    own <- potentials > best$potential & potentials < best$potential + 10 + engine$dim
  } else {
    candidates <- lapply(candidates, score_approximation, engine = engine, noise = noise)
    others <- if (!laplace$fits && all(at_mode)) path_approximations(engine, best)
    others <- c(lapply(others, score_approximation, engine = engine, noise = noise), list(laplace))
    scores <- vapply(c(candidates, others), `[[`, 0, "score")
    chosen <- c(candidates, others)[[which.max(scores)]]
    own <- scores[seq_along(modes)] > max(scores) - 10 - engine$dim / 4
  }
  centers <- matrix(chosen$center, engine$dim, length(modes))
  for (k in which(own)) centers[, k] <- candidates[[k]]$center
  list(
    centers = centers[, rep_len(seq_along(modes), ncol(starts)), drop = FALSE],
    metric = chosen$metric
  )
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

# Narrows an approximation until its draws stay on the target's mass, and scores it by the evidence
# lower bound. It `fits` if it needed no narrowing.
score_approximation <- function(engine, candidate, noise) {
  level <- probe_potential(engine, candidate$center)
  offsets <- metric_times(candidate$metric, noise)
  for (width in 2^-(0:12)) {
    potential <- mean(probe_potential(engine, candidate$center + width * offsets))
    if (potential - level < engine$dim + 2) break
  }
  if (is.finite(potential)) candidate$metric <- metric_rescale(candidate$metric, width)
  # Deep in a funnel, offsets that are lost in rounding would seem to cost nothing.
  if (any(metric_scales(candidate$metric) < 1e-13 * abs(candidate$center))) potential <- Inf
  score <- metric_log_det(candidate$metric) - potential
  c(candidate, list(fits = width == 1 && is.finite(score), score = score))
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
