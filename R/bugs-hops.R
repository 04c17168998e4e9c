# Hops from a mode of a model in the BUGS language: short descents in that mode's map, which cost
# far less than searches. They find its neighbours, such as the modes of nearby change points, and
# its mirror images.

hop_radii <- c(3, 60) # in standard deviations, from the shortest to the longest
hop_work <- 3e5 # that of a gradient, times the hops of one turn
most_hops <- 24
wide_hop_noise <- 2 # of the plain coordinates

# Linear predictors leave one mode, unless tails are heavy or a prior conflicts with the data.
is_simple <- function(target) target$is_linear && target$summed == 0

light_mode_gap <- function() -log(least_mode_weight)

# Positions around the mode, and as many around the centre of the priors, with its mirror images in
# that and in 0. All have the mode's hyperparameters.
hop_starts <- function(mode) {
  target <- mode$target
  most_pairs <- if (is_simple(target)) 1 else most_hops / 4
  pairs <- clamp(hop_work %/% gradient_work(target) %/% 4, 1, most_pairs)
  noise <- latent_noise(target, pairs)
  radii <- exp(seq(log(hop_radii[1]), log(hop_radii[2]), length.out = ncol(noise) / 2))
  central <- drop(model_start(target, cap = 1)$coordinates)
  wide <- cbind(-mode$center, 2 * central - mode$center, central + wide_hop_noise * noise)
  at <- hyperparameters_of(target)
  wide[at, ] <- mode$center[at]
  near <- mode$position + noise * rep(radii, each = target$dim)
  cbind(if (!is_simple(target)) near, map_positions(target, wide), scale_dips(mode))
}

# Positions along each hyperparameter at which the potential falls again, as it does where a prior
# conflicts with the data.
scale_dips <- function(mode, offsets = 1:14) {
  points <- mode$position + scale_moves(mode$target, c(offsets, -offsets))
  if (ncol(points) == 0) {
    return(NULL)
  }
  engine <- open_engine(mode$target)
  levels <- matrix(probe_potential(engine, points), length(offsets))
  is_dip <- rbind(FALSE, diff(levels) < 0) & rbind(diff(levels) > 0, TRUE)
  points[, which(is_dip & levels < potential_at(engine, mode$position) + 2 * light_mode_gap())]
}

# The few best modes that descents reach from those, other than this one.
hop_from <- function(mode) {
  target <- mode$target
  engine <- open_engine(target)
  limits <- step_limits(target, longest_scale_step)
  ends <- apply(hop_starts(mode), 2, simplify = FALSE, function(start) {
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
