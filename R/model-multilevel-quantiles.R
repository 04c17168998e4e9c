# Samplers move in normal scores of the scales, since the logarithm of a standard deviation that may
# be 0 has a long left tail. A scale's offset from the reference is a cubic B-spline of its score,
# whose control points are about its posterior quantiles (src/models/glm/multilevel/scales.c).

quantile_scores <- -5:5

normal_quantiles <- function(sds) outer(quantile_scores, sds)

# The `quantiles` and `scale_root` of a map. `profile(shift)` gives the mean potential and its slope
# at a shift of the scales, and has the given Hessian at its minimum `mode`.
fit_quantiles <- function(profile, mode, hessian) {
  covariance <- invert_positive(hessian)
  sds <- sqrt(diag(covariance))
  quantiles <- normal_quantiles(sds) + rep(mode, each = length(quantile_scores))
  for (k in which(sds > 0.1)) {
    quantiles[, k] <- mode[k] + profile_quantiles(profile, mode, hessian, k, sds[k])
  }
  root <- metric_from_covariance(stats::cov2cor(covariance))
  list(quantiles = quantiles, scale_root = metric_matrix(root, length(sds)))
}

# Walks out from the mode along scale k, with a Newton step in the others at each point.
profile_quantiles <- function(profile, mode, hessian, k, sd) {
  others <- if (length(mode) > 1) invert_positive(hessian[-k, -k, drop = FALSE]) else diag(0)
  distances <- sd * sinh(0.55 * 1:9)
  walk <- function(side) {
    shift <- mode
    levels <- numeric()
    for (distance in distances) {
      shift[k] <- mode[k] + side * distance
      found <- profile(shift)
      step <- clamp(-drop(others %*% found$slope[-k]), -1, 1)
      level <- found$level + sum(step * found$slope[-k]) / 2
      if (!is.finite(level)) break
      levels <- c(levels, level)
      if (level > center + 14) break
      shift[-k] <- shift[-k] + step
    }
    levels - center
  }
  center <- profile(mode)$level
  left <- walk(-1)
  right <- walk(1)
  # A point far below the mode shows that the profile is not to be trusted.
  if (length(left) == 0 || length(right) == 0 || min(left, right) < -3) {
    return(normal_quantiles(sd))
  }
  offsets <- c(-rev(distances[seq_along(left)]), 0, distances[seq_along(right)])
  density_quantiles(offsets, pmin.int(c(rev(left), 0, right), 30))
}

# Of the density whose potential has the given `levels` at some points. Each tail is summed from its
# own end, for precision.
density_quantiles <- function(points, levels) {
  edges <- stats::approx(points, n = 30 * length(points))$y
  middles <- (edges[-1] + edges[-length(edges)]) / 2
  # The signed root of a potential is nearly straight.
  roots <- sqrt(levels - min(levels)) * sign(seq_along(levels) - which.min(levels))
  masses <- exp(-stats::approx(points, roots, middles)$y^2) * diff(edges)
  below <- cumsum(masses)[-length(masses)] / sum(masses)
  above <- rev(cumsum(rev(masses)))[-1] / sum(masses)
  scores <- stats::qnorm(pmin.int(below, above)) * ifelse(below < above, 1, -1)
  quantiles <- stats::approx(scores, edges[-c(1, length(edges))], -4:4, rule = 2, ties = min)$y
  # The outer gaps repeat the inner ones, and none is so far from the rest as to bend a ridge of the
  # posterior into a funnel.
  gaps <- diff(quantiles)[c(1, 1:8, 8)]
  gaps <- clamp(gaps, 0.5 * stats::median(gaps), 2.5 * stats::median(gaps))
  quantiles[5] + cumsum(c(0, gaps)) - sum(gaps[1:5])
}

# The `scores` at which the splines take the given offsets, and the log determinant of their slopes.
find_quantile_scores <- function(quantiles, offsets) {
  ends <- range(quantile_scores) + c(1, -1)
  found <- vapply(seq_along(offsets), function(k) {
    spline <- function(score, derivative = 0) {
      knots <- seq(ends[1] - 3, ends[2] + 3)
      sum(splines::splineDesign(knots, score, derivs = derivative) * quantiles[, k])
    }
    inside <- clamp(offsets[k], spline(ends[1]), spline(ends[2]))
    score <- stats::uniroot(function(score) spline(score) - inside, ends, tol = 1e-14)$root
    c(score + (offsets[k] - inside) / spline(score, 1), spline(score, 1))
  }, numeric(2))
  list(scores = found[1, ], log_det = sum(log(found[2, ])))
}
