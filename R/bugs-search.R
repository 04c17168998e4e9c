# Finds the centre of a model's posterior, where its map (R/bugs-map.R) is then fitted.
#
# The joint mode of a hierarchy lies in the neck of its funnel, so the search is variational. Each
# round freezes the map's references at a few points around the last centre, and then minimises the
# mean potential of such points. The first step of that is one of Fisher scoring.
#
# A start may be far out, and a long step from there can land on a plateau. So the data's spread
# first grows to cover the misfit. The latent coordinates move next, with damped steps if the model
# is not linear, and the hyperparameters join them last.

search_rounds <- c(held = 8, free = 40, moved = 200)
search_iterations <- 15 # of L-BFGS in a round, after which the references are stale
least_round_gain <- 0.5 # in log density; a rough centre is all that a map needs
gain_per_coordinate <- 1e-3 # since new references shift every coordinate a little
longest_scale_step <- 2 # of a hyperparameter, in one iteration
scan_offsets <- c(2, 5, 9, 14) # along a hyperparameter, at which a better centre is looked for
scan_shares <- 2^-(2:7) # of the latent noise, likewise
scan_pairs <- 8
spread_shifts <- c(0, 1:15, -(1:15)) # of all scales of the data, in such steps

# The end `position` of a descent, and its `levels` before and after.
descend <- function(engine, position, offsets, limits, iterations = search_iterations) {
  found <- .Call(C_descend, engine$handle, position, offsets, limits, iterations)
  list(position = found[seq_len(engine$dim)], levels = found[engine$dim + 1:2])
}

# Where hyperparameters are held, so are the scales of the data.
step_limits <- function(target, longest) {
  limits <- replace(rep(Inf, target$dim), target$data_scales + 1, if (longest > 0) Inf else 0)
  replace(limits, hyperparameters_of(target), longest / target$graph_map$scales)
}

with_spread_fitted <- function(target, center) {
  target$graph_map <- NULL
  if (length(target$data_scales) == 0) {
    return(center)
  }
  limits <- replace(numeric(target$dim), target$data_scales + 1, longest_scale_step)
  engine <- open_engine(target)
  # Together at first, or one component of a mixture would take all the data.
  points <- center + outer(limits, spread_shifts)
  center <- points[, which.min(probe_potential(engine, points))]
  descend(engine, center, 0 * center, limits, 2 * search_iterations)$position
}

# The widest share of the noise that raises the potential not much more than a Gaussian's does.
fitting_width <- function(engine, position, noise) {
  ceiling <- potential_at(engine, position) + engine$dim + 5
  for (width in 2^-c(0:3, 2 * 2:15)) {
    if (isTRUE(mean(potential_at(engine, position + width * noise)) < ceiling)) break
  }
  width
}

# About three standard deviations of a count of that size.
move_reach <- function(values) 3 * sqrt(abs(values) + 1)

# By how much moves may lower the potential by chance.
move_slack <- function(target) 2 + sqrt(length(target$discrete))

with_moved <- function(target, position, moves) {
  if (length(target$discrete) > 0) {
    handle <- open_engine(target)$handle
    target$discrete <- .Call(C_move_discrete, handle, position, moves, new_streams(1))
    target$moves$reach <- move_reach(target$discrete)
  }
  target
}

# Changes of position, in columns, that shift each hyperparameter in turn by each of the `offsets`.
scale_moves <- function(target, offsets) {
  at <- utils::head(hyperparameters_of(target), most_splines)
  shifts <- outer(offsets, 1 / target$graph_map$scales[seq_along(at)])
  moves <- matrix(0, target$dim, length(shifts))
  replace(moves, cbind(rep(at, each = length(offsets)), seq_along(shifts)), shifts)
}

