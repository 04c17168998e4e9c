# The marginal posterior of a black box's hyperparameters, by the levels of R/adapt-laplace.R. It is
# summed up as `margins`: the `quantiles` of each as the control points of a spline, and the `root`
# of the correlations of their normal scores.

most_newton_steps <- 10
first_newton_step <- 2 # in standard deviations
# Where a walk along a hyperparameter stops, in standard deviations, and the rises in level at
# which the others settle, and at which it ends.
walk_distances <- c(1.4, 2.8, 4.4, 6.4, 9, 13, 18, 25, 35)
walk_rises <- c(settles = 3, ends = 8)
longest_settling_step <- 4
weighed_points <- 500 # at a density each; the splines need only rough quantiles
# Of a spline, over its central ones. Levels err high where the latent variables are far from
# normal, and a tail that the spline cuts short would hold the chains.
narrowest_learnt_gap <- 0.4
fewest_weighed_points <- 40 # effective ones, below which the margins stay as they are

# Newton steps on the level, by differences that span a standard deviation. Returns the `laplace` at
# the peak, and the `covariance` of the hyperparameters there.
climb_to_peak <- function(engine, layout, laplace, sds) {
  count <- length(sds)
  pairs <- which(upper.tri(diag(count)), arr.ind = TRUE)
  axes <- diag(count)
  offsets <- cbind(axes, -axes, axes[, pairs[, 1], drop = FALSE] + axes[, pairs[, 2], drop = FALSE])
  covariance <- diag(sds^2, count)
  for (step in seq_len(most_newton_steps)) {
    root <- t(try_cholesky(covariance))
    move <- function(offset) {
      conditional_laplace(engine, layout, laplace, laplace$x[layout$held] + drop(root %*% offset))
    }
    around <- apply(offsets, 2, move, simplify = FALSE)
    rises <- levels_of(around) - laplace$level
    if (!all(is.finite(rises))) {
      covariance <- covariance / 4
      next
    }
    ahead <- rises[seq_len(count)]
    behind <- rises[count + seq_len(count)]
    hessian <- diag(ahead + behind, count)
    hessian[pairs] <- hessian[pairs[, 2:1, drop = FALSE]] <-
      rises[-seq_len(2 * count)] - ahead[pairs[, 1]] - ahead[pairs[, 2]]
    # Where the level is nearly straight, as in a neck, the differences widen only gradually.
    parts <- eigen(hessian, symmetric = TRUE)
    inverse <- parts$vectors %*% (t(parts$vectors) / pmax.int(abs(parts$values), 0.4))
    newton <- drop(inverse %*% (behind - ahead)) / 2
    tried <- c(around, list(lengthened_step(move, newton)))
    covariance <- root %*% inverse %*% t(root)
    gain <- laplace$level - min(levels_of(tried))
    if (gain > 0) laplace <- tried[[which.min(levels_of(tried))]]
    if (gain < 0.5 && max(parts$values) < 4) break
  }
  list(laplace = laplace, covariance = covariance)
}

# On the steep side of a scale, Newton's steps are too short. So one that is long doubles for as long
# as that lowers the level.
lengthened_step <- function(move, step, most_doublings = 5) {
  size <- sqrt(sum(step^2))
  step <- step / max(1, size / first_newton_step)
  best <- move(step)
  for (doubling in seq_len(if (size > first_newton_step) most_doublings else 0)) {
    further <- move(2^doubling * step)
    if (further$level >= best$level) break
    best <- further
  }
  best
}

