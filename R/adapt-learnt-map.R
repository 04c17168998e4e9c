# Learns the conditional Gaussian map of a black box (src/core/coordinates/learnt_map.h).
#
# 1. R/adapt-learnt-hyperparameters.R finds the variables that set the scales of the others.
# 2. R/adapt-laplace.R approximates the others at any value of those, which also gives the marginal
#    posterior of the hyperparameters (R/adapt-learnt-walks.R and R/adapt-learnt-margins.R).
# 3. R/adapt-learnt-modes.R looks for a mode that has more mass.
# 4. R/adapt-learnt-table.R interpolates approximations that cover the marginal posterior.
#
# The chains only give a place to start. So the map holds in necks and tails that none has entered.

# A heavier mode may have other hyperparameters, and other neighbours. So all starts again from it.
most_mode_turns <- 4
most_table_rounds <- 4
points_per_feature <- 0.6 # in each round; ridge regression needs no more in all than features
design_power <- 1 / 3 # of the marginal density, from which points are drawn to cover its tails
# The mean error at new points, in log density, at which a table is good enough, and of no use. More
# rounds follow while each leaves at most a share of it.
table_errors <- c(good = 0.1, useless = 2)
error_left_by_round <- 0.7
most_gradient_error <- 0.4 # in mean square, from a standard normal's

# The `map`, with other `modes` if it finds any. NULL if the target is no hierarchy, or one that the
# map cannot serve. The `sample` holds draws and their gradients, and the chains are at `positions`.
learn_map <- function(engine, sample, positions, explores) {
  leads <- positions[, evenly_spaced(ncol(positions), most_searches), drop = FALSE]
  for (turn in seq_len(most_mode_turns)) {
    found <- first_peak(engine, sample, positions)
    if (is.null(found)) break
    layout <- found$layout
    peaks <- learnt_peaks(engine, layout, found$peak, leads, explores)
    if (identical(peaks[[1]], found$peak)) break
    sample <- sample_at(engine, peak_draws(layout, peaks[[1]]), layout$scales)
    positions <- sample$points[, seq_len(4)]
    leads <- peak_points(peaks)
  }
  if (turn == 1 && is.null(found)) {
    return(NULL)
  }
  map <- tabulate_map(engine, layout, peaks[[1]])
  if (!is.null(map) && standardises(engine, map)) {
    list(map = map, modes = heavy_modes(engine, peaks))
  }
}

# The `layout` that holds the hyperparameters, and their `peak` near the chains.
first_peak <- function(engine, sample, positions) {
  found <- find_hyperparameters(engine, sample, positions)
  if (is.null(found)) {
    return(NULL)
  }
  layout <- found$layout
  start <- found$laplace
  if (is_normal(engine, layout, start)) {
    layout$noise <- NULL
  } else {
    layout <- with_best_reach(engine, layout, start, found$sds)
  }
  start <- conditional_laplace(engine, layout, start)
  if (is.finite(start$level)) {
    list(layout = layout, peak = climb_to_peak(engine, layout, start, found$sds))
  }
}

# The hyperparameters vary by themselves here, so they do so only a little.
peak_draws <- function(layout, peak, count = 30) {
  draws <- matrix(peak$laplace$x, length(layout$variables), count)
  offsets <- laplace_offsets(layout, peak$laplace, count) * (1 - layout$is_held)
  draws[layout$variables, ] <- draws[layout$variables, ] + offsets
  spreads <- pmin.int(sqrt(diag(peak$covariance)), layout$scales[layout$held])
  draws[layout$held, ] <- draws[layout$held, ] + spreads * stats::rnorm(length(spreads) * count)
  draws
}

# Where a scale was missed, the approximations agree with each other but not with the target. Its
# gradient at a `few` of the map's draws shows that.
standardises <- function(engine, map, few = 15) {
  draws <- matrix(stats::rnorm(few * engine$dim), engine$dim)
  errors <- probe_gradient(in_coordinates(engine, list(map)), draws, rep(1, engine$dim)) - draws
  squares <- colMeans(errors[map$latent, , drop = FALSE]^2)
  stats::median(replace(squares, is.na(squares), Inf)) < most_gradient_error
}

