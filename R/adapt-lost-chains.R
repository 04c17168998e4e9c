# A chain may start where the density is high but has no mass, as in the neck of a funnel, and stay
# there. Early in warm-up, such a chain joins the one that has most mass around it. That mass is
# estimated from the curvatures along the axes. Before a chain is moved, the whole Hessian corrects
# the estimate, since a mode of correlated variables has more mass than those curvatures show.

# A chain is lost if its log mass is below the best by a gap, and by so many roots of the dimension,
# which is about how far the potentials of two draws differ.
lost_gap <- 10
lost_roots <- 3
neck_difference <- 1e-5 # of a scale: the neck of a funnel is far narrower than the metric says
most_local_width <- 100 # in scales, so that a flat place does not seem to hold infinite mass
least_correlation_eigenvalue <- 1e-6 # likewise for a singular Hessian

gather_lost_chains <- function(engine, warm) {
  positions <- warm$state$position
  scales <- rep_len(metric_scales(warm$tuning$factor), engine$dim)
  masses <- local_log_masses(engine, positions, scales)
  if (length(lost_chains(masses, engine$dim)) > 0 && engine$dim <= most_axes) {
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

lost_chains <- function(masses, dim) {
  which(masses < max(masses, -Inf, na.rm = TRUE) - lost_gap - lost_roots * sqrt(dim))
}

# The log density plus the log volume of the region around each point in which it stays that high.
local_log_masses <- function(engine, points, scales) {
  sample <- sample_at(engine, points, scales)
  signs <- probing_signs(engine$dim, coupled_probes)
  curvatures <- log_curvatures(engine, sample, scales, seq_len(engine$dim), signs, neck_difference)
  curvatures <- pmax(curvatures, -2 * log(most_local_width * scales))
  -probe_potential(engine, points) - colSums(curvatures) / 2
}

# Curvatures along the axes understate that log volume by this much where variables are correlated.
correlation_volume <- function(point, engine, scales) {
  moves <- diag(neck_difference * scales, engine$dim)
  change <- gradient_change(engine, point, moves, scales) * scales
  correlations <- (change + t(change)) / 2 / tcrossprod(sqrt(abs(diag(change))))
  if (!all(is.finite(correlations))) {
    return(0)
  }
  values <- eigen(correlations, symmetric = TRUE, only.values = TRUE)$values
  max(-sum(log(pmax.int(abs(values), least_correlation_eigenvalue))) / 2, 0)
}
