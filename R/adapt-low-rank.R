# A diagonal metric, corrected in the few directions that are much wider or narrower than it says
# (Seyboldt, Carlson and Carpenter, arXiv:2603.18845).

most_rank <- 48

diagonal_part <- function(metric) {
  if (inherits(metric, "pdmp_low_rank")) metric$scales else metric_scales(metric)
}

# One stiff direction would set the size of every gradient, and one wide direction that of every
# draw. So the diagonal is learnt from what is left beside the leading principal components of both.
without_extremes <- function(sites, forces) {
  count <- min(10, dim(sites) %/% c(8, 16))
  if (count == 0 || !is.finite(sum(sites^2, forces^2))) {
    return(list(sites, forces))
  }
  leading <- function(values) {
    rows <- t(values)
    scores <- rows[, evenly_spaced(ncol(rows), count), drop = FALSE]
    for (pass in 1:2) scores <- qr.Q(qr(product(rows, product(values, scores))))
    scores
  }
  scores <- qr.Q(qr(cbind(leading(sites), leading(forces))))
  lapply(list(sites, forces), function(values) values - product(product(values, scores), t(scores)))
}

# `sites` and `forces` are centred columns in the coordinates of the diagonal metric `scales`. The
# directions of the `last` metric are looked at again, since one window may miss a slow one.
low_rank_metric <- function(scales, sites, forces, last) {
  known <- if (inherits(last, "pdmp_low_rank")) last$left / scales
  basis <- orthonormal_basis(cbind(extreme_pairs(sites, forces), known))
  if (is.null(basis)) {
    return(scales)
  }
  scatter <- function(columns) self_product(product(t(basis), columns))
  # The ridge leaves the metric as it is in directions that the window has not explored.
  ridge <- diag(2e-4 * stats::median(rowSums(sites^2)), ncol(basis))
  covariance <- geometric_mean(scatter(sites) + ridge, scatter(forces) + ridge)
  if (is.null(covariance)) {
    return(scales)
  }
  parts <- singular_parts(covariance)
  distances <- abs(log(parts$d))
  kept <- utils::head(order(-distances), min(most_rank, sum(distances > log(1.5))))
  if (length(kept) == 0) {
    return(scales)
  }
  directions <- product(basis, parts$v[, kept, drop = FALSE])
  stretch <- rep(sqrt(parts$d[kept]) - 1, each = length(scales))
  new_low_rank(scales, scales * directions * stretch, directions)
}

# Sums of the sites that are far longer or shorter than the same sums of the forces, beside those.
# For a Gaussian target, one of each pair is the precision times the other.
extreme_pairs <- function(sites, forces, most = 128) {
  # Neighbouring draws are added up, which keeps the slow directions.
  groups <- ceiling(seq_len(ncol(sites)) * min(1, most / ncol(sites)))
  sites <- rowsum(t(sites), groups)
  forces <- rowsum(t(forces), groups)
  site_products <- self_product(sites)
  both <- site_products + self_product(forces)
  root <- try_cholesky(both + diag(1e-6 * mean(diag(both)), nrow(both)))
  if (is.null(root)) {
    return(NULL)
  }
  inverse <- solve_triangular(root)
  whitened <- function(matrix) product(t(inverse), product(matrix, inverse))
  parts <- eigen(whitened(2 * site_products - both), symmetric = TRUE)
  kept <- utils::head(order(-abs(parts$values)), min(most_rank, sum(abs(parts$values) > 0.15)))
  weights <- product(inverse, parts$vectors[, kept, drop = FALSE])
  if (length(kept) > 0) cbind(product(t(sites), weights), product(t(forces), weights))
}

orthonormal_basis <- function(columns) {
  if (length(columns) > 0) {
    parts <- householder_qr(columns, tolerance = 1e-4)
    reflect(parts$reflectors, diag(1, nrow(columns), sum(parts$independent)))
  }
}
