# Fits the map of a model's graph (src/models/graph/map) to its posterior, before any chain runs.
#
# The joint mode of a hierarchy lies in the neck of its funnel, so the search is variational. Each
# round freezes the map's references at a few points around the last centre, and then minimises the
# mean potential of such points. The first step of that is one of Fisher scoring.

search_rounds <- 40
search_iterations <- 15 # of L-BFGS in a round, after which the references are stale
least_round_gain <- 0.5 # in log density; a rough centre is all that a map needs
reference_pairs <- 8 # of points, from which the last references are averaged
most_splines <- 20 # more hyperparameters than this are only scaled
scan_offsets <- c(2, 5, 9, 14) # along a hyperparameter, at which a better centre is looked for

hyperparameters_of <- function(target) target$hyperparameters + 1L

# Points are columns. These two go between positions and the plain coordinates.
map_points <- function(target, points, to_plain) {
  .Call(C_map_graph_points, c(list(points = points, to_plain = to_plain), target))
}

map_positions <- function(target, points) {
  positions <- map_points(target, points, FALSE)
  root <- target$graph_map$hyperparameter_root
  at <- hyperparameters_of(target)
  if (!is.null(root)) positions[at, ] <- solve_square(root, positions[at, , drop = FALSE])
  positions
}

# The target with a map whose references are those of the `points`. Its hyperparameters are measured
# from the points' own, in conditional standard deviations.
with_references <- function(target, points) {
  discrete <- matrix(target$discrete, length(target$discrete), ncol(points))
  statistics <- run_tape(target$tape, "statistics", t(rbind(points, discrete)))
  statistics[!is.finite(statistics)] <- NA
  means <- colMeans(statistics, na.rm = TRUE)
  means[is.na(means)] <- 0
  at <- hyperparameters_of(target)
  count <- length(means) - length(at)
  scales <- 1 / sqrt(pmax.int(means[count + seq_along(at)], 0) + 1)
  target$graph_map <- list(
    references = means[seq_len(count)], scales = scales, center = points[at, 1],
    quantiles = normal_quantiles(scales) + rep(points[at, 1], each = length(spline_knots))
  )
  target
}

# Standard normal offsets of the latent coordinates.
latent_noise <- function(target, pairs) {
  noise <- antithetic_noise(target$dim, pairs)
  noise[hyperparameters_of(target), ] <- 0
  noise
}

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

# Returns the `target` with a map, the `center` and some `points` around it in plain coordinates, the
# `width` of the noise, and the `level` of the potential there.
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
  level <- levels[2] - sum(log(target$graph_map$scales)) * 0
  list(target = target, center = center, position = position, width = width, level = level)
}

# The last references, and a spline for each hyperparameter through its posterior quantiles.
finish_map <- function(found) {
  target <- found$target
  noise <- found$width * latent_noise(target, reference_pairs)
  target <- with_references(target, map_points(target, found$position + noise, TRUE))
  position <- drop(map_positions(target, found$center))
  at <- hyperparameters_of(target)
  if (length(at) > 0 && length(at) <= most_splines) {
    target <- with_splines(target, position + noise[, c(1:2, ncol(noise) / 2 + 1:2), drop = FALSE])
  }
  target$graph_map$start <- replace(position, at, 0)
  target$graph_map$width <- found$width
  target
}

with_splines <- function(target, positions) {
  engine <- open_engine(target)
  at <- hyperparameters_of(target)
  scales <- target$graph_map$scales
  profile <- function(shift) {
    positions[at, ] <- shift / scales
    slopes <- gradient_at(engine, positions, NULL)[at, , drop = FALSE]
    list(level = mean(potential_at(engine, positions)), slope = rowMeans(slopes) / scales)
  }
  hessian <- vapply(seq_along(at), function(k) {
    shift <- replace(numeric(length(at)), k, scales[k])
    (profile(shift)$slope - profile(-shift)$slope) / (2 * scales[k])
  }, scales)
  hessian <- matrix(hessian + t(hessian), length(at)) / 2
  if (!all(is.finite(hessian))) {
    return(target)
  }
  if (is.null(try_cholesky(hessian))) hessian <- diag(pmax.int(diag(hessian), 0), length(at))
  fitted <- fit_quantiles(profile, numeric(length(at)), hessian + diag(0.1, length(at)))
  center <- rep(target$graph_map$center, each = length(spline_knots))
  target$graph_map$quantiles <- fitted$quantiles + center
  target$graph_map$hyperparameter_root <- fitted$hyperparameter_root
  target
}

# A start at which the density is positive.
possible_start <- function(target, given, tries = 30) {
  for (try in seq_len(tries)) {
    start <- model_start(target, given, noise = if (try == 1) 0.1 else 2^(try %% 5 - 2))
    target$discrete <- clamp(start$discrete, target$moves$lower, target$moves$upper)
    for (moves in c(1, 30, 300)) {
      target <- with_moved(target, start$coordinates, moves)
      problem <- start_problem(open_engine(target), start$coordinates)
      if (is.null(problem)) {
        return(list(target = target, center = start$coordinates))
      }
      if (length(target$discrete) == 0) break
    }
  }
  abort(
    "No starting point was found in ", tries, " tries. At the last, the ", problem, ". Give ",
    "`init` with values at which the data are possible."
  )
}

#' @export
prepare_target.pdmp_target_graph <- function(target, init, chains) { # nolint
  target$graph_map <- NULL
  given <- if (!is.null(init)) read_inits(target, init, chains)
  start <- possible_start(target, given[[1]])
  found <- search_center(start$target, start$center)
  list(target = finish_map(found), init = NULL)
}

#' @export
own_starts.pdmp_target_graph <- function(target, engine, chains) { # nolint
  matrix(target$graph_map$start, target$dim, chains)
}

#' @export
approximate_target.pdmp_target_graph <- function(target, engine, starts, dense) { # nolint
  metric <- replace(rep(target$graph_map$width, target$dim), hyperparameters_of(target), 1)
  list(centers = own_starts(target, engine, ncol(starts)), metric = metric)
}
