# Finds the centre of a model's posterior, where its map (R/bugs-map.R) is then fitted.
#
# The joint mode of a hierarchy lies in the neck of its funnel, so the search is variational. Each
# round freezes the map's references at a few points around the last centre, and then minimises the
# mean potential of such points. The first step of that is one of Fisher scoring.

search_rounds <- 40
search_iterations <- 15 # of L-BFGS in a round, after which the references are stale
least_round_gain <- 0.5 # in log density; a rough centre is all that a map needs
scan_offsets <- c(2, 5, 9, 14) # along a hyperparameter, at which a better centre is looked for

# The widest share of the noise that raises the potential not much more than a Gaussian's does.
fitting_width <- function(engine, position, noise) {
  ceiling <- potential_at(engine, position) + engine$dim + 5
  for (width in 4^-(0:15)) {
    if (isTRUE(mean(potential_at(engine, position + width * noise)) < ceiling)) break
  }
  width
}

with_moved <- function(target, position, moves) {
  if (length(target$discrete) > 0) {
    handle <- open_engine(target)$handle
    target$discrete <- .Call(C_move_discrete, handle, position, moves, new_streams(1))
    target$moves$reach <- move_reach(target$discrete)
  }
  target
}

# A scale whose effects have shrunk to nothing lies on a plateau, which a descent does not leave.
better_hyperparameters <- function(engine, position) {
  at <- hyperparameters_of(engine$target)
  if (length(at) == 0 || length(at) > most_splines) {
    return(NULL)
  }
  offsets <- outer(c(scan_offsets, -scan_offsets), 1 / engine$target$graph_map$scales)
  points <- matrix(position, engine$dim, length(offsets) + 1)
  moved <- cbind(rep(at, each = nrow(offsets)), seq_along(offsets))
  points[moved] <- points[moved] + offsets
  levels <- potential_at(engine, points)
  best <- which.min(replace(levels, !is.finite(levels), Inf))
  if (isTRUE(levels[best] < levels[length(levels)] - 1)) points[, best]
}

# From a start in plain coordinates. Returns the `target` with a map, the `center` in those
# coordinates and its `position` under the map, and the `width` of the noise.
search_center <- function(target, center) {
  noise <- latent_noise(target, 2)
  points <- cbind(center)
  for (round in seq_len(search_rounds)) {
    target <- with_references(target, points)
    engine <- open_engine(target)
    position <- drop(map_positions(target, center))
    width <- fitting_width(engine, position, noise)
    found <- .Call(C_descend, engine$handle, position, width * noise, search_iterations)
    levels <- found[target$dim + 1:2]
    position <- found[seq_len(target$dim)]
    is_settled <- round > 2 && !isTRUE(levels[1] - levels[2] > least_round_gain)
    better <- if (is_settled) better_hyperparameters(engine, position)
    position <- better %||% position
    target <- with_moved(target, position, 10)
    points <- map_points(target, cbind(position, position + width * noise), TRUE)
    center <- points[, 1]
    points <- points[, -1, drop = FALSE]
    if (is_settled && is.null(better)) break
  }
  list(target = target, center = center, position = position, width = width)
}
