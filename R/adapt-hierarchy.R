# The search for a hierarchy in a black box: the few variables, the parents, that set the scales or
# the locations of many others, their children. The log size of a child's gradient is linear in its
# log scale, which suggests candidates. Each is then moved, to see whether curvatures change.

correlation_points <- 200 # enough to show the strong correlations that matter here
least_unexplained <- 0.01 # keeps a variable that is already explained from ruling the next choice
gradient_floor <- 0.05 # of its geometric mean, so that a gradient near 0 has no huge logarithm
# Candidates of each kind: at most so many, and one per so many variables, which leaves children.
common_candidates <- c(most = 8, per = 3)
stiff_candidates <- c(most = 4, per = 10)
least_local_share <- 0.25 # of the variance in one gradient's log size, for a local scale to count
candidate_shift <- 0.2 # in standard deviations; small enough to stay where the chains have been
most_scale_effect <- 3 # on one child, so that a single kink cannot pass for a funnel
least_funnel <- 0.3 # of a hyperparameter's marginal precision; a weaker funnel hardly slows a chain
most_scale_parents <- 3 # of one child, as MOST_SCALE_PARENTS in src/core/coordinates allows
least_parent_effect <- 0.05 # over the root of the number of children, whose effects add up

link_pull <- 0.1 # children that pull each other by more cannot be fitted in one layer
least_neighbour_pull <- 0.02 # a weaker neighbour is not worth a term in a child's location
most_neighbours <- 10
most_probed_neighbours <- 20 # where there are too many variables to probe each with a gradient
least_independent_share <- 0.25 # of the children; with fewer, one layer takes them all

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
    gains <- drop(replace(1 / (rest + least_unexplained), chosen, 0) %*% cross^2) / diag(gram)
    best <- which.max(replace(gains, !diag(gram) > 1e-8 * first_sizes, NA))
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

# Variables that predict the log sizes of the other variables' gradients.
likely_hyperparameters <- function(sample, open) {
  sample <- lapply(take_points(sample, correlation_points), \(values) values[open, , drop = FALSE])
  room <- function(limits) min(limits[["most"]], length(open) %/% limits[["per"]])
  gradients <- abs(sample$gradients)
  sizes <- log(gradients + gradient_floor * exp(rowMeans(log(gradients + 1e-300))))
  common <- common_predictors(sizes, sample$points, max(room(common_candidates), 1))
  local <- if (length(open) <= most_axes) local_scales(sizes, sample$points, common)
  # Stiff directions can hide that correlation. But a hyperparameter also has a far larger marginal
  # spread than its conditional one, which the size of its gradient shows.
  stiffest <- order(-row_spreads(sample$points) * row_spreads(sample$gradients))
  open[unique(c(common, local, utils::head(stiffest, room(stiff_candidates))))]
}

# Hyperparameters that serve one variable each, as the local scales of a horseshoe prior do.
local_scales <- function(sizes, points, common) {
  basis <- qr.Q(qr(cbind(1, t(points[common, , drop = FALSE]))))
  standardise <- function(values) {
    values <- without_span(values, basis)
    values[common, ] <- 0
    values / sqrt(rowSums(values^2) + 1e-300)
  }
  shares <- product(standardise(sizes), t(standardise(points)))^2
  diag(shares) <- 0
  best <- max.col(shares, "first")
  served <- which(shares[cbind(seq_along(best), best)] > least_local_share)
  setdiff(best[served], served)
}

# Correlation in a slow chain may be chance, so each candidate is moved. The result has the change
# in the log curvature of each of the `others`, for one standard deviation of each candidate.
scale_effects <- function(engine, sample, scales, candidates, others) {
  signs <- probing_signs(engine$dim, 1)
  spreads <- row_spreads(sample$points[candidates, , drop = FALSE])
  bases <- take_points(sample, 2)$points
  shifts <- matrix(0, engine$dim, length(candidates) + 1)
  shifts[cbind(candidates, seq_along(candidates))] <- candidate_shift * spreads
  effects <- 0
  for (k in seq_len(ncol(bases))) {
    moved <- sample_at(engine, bases[, k] + shifts, scales)
    curvatures <- log_curvatures(engine, moved, scales, others, signs)
    change <- curvatures[, seq_along(candidates), drop = FALSE] - curvatures[, ncol(curvatures)]
    change[!is.finite(change)] <- 0
    effects <- effects + abs(change) / (candidate_shift * ncol(bases))
  }
  effects
}

