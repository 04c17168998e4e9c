# The search for the few variables that set the scales or the locations of many others.

# Chooses variables, which are the rows of `points`, one after another. Each explains the most of
# what is left of the other variables' `responses`, as the sum of its squared partial correlations.
common_predictors <- function(responses, points, most) {
  responses <- responses - rowMeans(responses)
  responses <- responses / sqrt(rowSums(responses^2) + 1e-300)
  points <- points - rowMeans(points)
  candidates <- promising_predictors(responses, points)
  predictors <- t(points[candidates, , drop = FALSE])
  cross <- product(responses, predictors)
  gram <- self_product(t(predictors))
  first_sizes <- diag(gram)
  rest <- rep(1, nrow(responses))
  chosen <- integer()
  while (length(chosen) < most) {
    cross[cbind(candidates, seq_along(candidates))] <- 0
    scores <- drop(replace(1 / (rest + 0.01), chosen, 0) %*% cross^2) / diag(gram)
    best <- which.max(replace(scores, !diag(gram) > 1e-8 * first_sizes, NA))
    if (length(best) == 0) break
    chosen <- c(chosen, candidates[best])
    loadings <- gram[, best] / gram[best, best]
    rest <- pmax.int(rest - cross[, best]^2 / gram[best, best], 0)
    cross <- cross - tcrossprod(cross[, best], loadings)
    gram <- gram - tcrossprod(gram[, best], loadings)
  }
  chosen
}

# Among many variables, only those that explain most on their own are looked at further.
promising_predictors <- function(responses, predictors, most = 60) {
  if (nrow(predictors) <= 3 * most) {
    return(seq_len(nrow(predictors)))
  }
  explained <- rowSums(product(predictors, self_product(t(responses))) * predictors)
  utils::head(order(-explained / rowSums(predictors^2)), most)
}