# A descent does not leave a plateau, such as that of a scale whose effects have shrunk to nothing.
# A small share of the noise moves only those latent coordinates that lie on one.
better_position <- function(engine, position) {
  target <- engine$target
  moves <- cbind(0 * position, scale_moves(target, c(scan_offsets, -scan_offsets)))
  if (!target$is_linear) {
    moves <- cbind(moves, matrix(outer(latent_noise(target, scan_pairs), scan_shares), engine$dim))
  }
  levels <- potential_at(engine, position + moves)
  best <- which.min(replace(levels, !is.finite(levels), Inf))
  if (isTRUE(levels[best] < levels[1] - 1)) position + moves[, best]
}

# A search has its `target` with a map, its `center` in plain coordinates and its `position` under
# the map, the `width` of the noise, the `points` that this gives, and whether it `is_settled`.
search_round <- function(search, noise, damping, longest, may_leap) {
  target <- with_references(search$target, search$points, damping)
  engine <- open_engine(target)
  position <- drop(map_positions(target, search$center))
  width <- fitting_width(engine, position, noise)
  found <- descend(engine, position, width * noise, step_limits(target, longest))
  is_settled <- !isTRUE(-diff(found$levels) > least_round_gain + gain_per_coordinate * target$dim)
  better <- if (is_settled && may_leap) better_position(engine, found$position)
  position <- better %||% found$position
  if (length(target$discrete) > 0) {
    target <- with_moved(target, position, 10)
    gain <- potential_at(engine, position) - potential_at(open_engine(target), position)
    is_settled <- is_settled && !isTRUE(gain > move_slack(target))
  }
  points <- map_points(target, cbind(position, position + width * noise), TRUE)
  list(
    target = target, center = points[, 1], position = position,
    width = width, points = points[, -1, drop = FALSE], is_settled = is_settled && is.null(better)
  )
}

# The components of a mixture all lie on the mean of the data once they have been fitted with a wide
# spread. This scatters them over the data, by the spread that one observation would leave.
shaken <- function(search) {
  center <- with_spread_fitted(search$target, search$center)
  target <- with_references(search$target, cbind(center), damping = 1)
  radius <- sqrt(sum(target$variables$observed) / target$dim) / 2
  position <- drop(map_positions(target, center)) + radius * latent_noise(target, 1)[, 1]
  is_possible <- is.null(start_problem(open_engine(target), position))
  if (is_possible) center <- map_points(target, position, TRUE)
  list(target = target, center = drop(center), points = cbind(center))
}

# From a start in plain coordinates.
search_center <- function(target, center, shakes = FALSE) {
  center <- with_spread_fitted(target, center)
  search <- list(target = target, center = center, points = cbind(center))
  noise <- latent_noise(target, 2)
  for (round in seq_len(search_rounds[["held"]])) {
    search <- search_round(search, 0 * noise, damping = 1, longest = 0, may_leap = FALSE)
    if (search$is_settled) break
  }
  if (shakes && target$summed > 0) search <- shaken(search)
  damping <- as.double(!target$is_linear)
  for (round in seq_len(search_rounds[[if (length(target$discrete) > 0) "moved" else "free"]])) {
    search <- search_round(search, noise, damping, longest_scale_step, damping == 0 && round > 1)
    if (search$is_settled && damping == 0 && round > 1) break
    if (search$is_settled || 2 * round >= search_rounds[["free"]]) damping <- 0
  }
  search
}

# The search at the mode of Laplace's approximation, with minus the log of the mass there as its
# `level`. That has no noise, so modes that mirror each other have the same.
at_mode <- function(search, rounds = 12, tolerance = 0.01) {
  level <- Inf
  for (round in seq_len(rounds)) {
    target <- with_references(search$target, cbind(search$center))
    start <- drop(map_positions(target, search$center))
    found <- descend(open_engine(target), start, 0 * start, step_limits(target, longest_scale_step))
    search$center <- drop(map_points(target, found$position, TRUE))
    change <- abs(found$levels[2] - level)
    level <- found$levels[2]
    if (!isTRUE(change > tolerance)) break
  }
  list(
    target = target, center = search$center, position = found$position,
    level = level - sum(log(target$graph_map$scales))
  )
}