# Among the variables that are still `open`: the `hyperparameters` that set scales, their
# `children`, and as columns the `parents` of each child, filled up with 0. NULL if no scale
# matters.
find_scale_parents <- function(engine, sample, scales, open) {
  candidates <- likely_hyperparameters(sample, open)
  others <- setdiff(open, candidates)
  if (length(candidates) == 0 || length(others) == 0) {
    return(NULL)
  }
  # Half the sum of the squared effects is what the funnel adds to a scale's precision, in units of
  # its marginal one.
  funnels <- function(effects) colSums(pmin(effects, most_scale_effect)^2) / 2
  strengths <- funnels(scale_effects(engine, sample, scales, candidates, others))
  if (max(strengths) < least_funnel) {
    return(NULL)
  }
  hyperparameters <- candidates[strengths >= min(least_funnel / 2, max(strengths))]
  others <- setdiff(open, hyperparameters)
  effects <- scale_effects(engine, sample, scales, hyperparameters, others)
  least <- least_parent_effect / sqrt(length(others))
  parents <- strongest_in_rows(effects, hyperparameters, most_scale_parents, least)
  hierarchy <- list(hyperparameters = hyperparameters, children = others, parents = parents)
  if (any(parents > 0)) take_children(hierarchy, parents[1, ] > 0)
}

take_children <- function(hierarchy, kept) {
  hierarchy$children <- hierarchy$children[kept]
  hierarchy$parents <- hierarchy$parents[, kept, drop = FALSE]
  hierarchy$neighbours <- hierarchy$neighbours[, kept, drop = FALSE]
  hierarchy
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

# Children and their neighbours --------------------------------------------------------------------

# The variables on which a child's location depends are its neighbours in the Hessian. Children
# that are not each other's neighbours are independent given the rest, so one layer fits them
# exactly. The others wait for the next layer, so each layer halves a time series. This is the order
# of elimination of a sparse Cholesky factorisation.

# The `hierarchy` of find_scale_parents() with the children of one layer, whether they are
# `independent`, and as columns the `neighbours` of each, filled up with 0.
choose_children <- function(engine, sample, scales, hierarchy, open, last) {
  probed <- setdiff(open, hierarchy$hyperparameters)
  if (length(probed) > 2 * most_axes) {
    points <- take_points(sample, correlation_points)$points[probed, , drop = FALSE]
    probed <- probed[common_predictors(points, points, most_probed_neighbours)]
  }
  pulls <- neighbour_pulls(engine, sample, scales, hierarchy$children, probed)
  kept <- independent_set(pulls > link_pull, match(probed, hierarchy$children))
  hierarchy$independent <- mean(kept) >= least_independent_share && !last
  if (!hierarchy$independent) {
    kept <- !hierarchy$children %in% probed[common_neighbours(pulls > link_pull)]
  }
  hierarchy$independent <- hierarchy$independent && all(hierarchy$children %in% probed)
  hierarchy <- take_children(hierarchy, kept)
  pulls <- pulls[kept, , drop = FALSE]
  pulls[, probed %in% hierarchy$children] <- 0
  hierarchy$neighbours <- strongest_in_rows(pulls, probed, most_neighbours, least_neighbour_pull)
  hierarchy
}

# How far one standard deviation of each `probed` variable moves the location of each child, in its
# conditional standard deviations. The differences span a small `part` of a scale. A child's own
# curvature is taken to be at least a `floor` times what its scale implies.
neighbour_pulls <- function(engine, sample, scales, children, probed, part = 0.01, floor = 0.1) {
  center <- take_points(sample, 1)
  spreads <- row_spreads(sample$points[probed, , drop = FALSE])
  points <- matrix(center$points, engine$dim, length(probed))
  moved <- cbind(probed, seq_along(probed))
  points[moved] <- points[moved] + part * scales[probed]
  change <- probe_gradient(engine, points, scales) - drop(center$gradients)
  hessian <- change[children, , drop = FALSE] / rep(part * scales[probed], each = length(children))
  own <- cbind(seq_along(children), match(children, probed))
  curvatures <- pmax.int(hessian[own], floor / scales[children]^2, na.rm = TRUE)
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

# The variables that have some `times` as many links as the typical child, as a common mean does.
common_neighbours <- function(links, times = 3) {
  which(colSums(links) > times * stats::median(rowSums(links)) + 1)
}
