# Learns coupling layers (see R/api-coordinates.R), from the points and gradients of one window.
# They serve funnels that the map of R/adapt-learnt-map.R cannot: those with a scale for each
# variable, and those whose Hessian is too dense. A layer fits how the precision and the location of
# each child follow its parents. The next layer sees the target through that, and so finds the
# parents' own parents.
#
# R/adapt-hierarchy.R finds the parents and the children. A child's precision is the curvature of
# the potential, from differences of the gradient, and is fitted as a sum of two exponentials in its
# parents: the prior's part and the data's. Its location is x - gradient / precision, regressed on
# its neighbours. For normal effects both fits are exact wherever the points lie. So they reach into
# the neck of a funnel that no chain has yet entered, which a fit to the draws alone could not.
#
# After each window the layers are fitted afresh, and kept only if they are better.

most_layers <- 5 # each adds a pass over its children to every step
least_layer_gain <- 1.15 # in some hyperparameter's step, which pays for that pass
curvature_points <- 60 # at which curvatures are measured, at a gradient each
fewest_curvature_points <- 20 # with fewer that are usable, the exponentials would fit noise
# The fall in misfit for which coordinates change. It is above the noise, and more for chains that
# mix.
least_misfit_gain <- c(usual = 0.1, mixing = 0.3)
sliver_product <- 1e-3 # of the spreads of a variable and its gradient: see renewed_scales()

# The `sample` is in the target's own coordinates. A variable is a child in at most one layer.
learn_couplings <- function(engine, sample, insist) {
  coordinates <- NULL
  open <- seq_len(engine$dim)
  while (length(coordinates) < most_layers && length(open) > 1) {
    last <- length(coordinates) == most_layers - 1
    layer <- learn_layer(in_coordinates(engine, coordinates), sample, open, last)
    moved <- if (!is.null(layer)) to_coordinates(sample, list(layer))
    if (is.null(layer) || !layer_pays(layer, sample, moved, insist)) break
    coordinates <- c(coordinates, list(layer))
    sample <- moved
    open <- setdiff(open, layer$children)
  }
  coordinates
}

# A layer is there to let a hyperparameter take longer steps. A user may `insist` on any gain.
# Linear gains are left to the metric.
layer_pays <- function(layer, before, after, insist) {
  hyperparameters <- unique(as.vector(layer$scale_parents))
  steepness <- function(sample) row_spreads(sample$gradients[hyperparameters, , drop = FALSE])
  gain <- max(steepness(before) / steepness(after))
  isTRUE(misfit(after) < misfit(before) && gain > if (insist) 1 else least_layer_gain)
}

# How far a sample is from what a diagonal metric suits. It is 0 for independent normal variables.
misfit <- function(sample) {
  value <- sum(log(row_spreads(sample$points) * row_spreads(sample$gradients) + sliver_product))
  if (is.finite(value)) value else Inf
}

# The same for a dense metric, where there are enough points to tell. It is 0 for any Gaussian.
nonlinear_misfit <- function(sample) {
  if (ncol(sample$points) < 2 * nrow(sample$points) || nrow(sample$points) > most_dense_black_box) {
    return(misfit(sample))
  }
  log_volume <- function(values) {
    spreads <- row_spreads(values)
    values <- (values - rowMeans(values)) / spreads
    root <- try_cholesky(self_product(values) / ncol(values))
    if (is.null(root)) Inf else sum(log(diag(root) * spreads))
  }
  value <- log_volume(sample$points) + log_volume(sample$gradients)
  if (is.finite(value)) value else Inf
}

# NULL if there is no sign of a funnel.
learn_layer <- function(engine, sample, open, last) {
  scales <- pmin.int(1 / row_spreads(sample$gradients), row_spreads(sample$points))
  varies <- all(is.finite(scales) & scales > 0)
  hierarchy <- if (varies) find_scale_parents(engine, sample, scales, open)
  if (!is.null(hierarchy)) {
    hierarchy <- choose_children(engine, sample, scales, hierarchy, open, last)
  }
  if (length(hierarchy$children) == 0) {
    return(NULL)
  }
  probed <- take_points(sample, curvature_points)
  signs <- probing_signs(engine$dim, if (hierarchy$independent) 1 else coupled_probes)
  values <- log_curvatures(engine, probed, scales, hierarchy$children, signs)
  # The gradient can fail at the edge of the support, and there is no curvature between kinks.
  usable <- colMeans(is.finite(values)) > 0.5
  smooth <- is.finite(rowSums(values[, usable, drop = FALSE]))
  if (sum(usable) >= fewest_curvature_points && any(smooth)) {
    values <- values[smooth, usable, drop = FALSE]
    precisions <- list(points = probed$points[, usable], values = values)
    fit_layer(take_children(hierarchy, smooth), sample, precisions)
  }
}