# Walks out from the peak along each hyperparameter, while the others follow their regression on
# it. Returns the `laplaces` on the way, and the `margins` that they suggest.
walk_margins <- function(engine, layout, peak) {
  sds <- sqrt(diag(peak$covariance))
  walks <- lapply(seq_along(sds), function(k) {
    sides <- lapply(c(-1, 1), function(side) walk_out(engine, layout, peak, k, side))
    c(rev(sides[[1]]), list(peak$laplace), sides[[2]])
  })
  quantiles <- vapply(seq_along(sds), function(k) {
    theta <- vapply(walks[[k]], function(laplace) laplace$x[layout$held[k]], 0)
    if (length(theta) < 3) {
      return(peak$laplace$x[layout$held[k]] + drop(normal_quantiles(sds[k])))
    }
    levels <- levels_of(walks[[k]])
    levels <- pmin.int(levels - min(levels), quantile_fit$highest_rise)
    control_points(density_quantiles(theta, levels), quantile_fit$free_gaps)
  }, numeric(length(spline_knots)))
  laplaces <- unlist(walks, recursive = FALSE)
  list(
    laplaces = laplaces[!duplicated(lapply(laplaces, function(laplace) laplace$x[layout$held]))],
    margins = list(quantiles = quantiles, root = t(try_cholesky(stats::cov2cor(peak$covariance))))
  )
}

# Where the posterior bends, as at the mouth of a neck, the others stop following their regression
# on hyperparameter k. So before a rise can end the walk, they take a step of their own.
walk_out <- function(engine, layout, peak, k, side) {
  direction <- side * peak$covariance[, k] / sqrt(peak$covariance[k, k])
  found <- list(peak$laplace)
  for (distance in diff(c(0, walk_distances))) {
    last <- found[[length(found)]]$x[layout$held]
    ahead <- conditional_laplace(engine, layout, found[[length(found)]], last + distance * direction)
    if (!is.finite(ahead$level)) break
    if (length(last) > 1 && ahead$level > peak$laplace$level + walk_rises[["settles"]]) {
      ahead <- settle_others(engine, layout, ahead, peak$covariance, k)
      direction[-k] <- (ahead$x[layout$held] - last)[-k] / (2 * distance)
    }
    found <- c(found, list(ahead))
    if (ahead$level > peak$laplace$level + walk_rises[["ends"]]) break
  }
  found[-1]
}

# One Newton step in all hyperparameters but k, with the curvature of the peak's `covariance`.
settle_others <- function(engine, layout, laplace, covariance, k) {
  given <- covariance - tcrossprod(covariance[, k]) / covariance[k, k]
  root <- t(try_cholesky(given[-k, -k, drop = FALSE]))
  move <- function(offset) {
    theta <- laplace$x[layout$held]
    conditional_laplace(engine, layout, laplace, replace(theta, -k, theta[-k] + root %*% offset))
  }
  around <- apply(diag(nrow(root)), 2, move, simplify = FALSE)
  slopes <- levels_of(around) - laplace$level - 1 / 2
  slopes[!is.finite(slopes)] <- 1
  tried <- c(list(laplace), around, list(move(-slopes / max(1, sqrt(sum(slopes^2)) / longest_settling_step))))
  tried[[which.min(levels_of(tried))]]
}

# Normal columns that fill the space more evenly than random ones (a Kronecker sequence). They are
# wider than the standard, to reach each tail.
wide_scores <- function(dim, count) {
  primes <- c(2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)[seq_len(dim)]
  uniforms <- (outer(sqrt(primes), seq_len(count)) + stats::runif(dim)) %% 1
  matrix(score_width(dim) * stats::qnorm(clamp(uniforms, 1e-3, 1 - 1e-3)), dim)
}

score_width <- function(dim) 1 + 0.9 / sqrt(dim)

# Near the values of the splines, which only a map can give.
rough_hyperparameters <- function(margins, scores) {
  normals <- margins$root %*% scores
  t(vapply(seq_len(nrow(scores)), function(k) {
    stats::approx(spline_knots, margins$quantiles[, k], normals[k, ], rule = 2)$y
  }, numeric(ncol(scores))))
}

