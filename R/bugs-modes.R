# The modes of a model in the BUGS language. Searches from several starts find those that lie far
# apart. Hops from the best find its neighbours, such as the modes of nearby change points.

level_tolerance <- 0.25 # in log density, within which two modes are equally high
hop_radii <- c(3, 60) # in standard deviations, from the shortest to the longest
hop_work <- 3e5 # that of a gradient, times the hops of one turn
most_hops <- 24
most_hop_turns <- 4 # another follows while the hops find a better mode

light_mode_gap <- function() -log(least_mode_weight)

is_near <- function(from, to) {
  isTRUE(max(abs(map_positions(from$target, to$center) - from$position)) < own_mode_radius)
}

is_apart <- function(from, to) {
  point <- map_positions(from$target, to$center)
  ncol(beyond_barrier(open_engine(from$target), point, from$position)) > 0
}

# Those of the `modes` that are apart from all better ones, best first.
distinct_modes <- function(modes) {
  Reduce(function(kept, mode) {
    if (all(vapply(kept, is_apart, NA, to = mode))) c(kept, list(mode)) else kept
  }, modes[order(vapply(modes, `[[`, 0, "level"))], list())
}

# The few best modes that descents reach from around this one, other than itself.
hop_from <- function(mode) {
  target <- mode$target
  engine <- open_engine(target)
  pairs <- clamp(hop_work %/% gradient_work(target), 2, most_hops) %/% 2
  noise <- latent_noise(target, pairs)
  radii <- exp(seq(log(hop_radii[1]), log(hop_radii[2]), length.out = ncol(noise) / 2))
  limits <- step_limits(target, longest_scale_step)
  ends <- lapply(seq_len(ncol(noise)), function(k) {
    start <- mode$position + rep(radii, 2)[k] * noise[, k]
    descend(engine, start, 0 * start, limits, 2 * search_iterations)
  })
  levels <- vapply(ends, function(end) end$levels[2], 0)
  hopeful <- order(levels)[sort(levels) < potential_at(engine, mode$position) + light_mode_gap()]
  leads <- matrix(vapply(ends[hopeful], `[[`, mode$position, "position"), target$dim)
  leads <- leads[, colSums(abs(leads - mode$position) > own_mode_radius) > 0, drop = FALSE]
  found <- list()
  leads <- beyond_barrier(engine, leads, mode$position)
  while (ncol(leads) > 0 && length(found) < most_other_modes) {
    center <- drop(map_points(target, leads[, 1], TRUE))
    found <- c(found, list(at_mode(list(target = target, center = center))))
    leads <- beyond_barrier(engine, leads[, -1, drop = FALSE], leads[, 1])
  }
  found
}

# The searches that are `kept`, best first, and whether all `agree` on one mode. Of several modes
# that are equally high one is kept, and `twin` is the shift to another.
find_model_modes <- function(searches) {
  is_new <- c(TRUE, !vapply(searches[-1], is_near, NA, from = searches[[1]]))
  modes <- distinct_modes(lapply(searches[is_new], \(search) c(at_mode(search), list(search = search))))
  for (turn in seq_len(most_hop_turns)) {
    before <- modes[[1]]$level
    modes <- distinct_modes(c(modes, hop_from(modes[[1]])))
    if (!isTRUE(modes[[1]]$level < before - level_tolerance)) break
  }
  gaps <- vapply(modes, `[[`, 0, "level") - modes[[1]]$level
  is_twin <- c(FALSE, diff(gaps) < level_tolerance) %in% TRUE
  is_heavy <- c(TRUE, gaps[-1] < light_mode_gap()) %in% TRUE
  twin <- which(is_twin & is_heavy)[1]
  list(
    kept = lapply(modes[is_heavy & !is_twin], search_at), agree = length(modes) == 1,
    twin = if (!is.na(twin)) modes[[twin]]$center - modes[[twin - 1]]$center
  )
}

# The search that led to a mode may have ended on a saddle, or it may have been a hop.
search_at <- function(mode) {
  is_own <- !is.null(mode$search) && !is_apart(mode, mode$search)
  if (is_own) mode$search else search_center(mode$target, mode$center)
}

twin_note <- function(target, shift) {
  name <- sub("^unconstrained ", "", target$unconstrained[which.max(abs(shift))])
  paste0(
    "The posterior has modes of equal height, which differ in `", name, "` among others. That ",
    "happens where labels or signs can be swapped. The chains start in one of them, and may not ",
    "show the others."
  )
}
