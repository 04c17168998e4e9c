# Finds, for each of several lines through a point, the distance at which the potential has bent
# by about 1. For a Gaussian that is the conditional standard deviation; unlike a second
# derivative, it also exists at a kink, on a flat top and beside a wall.
#
# along(which, distance) is the potential on the lines `which`, and `level` that at the point.
search_scales <- function(along, level, distance) {
  # Far from the mode, a bend of 1 is lost in rounding.
  goal <- max(1, 1e-10 * abs(level))
  too_short <- numeric(length(distance))
  too_long <- rep(Inf, length(distance))
  open <- seq_along(distance)
  for (round in 1:25) {
    tried <- distance[open]
    bend <- bend_of(along(open, tried) - level, along(open, -tried) - level) / goal
    too_short[open[bend < 1]] <- tried[bend < 1]
    too_long[open[bend > 1]] <- tried[bend > 1]
    trial <- tried * ifelse(is.finite(bend), clamp(1 / sqrt(bend), 1e-4, 10), 0.1)
    outside <- trial < too_short[open] | trial > too_long[open] | round > 2 & too_short[open] > 0 &
      is.finite(too_long[open])
    settled <- abs(log(bend)) < log(2) | too_long[open] < 1.5 * too_short[open]
    distance[open] <- ifelse(outside & !settled, sqrt(too_short[open] * too_long[open]), trial)
    distance[open] <- clamp(distance[open], too_short[open], too_long[open])
    open <- open[!settled]
    if (length(open) == 0) break
  }
  distance / sqrt(goal)
}

# Beside a wall, the rise on the open side stands in.
bend_of <- function(ahead, behind) {
  ahead[!is.finite(ahead)] <- NA
  behind[!is.finite(behind)] <- NA
  bend <- abs(ahead + behind)
  bend[is.na(bend)] <- 2 * abs(pmin.int(ahead, behind, na.rm = TRUE))[is.na(bend)]
  replace(bend, is.na(bend), Inf)
}

# Above this dimension, work and memory that grow with its square are left out.
most_axes <- 500

axis_scales <- function(engine, x, trial = rep(1, engine$dim)) {
  level <- probe_potential(engine, x)
  if (!is.finite(level)) {
    return(trial)
  }
  if (engine$dim > most_axes) {
    direction <- trial * rep_len(c(1, -1, -1, 1, 1, 1, -1), engine$dim) / sqrt(engine$dim)
    along <- function(which, distance) probe_potential(engine, x + distance * direction)
    return(trial * search_scales(along, level, 1))
  }
  along_axes <- function(which, distance) {
    points <- matrix(x, engine$dim, length(which))
    points[cbind(which, seq_along(which))] <- x[which] + distance
    probe_potential(engine, points)
  }
  search_scales(along_axes, level, trial)
}

# A search along each axis costs six densities per variable, which would outweigh all of warm-up.
search_start_scales <- function(engine, x, trial = rep(1, engine$dim)) {
  traits <- target_traits(engine$target)
  if (traits$black_box && traits$has_gradient && engine$dim > 20 && is.null(engine$barrier)) {
    scales <- trial
    for (pass in 1:2) if (!anyNA(scales)) scales <- drop(curvature_scales(engine, x, scales))
    if (isTRUE(all(scales < 1e3 * trial))) {
      return(scales)
    }
  }
  axis_scales(engine, x, trial)
}

# From gradients -----------------------------------------------------------------------------------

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