# Each round adds points where the last table puts the posterior and its tails. They also test it.
tabulate_map <- function(engine, layout, peak) {
  table <- first_table(engine, layout, peak)
  if (is.null(table)) {
    return(NULL)
  }
  error <- Inf
  for (round in seq_len(most_table_rounds)) {
    map <- fit_learnt_map(engine, layout, table)
    weighed <- weigh_hyperparameters(engine, map)
    if (!any(is.finite(weighed$log_weights))) {
      return(NULL)
    }
    margins <- weighted_margins(weighed$points[layout$held, , drop = FALSE], weighed$log_weights)
    is_settled <- !is.null(margins) && !has_longer_tail(margins, table$margins)
    table$margins <- margins %||% table$margins
    chances <- weighed$log_weights + (1 - design_power) * weighed$potentials
    chosen <- utils::head(order(log(stats::rexp(length(chances))) - chances), table$size)
    points <- weighed$points[, chosen, drop = FALSE]
    added <- apply(points, 2, simplify = FALSE, function(x) {
      near <- nearest_laplace(layout, table, x[layout$held])
      conditional_laplace(engine, layout, replace(near, "x", list(x)))
    })
    table$laplaces <- c(table$laplaces, added)
    last <- error
    rises <- weighed$potentials[chosen] - min(weighed$potentials)
    error <- stats::weighted.mean(prediction_errors(layout, map, points, added), fading(rises)^2)
    if (is_settled && (error < table_errors[["good"]] || error > error_left_by_round * last)) break
  }
  if (!is.null(margins) && error < table_errors[["useless"]]) fit_learnt_map(engine, layout, table)
}

# A table holds the `laplaces` so far, the `margins`, and what all its maps share as their `frame`.
first_table <- function(engine, layout, peak) {
  count <- length(layout$held)
  sds <- sqrt(diag(peak$covariance))
  frame <- list(
    hyperparameters = layout$held, center = peak$laplace$x, factors = feature_factors(count),
    # A logarithm's own unit suits, unless its posterior shows that it is no logarithm.
    widths = clamp(1, sds / 1.5, 10 * sds)
  )
  walked <- walk_margins(engine, layout, peak)
  if (is.null(walked)) {
    return(NULL)
  }
  table <- c(walked, list(
    frame = frame, sds = sds, spreads = laplace_spreads(layout, peak$laplace),
    size = ceiling(points_per_feature * ncol(frame$factors)) + 4
  ))
  theta <- rough_hyperparameters(table$margins, wide_scores(count, table$size))
  for (k in seq_len(table$size)) {
    near <- nearest_laplace(layout, table, theta[, k])
    table$laplaces <- c(table$laplaces, list(conditional_laplace(engine, layout, near, theta[, k])))
  }
  table
}

nearest_laplace <- function(layout, table, theta) {
  found <- table$laplaces[is.finite(levels_of(table$laplaces))]
  known <- matrix(vapply(found, function(laplace) laplace$x[layout$held], theta), length(theta))
  found[[which.min(colSums(((known - theta) / table$sds)^2))]]
}

# How far the means and scales that the `map` predicted at some `points` lie from their `laplaces`,
# in log density. A point where none was found counts as the `worst`.
prediction_errors <- function(layout, map, points, laplaces, worst = 10) {
  log_scales <- block_values(map$log_scales, map_features(map, points))
  vapply(seq_along(laplaces), function(k) {
    laplace <- laplaces[[k]]
    if (!is.finite(laplace$level)) {
      return(worst)
    }
    factor <- with_values(layout$pattern, laplace$factor)
    gaps <- sparse_product(factor, (points[, k] - laplace$x)[layout$variables], TRUE)
    log_ratios <- log_scales[, k] + log(sparse_diagonal(factor)[layout$is_held == 0])
    min(sum(gaps^2) / 2 + sum(log_ratios^2), worst, na.rm = TRUE)
  }, 0)
}
