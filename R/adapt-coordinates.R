# Learns coordinates (see R/api-coordinates.R) in which a hierarchy has no funnel, from the points
# and gradients of one window. A layer fits how the precision and the location of each child follow
# its parents. The next layer sees the target through that, and so finds the parents' own parents.

most_layers <- 5

# The `sample` is in the target's own coordinates. A variable is a child in at most one layer.
learn_coordinates <- function(engine, sample, insist) {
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

# A layer is there to let a scale take longer steps. Linear gains are left to the metric.
layer_pays <- function(layer, before, after, insist) {
  hubs <- unique(as.vector(layer$scale_parents))
  steepness <- function(sample) row_spreads(sample$gradients[hubs, , drop = FALSE])
  gain <- max(steepness(before) / steepness(after))
  isTRUE(misfit(after) < misfit(before) && gain > if (insist) 1 else 1.15)
}

# It is 0 for independent normal variables, and grows with all that a diagonal metric cannot undo.
misfit <- function(sample) {
  value <- sum(log(row_spreads(sample$points) * row_spreads(sample$gradients) + 1e-3))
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
  family <- if (varies) find_scale_parents(engine, sample, scales, open)
  if (!is.null(family)) family <- choose_children(engine, sample, scales, family, open, last)
  if (length(family$children) == 0) {
    return(NULL)
  }
  probed <- take_points(sample, 60)
  signs <- probing_signs(engine$dim, if (family$independent) 1 else 3)
  values <- log_curvatures(engine, probed, scales, family$children, signs)
  # The gradient can fail at the edge of the support, and there is no curvature between kinks.
  usable <- colMeans(is.finite(values)) > 0.5
  smooth <- is.finite(rowSums(values[, usable, drop = FALSE]))
  if (sum(usable) >= 20 && any(smooth)) {
    values <- values[smooth, usable, drop = FALSE]
    precisions <- list(points = probed$points[, usable], values = values)
    fit_layer(take_children(family, smooth), sample, precisions)
  }
}

# `precisions` has the children's log curvatures as its `values` at some `points`.
fit_layer <- function(family, sample, precisions) {
  centers <- rowMeans(sample$points)
  parents <- family$parents
  slopes <- .Call(C_fit_precisions, list(
    points = t(precisions$points - centers), values = t(precisions$values), parents = parents
  ))
  layer <- list(
    children = family$children, slopes = slopes, centers = centers,
    scale_parents = ifelse(parents > 0, parents, parents[rep(1, nrow(parents)), , drop = FALSE])
  )
  hubs <- rbind(parents, family$neighbours)
  terms <- .Call(C_fit_locations, layer, c(sample, list(hubs = hubs)), chosen_backend())
  used <- seq_len(max(1, which(rowSums(terms$coefficients != 0) > 0)))
  c(layer, lapply(terms, function(values) values[used, , drop = FALSE]))
}

# Returns `warm` and the window's `store`, in new coordinates if those are better. Then the metric
# and the step start afresh, and the `store` is NULL if it would mislead them.
renew_coordinates <- function(engine, sampler, warm, store) {
  current <- warm$tuning$coordinates
  seen <- list(points = window_columns(store$sites), gradients = window_columns(store$gradients))
  typical <- typical_points(seen, warm$tuning$factor)
  if (sum(typical) < 50) {
    return(list(warm = warm, store = store))
  }
  sample <- take_points(lapply(seen, function(values) values[, typical, drop = FALSE]), 600)
  own <- from_coordinates(sample, current)
  insist <- isTRUE(sampler$reparameterise)
  # Chains that mix as they are change coordinates only for a gain that no metric gives.
  content <- is.null(current) && !insist && has_mixed(store)
  judge <- if (content) nonlinear_misfit else misfit
  bar <- judge(sample) - if (content) 0.3 else 0.1
  learnt <- if (bar > 0.1) learn_coordinates(engine, own, insist) else current
  moved <- to_coordinates(own, learnt)
  move <- function(sample) to_coordinates(from_coordinates(sample, current), learnt)
  positions <- move(list(points = warm$state$position))$points
  if (identical(learnt, current) || judge(moved) >= bar || !all(is.finite(positions))) {
    return(list(warm = warm, store = store))
  }
  warm$state <- moved_state(warm$state, positions)
  warm$tuning$coordinates <- learnt
  first <- renewed_scales(in_coordinates(engine, learnt), moved)
  warm$tuning$factor <- first$scales
  warm$tuning <- first_rates(sampler, warm$tuning, warm$tuning$factor)
  if (!first$from_sample) {
    return(list(warm = warm, store = NULL))
  }
  seen <- move(seen)
  seen$gradients[, !typical] <- NaN
  store[c("sites", "gradients")] <- lapply(seen, \(values) array(t(values), dim(store$sites)))
  list(warm = warm, store = store)
}

# The spreads of a variable and of its gradient multiply to at least 1. Far less means that the
# chains have seen only a sliver of its range, as in the neck of a funnel. Its scale is then the
# distance over which the slope or the curvature changes the potential by about 1.
renewed_scales <- function(engine, sample) {
  spreads <- lapply(sample[c("points", "gradients")], row_spreads)
  scales <- sqrt(spreads$points / (spreads$gradients + 1e-300))
  by_slope <- 1 / rowMeans(abs(sample$gradients))
  unseen <- which(spreads$points * spreads$gradients < 1e-3 & is.finite(by_slope))
  if (length(unseen) > 0) {
    trial <- replace(scales, unseen, pmin.int(scales, by_slope)[unseen])
    by_curvature <- rowMeans(curvature_scales(engine, take_points(sample, 10)$points, trial))
    scales[unseen] <- pmin.int(by_slope, by_curvature, na.rm = TRUE)[unseen]
  }
  list(scales = scales, from_sample = length(unseen) == 0)
}

# Gradients are stored at proposals too, some of which are far off.
typical_points <- function(sample, metric) {
  sizes <- colSums(metric_transposed_times(metric, sample$gradients)^2) + 0 * colSums(sample$points)
  is.finite(sizes) & sizes <= 100 * stats::median(sizes, na.rm = TRUE)
}
