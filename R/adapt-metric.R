# The metric from a window of gradients and the places where they were taken. It solves
# S Cov(gradient) S = Cov(x) (Seyboldt, Carlson and Carpenter, arXiv:2603.18845). For a Gaussian
# target the sampling noise of the two sides cancels, so short windows are enough.

# Rejected proposals can have huge gradients, and heavy tails huge positions. Shrinking both sides
# of such a pair alike keeps the relation between them.
outlier_weights <- function(columns) {
  check_interrupt()
  size <- sqrt(colSums(columns^2))
  typical <- stats::median(size)
  if (typical > 0) pmin.int(1, 5 * typical / size) else rep(1, length(size))
}

metric_from_gradients <- function(metric, store, form) {
  last <- metric
  if (form == "low_rank") metric <- diagonal_part(metric)
  usable <- as.vector(is.finite(rowSums(store$gradients^2 + store$sites^2, dims = 2)))
  sites <- metric_solve(metric, centered_columns(store$sites, usable))
  forces <- metric_transposed_times(metric, centered_columns(store$gradients, usable))
  weights <- rep(pmin.int(outlier_weights(sites), outlier_weights(forces)), each = nrow(sites))
  sites <- sites * weights
  forces <- forces * weights
  check_interrupt()

  bulk <- if (form == "low_rank") without_extremes(sites, forces) else list(sites, forces)
  site_spread <- sqrt(rowMeans(bulk[[1]]^2))
  force_spread <- sqrt(rowMeans(bulk[[2]]^2))
  if (!all(is.finite(c(site_spread, force_spread))) || any(site_spread == 0)) {
    return(last)
  }
  # A gradient that hardly varies, as between walls, says nothing, and the draws alone decide.
  level <- force_spread < 0.1 * pmin.int(site_spread, 1 / site_spread)
  force_spread[level] <- 1 / site_spread[level]
  forces[level, ] <- sites[level, ] / site_spread[level]^2
  scales <- clamp(sqrt(site_spread / force_spread), 1e-4, 1e4)
  if (form == "low_rank") {
    learnt <- low_rank_metric(metric * scales, sites / scales, forces * scales, last)
    # The size of the forces stays, and so the step stays about right.
    gradients <- forces[, evenly_spaced(ncol(forces), 30), drop = FALSE] / metric
    force_size <- function(other) mean(abs(metric_transposed_times(other, gradients))) + 1e-300
    return(metric_rescale(learnt, force_size(last) / force_size(learnt)))
  }
  metric <- metric_rescale(metric, scales / exp(mean(log(scales))))
  if (form == "diagonal" || nrow(sites) == 1) {
    return(metric)
  }
  early <- rep_len(seq_len(nrow(store$sites)) <= nrow(store$sites) / 2, ncol(sites))
  rotation <- learn_correlations(sites / scales, forces * scales, early)
  if (is.null(rotation)) metric else metric_times(metric, rotation)
}

# The root of S, shrunk towards the identity by the share of the signal that the two halves of the
# window agree on. NULL if they agree on none.
learn_correlations <- function(sites, forces, early) {
  scatter <- function(columns, half) self_product(columns[, half, drop = FALSE])
  site_halves <- list(scatter(sites, early), scatter(sites, !early))
  force_halves <- list(scatter(forces, early), scatter(forces, !early))
  site_scatter <- site_halves[[1]] + site_halves[[2]]
  force_scatter <- force_halves[[1]] + force_halves[[2]]
  size <- sqrt(diag(site_scatter) + diag(force_scatter))
  gaps <- lapply(1:2, function(half) {
    gap <- (site_halves[[half]] - force_halves[[half]]) / tcrossprod(size)
    gap[upper.tri(gap)]
  })
  signal <- 4 * sum(gaps[[1]] * gaps[[2]]) / sum((gaps[[1]] + gaps[[2]])^2)
  if (!isTRUE(signal > 0.1)) {
    return(NULL)
  }
  # The ridge leaves the metric as it is in directions that the window has not explored.
  ridge <- diag(size^2 * 0.01, length(size))
  covariance <- geometric_mean(site_scatter + ridge, force_scatter + ridge)
  if (!is.null(covariance)) symmetric_power(covariance, signal / 2)
}

# Terms are too noisy to tell the metric anything, so the draws alone do. Only its shape changes,
# which leaves the step about right.
metric_from_draws <- function(metric, store, dense) {
  sites <- centered_window(store$sites)
  scales <- sqrt(rowMeans(sites^2))
  if (!all(is.finite(scales) & scales > 0)) {
    return(metric)
  }
  learnt <- scales / exp(mean(log(scales)))
  if (!dense || length(scales) == 1) {
    return(learnt)
  }
  correlation <- self_product(sites / scales) / ncol(sites)
  learnt * symmetric_power(0.95 * correlation + diag(0.05, length(scales)), 0.5)
}

# A Gaussian looks the same along any orthogonal axes. With random ones, each coefficient mixes all
# coordinates, so its values do not show the grid that Zig-Zag keeps to, and the terms' rates are
# shared evenly.
rotated_metric <- function(subsampling) {
  noise <- matrix(stats::rnorm(subsampling$dim^2), subsampling$dim)
  reflectors <- householder_qr(noise)$reflectors
  t(reflect(reflectors, t(subsampling$inverse_root), transposed = TRUE))
}