# `precisions` has the children's log curvatures as its `values` at some `points`.
fit_layer <- function(hierarchy, sample, precisions) {
  centers <- rowMeans(sample$points)
  parents <- hierarchy$parents
  slopes <- .Call(C_fit_precisions, list(
    points = t(precisions$points - centers), values = t(precisions$values), parents = parents
  ))
  layer <- list(
    children = hierarchy$children, slopes = slopes, centers = centers,
    scale_parents = ifelse(parents > 0, parents, parents[rep(1, nrow(parents)), , drop = FALSE])
  )
  predictors <- rbind(parents, hierarchy$neighbours)
  terms <- .Call(C_fit_locations, layer, c(sample, list(hubs = predictors)), chosen_backend())
  used <- seq_len(max(1, which(rowSums(terms$coefficients != 0) > 0)))
  c(layer, lapply(terms, function(values) values[used, , drop = FALSE]))
}

# As renew_coordinates(). `seen` is the window, with its `typical` points and a `sample` of them.
renew_couplings <- function(engine, sampler, warm, store, seen) {
  current <- warm$tuning$coordinates
  own <- from_coordinates(seen$sample, current)
  insist <- isTRUE(sampler$reparameterise)
  # Chains that mix as they are change coordinates only for a gain that no metric gives.
  mixes <- is.null(current) && !insist && has_mixed(store)
  judge <- if (mixes) nonlinear_misfit else misfit
  to_beat <- judge(seen$sample) - least_misfit_gain[[if (mixes) "mixing" else "usual"]]
  # A misfit cannot fall below 0, so a small one is not worth the attempt.
  is_worth_trying <- to_beat > least_misfit_gain[["usual"]]
  learnt <- if (is_worth_trying) learn_couplings(engine, own, insist) else current
  moved <- to_coordinates(own, learnt)
  move <- function(sample) to_coordinates(from_coordinates(sample, current), learnt)
  positions <- move(list(points = warm$state$position))$points
  if (identical(learnt, current) || judge(moved) >= to_beat || !all(is.finite(positions))) {
    return(list(warm = warm, store = store))
  }
  first <- renewed_scales(in_coordinates(engine, learnt), moved)
  warm <- in_new_coordinates(sampler, warm, learnt, positions, first$scales)
  if (!first$from_sample) {
    return(list(warm = warm, store = NULL))
  }
  window <- move(seen[c("points", "gradients")])
  window$gradients[, !seen$typical] <- NaN
  store[c("sites", "gradients")] <- lapply(window, \(values) array(t(values), dim(store$sites)))
  list(warm = warm, store = store)
}

# The metric and the step start afresh, from the `scales` of the variables.
in_new_coordinates <- function(sampler, warm, coordinates, positions, scales) {
  warm$state <- moved_state(warm$state, positions)
  warm$tuning$coordinates <- coordinates
  warm$tuning$factor <- scales
  if (!is.null(warm$tuning$difference_scale)) warm$tuning$difference_scale <- scales
  warm$tuning <- first_rates(sampler, warm$tuning, scales)
  warm
}

# The spreads of a variable and of its gradient multiply to at least 1. Far less means that the
# chains have seen only a sliver of its range, as in the neck of a funnel. Its scale is then the
# distance over which the slope or the curvature changes the potential by about 1.
renewed_scales <- function(engine, sample, few = 10) {
  spreads <- lapply(sample[c("points", "gradients")], row_spreads)
  scales <- sqrt(spreads$points / (spreads$gradients + 1e-300))
  by_slope <- 1 / rowMeans(abs(sample$gradients))
  unseen <- which(spreads$points * spreads$gradients < sliver_product & is.finite(by_slope))
  if (length(unseen) > 0) {
    trial <- replace(scales, unseen, pmin.int(scales, by_slope)[unseen])
    by_curvature <- rowMeans(curvature_scales(engine, take_points(sample, few)$points, trial))
    scales[unseen] <- pmin.int(by_slope, by_curvature, na.rm = TRUE)[unseen]
  }
  list(scales = scales, from_sample = length(unseen) == 0)
}
