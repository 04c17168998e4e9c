# What comes before the warm-up of a model in the BUGS language: searches from a few starts, a
# choice among the modes that they find, and the map.

start_noise <- c(0.1, 1, 2) # of the coordinates, in the searches that the user's `init` leaves
most_given_searches <- 4
level_tolerance <- 0.25 # in log density, within which two modes are equally high

#' @export
prepare_target.pdmp_target_graph <- function(target, init, chains) { # nolint
  target$graph_map <- NULL
  given <- if (!is.null(init)) read_inits(target, init, chains)
  searches <- run_searches(target, given)
  modes <- choose_modes(searches)
  target <- finish_map(modes$kept[[1]])
  for (other in modes$kept[-1]) {
    target$graph_map$starts <- cbind(target$graph_map$starts, map_positions(target, other$center))
  }
  note <- if (!is.null(modes$twin)) twin_note(target, modes$twin)
  if (!is.null(note)) inform(note)
  list(
    target = target, fields = if (!is.null(note)) list(notes = note),
    init = if (!is.null(given) && modes$agree) chain_starts(target, given, modes$kept[[1]]$center)
  )
}

# A model whose predictors are all linear has one mode, given its hyperparameters. The heights of
# modes cannot be compared while discrete unknowns are moved.
run_searches <- function(target, given) {
  given <- utils::head(unique(given), most_given_searches)
  noise <- c(rep(start_noise[1], length(given)), start_noise)
  is_single <- target$is_linear || length(target$discrete) > 0
  count <- if (is_single) 1 else max(length(start_noise), length(given) + 1)
  starts <- lapply(seq_len(count), function(k) {
    possible_start(target, if (k <= length(given)) given[[k]], noise[k], is_needed = k == 1)
  })
  lapply(Filter(length, starts), function(start) search_center(start$target, start$center))
}

# The `target` with possible values of its discrete unknowns, and a `center` at which its density is
# positive. NULL if a start that is not needed proves hard to find.
possible_start <- function(target, given, noise, is_needed, tries = 40) {
  for (try in seq_len(if (is_needed) tries else 3)) {
    start <- model_start(target, given, noise = if (try == 1) noise else 2^(try %% 5 - 2))
    target$discrete <- clamp(start$discrete, target$moves$lower, target$moves$upper)
    for (moves in if (length(target$discrete) > 0) c(1, 30, 300) else 0) {
      target <- with_moved(target, start$coordinates, moves)
      problem <- start_problem(open_engine(target), start$coordinates)
      if (is.null(problem)) {
        return(list(target = target, center = start$coordinates))
      }
    }
  }
  if (is_needed) {
    abort(
      "No starting point was found in ", tries, " tries. At the last, the ", problem, ". Give ",
      "`init` with values at which the data are possible."
    )
  }
}

is_apart <- function(from, to) {
  point <- map_positions(from$target, to$center)
  ncol(beyond_barrier(open_engine(from$target), point, from$position)) > 0
}

# The places of those ends of searches that are apart from all earlier ones.
distinct_ends <- function(ends, order = seq_along(ends)) {
  Reduce(function(kept, k) {
    if (all(vapply(ends[kept], is_apart, NA, to = ends[[k]]))) c(kept, k) else kept
  }, order, integer())
}

# The searches that are `kept`, best first, and whether all of them `agree`. Of several modes that
# are equally high one is kept, and `twin` is the shift to another.
choose_modes <- function(searches) {
  first <- searches[[1]]
  near <- function(search) max(abs(map_positions(first$target, search$center) - first$position))
  if (all(vapply(searches[-1], near, 0) < own_mode_radius) %in% TRUE) {
    return(list(kept = searches[1], agree = TRUE))
  }
  modes <- lapply(searches, at_mode)
  levels <- vapply(modes, `[[`, 0, "level")
  distinct <- distinct_ends(modes, order(levels))
  gaps <- levels[distinct] - levels[distinct[1]]
  is_twin <- c(FALSE, diff(gaps) < level_tolerance) %in% TRUE
  is_heavy <- c(TRUE, gaps[-1] < -log(least_mode_weight)) %in% TRUE
  kept <- distinct[is_heavy & !is_twin]
  twin <- which(is_twin & is_heavy)[1]
  list(
    kept = Map(search_at, searches[kept], modes[kept]),
    agree = length(distinct) == 1,
    twin = if (!is.na(twin)) modes[[distinct[twin]]]$center - modes[[distinct[twin - 1]]]$center
  )
}

# A search may have ended on a saddle, far from the mode that it then led to.
search_at <- function(search, mode) {
  if (!is_apart(mode, search)) {
    return(search)
  }
  search_center(search$target, mode$center)
}

twin_note <- function(target, shift) {
  name <- sub("^unconstrained ", "", target$unconstrained[which.max(abs(shift))])
  paste0(
    "The posterior has modes of equal height, which differ in `", name, "` among others. That ",
    "happens where labels or signs can be swapped. The chains start in one of them, and may not ",
    "show the others."
  )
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
  list(centers = own_starts(target, engine, ncol(starts)), metric = metric)
}
