# What comes before the warm-up of a model in the BUGS language: searches from a few starts, a
# choice among the modes that they find, and the map.

start_noise <- c(0.1, 1, 2) # of the coordinates, in the searches that the user's `init` leaves
most_given_searches <- 4

#' @export
prepare_target.pdmp_target_graph <- function(target, init, chains) { # nolint
  target$graph_map <- NULL
  given <- if (!is.null(init)) read_inits(target, init, chains)
  searches <- run_searches(target, given)
  modes <- if (has_one_mode(target)) {
    list(kept = searches, agree = TRUE)
  } else {
    find_model_modes(searches)
  }
  target <- finish_map(modes$kept[[1]])
  for (other in modes$kept[-1]) {
    target$graph_map$starts <- cbind(target$graph_map$starts, map_positions(target, other$center))
  }
  target$graph_map$discrete_starts <- discrete_starts(target, given, chains, modes$kept[[1]]$center)
  if (length(modes$kept) > chains) {
    warn(
      "The posterior has at least ", length(modes$kept), " modes of some weight, and fewer chains ",
      "cannot show whether the draws cover them. Raise `chains`."
    )
  }
  note <- if (!is.null(modes$twin)) twin_note(target, modes$twin)
  if (!is.null(note)) inform(note)
  list(
    target = target, fields = if (!is.null(note)) list(notes = note),
    init = if (!is.null(given) && modes$agree) chain_starts(target, given, modes$kept[[1]]$center)
  )
}

# A model whose predictors are all linear has one mode, given its hyperparameters, unless it is a
# sum over discrete unknowns. While such unknowns are moved, modes have no heights to compare.
has_one_mode <- function(target) {
  target$is_linear && target$summed == 0 || length(target$discrete) > 0
}

run_searches <- function(target, given) {
  given <- utils::head(unique(given), most_given_searches)
  noise <- c(rep(start_noise[1], length(given)), start_noise)
  count <- if (has_one_mode(target)) 1 else max(length(start_noise), length(given) + 1)
  starts <- lapply(seq_len(count), function(k) {
    possible_start(target, if (k <= length(given)) given[[k]], noise[k], is_needed = k == 1)
  })
  lapply(Filter(length, starts), function(start) search_center(start$target, start$center))
}

# The `target` with the discrete values of a start, moved until they are possible if that can be
# done, its `center`, and the `level` of the potential there.
tried_start <- function(target, start) {
  target$discrete <- clamp(start$discrete, target$moves$lower, target$moves$upper)
  for (moves in if (length(target$discrete) > 0) c(1, 30, 300) else 0) {
    target <- with_moved(target, start$coordinates, moves)
    level <- probe_potential(open_engine(target), start$coordinates)
    if (is.finite(level)) break
  }
  list(target = target, center = start$coordinates, level = level)
}

# The `target` with possible values of its discrete unknowns, and a `center` at which its density is
# positive. NULL if a start that is not needed proves hard to find.
possible_start <- function(target, given, noise, is_needed, tries = 40) {
  for (try in seq_len(if (is_needed) tries else 3)) {
    spread <- if (try == 1) noise else 2^(try %% 5 - 2)
    starts <- lapply(c(1, Inf), function(cap) {
      tried_start(target, model_start(target, given, noise = spread, cap = cap))
    })
    start <- starts[[which.min(vapply(starts, `[[`, 0, "level"))]]
    problem <- start_problem(open_engine(start$target), start$center)
    if (is.null(problem)) {
      return(start)
    }
  }
  if (is_needed) {
    abort(
      "No starting point was found in ", tries, " tries. At the last, the ", problem, ". Give ",
      "`init` with values at which the data are possible."
    )
  }
}

# Each chain has its own, from its `init` or else scattered, so that R-hat shows if they are stuck.
discrete_starts <- function(target, given, chains, center, settling_moves = 30) {
  found <- target$discrete
  if (length(found) == 0) {
    return(NULL)
  }
  position <- target$graph_map$starts[, 1]
  is_given <- target$variables$moved[target$latent$variable] > 0
  matrix(vapply(seq_len(chains), function(chain) {
    values <- if (any(!is.na(given[[chain]][is_given]))) {
      model_start(target, given[[chain]], center)$discrete
    } else {
      found + round(stats::rnorm(length(found)) * target$moves$reach / 3)
    }
    start <- tried_start(target, list(coordinates = position, discrete = values))
    if (is.finite(start$level)) with_moved(start$target, position, settling_moves)$discrete else found
  }, found), ncol = chains)
}

# The user's starts as plain coordinates, with the `center` for what they leave open or what is not
# possible. NULL if they leave everything open.
chain_starts <- function(target, given, center) {
  if (all(is.na(unlist(given)))) {
    return(NULL)
  }
  engine <- open_engine(target)
  starts <- lapply(given, model_start, target = target, fallback = center)
  missed <- unique(target$latent$variable[unlist(lapply(starts, `[[`, "missed"))])
  if (length(missed) > 0) {
    warn(
      "`init` has values of ", quote_names(target$variables$name[missed]), " that are not inside ",
      "their support. They were ignored."
    )
  }
  lapply(starts, function(start) {
    is_possible <- is.null(start_problem(engine, drop(map_positions(target, start$coordinates))))
    if (is_possible) start$coordinates else center
  })
}

#' @export
own_starts.pdmp_target_graph <- function(target, engine, chains) { # nolint
  starts <- target$graph_map$starts
  starts[, rep_len(seq_len(ncol(starts)), chains), drop = FALSE]
}

#' @export
approximate_target.pdmp_target_graph <- function(target, engine, starts, dense) { # nolint
  metric <- replace(rep(target$graph_map$width, target$dim), hyperparameters_of(target), 1)
  modes <- target$graph_map$starts
  pairs <- which(upper.tri(diag(ncol(modes))), arr.ind = TRUE)
  list(
    centers = own_starts(target, engine, ncol(starts)), metric = metric,
    mode_shifts = if (nrow(pairs) > 0) modes[, pairs[, 1], drop = FALSE] - modes[, pairs[, 2]]
  )
}
