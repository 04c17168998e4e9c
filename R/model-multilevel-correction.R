# The `correction` of a map, or NULL (see src/models/glm/multilevel/scores.h). Where levels have
# little data and a large variance, their posteriors are skewed, and move with the scales in ways
# that no Gaussian stand-in follows. Thousands of such small errors would shorten the step, and hold
# the scales in place.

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

# `engine` has a map with no correction, and `points` are antithetic draws of its scores. Returns
# the engine of the target with the correction, if it needs one.
with_correction <- function(engine, points) {
  target <- engine$target
  mapped <- mapped_variables(target$map)
  u <- points[mapped, , drop = FALSE]
  reopen <- function(tables, scales = integer()) {
    target$map$correction <- c(list(scales = scales), tables)
    open_engine(target)
  }
  gradients <- gradient_at(engine, points, NULL)
  step <- correction_step(gradients[mapped, , drop = FALSE] - u, u)
  tables <- lapply(step$tables, function(values) numeric(length(values)))
  # A correction slows each step, so a slight skew is left alone.
  for (round in seq_len(if (isTRUE(step$skew > 1)) 3 else 0)) {
    tables <- Map(function(old, change) old + clamp(change, -0.7, 0.7), tables, step$tables)
    engine <- reopen(tables)
    gradients <- gradient_at(engine, points, NULL)
    step <- correction_step(gradients[mapped, , drop = FALSE] - u, u)
  }
  slopes <- lapply(scale_variables(target), correction_slopes, engine, points, gradients)
  moving <- which(lengths(slopes) > 0)
  if (length(moving) == 0) {
    return(engine)
  }
  reopen(do.call(Map, c(list(c, tables), slopes[moving])), moving - 1L)
}

# The columns of the tables for the scale at position `at`, or NULL if it needs none. The misfit is
# what the scores add to the scale's precision. A straight line does not serve a scale that is known
# only to a factor of 2 or so.
correction_slopes <- function(at, engine, points, gradients) {
  mapped <- mapped_variables(engine$target$map)
  points[at, ] <- 1e-4
  change <- (gradient_at(engine, points, NULL) - gradients) / 1e-4
  step <- correction_step(change[mapped, , drop = FALSE], points[mapped, , drop = FALSE])
  precision <- mean(change[at, ])
  if (isTRUE(step$misfit > 0.1 * precision && precision > 10)) lapply(step$tables, clamp, -3, 3)
}

# From the scores z of the mapped columns to their coordinates, with the log determinant of the way
# back.
uncorrected_scores <- function(map, scales, scores) {
  correction <- map$correction
  if (is.null(correction)) {
    return(list(scores = scores, log_det = 0))
  }
  features <- c(1, tanh(scales - map$scale_center)[correction$scales + 1L])
  at <- lapply(correction[-1], function(table) drop(matrix(table, length(scores)) %*% features))
  stretch <- exp((at$log_rights + at$log_lefts) / 2)
  skew <- (at$log_rights - at$log_lefts) / 2
  angle <- asinh((scores - at$shifts) / (2 * stretch) + sinh(skew))
  list(
    scores = 2 * sinh(angle - skew), log_det = sum(log(stretch * cosh(angle) / cosh(angle - skew)))
  )
}
