# What walls and atoms ask of the metric, and of the jump move J.

wall_softness <- 0.5 # in standard deviations; it bounds the barrier's force on a draw at a wall
moving_scale_limits <- c(0.01, 10) # of the change in one window, whose forces may be few
fewest_moving_draws <- 10 # a variable that moved in so many draws gets half its own estimate
jumps_in_model <- 5 # visits per step to variables in the model, each of which costs about a step
most_jumps <- 64 # visits per step in all

# With atoms, a variable that has an atom or a wall must be moved by one column of the metric alone.
# It keeps its spread given the others of its kind, and the free variables their law given those.
keep_on_axes <- function(target, metric) {
  region <- target$region
  if (!has_atoms(target) || metric_is_on_axes(metric)) {
    return(metric)
  }
  held <- is.finite(region$rate) | is.finite(region$lower) | is.finite(region$upper)
  root <- metric_matrix(metric, target$dim)
  rows <- root[held, , drop = FALSE]
  if (sum(rows != 0) == sum(held) && all(diag(root)[held] > 0)) {
    return(metric)
  }
  scales <- metric_scales(metric)
  correlation <- self_product(root / scales)
  inverse <- solve_square(correlation[held, held, drop = FALSE])
  spread <- 1 / sqrt(diag(inverse))
  if (all(held)) {
    return(scales * spread)
  }
  between <- correlation[!held, held, drop = FALSE]
  slopes <- product(between, inverse)
  rest <- correlation[!held, !held, drop = FALSE] - product(slopes, t(between))
  aligned <- diag(replace(numeric(target$dim), held, spread))
  aligned[!held, held] <- slopes * rep(spread, each = nrow(slopes))
  aligned[!held, !held] <- symmetric_power(rest, 0.5)
  scales * aligned
}

# Gradients do not feel walls, and would call a narrow box wide. A soft barrier approximates them.
add_wall_forces <- function(region, store) {
  positions <- window_columns(store$sites)
  softness <- \(values) wall_softness * sqrt(rowMeans((values - rowMeans(values))^2)) + 1e-300
  slack <- slanted_slack(region, positions)
  forces <- barrier_gradient(region, positions, softness(positions), softness(slack))
  store$gradients <- store$gradients + as.vector(t(forces))
  store
}

# A frozen variable says nothing of how far it moves when free. While it moves, its mean square
# force is its conditional precision. One that seldom moved follows the others.
learn_moving_scales <- function(region, metric, store) {
  positions <- window_columns(store$sites)
  forces <- metric_transposed_times(metric, window_columns(store$gradients))
  moving <- (positions != 0 | region$rate == Inf) & is.finite(forces)
  counts <- rowSums(moving)
  forces[!moving] <- 0
  # The mean absolute value resists the huge gradients of rejected proposals.
  change <- sqrt(2 / pi) * counts / rowSums(abs(forces))
  change <- log(clamp(change, moving_scale_limits[1], moving_scale_limits[2]))
  if (!any(counts >= fewest_moving_draws)) {
    return(metric)
  }
  typical <- stats::median(change[counts >= fewest_moving_draws])
  own <- ifelse(counts > 0, (change - typical) * counts / (counts + fewest_moving_draws), 0)
  metric_rescale(metric, exp(typical + own))
}

learn_metric <- function(target, metric, store, form) {
  if (has_walls(target)) store <- add_wall_forces(target$region, store)
  if (has_atoms(target)) {
    learn_moving_scales(target$region, metric, store)
  } else {
    metric_from_gradients(metric, store, form)
  }
}

# What J (src/core/selection/jump.c) needs: how many variables it visits in a step, and the
# `coupling` between them, by which the others shift to make way for one that enters or leaves.
tune_jumps <- function(engine, tuning, positions, renew) {
  target <- engine$target
  if (!has_atoms(target) || !target_trait(target, "has_jumps")) {
    return(tuning)
  }
  dim <- target$dim
  active <- sum(positions[atom_variables(target), ] != 0) / ncol(positions)
  tuning$jumps <- floor(clamp(jumps_in_model * dim / (active + 1), 1, min(dim, most_jumps)))
  if (renew && dim <= most_axes) {
    coupling <- curvature_at(engine, positions[, 1])
    tuning$coupling <- if (all(is.finite(coupling))) coupling
  }
  tuning
}
