# A diagonal metric, corrected in the few directions that are much wider or narrower than it says
# (Seyboldt, Carlson and Carpenter, arXiv:2603.18845). It solves the equation of the dense metric
# (see R/adapt-metric.R) within a subspace, which extreme_pairs() finds.

most_rank <- 48 # each direction costs a step about as much as two diagonal metrics
least_variance_ratio <- 1.5 # to the diagonal's; a nearer direction is not worth that
least_imbalance <- 0.15 # between positions and forces, from 0 to 1; less may be noise
low_rank_ridge <- 2e-4 # keeps the metric as it is in directions that the window has not explored
most_extremes <- 10 # principal components that the diagonal is learnt without,
variables_per_extreme <- 8 # and no more than leave most of the variables
draws_per_extreme <- 16 # and most of the draws to learn it from

diagonal_part <- function(metric) {
  if (inherits(metric, "pdmp_low_rank")) metric$scales else metric_scales(metric)
}

# One stiff direction would set the size of every gradient, and one wide direction that of every
# draw. So the diagonal is learnt from what is left beside the leading principal components of both.
without_extremes <- function(positions, forces) {
  count <- min(most_extremes, dim(positions) %/% c(variables_per_extreme, draws_per_extreme))
  if (count == 0 || !is.finite(sum(positions^2, forces^2))) {
    return(list(positions, forces))
  }
  leading <- function(values) {
    rows <- t(values)
    components <- rows[, evenly_spaced(ncol(rows), count), drop = FALSE]
    for (pass in 1:2) components <- qr.Q(qr(product(rows, product(values, components))))
    components
  }
  components <- qr.Q(qr(cbind(leading(positions), leading(forces))))
  lapply(list(positions, forces), without_span, components)
}

# `positions` and `forces` are centred columns in the coordinates of the diagonal metric `scales`.
# The directions of the `last` metric are looked at again, since one window may miss a slow one.
low_rank_metric <- function(scales, positions, forces, last) {
  known <- if (inherits(last, "pdmp_low_rank")) last$left / scales
  basis <- orthonormal_basis(cbind(extreme_pairs(positions, forces), known))
  if (is.null(basis)) {
    return(scales)
  }
  scatter <- function(columns) self_product(product(t(basis), columns))
  ridge <- diag(low_rank_ridge * stats::median(rowSums(positions^2)), ncol(basis))
  covariance <- solve_riccati(scatter(positions) + ridge, scatter(forces) + ridge)
  if (is.null(covariance)) {
    return(scales)
  }
  parts <- singular_parts(covariance)
  distances <- abs(log(parts$d))
  kept <- utils::head(order(-distances), min(most_rank, sum(distances > log(least_variance_ratio))))
  if (length(kept) == 0) {
    return(scales)
  }
  directions <- product(basis, parts$v[, kept, drop = FALSE])
  stretch <- rep(sqrt(parts$d[kept]) - 1, each = length(scales))
  new_low_rank(scales, scales * directions * stretch, directions)
}

# Weighted sums of the positions that are far longer or shorter than the same sums of the forces,
# and those sums of the forces. For a Gaussian target, one of each pair is the precision times the
# other. The draws are first merged into at `most` so many groups, since the cost is cubic in their
# number.
extreme_pairs <- function(positions, forces, most = 128) {
  # Neighbouring draws are added up, which keeps the slow directions.
  groups <- ceiling(seq_len(ncol(positions)) * min(1, most / ncol(positions)))
  positions <- rowsum(t(positions), groups)
  forces <- rowsum(t(forces), groups)
  position_products <- self_product(positions)
  both <- position_products + self_product(forces)
  root <- try_cholesky(both + diag(1e-6 * mean(diag(both)), nrow(both)))
  if (is.null(root)) {
    return(NULL)
  }
  inverse <- solve_triangular(root)
  whitened <- function(matrix) product(t(inverse), product(matrix, inverse))
  parts <- eigen(whitened(2 * position_products - both), symmetric = TRUE)
  imbalances <- abs(parts$values)
  kept <- utils::head(order(-imbalances), min(most_rank, sum(imbalances > least_imbalance)))
  weights <- product(inverse, parts$vectors[, kept, drop = FALSE])
  if (length(kept) > 0) cbind(product(t(positions), weights), product(t(forces), weights))
}

orthonormal_basis <- function(columns) {
  if (length(columns) > 0) {
    parts <- householder_qr(columns, tolerance = 1e-4)
    reflect(parts$reflectors, diag(1, nrow(columns), sum(parts$independent)))
  }
}
