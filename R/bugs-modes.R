# The modes of a model in the BUGS language. Searches from several starts find those that lie far
# apart. Hops from the best (R/bugs-hops.R) find others.

search_counts <- c(fewest = 3, most = 8)
central_noise <- 0.1 # of a start's coordinates; it only breaks symmetries
start_noises <- c(1, 2, 0.1)
level_tolerance <- 0.25 # in log mass, by which a mode must be better to count as that
twin_tolerance <- 0.02 # in log density
most_hop_turns <- 4 # another follows while the hops find a better mode

is_near <- function(from, to) {
  isTRUE(max(abs(map_positions(from$target, to$center) - from$position)) < own_mode_radius)
}

is_apart <- function(from, to) {
  point <- map_positions(from$target, to$center)
  ncol(beyond_barrier(open_engine(from$target), point, from$position)) > 0
}

start_numbers <- function(modes) vapply(modes, function(mode) mode$start %||% Inf, 0)

# Those of the `modes` that are apart from all better ones, best first. Each takes the earliest
# start that led to it.
distinct_modes <- function(modes) {
  Reduce(function(kept, mode) {
    same <- Position(function(better) !is_apart(better, mode), kept)
    if (is.na(same)) {
      return(c(kept, list(mode)))
    }
    kept[[same]]$start <- min(start_numbers(list(kept[[same]], mode)))
    kept
  }, modes[order(vapply(modes, `[[`, 0, "level"))], list())
}

# Search number k. The first starts centrally, or from what is `given`, and must succeed. Later ones
# are noisy and shaken.
search_from <- function(target, given, k) {
  is_central <- k == 1 || !is.null(given)
  noise <- if (is_central) central_noise else start_noises[k %% length(start_noises) + 1]
  start <- possible_start(target, given, noise, is_needed = k == 1)
  if (!is.null(start)) search_center(start$target, start$center, shakes = !is_central)
}

# The ends of searches, each with the number of its `start`. If a few disagree, more are made.
searched_modes <- function(target, given) {
  first <- search_from(target, given[1][[1]], 1)
  mode_from <- function(k, search = search_from(target, given[k][[1]], k)) {
    is_new <- k == 1 || !is.null(search) && !is_near(first, search)
    if (is_new) list(c(at_mode(search), list(search = search, start = k)))
  }
  if (is_simple(target)) {
    return(mode_from(1, first))
  }
  count <- max(search_counts[["fewest"]], length(given) + 1)
  others <- unlist(lapply(2:count, mode_from), recursive = FALSE)
  modes <- distinct_modes(c(mode_from(1, first), others))
  if (length(modes) > 1) {
    others <- unlist(lapply((count + 1):search_counts[["most"]], mode_from), recursive = FALSE)
    modes <- distinct_modes(c(modes, others))
  }
  modes
}

# For each mode, the first that is as high, as mirror images are. The density shows that most
# sharply, but it changes too much with hyperparameters, which are found only roughly.
twin_numbers <- function(modes) {
  target <- modes[[1]]$target
  heights <- vapply(modes, `[[`, 0, "level")
  tolerance <- level_tolerance
  if (length(target$hyperparameters) == 0) {
    centers <- matrix(vapply(modes, `[[`, modes[[1]]$center, "center"), target$dim)
    heights <- potential_at(open_engine(without_map(target)), centers)
    tolerance <- twin_tolerance
  }
  vapply(seq_along(modes), function(k) min(which(abs(heights - heights[k]) < tolerance), k), 0)
}

# The modes that are `kept`, of which the best is first and is a whole search, and whether all
# `agree` on one mode. Of several modes that are equally high, that of the earliest start is kept,
# since users choose labels by `init`. `twin` is then the shift to another.
find_model_modes <- function(target, given) {
  modes <- searched_modes(target, given)
  for (turn in seq_len(most_hop_turns)) {
    before <- modes[[1]]$level
    modes <- distinct_modes(c(modes, hop_from(modes[[1]])))
    if (!isTRUE(modes[[1]]$level < before - level_tolerance)) break
  }
  gaps <- vapply(modes, `[[`, 0, "level") - modes[[1]]$level
  heavy <- modes[c(TRUE, gaps[-1] < light_mode_gap()) %in% TRUE]
  groups <- unname(split(heavy, twin_numbers(heavy)))
  kept <- lapply(groups, function(group) group[[which.min(start_numbers(group))]])
  twins <- Find(function(group) length(group) > 1, groups)
  list(
    kept = c(list(search_at(kept[[1]])), kept[-1]),
    agree = length(modes) == 1, twin = if (!is.null(twins)) twins[[2]]$center - twins[[1]]$center
  )
}

# While discrete unknowns are moved, a search ends at a random state, whose height says little of
# the mass around it. So every end that is apart from the better ones, and not far worse, keeps a
# chain. Starts that the user gave are the only ones, since twins cannot be told here.
find_moved_modes <- function(target, given, chains) {
  explores <- length(given) == 0 && !target$is_linear
  count <- if (explores) min(chains, search_counts[["fewest"]] + 1) else max(length(given), 1)
  ends <- Filter(length, lapply(seq_len(count), \(k) search_from(target, given[k][[1]], k)))
  if (explores) ends <- c(ends, lapply(hop_from(ends[[1]]), search_at))
  ends <- lapply(ends, function(end) {
    c(end, level = probe_potential(open_engine(end$target), end$position))
  })
  ends <- distinct_modes(ends)
  gaps <- vapply(ends, `[[`, 0, "level") - ends[[1]]$level
  is_heavy <- c(TRUE, gaps[-1] < light_mode_gap() + move_slack(target)) %in% TRUE
  list(kept = utils::head(ends[is_heavy], chains), agree = length(ends) == 1)
}

# The search that led to a mode may have ended on a saddle or a ledge, or it may have been a hop.
search_at <- function(mode) {
  if (!is.null(mode$search) && !is_apart(mode, mode$search)) {
    points <- cbind(mode$position, map_positions(mode$target, mode$search$center))
    if (isTRUE(diff(potential_at(open_engine(mode$target), points)) < mode$target$dim)) {
      return(mode$search)
    }
  }
  search_center(mode$target, mode$center)
}

twin_note <- function(target, shift) {
  name <- sub("^unconstrained ", "", target$unconstrained[which.max(abs(shift))])
  paste0(
    "The posterior has modes of equal height, which differ in `", name, "` among others. That ",
    "happens where labels or signs can be swapped. The chains start in one of them, and may not ",
    "show the others."
  )
}
