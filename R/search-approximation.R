# A Gaussian guess at the target, from which chains start and the metric grows: `centers`, with a
# column for each chain, and one `factor`. `starts` are points of finite density to search from.
approximate_target <- function(target, engine, starts, dense) UseMethod("approximate_target")

#' @export
approximate_target.default <- function(target, engine, starts, dense) {
  distinct <- if (all(starts == starts[, 1])) 1 else seq_len(min(ncol(starts), 8))
  climbs <- lapply(distinct, function(chain) climb(engine, starts[, chain]))
  potentials <- vapply(climbs, `[[`, 0, "potential")
  best <- climbs[[which.min(potentials)]]
  # Among very many variables, one pair of draws is as telling as ten.
  noise <- matrix(stats::rnorm(engine$dim * clamp(2e6 %/% engine$dim, 1, 10)), engine$dim)
  noise <- cbind(noise, -noise)

  laplace <- score_guess(engine, laplace_guess(engine, best, dense), noise)
  guess <- laplace
  if (!laplace$fits) {
    guesses <- lapply(path_guesses(engine, best), score_guess, engine = engine, noise = noise)
    guesses <- c(guesses, list(laplace))
    guess <- guesses[[which.max(vapply(guesses, `[[`, 0, "score"))]]
  }
  centers <- matrix(guess$center, engine$dim, length(climbs))
  # A chain that found another mode of some weight starts there, so that the chains disagree.
  if (identical(guess, laplace)) {
    others <- setdiff(which(potentials < best$potential + 10 + engine$dim), which.min(potentials))
    for (k in others) centers[, k] <- climbs[[k]]$x
  }
  list(
    centers = centers[, rep_len(seq_along(climbs), ncol(starts)), drop = FALSE],
    factor = guess$factor
  )
}

laplace_guess <- function(engine, mode, dense) {
  if (!dense || engine$dim == 1) {
    return(list(center = mode$x, factor = mode$scale))
  }
  hessian_at <- function(x) difference_hessian(engine, x, mode$scale)
  found <- newton(engine, mode$x, hessian_at, 0.05, most_steps = 5, mode$scale)
  if (is.null(found$hessian)) {
    return(list(center = found$x, factor = mode$scale))
  }
  # The measured scales are safer than the Hessian's diagonal, so it gives the correlations only.
  shape <- stats::cov2cor(found$hessian)
  list(center = found$x, factor = mode$scale * precision_factor(shape))
}

# In a funnel the mode, if there is one, lies far from the mass. Some point on the way to it is a
# better centre, as in Pathfinder (Zhang, Carpenter, Gelman and Vehtari).
path_guesses <- function(engine, mode) {
  stops <- unique(round(exp(seq(0, log(length(mode$path)), length.out = 8))))
  lapply(mode$path[stops], function(x) list(center = x, factor = axis_scales(engine, x)))
}

# Narrows a guess until its draws stay on the target's mass, and scores it by the evidence lower
# bound. It `fits` if it needed no narrowing.
score_guess <- function(engine, guess, noise) {
  level <- probe_potential(engine, guess$center)
  offsets <- factor_times(guess$factor, noise)
  for (width in 2^-(0:12)) {
    potential <- mean(probe_potential(engine, guess$center + width * offsets))
    if (potential - level < engine$dim + 2) break
  }
  if (is.finite(potential)) guess$factor <- width * guess$factor
  # Deep in a funnel, offsets that are lost in rounding would seem to cost nothing.
  if (any(factor_scales(guess$factor) < 1e-13 * abs(guess$center))) potential <- Inf
  score <- factor_log_det(guess$factor) - potential
  c(guess, list(fits = width == 1 && is.finite(score), score = score))
}
