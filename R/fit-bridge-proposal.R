# The proposal of bridge sampling: a law near the posterior whose density is known. It is fitted to
# `states`, which have columns of `positions` and of any `discrete` unknowns.
#
# Positions are normal, with a `center` and a `root`, in the coordinates that are `free`. With
# atoms, the others are 0, as in the model that the states visit most. Coordinates with `walls` are
# normal after a transformation. Discrete unknowns are independent, each with a histogram among the
# `margins`.

fit_proposal <- function(engine, metric, states) {
  positions <- states$positions
  free <- rep(TRUE, engine$dim)
  atoms <- atom_variables(engine$target)
  if (length(atoms) > 0) {
    # Weights that share no sum tell the models apart.
    codes <- colSums((positions[atoms, , drop = FALSE] == 0) * sqrt(atoms + pi))
    positions <- positions[, codes == codes[which.max(tabulate(match(codes, codes)))], drop = FALSE]
    free[atoms] <- positions[atoms, 1] != 0
    metric <- rep_len(metric_scales(metric), engine$dim)[free]
  }
  # The mean of a gradient is 0 only if the density is smooth, and has no edge.
  is_smooth <- is.null(engine$target$region) && nrow(states$discrete) == 0 &&
    !target_trait(engine$target, "has_steps") && target_trait(engine$target, "has_gradient")
  walls <- if (has_walls(engine$target)) fit_walls(engine$target$region, positions, free)
  if (!is.null(walls)) {
    positions <- without_walls(walls, positions)$positions
    # The metric keeps its correlations, in the new units.
    if (!metric_is_on_axes(metric)) {
      metric <- metric_matrix(metric, engine$dim) / replace(rep(1, engine$dim), walls$at, walls$sd)
    }
  }
  normal <- fit_normal(positions[free, , drop = FALSE], metric, if (is_smooth) engine)
  margins <- lapply(seq_len(nrow(states$discrete)), function(k) fit_margin(states$discrete[k, ]))
  log_scale <- metric_log_det(normal$root) + sum(free) * log(2 * pi) / 2
  if (!is.finite(log_scale)) {
    abort("The chains do not move in every direction, so no marginal likelihood can be estimated.")
  }
  # An atom has the weight 1 / rate.
  log_scale <- log_scale - sum(log(engine$target$region$rate[!free] %||% 1))
  c(normal, list(
    whitening = metric_inverse(normal$root), free = free, atoms = atoms, walls = walls,
    margins = margins, log_scale = log_scale
  ))
}

# A normal law misses the edge that a wall cuts. So the coordinates `at` which a wall is within
# `reach` standard deviations go through the distribution function of a truncated normal law, and
# then the normal quantile function. `below` and `above` are the chances that it cuts off.
fit_walls <- function(region, positions, free, reach = 3) {
  mean <- rowMeans(positions)
  sd <- row_sds(positions)
  below <- (region$lower - mean) / sd
  above <- (mean - region$upper) / sd
  at <- which(free & sd > 0 & pmax.int(below, above) > -reach)
  parts <- list(mean = mean, sd = sd, below = stats::pnorm(below), above = stats::pnorm(above))
  if (length(at) > 0) c(list(at = at), lapply(parts, `[`, at))
}

# The transformed `positions`, and the `log_jacobian` of the way back, which C takes.
without_walls <- function(walls, positions) {
  z <- (positions[walls$at, , drop = FALSE] - walls$mean) / walls$sd
  mass <- 1 - walls$below - walls$above
  tails <- (stats::pnorm(-abs(z)) - ifelse(z < 0, walls$below, walls$above)) / mass
  y <- ifelse(z < 0, 1, -1) * stats::qnorm(pmax.int(tails, .Machine$double.xmin))
  positions[walls$at, ] <- y
  list(positions = positions, log_jacobian = colSums(log(walls$sd * mass) + (z^2 - y^2) / 2))
}

row_sds <- function(values) sqrt(rowMeans((values - rowMeans(values))^2))

