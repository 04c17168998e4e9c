# The scale of each variable at a point, from the potential or from its gradient.

most_axes <- 500 # above this dimension, work and memory that grow with its square are left out
# A search along each axis costs six densities per variable, so more variables take their scales
# from a few gradients, unless these give scales that are implausibly many times the trial ones.
most_searched_axes <- 20
most_curvature_growth <- 1e3
coupled_probes <- 3 # differences with other signs, to average out the pull of neighbours

# Finds, for each of several lines through a point, the distance at which the potential has bent
# by about 1. For a Gaussian that is the conditional standard deviation; unlike a second
# derivative, it also exists at a kink, on a flat top and beside a wall.
#
# along(which, distance) is the potential on the lines `which`, and `level` that at the point. Each
# of the `rounds` scales a distance as a parabola would, within the limits of `change`, and bisects
# once that has bracketed the answer. A bend within a factor of 2 is near enough.
search_scales <- function(along, level, distance, rounds = 25, change = c(1e-4, 10)) {
  # Far from the mode, a bend of 1 is lost in rounding.
  goal <- max(1, 1e-10 * abs(level))
  too_short <- numeric(length(distance))
  too_long <- rep(Inf, length(distance))
  open <- seq_along(distance)
  for (round in seq_len(rounds)) {
    tried <- distance[open]
    bend <- bend_of(along(open, tried) - level, along(open, -tried) - level) / goal
    too_short[open[bend < 1]] <- tried[bend < 1]
    too_long[open[bend > 1]] <- tried[bend > 1]
    factor <- clamp(1 / sqrt(bend), change[1], change[2])
    trial <- tried * ifelse(is.finite(bend), factor, 1 / change[2])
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

# The second difference, from the rises on both sides. Beside a wall, the open side counts twice.
bend_of <- function(ahead, behind) {
  ahead[!is.finite(ahead)] <- NA
  behind[!is.finite(behind)] <- NA
  bend <- abs(ahead + behind)
  bend[is.na(bend)] <- 2 * abs(pmin.int(ahead, behind, na.rm = TRUE))[is.na(bend)]
  replace(bend, is.na(bend), Inf)
}

axis_scales <- function(engine, x, trial = rep(1, engine$dim)) {
  level <- probe_potential(engine, x)
  if (!is.finite(level)) {
    return(trial)
  }
  if (engine$dim > most_axes) {
    # One line through all variables, with irregular signs, gives a common factor.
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

# As axis_scales(), but by the cheaper way for a black box.
search_start_scales <- function(engine, x, trial = rep(1, engine$dim)) {
  traits <- target_traits(engine$target)
  is_large <- engine$dim > most_searched_axes
  if (traits$black_box && traits$has_gradient && is_large && is.null(engine$barrier)) {
    scales <- trial
    for (pass in 1:2) if (!anyNA(scales)) scales <- drop(curvature_scales(engine, x, scales))
    if (isTRUE(all(scales < most_curvature_growth * trial))) {
      return(scales)
    }
  }
  axis_scales(engine, x, trial)
}

# From gradients -----------------------------------------------------------------------------------

# The log curvature along the `moving` variables, at each point of a sample (R/api-coordinates.R).
# All of them move at once, by a small `part` of their `scales` and with the `signs` of each column.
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
