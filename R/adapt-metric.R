# The metric from a window of gradients and the positions where they were taken. It solves
# S Cov(gradient) S = Cov(x) (Seyboldt, Carlson and Carpenter, arXiv:2603.18845). For a Gaussian
# target the sampling noise of the two sides cancels, so short windows are enough.
#
# A force is a gradient in the coordinates of the current metric.

most_outlier_size <- 5 # times the median; a Gaussian draw is hardly ever longer
flat_force_share <- 0.1 # of a Gaussian's; a force that varies less counts as constant
most_scale_change <- 1e4 # either way in one window, so that a freak window cannot ruin the metric
least_correlation_signal <- 0.1 # below this share, the correlations of a window are noise
dense_ridge <- 0.01 # keeps the metric as it is in directions that the window has not explored
draws_shrinkage <- 0.05 # of correlations from draws alone, which keeps them positive definite

# Rejected proposals can have huge gradients, and heavy tails huge positions. Shrinking both sides
# of such a pair alike keeps the relation between them.
outlier_weights <- function(columns) {
  check_interrupt()
  size <- sqrt(colSums(columns^2))
  typical <- stats::median(size)
  if (typical > 0) pmin.int(1, most_outlier_size * typical / size) else rep(1, length(size))
}

# `form` is a value of metric_form(). The size of the forces is measured at a `few` of the draws.
metric_from_gradients <- function(metric, store, form, few = 30) {
  last <- metric
  if (form == "low_rank") metric <- diagonal_part(metric)
  usable <- as.vector(is.finite(rowSums(store$gradients^2 + store$sites^2, dims = 2)))
  positions <- metric_solve(metric, centered_columns(store$sites, usable))
  forces <- metric_transposed_times(metric, centered_columns(store$gradients, usable))
  weights <- rep(pmin.int(outlier_weights(positions), outlier_weights(forces)), each = nrow(forces))
  positions <- positions * weights
  forces <- forces * weights
  check_interrupt()

  bulk <- if (form == "low_rank") without_extremes(positions, forces) else list(positions, forces)
  position_spread <- sqrt(rowMeans(bulk[[1]]^2))
  force_spread <- sqrt(rowMeans(bulk[[2]]^2))
  if (!all(is.finite(c(position_spread, force_spread))) || any(position_spread == 0)) {
    return(last)
  }
  # A gradient that hardly varies, as between walls, says nothing, and the draws alone decide.
  flat <- force_spread < flat_force_share * pmin.int(position_spread, 1 / position_spread)
  force_spread[flat] <- 1 / position_spread[flat]
  forces[flat, ] <- positions[flat, ] / position_spread[flat]^2
  scales <- clamp(sqrt(position_spread / force_spread), 1 / most_scale_change, most_scale_change)
  if (form == "low_rank") {
    learnt <- low_rank_metric(metric * scales, positions / scales, forces * scales, last)
    # The size of the forces stays, and so the step stays about right.
    gradients <- forces[, evenly_spaced(ncol(forces), few), drop = FALSE] / metric
    force_size <- function(other) mean(abs(metric_transposed_times(other, gradients))) + 1e-300
    return(metric_rescale(learnt, force_size(last) / force_size(learnt)))
  }
  metric <- metric_rescale(metric, scales / exp(mean(log(scales))))
  if (form == "diagonal" || nrow(positions) == 1) {
    return(metric)
  }
  early <- rep_len(seq_len(nrow(store$sites)) <= nrow(store$sites) / 2, ncol(positions))
  rotation <- learn_correlations(positions / scales, forces * scales, early)
  if (is.null(rotation)) metric else metric_times(metric, rotation)
}

# The root of S, shrunk towards the identity by the share of the signal that the two halves of the
# window agree on. NULL if they agree on none.
learn_correlations <- function(positions, forces, early) {
  scatter <- function(columns, half) self_product(columns[, half, drop = FALSE])
  position_halves <- list(scatter(positions, early), scatter(positions, !early))
  force_halves <- list(scatter(forces, early), scatter(forces, !early))
  position_scatter <- position_halves[[1]] + position_halves[[2]]
  force_scatter <- force_halves[[1]] + force_halves[[2]]
  size <- sqrt(diag(position_scatter) + diag(force_scatter))
  gaps <- lapply(1:2, function(half) {
    gap <- (position_halves[[half]] - force_halves[[half]]) / tcrossprod(size)
    gap[upper.tri(gap)]
  })
  signal <- agreed_share(gaps[[1]], gaps[[2]])
  if (!isTRUE(signal > least_correlation_signal)) {
    return(NULL)
  }
  ridge <- diag(size^2 * dense_ridge, length(size))
  covariance <- solve_riccati(position_scatter + ridge, force_scatter + ridge)
  if (!is.null(covariance)) symmetric_power(covariance, signal / 2)
}

# Of the squared sum of two estimates with independent noise, the share that is not noise.
agreed_share <- function(first, second) 4 * sum(first * second) / sum((first + second)^2)

# Subsampled gradients are too noisy to learn a metric from, so the draws alone give it. Only its
# shape changes, which leaves the step about right.
metric_from_draws <- function(metric, store, dense) {
  positions <- centered_window(store$sites)
  scales <- sqrt(rowMeans(positions^2))
  if (!all(is.finite(scales) & scales > 0)) {
    return(metric)
  }
  learnt <- scales / exp(mean(log(scales)))
  if (!dense || length(scales) == 1) {
    return(learnt)
  }
  correlation <- self_product(positions / scales) / ncol(positions)
  shrunk <- (1 - draws_shrinkage) * correlation + diag(draws_shrinkage, length(scales))
  learnt * symmetric_power(shrunk, 0.5)
}

# A Gaussian looks the same along any orthogonal axes. With random ones, each coefficient mixes all
# coordinates, so its values do not show the grid that Zig-Zag keeps to, and the terms' rates are
# shared evenly.
rotated_metric <- function(subsampling) {
  noise <- matrix(stats::rnorm(subsampling$dim^2), subsampling$dim)
  reflectors <- householder_qr(noise)$reflectors
  t(reflect(reflectors, t(subsampling$inverse_root), transposed = TRUE))
}