# Correlations are estimated if the points are plenty, and otherwise are those of the sampler's
# metric. Among many variables, the errors of the moments add up. The gradients at `few` points
# cancel them where the posterior is nearly normal, as in R/adapt-metric.R.
fit_normal <- function(points, metric, engine, few = 400) {
  center <- rowMeans(points)
  root <- if (length(center) > 0 && length(center)^2 <= ncol(points)) {
    try_cholesky(self_product(points - center) / ncol(points))
  }
  if (!is.null(root)) {
    return(list(center = center, root = t(root)))
  }
  if (!is.null(engine)) {
    some <- points[, evenly_spaced(ncol(points), few), drop = FALSE]
    forces <- metric_transposed_times(metric, gradient_at(engine, some, NULL))
    scales <- sqrt(row_sds(metric_solve(metric, some)) / row_sds(forces))
    shifted <- rowMeans(some) - drop(metric_times(metric, scales^2 * rowMeans(forces)))
    if (all(is.finite(shifted))) {
      return(list(center = shifted, root = metric_rescale(metric, scales)))
    }
  }
  list(center = center, root = metric_rescale(metric, row_sds(metric_solve(metric, points))))
}

# Bins that hold about equal shares of the values, as their `breaks` and `chances`. A whole number
# stands for the interval that rounds to it.
fit_margin <- function(values, bins = 20) {
  is_whole <- all(values == round(values))
  ends <- unique(sort.int(values)[ceiling(seq_len(bins) / bins * length(values))])
  breaks <- unique(c(min(values) - is_whole / 2, ends + is_whole / 2))
  counts <- tabulate(findInterval(values, breaks, all.inside = TRUE), length(breaks) - 1)
  list(breaks = breaks, chances = counts / sum(counts), is_whole = is_whole)
}

margin_log_density <- function(margin, values) {
  heights <- c(0, margin$chances / diff(margin$breaks), 0)
  log(heights[findInterval(values, margin$breaks, rightmost.closed = TRUE) + 1])
}

draw_margin <- function(margin, count) {
  bins <- sample.int(length(margin$chances), count, TRUE, margin$chances)
  values <- stats::runif(count, margin$breaks[bins], margin$breaks[bins + 1])
  if (margin$is_whole) round(values) else values
}

discrete_log_density <- function(proposal, discrete) {
  total <- 0
  for (k in seq_along(proposal$margins)) {
    total <- total + margin_log_density(proposal$margins[[k]], discrete[k, ])
  }
  total
}

# These two give the log ratio of exp(-potential) to the proposal's density: at some states, and at
# `count` draws of the proposal.
log_ratios_at <- function(proposal, states) {
  free <- proposal$free
  moved <- if (!is.null(proposal$walls)) without_walls(proposal$walls, states$positions)
  positions <- moved$positions %||% states$positions
  if (!all(free)) positions <- positions[free, , drop = FALSE]
  squares <- colSums(metric_times(proposal$whitening, positions - proposal$center)^2)
  ratios <- proposal$log_scale + squares / 2 + (moved$log_jacobian %||% 0) - states$potential -
    discrete_log_density(proposal, states$discrete)
  is_elsewhere <- (states$positions[proposal$atoms, , drop = FALSE] != 0) != free[proposal$atoms]
  replace(ratios, colSums(is_elsewhere) > 0, Inf)
}

proposed_log_ratios <- function(proposal, engine, count) {
  free <- proposal$free
  root <- proposal$root
  if (!all(free)) {
    root <- if (metric_is_on_axes(root)) {
      replace(numeric(engine$dim), free, root)
    } else {
      replace(diag(0, engine$dim), outer(free, free, `&`), root)
    }
  }
  discrete <- do.call(rbind, lapply(proposal$margins, draw_margin, count))
  ratios <- .Call(C_propose, engine$handle, list(
    count = count, center = replace(numeric(engine$dim), free, proposal$center), root = root,
    free = as.double(free), walls = proposal$walls, discrete = discrete, seed = new_streams(1)
  ))
  proposal$log_scale + ratios - discrete_log_density(proposal, discrete)
}