# A scale gives itself away: the logarithm of the size of a gradient is linear in it.
likely_scales <- function(sample, open) {
  sample <- lapply(take_points(sample, 200), function(values) values[open, , drop = FALSE])
  gradients <- abs(sample$gradients)
  sizes <- log(gradients + 0.05 * exp(rowMeans(log(gradients + 1e-300))))
  common <- common_predictors(sizes, sample$points, clamp(length(open) %/% 3, 1, 8))
  private <- if (length(open) <= most_axes) private_scales(sizes, sample$points, common)
  # Under stiff directions that sign is faint. But a scale is also far wider than its steps.
  stiffest <- order(-row_spreads(sample$points) * row_spreads(sample$gradients))
  open[unique(c(common, private, utils::head(stiffest, min(4, length(open) %/% 10))))]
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
  served <- which(shares[cbind(seq_along(best), best)] > 0.25)
  setdiff(best[served], served)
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

# Among the variables that are still `open`: the `hubs` that are scales, their `children`, and as
# columns the `parents` of each child, filled up with 0. NULL if no scale matters.
find_scale_parents <- function(engine, sample, scales, open) {
  candidates <- likely_scales(sample, open)
  others <- setdiff(open, candidates)
  if (length(candidates) == 0 || length(others) == 0) {
    return(NULL)
  }
  # Half the sum of the squared effects is what the funnel adds to a scale's precision, in units of
  # its marginal one.
  funnels <- function(effects) colSums(pmin(effects, 3)^2) / 2
  strengths <- funnels(scale_effects(engine, sample, scales, candidates, others))
  if (max(strengths) < least_funnel) {
    return(NULL)
  }
  hubs <- candidates[strengths >= min(least_funnel / 2, max(strengths))]
  others <- setdiff(open, hubs)
  effects <- scale_effects(engine, sample, scales, hubs, others)
  parents <- strongest_in_rows(effects, hubs, 3, least = 0.05 / sqrt(length(others)))
  family <- list(hubs = hubs, children = others, parents = parents)
  if (any(parents > 0)) take_children(family, parents[1, ] > 0)
}

take_children <- function(family, kept) {
  family$children <- family$children[kept]
  family$parents <- family$parents[, kept, drop = FALSE]
  family$neighbours <- family$neighbours[, kept, drop = FALSE]
  family
}

# A column for each row of `sizes`, with the `labels` of its greatest entries, filled up with 0.
strongest_in_rows <- function(sizes, labels, most, least) {
  found <- matrix(0L, min(most, length(labels)), nrow(sizes))
  for (k in seq_len(nrow(found))) {
    best <- cbind(seq_len(nrow(sizes)), max.col(sizes, "first"))
    found[k, ] <- labels[best[, 2]] * (sizes[best] > least)
    sizes[best] <- 0
  }
  found
}

least_funnel <- 0.3

# Children and their neighbours --------------------------------------------------------------------

# The variables on which a child's location depends are its neighbours in the Hessian. Children
# that are not each other's neighbours are independent given the rest, so one layer fits them
# exactly. Layer after layer, this is the elimination of a sparse Cholesky factorisation.

# The `family` of find_scale_parents() with the children of one layer, whether they are
# `independent`, and as columns the `neighbours` of each, filled up with 0.
choose_children <- function(engine, sample, scales, family, open, last) {
  probed <- setdiff(open, family$hubs)
  if (length(probed) > 2 * most_axes) {
    points <- take_points(sample, 200)$points[probed, , drop = FALSE]
    probed <- probed[common_predictors(points, points, 20)]
  }
  pulls <- neighbour_pulls(engine, sample, scales, family$children, probed)
  kept <- independent_set(pulls > 0.1, match(probed, family$children))
  family$independent <- mean(kept) >= 0.25 && !last
  if (!family$independent) kept <- !family$children %in% probed[common_neighbours(pulls > 0.1)]
  family$independent <- family$independent && all(family$children %in% probed)
  family <- take_children(family, kept)
  pulls <- pulls[kept, , drop = FALSE]
  pulls[, probed %in% family$children] <- 0
  family$neighbours <- strongest_in_rows(pulls, probed, 10, least = 0.02)
  family
}

# How far one standard deviation of each `probed` variable moves the location of each child, in its
# conditional standard deviations.
neighbour_pulls <- function(engine, sample, scales, children, probed) {
  center <- take_points(sample, 1)
  spreads <- row_spreads(sample$points[probed, , drop = FALSE])
  points <- matrix(center$points, engine$dim, length(probed))
  moved <- cbind(probed, seq_along(probed))
  points[moved] <- points[moved] + 0.01 * scales[probed]
  change <- probe_gradient(engine, points, scales) - drop(center$gradients)
  hessian <- change[children, , drop = FALSE] / rep(0.01 * scales[probed], each = length(children))
  own <- cbind(seq_along(children), match(children, probed))
  curvatures <- pmax.int(hessian[own], 0.1 / scales[children]^2, na.rm = TRUE)
  curvatures[is.na(own[, 2])] <- 1 / scales[children[is.na(own[, 2])]]^2
  hessian[own[!is.na(own[, 2]), , drop = FALSE]] <- 0
  pulls <- abs(hessian) * rep(spreads, each = length(children)) / sqrt(curvatures)
  replace(pulls, !is.finite(pulls), 0)
}

# Takes the children with the fewest links first. Column k of `links` is child `places[k]`, or NA.
independent_set <- function(links, places) {
  ends <- which(links[, !is.na(places), drop = FALSE], arr.ind = TRUE)
  ends[, 2] <- places[!is.na(places)][ends[, 2]]
  neighbours <- split(c(ends[, 2:1]), factor(c(ends), seq_len(nrow(links))))
  kept <- logical(nrow(links))
  for (child in order(lengths(neighbours))) kept[child] <- !any(kept[neighbours[[child]]])
  kept
}

# Those that pull far more children than most do.
common_neighbours <- function(links) which(colSums(links) > 3 * stats::median(rowSums(links)) + 1)
