# The curvature of the potential along each axis, from a few gradients.

# Its logarithm for the `moving` variables, at each point of a sample (see R/api-coordinates.R). All
# of them move at once, by a small `part` of their `scales` and with the `signs` of each column.
# That is exact if they are independent given the others. Otherwise it is too large by a factor that
# hardly changes from point to point.
log_curvatures <- function(engine, sample, scales, moving, signs, part = 0.01) {
  squares <- 0
  for (k in seq_len(ncol(signs))) {
    step <- replace(numeric(engine$dim), moving, part * (scales * signs[, k])[moving])
    change <- probe_gradient(engine, sample$points + step, scales) - sample$gradients
    squares <- squares + (change[moving, , drop = FALSE] / step[moving])^2
  }
  log(squares / ncol(signs)) / 2
}

# Random signs may cancel a variable's own curvature against its neighbours'. Alternate ones do not.
probing_signs <- function(dim, count) {
  cbind(rep_len(c(1, -1), dim), matrix(sign(stats::rnorm(dim * (count - 1))), dim))
}

sample_at <- function(engine, points, scales) {
  points <- matrix(points, engine$dim)
  list(points = points, gradients = probe_gradient(engine, points, scales))
}

take_points <- function(sample, count) {
  at <- evenly_spaced(ncol(sample$points), count)
  lapply(sample, function(values) values[, at, drop = FALSE])
}

# Mean absolute deviations, which resist the huge gradients of rejected proposals.
row_spreads <- function(values) rowMeans(abs(values - rowMeans(values))) * sqrt(pi / 2)

# Conditional standard deviations at each column of `points`, from a `trial` for all. They are NaN
# where the potential does not bend, as between kinks.
curvature_scales <- function(engine, points, trial) {
  sample <- sample_at(engine, points, trial)
  signs <- probing_signs(engine$dim, 2)
  scales <- exp(-log_curvatures(engine, sample, trial, seq_len(engine$dim), signs) / 2)
  replace(scales, !is.finite(scales) | scales == 0, NaN)
}
