# The `correction` of a map (see src/transforms/sinh_arcsinh.h). Where levels have little data and a
# large variance, their posteriors are skewed, and move with the hyperparameters in ways that no
# Gaussian approximation follows. Thousands of such small errors would shorten the step, and hold
# the hyperparameters in place.

correction_fit <- list(
  # A correction slows each step, so a misfit from skew that is below this is left alone.
  least_skew = 1,
  newton_steps = 3, longest_step = 0.7,
  # A hyperparameter is featured if the misfit is this share of its precision. A straight line does
  # not serve one that is known only to a factor of 2 or so.
  least_share = 0.1, least_precision = 10, steepest_slope = 3
)

# The step of forward differences of the gradient.
map_difference_step <- 1e-4

# The gradient in a standard normal coordinate is that coordinate. From its `errors` at the
# coordinates `u`, with a column for each draw, this gives a Newton step for the evidence lower
# bound in the correction's three tables, and the `misfit` that the step would remove.
correction_step <- function(errors, u) {
  radii <- sqrt(u^2 + 4)
  bend <- radii - rowMeans(radii)
  stiffness <- mean(bend^2 + (u / radii)^2)
  shift <- -rowMeans(errors)
  stretch <- -rowMeans(errors * u) / 2
  skew <- -rowMeans(errors * bend) / stiffness
  list(
    tables = list(
      shifts = shift - skew * (rowMeans(radii) - 2), log_rights = stretch + skew,
      log_lefts = stretch - skew
    ),
    skew = stiffness * sum(skew^2), misfit = sum(shift^2, 2 * stretch^2, stiffness * skew^2)
  )
}

# `made` has a `map` with no correction and its `engine`, and `points` are antithetic draws of the
# standardised effects. Returns the same two with the correction, if one is needed.
with_correction <- function(made, open, points) {
  mapped <- mapped_variables(made$map)
  u <- points[mapped, , drop = FALSE]
  reopen <- function(tables, featured = integer()) {
    map <- replace(made$map, "correction", list(c(list(featured = featured), tables)))
    list(map = map, engine = open(map))
  }
  gradients <- gradient_at(made$engine, points, NULL)
  step <- correction_step(gradients[mapped, , drop = FALSE] - u, u)
  tables <- lapply(step$tables, function(values) numeric(length(values)))
  is_skewed <- isTRUE(step$skew > correction_fit$least_skew)
  longest <- correction_fit$longest_step
  for (round in seq_len(if (is_skewed) correction_fit$newton_steps else 0)) {
    tables <- Map(function(old, change) old + clamp(change, -longest, longest), tables, step$tables)
    made <- reopen(tables)
    gradients <- gradient_at(made$engine, points, NULL)
    step <- correction_step(gradients[mapped, , drop = FALSE] - u, u)
  }
  slopes <- lapply(made$map$hyperparameters + 1L, correction_slopes, made, points, gradients)
  moving <- which(lengths(slopes) > 0)
  if (length(moving) == 0) {
    return(made)
  }
  reopen(do.call(Map, c(list(c, tables), slopes[moving])), moving - 1L)
}

# The columns of the tables for the hyperparameter at position `at`, or NULL if it needs none. The
# misfit is what the standardised effects add to its precision.
correction_slopes <- function(at, made, points, gradients) {
  mapped <- mapped_variables(made$map)
  points[at, ] <- map_difference_step
  change <- (gradient_at(made$engine, points, NULL) - gradients) / map_difference_step
  step <- correction_step(change[mapped, , drop = FALSE], points[mapped, , drop = FALSE])
  precision <- mean(change[at, ])
  matters <- step$misfit > correction_fit$least_share * precision
  if (isTRUE(matters && precision > correction_fit$least_precision)) {
    lapply(step$tables, clamp, -correction_fit$steepest_slope, correction_fit$steepest_slope)
  }
}
