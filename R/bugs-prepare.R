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
  modes <- if (length(searches) > 1) choose_modes(searches) else list(kept = searches, agree = TRUE)
  target <- finish_map(modes$kept[[1]])
  for (other in modes$kept[-1]) {
    target$graph_map$starts <- cbind(target$graph_map$starts, map_positions(target, other$center))
  }
  note <- if (isTRUE(modes$has_twin)) twin_note(target, modes)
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

# About minus the log of the mass around the end of a search, by Laplace's method.
mode_level <- function(found, iterations = 40) {
  target <- with_references(found$target, cbind(found$center))
  start <- drop(map_positions(target, found$center))
  ends <- .Call(C_descend, open_engine(target)$handle, start, 0 * start, iterations)
  ends[target$dim + 2] - sum(log(target$graph_map$scales))
}

# The searches that are `kept`, best first, and whether all of them `agree`. Of several modes that
# are equally high, one is kept, and it `has_twin`.
choose_modes <- function(searches) {
  is_apart <- function(from, to) {
    point <- map_positions(from$target, to$center)
    ncol(beyond_barrier(open_engine(from$target), point, from$position)) > 0
  }
  distinct <- list()
  levels <- vapply(searches, mode_level, 0)
  for (k in order(levels)) {
    if (all(vapply(distinct, is_apart, NA, to = searches[[k]]))) {
      distinct <- c(distinct, list(c(searches[[k]], level = levels[k])))
    }
  }
  gaps <- vapply(distinct, `[[`, 0, "level") - distinct[[1]]$level
  is_twin <- c(FALSE, diff(gaps) < level_tolerance) %in% TRUE
  is_heavy <- c(TRUE, gaps[-1] < -log(least_mode_weight)) %in% TRUE
  list(
    kept = distinct[is_heavy & !is_twin], agree = length(distinct) == 1,
    has_twin = any(is_twin & is_heavy), twin = distinct[is_twin & is_heavy][1][[1]]
  )
}

twin_note <- function(target, modes) {
  shift <- abs(modes$twin$center - modes$kept[[1]]$center)
  name <- sub("^unconstrained ", "", target$unconstrained[which.max(shift)])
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
