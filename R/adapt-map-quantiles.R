# The splines of a map's hyperparameters (src/transforms/spline.h). A hyperparameter's offset from
# the reference is a spline of a standard normal variable, whose control points are about its
# posterior quantiles at these values of that variable.
spline_knots <- -5:5

quantile_fit <- list(
  # A hyperparameter with a smaller standard deviation is taken to be normal.
  least_sd = 0.1,
  # The distances at which a profile is found, in standard deviations.
  distances = sinh(0.55 * 1:9),
  # A walk ends where the potential has risen by the first, and counts no rise above the second. A
  # fall by the third shows that the profile is not to be trusted.
  last_rise = 14, highest_rise = 30, suspect_fall = 3,
  # The limits of the gaps between control points, over their median. Even gaps cannot bend a ridge
  # of the posterior into a funnel. Free ones follow a tail further, so the result must be checked.
  even_gaps = c(0.5, 2.5), free_gaps = c(0.25, 8)
)

normal_quantiles <- function(sds) outer(spline_knots, sds)

# The `quantiles` and `hyperparameter_root` of a map. `profile(shift)` gives the mean potential and
# its slope at a shift of the hyperparameters, and has the given Hessian at its minimum `mode`.
fit_quantiles <- function(profile, mode, hessian, gaps = quantile_fit$even_gaps) {
  covariance <- invert_positive(hessian)
  sds <- sqrt(diag(covariance))
  quantiles <- normal_quantiles(sds) + rep(mode, each = length(spline_knots))
  for (k in which(sds > quantile_fit$least_sd)) {
    quantiles[, k] <- mode[k] + profile_quantiles(profile, mode, hessian, k, sds[k], gaps)
  }
  root <- metric_from_covariance(stats::cov2cor(covariance))
  list(quantiles = quantiles, hyperparameter_root = metric_matrix(root, length(sds)))
}

# Walks out from the mode along hyperparameter k, with a Newton step in the others at each point.
profile_quantiles <- function(profile, mode, hessian, k, sd, gaps) {
  others <- if (length(mode) > 1) invert_positive(hessian[-k, -k, drop = FALSE]) else diag(0)
  distances <- sd * quantile_fit$distances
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
      if (level > center + quantile_fit$last_rise) break
      shift[-k] <- shift[-k] + step
    }
    levels - center
  }
  center <- profile(mode)$level
  left <- walk(-1)
  right <- walk(1)
  if (length(left) == 0 || length(right) == 0 || min(left, right) < -quantile_fit$suspect_fall) {
    return(normal_quantiles(sd))
  }
  offsets <- c(-rev(distances[seq_along(left)]), 0, distances[seq_along(right)])
  levels <- pmin.int(c(rev(left), 0, right), quantile_fit$highest_rise)
  control_points(density_quantiles(offsets, levels), gaps)
}

# At the inner knots, of the density whose potential has the given `levels` at some points. Each
# tail is summed from its own end, for precision.
density_quantiles <- function(points, levels, cells_per_point = 30) {
  edges <- stats::approx(points, n = cells_per_point * length(points))$y
  middles <- (edges[-1] + edges[-length(edges)]) / 2
  # The signed root of a potential is nearly straight.
  roots <- sqrt(levels - min(levels)) * sign(seq_along(levels) - which.min(levels))
  masses <- exp(-stats::approx(points, roots, middles)$y^2) * diff(edges)
  below <- cumsum(masses)[-length(masses)] / sum(masses)
  above <- rev(cumsum(rev(masses)))[-1] / sum(masses)
  normals <- stats::qnorm(pmin.int(below, above)) * ifelse(below < above, 1, -1)
  stats::approx(normals, edges[-c(1, length(edges))], -4:4, rule = 2, ties = min)$y
}

# From the quantiles at the inner knots, with their gaps held within `limits`.
control_points <- function(quantiles, limits) {
  # The outer gaps repeat the inner ones.
  gaps <- diff(quantiles)[c(1, 1:8, 8)]
  typical <- stats::median(gaps)
  gaps <- clamp(gaps, limits[1] * typical, limits[2] * typical)
  quantiles[5] + cumsum(c(0, gaps)) - sum(gaps[1:5])
}
