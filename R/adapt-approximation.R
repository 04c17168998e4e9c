# The Gaussian approximation of a target that offers none of its own: see approximate_target().
#
# The joint mode of a hierarchy lies in the neck of its funnel, far from the mass. So each search
# also offers the point on its way there that has most mass around it, which is the log density less
# half the log curvatures. Candidates are compared by their evidence lower bound (ELBO).

most_searches <- 8 # further chains share the modes of the first
away_scales <- 2 # a centre that is so far from every mode,
funnel_mass_ratio <- 20 # and has so many times their mass, marks a funnel
stationary_force <- 2 # the most mean square force at a mode; at a kink it is about 1, and not 0
least_path_gain <- 1 # in log mass, for a point on the way to be preferred to the mode

#' @export
approximate_target.default <- function(target, engine, starts, dense) { # nolint
  distinct <- if (all(starts == starts[, 1])) 1 else seq_len(min(ncol(starts), most_searches))
  modes <- lapply(distinct, function(chain) find_mode(engine, starts[, chain]))
  potentials <- vapply(modes, `[[`, 0, "potential")
  best <- modes[[which.min(potentials)]]
  noise <- antithetic_noise(engine$dim)

  laplace <- with_elbo(engine, laplace_approximation(engine, best, dense), noise)
  stops <- lapply(modes, heaviest_on_path, engine = engine)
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
  candidates <- lapply(candidates, with_elbo, engine = engine, noise = noise)
  # The paths of a black box have been searched already.
  searches_path <- !laplace$fits && !target_trait(target, "black_box")
  others <- if (searches_path) path_approximations(engine, best)
  others <- c(lapply(others, with_elbo, engine = engine, noise = noise), list(laplace))
  elbos <- vapply(c(candidates, others), `[[`, 0, "elbo")
  chosen <- c(candidates, others)[[which.max(elbos)]]
  # Most of the mass may lie well away from every mode.
  is_away <- function(mode) any(abs(chosen$center - mode$x) > away_scales * mode$scale)
  at_modes <- c(elbos[seq_along(modes)][at_mode], laplace$elbo)
  in_funnel <- in_funnel ||
    all(vapply(modes, is_away, NA)) && max(elbos) > max(at_modes) + log(funnel_mass_ratio)
  # Without a mode to start around, each chain keeps its own place if that has some weight.
  centers <- leads
  centers[, !elbos[seq_along(modes)] > max(elbos) - most_slack(engine$dim)] <- chosen$center
  list(
    centers = centers[, rep_len(seq_along(modes), ncol(starts)), drop = FALSE],
    metric = chosen$metric, leads = leads, best = chosen$center, in_funnel = in_funnel
  )
}

# Whether a result of find_mode() is a true mode.
is_stationary <- function(engine, mode) {
  isTRUE(mean((mode$scale * probe_gradient(engine, mode$x, mode$scale))^2) < stationary_force)
}

# The mode is nearly found, so a few rough Newton steps will do.
laplace_approximation <- function(engine, mode, dense) {
  if (!dense || engine$dim == 1) {
    return(list(center = mode$x, metric = mode$scale))
  }
  hessian_at <- function(x) difference_hessian(engine, x, mode$scale)
  found <- newton(engine, mode$x, hessian_at, tolerance = 0.05, most_steps = 5, mode$scale)
  if (is.null(found$hessian)) {
    return(list(center = found$x, metric = mode$scale))
  }
  # The measured scales are safer than the Hessian's diagonal, so it gives the correlations only.
  shape <- stats::cov2cor(found$hessian)
  list(center = found$x, metric = mode$scale * metric_from_precision(shape))
}

# In a funnel the mode, if there is one, lies far from the mass. Some point on the way to it is a
# better centre, as in Pathfinder (Zhang, Carpenter, Gelman and Vehtari).
path_points <- function(mode, count = 10) {
  mode$path[unique(round(exp(seq(0, log(length(mode$path)), length.out = count))))]
}

path_approximations <- function(engine, mode) {
  lapply(path_points(mode), function(x) list(center = x, metric = search_start_scales(engine, x)))
}

# The approximation at the point of a path that has the most mass around it. NULL if that is its
# end.
heaviest_on_path <- function(engine, mode) {
  if (!target_trait(engine$target, "black_box") || engine$dim == 1 || engine$dim > most_low_rank) {
    return(NULL)
  }
  points <- do.call(cbind, path_points(mode))
  trial <- sqrt(mode$first_scale * mode$scale)
  masses <- colSums(log(curvature_scales(engine, points, trial))) - probe_potential(engine, points)
  best <- which.max(masses)
  if (length(best) > 0 && !isTRUE(masses[best] < masses[length(masses)] + least_path_gain)) {
    list(center = points[, best], metric = search_start_scales(engine, points[, best], trial))
  }
}

# Standard normal columns in opposite `pairs`, within `most` numbers. Among very many variables, one
# pair gives as precise an ELBO as ten.
antithetic_noise <- function(dim, pairs = 10, most = 2e6) {
  noise <- matrix(stats::rnorm(dim * clamp(most %/% dim, 1, pairs)), dim)
  cbind(noise, -noise)
}

# How far below the log of the mass around it the ELBO of a poor approximation may lie.
most_slack <- function(dim, gap = 10, per_variable = 0.25) gap + per_variable * dim

# Narrows an approximation until its draws stay on the target's mass, and adds its `elbo`. It `fits`
# if it needed no narrowing. A Gaussian's own draws raise the potential by half the dimension, and
# these may raise it by twice that and a `margin`.
with_elbo <- function(engine, candidate, noise, halvings = 12, margin = 2) {
  level <- probe_potential(engine, candidate$center)
  offsets <- metric_times(candidate$metric, noise)
  for (width in 2^-(0:halvings)) {
    potential <- mean(probe_potential(engine, candidate$center + width * offsets))
    if (potential < level + engine$dim + margin) break
  }
  if (is.finite(potential)) candidate$metric <- metric_rescale(candidate$metric, width)
  if (is_lost_in_rounding(candidate)) potential <- Inf
  elbo <- metric_log_det(candidate$metric) - potential
  c(candidate, list(fits = width == 1 && is.finite(elbo), elbo = elbo))
}

# Deep in a funnel, draws may round to their centre, and would then seem to fit perfectly.
is_lost_in_rounding <- function(candidate) {
  any(metric_scales(candidate$metric) < 1e-13 * abs(candidate$center))
}

# Newton steps are short beside a wall, so there may be many.
barrier_mode <- function(engine, start) {
  mode <- newton(engine, start, \(x) curvature_at(engine, x), tolerance = 0.01, most_steps = 500)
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
is_far <- function(engine, potential, level, gap = 50, per_variable = 5) {
  potential > level + gap + per_variable * engine$dim
}
