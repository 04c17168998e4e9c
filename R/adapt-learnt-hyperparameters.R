# The search for a black box's hyperparameters: the few variables on which the precision of the
# others depends. Third derivatives name candidates, at a few gradients each. A candidate is then
# moved while the others follow their conditional mean, which tells a scale from a location.

most_hyperparameters <- 12 # the points that a table needs grow with the square of their number
third_difference <- 0.1 # in conditional standard deviations
third_probes <- 16
# The change in the standardised Hessian for which a variable is a candidate, per marginal standard
# deviation. Early draws may show too little of that, so a `contrast` with the median variable will
# do too, if it is not `rounding`.
least_hessian_change <- c(marginal = 0.25, contrast = 10, rounding = 1e-3)
# A scale that is not centred has a far wider marginal spread than its conditional one, but so has
# any collinear variable. So that ratio ranks only the later half of the candidates, and up to this.
most_ranking_ratio <- 4

# A hyperparameter's information is what the spread of the other variables says of it, over its
# marginal precision. A funnel slows a chain by about 1 plus that. It needs so much `alone`. An
# effect can set scales too, as an item's discrimination does, but is better left latent. So one of
# several candidates that have as many neighbours needs more among those `peers`, and some times
# what the peers had that were dropped.
least_information <- c(alone = 0.02, peers = 0.5, over_peers = 10)
fewest_peers <- 5
least_total_information <- 0.3 # a weaker funnel is left to the metric

# As confirm_hyperparameters(), from a `sample` of draws and gradients and the chains' `positions`.
find_hyperparameters <- function(engine, sample, positions) {
  spreads <- row_spreads(sample$points)
  trial <- pmin.int(1 / row_spreads(sample$gradients), spreads)
  if (!all(is.finite(trial) & trial > 0)) {
    return(NULL)
  }
  positions <- positions[, evenly_spaced(ncol(positions), third_probes), drop = FALSE]
  scales <- curvature_scales(engine, positions, trial)
  scales[is.na(scales)] <- rep_len(trial, length(scales))[is.na(scales)]
  held <- candidate_hyperparameters(engine, positions, scales, spreads)
  if (length(held) == 0) {
    return(NULL)
  }
  theta <- positions[held, , drop = FALSE]
  middle <- which.min(colSums(abs(theta - rowMeans(theta)) / spreads[held]))
  layout <- laplace_layout(engine, positions[, middle], scales[, middle])
  if (!is.null(layout)) {
    sds <- pmax.int(spreads, scales[, middle])[held]
    confirm_hyperparameters(engine, holding(layout, held), positions[, middle], sds)
  }
}

# The second difference of the gradient, along a direction that moves half the variables with random
# signs. Its entry for another variable shows how much their Hessian changes with that. The
# strongest is set aside, and the rest are looked at again. `scales` are conditional standard
# deviations at each of the `points`, and `spreads` are marginal ones.
candidate_hyperparameters <- function(engine, points, scales, spreads) {
  at <- rep_len(seq_len(ncol(points)), third_probes)
  gradients <- probe_gradient(engine, points, scales[, 1])[, at]
  ratios <- pmax.int(spreads / rowMeans(scales), 1)
  scales <- scales[, at]
  is_moved <- stats::runif(length(scales) / 2) < 0.5
  is_moved <- c(is_moved, !is_moved)
  moves <- third_difference * scales * sign(stats::rnorm(length(scales))) * is_moved
  least <- least_hessian_change
  found <- integer()
  while (length(found) < min(most_hyperparameters, engine$dim / 2)) {
    both <- probe_gradient(engine, c(points[, at] + moves, points[, at] - moves), scales[, 1])
    bends <- abs(both[, seq_along(at)] + both[, -seq_along(at)] - 2 * gradients) * scales
    sizes <- 2 * rowMeans(replace(bends, is_moved, NA), na.rm = TRUE) / third_difference^2
    sizes[found] <- NA
    stands_out <- sizes > least[["contrast"]] * stats::median(sizes, na.rm = TRUE)
    counts <- sizes * ratios > least[["marginal"]] | stands_out & sizes > least[["rounding"]]
    if (!any(counts, na.rm = TRUE)) break
    if (length(found) >= most_hyperparameters / 2) sizes <- sizes * pmin.int(ratios, most_ranking_ratio)
    found <- c(found, which.max(sizes * counts))
    moves[found, ] <- 0
  }
  found
}

