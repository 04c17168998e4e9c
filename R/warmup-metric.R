# The metric from a window of gradients and the places where they were taken. It solves
# S Cov(gradient) S = Cov(x) (Seyboldt, Carlson and Carpenter, arXiv:2603.18845). For a Gaussian
# target the sampling noise of the two sides cancels, so short windows are enough.

# Arrays for C to fill. Their size does not grow with the length of the warm-up.
new_window_store <- function(state, steps, dense) {
  dim <- nrow(state$position)
  chains <- ncol(state$position)
  pairs <- if (dense) max(600, 12 * dim) else clamp(1e6 / dim, 16, 600)
  thin <- max(1, min(round(steps * chains / pairs), steps %/% 4))
  shape <- c(steps %/% thin, chains, dim)
  list(
    thin = thin, variables = seq_len(dim), skipped_rows = 0,
    sites = array(0, shape), gradients = array(0, shape)
  )
}

window_columns <- function(values) {
  values <- matrix(values, ncol = dim(values)[3])
  check_interrupt()
  t(values)
}

# Each chain is centred on its own, so that the distance between modes does not count as spread.
centered_columns <- function(values, usable) {
  check_interrupt()
  rows <- nrow(values)
  if (all(usable)) {
    return(window_columns(values - rep(colMeans(values), each = rows)))
  }
  values[!usable] <- 0
  counts <- pmax.int(colSums(matrix(usable, rows)), 1)
  window_columns((values - rep(colSums(values) / counts, each = rows)) * usable)
}

# Rejected proposals can have huge gradients, and heavy tails huge positions. Shrinking both sides
# of such a pair alike keeps the relation between them.
outlier_weights <- function(columns) {
  check_interrupt()
  size <- sqrt(colSums(columns^2))
  typical <- stats::median(size)
  if (typical > 0) pmin.int(1, 5 * typical / size) else rep(1, length(size))
}

learn_factor <- function(factor, store, dense) {
  usable <- as.vector(is.finite(rowSums(store$gradients^2 + store$sites^2, dims = 2)))
  sites <- factor_solve(factor, centered_columns(store$sites, usable))
  forces <- factor_transposed_times(factor, centered_columns(store$gradients, usable))
  weights <- rep(pmin.int(outlier_weights(sites), outlier_weights(forces)), each = nrow(sites))
  sites <- sites * weights
  forces <- forces * weights
  check_interrupt()

  site_spread <- sqrt(rowMeans(sites^2))
  force_spread <- sqrt(rowMeans(forces^2))
  if (!all(is.finite(c(site_spread, force_spread))) || any(site_spread == 0)) {
    return(factor)
  }
  # A gradient that hardly varies, as between walls, says nothing, and the draws alone decide.
  level <- force_spread < 0.1 * pmin.int(site_spread, 1 / site_spread)
  force_spread[level] <- 1 / site_spread[level]
  scales <- clamp(sqrt(site_spread / force_spread), 1e-4, 1e4)
  factor <- factor_product(factor, scales / exp(mean(log(scales))))
  if (!dense || nrow(sites) == 1) {
    return(factor)
  }
  early <- rep_len(seq_len(nrow(store$sites)) <= nrow(store$sites) / 2, ncol(sites))
  rotation <- learn_correlations(sites / scales, forces * scales, early)
  if (is.null(rotation)) factor else factor_product(factor, rotation)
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
  root <- try_cholesky(force_scatter + ridge)
  if (is.null(root)) {
    return(NULL)
  }
  middle <- symmetric_power(product(root, product(site_scatter + ridge, t(root))), 0.5)
  inverse <- solve_triangular(root)
  symmetric_power(product(inverse, product(middle, t(inverse))), signal / 2)
}