# Importance sampling of the hyperparameters, with the rest at the means that the `map` predicts.
# Returns the `points`, their `log_weights`, and the marginal `potentials` in the map's coordinates.
weigh_hyperparameters <- function(engine, map) {
  at <- map$hyperparameters
  scores <- wide_scores(length(at), weighed_points)
  positions <- matrix(0, engine$dim, weighed_points)
  positions[at, ] <- scores
  points <- from_coordinates(list(points = positions), list(map))$points
  features <- map_features(map, points)
  potentials <- probe_potential(in_coordinates(engine, list(map)), positions) +
    drop(block_values(map$correction, features))
  log_weights <- colSums(scores^2) / (2 * score_width(length(at))^2) - potentials
  list(points = points, potentials = potentials, log_weights = log_weights)
}

# Whether a tail has grown by a step of the normal score, and so may go on growing.
has_longer_tail <- function(margins, before) {
  at <- function(quantiles, score) quantiles[match(score, spline_knots), ]
  any(at(margins$quantiles, -3) < at(before$quantiles, -4)) ||
    any(at(margins$quantiles, 3) > at(before$quantiles, 4))
}

# NULL if too few of the weighted columns of `theta` count.
weighted_margins <- function(theta, log_weights) {
  weights <- proportions(exp(log_weights - max(log_weights)))
  if (!isTRUE(1 / sum(weights^2) >= fewest_weighed_points)) {
    return(NULL)
  }
  normals <- apply(theta, 1, function(values) {
    at <- order(values)
    shares <- cumsum(weights[at]) - weights[at] / 2
    replace(values, at, stats::qnorm(clamp(shares, 1e-9, 1 - 1e-9)))
  })
  quantiles <- vapply(seq_len(nrow(theta)), function(k) {
    smooth_controls(stats::approx(normals[, k], theta[k, ], -4:4, rule = 2, ties = mean)$y)
  }, numeric(length(spline_knots)))
  correlation <- stats::cov.wt(normals, weights, cor = TRUE)$cor
  root <- try_cholesky(correlation)
  if (!is.null(root)) list(quantiles = quantiles, root = t(root))
}

# From the `quantiles` at the inner knots. Noise in their gaps would put wiggles into the potential,
# so the inner log gaps are fitted by a parabola. An outer gap may be wider than that, as where the
# posterior has a shoulder before its neck.
smooth_controls <- function(quantiles) {
  rough <- pmax.int(diff(quantiles), 0.05 * mean(diff(quantiles)))
  powers <- function(x) outer(x, 0:2, `^`)
  parabola <- stats::.lm.fit(powers(-2.5:2.5), log(rough[2:7]))$coefficients
  gaps <- exp(drop(powers(c(-2.9, -2.5:2.5, 2.9)) %*% parabola))
  ends <- c(1, 2, 7, 8)
  gaps[ends] <- pmax.int(gaps, rough)[ends]
  gaps <- pmax.int(gaps, narrowest_learnt_gap * mean(gaps[4:5]))[c(1, 1:8, 8)]
  quantiles[5] + cumsum(c(0, gaps)) - sum(gaps[1:5])
}

# What the check at the end of a run holds against the draws. For each hyperparameter, the first of
# the user's variables that it changes, its `variable`, and that one's `values` at the normal `scores`.
variable_margins <- function(engine, map, scores = seq(-4, 4, by = 0.5)) {
  margins <- lapply(seq_along(map$hyperparameters), function(k) {
    positions <- matrix(0, engine$dim, length(scores))
    positions[map$hyperparameters, ] <- map$root[k, ] %o% scores
    at <- map$hyperparameters[k]
    points <- matrix(map$center, engine$dim, length(scores))
    points[at, ] <- from_coordinates(list(points = positions), list(map))$points[at, ]
    values <- on_error(matrix(constrain_at(engine, points), ncol = length(scores)))
    variable <- if (!is.null(values)) which(values[, 1] != values[, length(scores)])[1]
    if (isTRUE(variable > 0)) list(variable = variable, values = values[variable, ], scores = scores)
  })
  Filter(length, margins)
}