# The `layout` that holds those of its variables that matter, with a `laplace` near the middle of
# their posterior and their `sds`. NULL if too few do. The weakest candidates are judged first, as
# holding a false one could pin a true one down. `sds` are guesses.
confirm_hyperparameters <- function(engine, layout, x, sds) {
  laplace <- far_laplace(engine, layout, rough_laplace(layout, x))
  if (!is.finite(laplace$level)) {
    return(NULL)
  }
  degrees <- neighbour_counts(layout$hessian)[match(layout$held, layout$variables)]
  # The Hessian of normal variables does not change with any of them.
  if (is_normal(engine, layout, laplace)) degrees <- seq_along(degrees)
  informations <- numeric(length(sds))
  is_dropped <- logical(length(sds))
  for (k in rev(seq_along(sds))) {
    line <- climb_line(engine, layout, laplace, k, sds[k])
    laplace <- line$middle %||% laplace
    sds[k] <- line$sd %||% sds[k]
    informations[k] <- if (is.null(line)) Inf else spread_information(layout, line)
    is_peer <- degrees == degrees[k]
    is_dropped[k] <- informations[k] < needed_information(is_peer, informations[is_peer & is_dropped])
    if (!is_dropped[k]) next
    laplace <- with_rough_column(layout, laplace, layout$held[k])
    layout <- holding(layout, layout$held[-k])
    if (length(layout$held) > 0) laplace <- far_laplace(engine, layout, laplace)
    if (length(layout$held) == 0 || !is.finite(laplace$level)) {
      return(NULL)
    }
  }
  if (sum(informations[!is_dropped]) >= least_total_information) {
    list(layout = layout, laplace = laplace, sds = sds[!is_dropped])
  }
}

needed_information <- function(is_peer, of_dropped) {
  least <- least_information
  if (sum(is_peer) < fewest_peers) {
    return(least[["alone"]])
  }
  max(least[["peers"]], least[["over_peers"]] * stats::median(of_dropped), na.rm = TRUE)
}

# Moves held variable k towards the least level, and measures its `sd`. Returns the laplace in the
# `middle`, and its `sides`, which lie a `distance` away. NULL if those are never found.
climb_line <- function(engine, layout, middle, k, distance, rounds = 6, change = c(0.2, 5)) {
  line <- NULL
  # In the neck of a funnel the level is straight, and only a unit of the logarithm makes sense.
  longest <- max(2 * distance, 1)
  for (round in seq_len(rounds)) {
    theta <- middle$x[layout$held]
    sides <- lapply(c(-1, 1), function(side) {
      conditional_laplace(engine, layout, middle, replace(theta, k, theta[k] + side * distance))
    })
    rises <- levels_of(sides) - middle$level
    bend <- max(sum(rises), 0)
    is_far <- min(rises) < -1
    if (is.finite(bend)) {
      sd <- min(distance / sqrt(bend), longest)
      line <- list(middle = middle, sides = sides, distance = distance, sd = sd)
      if (!is_far && abs(log(sd / distance)) < log(2)) break
    }
    if (min(rises) < 0) middle <- sides[[which.min(rises)]]
    # Far from the least level, steps of one standard deviation would be too many.
    growth <- if (is_far) 2 else clamp(1 / sqrt(bend), change[1], change[2])
    distance <- min(growth * distance, longest)
  }
  line
}

# The Fisher information in the scales and weights of the regressions, per squared `sd`.
spread_information <- function(layout, line) {
  changes <- lapply(regressions_of(layout, line$sides), \(values) values[, 2] - values[, 1])
  units <- line$middle$factor[layout$diagonal][entry_columns(layout$pattern)] *
    laplace_spreads(layout, line$middle)[layout$pattern$index + 1L]
  (2 * sum(changes$log_scales^2) + sum((changes$weights * units)^2)) *
    (line$sd / (2 * line$distance))^2
}
