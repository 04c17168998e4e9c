# The marginal posterior of a black box's hyperparameters, by importance sampling under a map. It is
# summed up as `margins`: the `quantiles` of each as the control points of a spline, and the `root`
# of the correlations of their normal scores.

weighed_points <- 500 # at a density each; the splines need only rough quantiles
# Of a spline, over its central ones. Levels err high where the latent variables are far from
# normal, and a tail that the spline cuts short would hold the chains.
narrowest_learnt_gap <- 0.4
fewest_weighed_points <- 40 # effective ones, below which the margins stay as they are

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

# What the check at the end of a run holds against the draws. For a hyperparameter, the first of the
# user's variables that it alone changes, its `variable`, and its `values` at normal `scores`.
variable_margins <- function(engine, map, scores = seq(-4, 4, by = 0.5), nudge = 1e-3) {
  margins <- lapply(seq_along(map$hyperparameters), function(k) {
    positions <- matrix(0, engine$dim, length(scores))
    positions[map$hyperparameters, ] <- map$root[k, ] %o% scores
    at <- map$hyperparameters[k]
    points <- matrix(map$center, engine$dim, length(scores))
    points[at, ] <- from_coordinates(list(points = positions), list(map))$points[at, ]
    nudged <- points[, 1] + replace(nudge * sin(seq_len(engine$dim)), at, 0)
    values <- on_error(matrix(constrain_at(engine, cbind(nudged, points)), ncol = ncol(points) + 1))
    variable <- which(values[, 1] == values[, 2] & values[, 2] != values[, 3])[1]
    if (!is.na(variable)) list(variable = variable, values = values[variable, -1], scores = scores)
  })
  Filter(length, margins)
}
