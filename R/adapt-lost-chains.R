# A chain may start where the density is high but has no mass, as in the neck of a funnel, and stay
# there. Early in warm-up, such a chain joins the one that has found most.

gather_lost_chains <- function(engine, warm) {
  positions <- warm$state$position
  scales <- rep_len(metric_scales(warm$tuning$factor), engine$dim)
  masses <- local_log_masses(engine, positions, scales)
  if (length(lost_chains(masses, engine$dim)) > 0 && engine$dim <= 500) {
    masses <- masses + apply(positions, 2, correlation_volume, engine, scales)
  }
  lost <- lost_chains(masses, engine$dim)
  if (length(lost) > 0) {
    found <- setdiff(order(-masses, na.last = NA), lost)
    positions[, lost] <- positions[, rep_len(found, length(lost))]
    warm$state <- moved_state(warm$state, positions)
  }
  warm
}

# The potentials of two draws differ by about the root of the dimension.
lost_chains <- function(masses, dim) {
  which(masses < max(masses, -Inf, na.rm = TRUE) - 10 - 3 * sqrt(dim))
}

# The log density plus the log volume of the region around each point in which it stays that high.
local_log_masses <- function(engine, points, scales) {
  sample <- sample_at(engine, points, scales)
  signs <- probing_signs(engine$dim, 3)
  curvatures <- log_curvatures(engine, sample, scales, seq_len(engine$dim), signs, part = 1e-5)
  -probe_potential(engine, points) - colSums(pmax(curvatures, -2 * log(100 * scales))) / 2
}

# Curvatures along the axes understate that log volume by this much where variables are correlated.
correlation_volume <- function(point, engine, scales) {
  change <- gradient_change(engine, point, diag(1e-5 * scales, engine$dim), scales) * scales
  correlations <- (change + t(change)) / 2 / tcrossprod(sqrt(abs(diag(change))))
  if (!all(is.finite(correlations))) {
    return(0)
  }
  values <- eigen(correlations, symmetric = TRUE, only.values = TRUE)$values
  max(-sum(log(pmax.int(abs(values), 1e-6))) / 2, 0)
}
