# The climb to the peak of the marginal posterior of a black box's hyperparameters, and the walks
# from there into its tails. Each step takes a normal approximation of the rest (R/adapt-laplace.R).

most_newton_steps <- 10
first_newton_step <- 2 # in standard deviations
# Where a walk along a hyperparameter stops, in standard deviations, and the rises in level at
# which the others settle, which it must reach, and at which it ends.
walk_distances <- c(1.4, 2.8, 4.4, 6.4, 9, 13, 18, 25, 35)
walk_rises <- c(settles = 3, suffices = 4.5, ends = 8)
longest_settling_step <- 4

# Newton steps on the level, by differences that span a standard deviation. Returns the `laplace` at
# the peak, and the `covariance` of the hyperparameters there.
climb_to_peak <- function(engine, layout, laplace, sds) {
  count <- length(sds)
  pairs <- which(upper.tri(diag(count)), arr.ind = TRUE)
  axes <- diag(count)
  offsets <- cbind(axes, -axes, axes[, pairs[, 1], drop = FALSE] + axes[, pairs[, 2], drop = FALSE])
  covariance <- diag(sds^2, count)
  for (step in seq_len(most_newton_steps)) {
    root <- t(try_cholesky(covariance))
    move <- function(offset) {
      conditional_laplace(engine, layout, laplace, laplace$x[layout$held] + drop(root %*% offset))
    }
    around <- apply(offsets, 2, move, simplify = FALSE)
    rises <- levels_of(around) - laplace$level
    if (!all(is.finite(rises))) {
      covariance <- covariance / 4
      next
    }
    ahead <- rises[seq_len(count)]
    behind <- rises[count + seq_len(count)]
    hessian <- diag(ahead + behind, count)
    hessian[pairs] <- hessian[pairs[, 2:1, drop = FALSE]] <-
      rises[-seq_len(2 * count)] - ahead[pairs[, 1]] - ahead[pairs[, 2]]
    # Where the level is nearly straight, as in a neck, the differences widen only gradually.
    parts <- eigen(hessian, symmetric = TRUE)
    inverse <- parts$vectors %*% (t(parts$vectors) / pmax.int(abs(parts$values), 0.4))
    newton <- drop(inverse %*% (behind - ahead)) / 2
    tried <- c(around, list(lengthened_step(move, newton)))
    covariance <- root %*% inverse %*% t(root)
    gain <- laplace$level - min(levels_of(tried))
    if (gain > 0) laplace <- tried[[which.min(levels_of(tried))]]
    if (gain < 0.5 && max(parts$values) < 4) break
  }
  list(laplace = laplace, covariance = covariance)
}

# On the steep side of a scale, Newton's steps are too short. So one that is long doubles for as
# long as that lowers the level.
lengthened_step <- function(move, step, most_doublings = 5) {
  size <- sqrt(sum(step^2))
  step <- step / max(1, size / first_newton_step)
  best <- move(step)
  for (doubling in seq_len(if (size > first_newton_step) most_doublings else 0)) {
    further <- move(2^doubling * step)
    if (further$level >= best$level) break
    best <- further
  }
  best
}

# Walks out from the peak along each hyperparameter, while the others follow their regression on
# it. Returns the `laplaces` on the way, and the `margins` that they suggest. NULL if a walk
# is cut short, since a map would then keep the chains from the mass beyond.
walk_margins <- function(engine, layout, peak) {
  sds <- sqrt(diag(peak$covariance))
  walks <- lapply(seq_along(sds), function(k) {
    sides <- lapply(c(-1, 1), function(side) walk_out(engine, layout, peak, k, side))
    c(rev(sides[[1]]), list(peak$laplace), sides[[2]])
  })
  ends <- vapply(walks, function(walk) levels_of(walk[c(1, length(walk))]), numeric(2))
  if (any(ends < peak$laplace$level + walk_rises[["suffices"]])) {
    return(NULL)
  }
  quantiles <- vapply(seq_along(sds), function(k) {
    theta <- vapply(walks[[k]], function(laplace) laplace$x[layout$held[k]], 0)
    levels <- levels_of(walks[[k]])
    levels <- pmin.int(levels - min(levels), quantile_fit$highest_rise)
    control_points(density_quantiles(theta, levels), quantile_fit$free_gaps)
  }, numeric(length(spline_knots)))
  laplaces <- unlist(walks, recursive = FALSE)
  list(
    laplaces = laplaces[!duplicated(lapply(laplaces, function(laplace) laplace$x[layout$held]))],
    margins = list(quantiles = quantiles, root = t(try_cholesky(stats::cov2cor(peak$covariance))))
  )
}

# Where the posterior bends, as at the mouth of a neck, the others stop following their regression
# on hyperparameter k. So before a rise can end the walk, they take a step of their own.
walk_out <- function(engine, layout, peak, k, side) {
  direction <- side * peak$covariance[, k] / sqrt(peak$covariance[k, k])
  found <- list(peak$laplace)
  for (distance in diff(c(0, walk_distances))) {
    last <- found[[length(found)]]$x[layout$held]
    go <- function(distance) {
      conditional_laplace(engine, layout, found[[length(found)]], last + distance * direction)
    }
    ahead <- go(distance)
    # A shorter step may stay where the density is finite.
    if (!is.finite(ahead$level)) {
      distance <- distance / 3
      ahead <- go(distance)
    }
    if (!is.finite(ahead$level)) break
    if (length(last) > 1 && ahead$level > peak$laplace$level + walk_rises[["settles"]]) {
      ahead <- settle_others(engine, layout, ahead, peak$covariance, k)
      direction[-k] <- (ahead$x[layout$held] - last)[-k] / (2 * distance)
    }
    found <- c(found, list(ahead))
    if (ahead$level > peak$laplace$level + walk_rises[["ends"]]) break
  }
  found[-1]
}

# One Newton step in all hyperparameters but k, with the curvature of the peak's `covariance`.
settle_others <- function(engine, layout, laplace, covariance, k) {
  given <- covariance - tcrossprod(covariance[, k]) / covariance[k, k]
  root <- t(try_cholesky(given[-k, -k, drop = FALSE]))
  move <- function(offset) {
    theta <- laplace$x[layout$held]
    conditional_laplace(engine, layout, laplace, replace(theta, -k, theta[-k] + root %*% offset))
  }
  around <- apply(diag(nrow(root)), 2, move, simplify = FALSE)
  slopes <- levels_of(around) - laplace$level - 1 / 2
  slopes[!is.finite(slopes)] <- 1
  step <- -slopes / max(1, sqrt(sum(slopes^2)) / longest_settling_step)
  tried <- c(list(laplace), around, list(move(step)))
  tried[[which.min(levels_of(tried))]]
}
