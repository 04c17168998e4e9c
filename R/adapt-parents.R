# The search for the few variables that set the scales or the locations of many others.

# Chooses rows of `predictors` one after another. Each explains the most of what is left of the rows
# of `responses`, as the sum of its squared partial correlations, which must reach `least`. A row
# that is the variable `own` does not explain itself. What is left counts as at least `floor`.
common_predictors <- function(responses, predictors, own, most, least = 0, floor = 0) {
  responses <- responses - rowMeans(responses)
  predictors <- predictors - rowMeans(predictors)
  count <- ncol(predictors)
  rest <- rowSums(responses^2)
  candidates <- promising_predictors(responses / sqrt(rest + count * floor + 1e-300), predictors)
  predictors <- t(predictors[candidates, , drop = FALSE])
  cross <- product(responses, predictors)
  first_sizes <- sizes <- colSums(predictors^2)
  selves <- cbind(match(candidates, own), seq_along(candidates))
  selves <- selves[!is.na(selves[, 1]), , drop = FALSE]
  chosen <- integer()
  while (length(chosen) < most) {
    squares <- replace(cross^2, selves, 0)
    weights <- (!own %in% chosen) / (rest + count * floor + 1e-300)
    scores <- drop(weights %*% squares) / sizes
    best <- which.max(replace(scores, !sizes > 1e-8 * first_sizes, NA))
    if (length(best) == 0 || scores[best] < least) break
    chosen <- c(chosen, candidates[best])
    pivot <- predictors[, best]
    loadings <- drop(pivot %*% predictors) / sizes[best]
    rest <- pmax.int(rest - cross[, best]^2 / sizes[best], 0)
    cross <- cross - tcrossprod(cross[, best], loadings)
    predictors <- predictors - tcrossprod(pivot, loadings)
    sizes <- colSums(predictors^2)
  }
  chosen
}

# Among many variables, only those that explain most on their own are looked at further.
promising_predictors <- function(responses, predictors, most = 150) {
  if (nrow(predictors) <= most) {
    return(seq_len(nrow(predictors)))
  }
  explained <- rowSums(product(predictors, self_product(t(responses))) * predictors)
  utils::head(order(-explained / rowSums(predictors^2)), most)
}

# A scale gives itself away: the logarithm of the size of a gradient is linear in it.
likely_scales <- function(sample) {
  dim <- nrow(sample$points)
  gradients <- abs(sample$gradients - rowMeans(sample$gradients) * (dim > 50))
  sizes <- log(gradients + 0.05 * exp(rowMeans(log(gradients + 1e-300))))
  common <- common_predictors(sizes, sample$points, seq_len(dim), clamp(dim %/% 3, 1, 8))
  union(common, if (dim <= most_axes) private_scales(sizes, sample$points, common))
}

# Those that serve one variable each, as the local scales of a horseshoe prior do.
private_scales <- function(sizes, points, common) {
  basis <- qr.Q(qr(cbind(1, t(points[common, , drop = FALSE]))))
  standardise <- function(values) {
    values <- values - product(product(values, basis), t(basis))
    values[common, ] <- 0
    values / sqrt(rowSums(values^2) + 1e-300)
  }
  shares <- product(standardise(sizes), t(standardise(points)))^2
  diag(shares) <- 0
  best <- max.col(shares, "first")
  found <- best[shares[cbind(seq_along(best), best)] > 0.2]
  setdiff(found, which(best %in% found & shares[cbind(seq_along(best), best)] > 0.2))
}

# Correlation in a slow chain may be chance, so each candidate is moved. The result has the change
# in the log curvature of each of the `others`, for one standard deviation of each candidate.
scale_effects <- function(engine, sample, scales, candidates, others) {
  signs <- probing_signs(engine$dim, 1)
  spreads <- row_spreads(sample$points[candidates, , drop = FALSE])
  bases <- take_points(sample, 2)$points
  shifts <- matrix(0, engine$dim, length(candidates) + 1)
  shifts[cbind(candidates, seq_along(candidates))] <- 0.2 * spreads
  effects <- 0
  for (k in seq_len(ncol(bases))) {
    moved <- sample_at(engine, bases[, k] + shifts, scales)
    curvatures <- log_curvatures(engine, moved, scales, others, signs)
    change <- curvatures[, seq_along(candidates), drop = FALSE] - curvatures[, ncol(curvatures)]
    effects <- effects + abs(replace(change, !is.finite(change), 0)) / (0.2 * ncol(bases))
  }
  effects
}

# The `hubs` that are scales, their `children`, and as columns the `parents` of each child, filled
# up with 0. NULL if no scale matters.
find_scale_parents <- function(engine, sample, scales) {
  candidates <- likely_scales(sample)
  others <- setdiff(seq_len(engine$dim), candidates)
  if (length(candidates) == 0 || length(others) == 0) {
    return(NULL)
  }
  # Half the sum of the squared effects is what the funnel adds to a scale's precision, in units of
  # its marginal one.
  funnels <- function(effects) colSums(pmin(effects, 3)^2) / 2
  strengths <- funnels(scale_effects(engine, sample, scales, candidates, others))
  if (sum(strengths) < least_funnel) {
    return(NULL)
  }
  hubs <- candidates[strengths > min(0.02, max(strengths) / 2)]
  others <- setdiff(seq_len(engine$dim), hubs)
  effects <- scale_effects(engine, sample, scales, hubs, others)
  effects[effects < 0.05 / sqrt(length(others))] <- 0
  parents <- matrix(0L, min(3, length(hubs)), length(others))
  for (k in seq_len(nrow(parents))) {
    best <- cbind(seq_along(others), max.col(effects, "first"))
    parents[k, ] <- hubs[best[, 2]] * (effects[best] > 0)
    effects[best] <- 0
  }
  moved <- parents[1, ] > 0
  if (any(moved)) list(hubs = hubs, children = others[moved], parents = parents[, moved, drop = FALSE])
}

least_funnel <- 0.3
