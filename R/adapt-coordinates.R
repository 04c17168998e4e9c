# Learns coordinates (see R/api-coordinates.R) in which a hierarchy has no funnel, from the points
# and gradients of one window. A layer fits how the precision and the location of each child follow
# its parents. The next layer sees the target through that, and so finds the parents' own parents.

most_layers <- 3

# The `sample` is in the target's own coordinates.
learn_coordinates <- function(engine, sample, insist) {
  coordinates <- NULL
  while (length(coordinates) < most_layers) {
    layer <- learn_layer(in_coordinates(engine, coordinates), sample, insist)
    if (is.null(layer)) break
    coordinates <- c(coordinates, list(layer))
    sample <- to_coordinates(sample, list(layer))
  }
  coordinates
}

# It is 0 for independent normal variables, and grows with all that a diagonal metric cannot undo.
misfit <- function(sample) {
  value <- sum(log(row_spreads(sample$points) * row_spreads(sample$gradients) + 1e-3))
  if (is.finite(value)) value else Inf
}

# NULL unless a layer pays, or helps at all if the user `insist`s.
learn_layer <- function(engine, sample, insist) {
  scales <- pmin.int(1 / row_spreads(sample$gradients), row_spreads(sample$points))
  family <- if (all(is.finite(scales) & scales > 0)) find_scale_parents(engine, sample, scales)
  layer <- if (!is.null(family)) fit_precisions(engine, sample, scales, family)
  if (is.null(layer)) {
    return(NULL)
  }
  layers <- with_locations(layer, sample, family$hubs)
  samples <- lapply(layers, function(layer) to_coordinates(sample, list(layer)))
  misfits <- vapply(samples, misfit, 0)
  best <- which.min(misfits)
  steepness <- function(sample) row_spreads(sample$gradients[family$hubs, , drop = FALSE])
  gain <- max(steepness(sample) / steepness(samples[[best]]))
  if (isTRUE(misfits[best] < misfit(sample) && gain > if (insist) 1 else 1.25)) layers[[best]]
}

# A layer whose locations are still to be fitted.
fit_precisions <- function(engine, sample, scales, family) {
  probed <- take_points(sample, 60)
  values <- log_curvatures(engine, probed, scales, family$children, probing_signs(engine$dim, 3))
  # The gradient can fail beside the edge of the support, and a variable with kinks has no curvature.
  usable <- colMeans(is.finite(values)) > 0.5
  values <- values[, usable, drop = FALSE]
  smooth <- is.finite(rowSums(values))
  if (sum(usable) < 20 || !any(smooth)) {
    return(NULL)
  }
  centers <- rowMeans(sample$points)
  parents <- family$parents[, smooth, drop = FALSE]
  slopes <- .Call(C_fit_precisions, list(
    points = t(probed$points[, usable] - centers), values = t(values[smooth, , drop = FALSE]),
    parents = parents
  ))
  list(
    children = family$children[smooth], slopes = slopes, centers = centers,
    scale_parents = ifelse(parents > 0, parents, parents[rep(1, nrow(parents)), , drop = FALSE])
  )
}

# The layer with locations that follow only its `scales` and, if there seem to be any, the layer
# with location parents too.
with_locations <- function(layer, sample, scales) {
  dim <- nrow(sample$points)
  scales <- utils::head(scales[order(-tabulate(layer$scale_parents, dim)[scales])], 8)
  plain <- fit_locations(layer, sample, scales)
  hubs <- common_predictors(
    t(plain$residuals * plain$scales), sample$points, layer$children,
    most = min(dim %/% 3, if (dim > most_axes) 16 else 40), floor = 0.05 / colMeans(plain$scales^-2),
    least = 1.2 + 8 * length(layer$children) / ncol(sample$points)
  )
  kept <- !layer$children %in% hubs
  if (length(setdiff(hubs, scales)) == 0 || !any(kept)) {
    return(list(plain$layer))
  }
  layer$children <- layer$children[kept]
  for (name in c("scale_parents", "slopes")) layer[[name]] <- layer[[name]][, kept, drop = FALSE]
  list(plain$layer, fit_locations(layer, sample, union(scales, hubs))$layer)
}

fit_locations <- function(layer, sample, hubs) {
  found <- .Call(C_fit_locations, layer, c(sample, list(hubs = as.integer(hubs))), chosen_backend())
  used <- seq_len(max(1, which(rowSums(found$coefficients != 0) > 0)))
  features <- found$features[used, , drop = FALSE]
  # Each hub has a feature for each of the three bases.
  layer$term_parents <- c(0L, as.integer(hubs))[features %/% 3 + 1]
  layer$term_bases <- as.integer(features %% 3)
  layer$coefficients <- found$coefficients[used, , drop = FALSE]
  c(found, list(layer = layer))
}

# Returns `warm` and the window's `store`, in new coordinates if those are better. Then the metric
# and the step start afresh.
renew_coordinates <- function(engine, sampler, warm, store) {
  current <- warm$tuning$coordinates
  seen <- list(points = window_columns(store$sites), gradients = window_columns(store$gradients))
  typical <- typical_points(seen, warm$tuning$factor)
  if (sum(typical) < 50) {
    return(list(warm = warm, store = store))
  }
  sample <- lapply(seen, function(values) values[, typical, drop = FALSE])
  own <- from_coordinates(sample, current)
  learnt <- learn_coordinates(engine, own, insist = isTRUE(sampler$reparameterise))
  moved <- to_coordinates(own, learnt)
  move <- function(sample) to_coordinates(from_coordinates(sample, current), learnt)
  positions <- move(list(points = warm$state$position))$points
  if (misfit(moved) >= misfit(sample) - 0.1 || !all(is.finite(positions))) {
    return(list(warm = warm, store = store))
  }
  warm$state <- moved_state(warm$state, positions)
  warm$tuning$coordinates <- learnt
  warm$tuning$factor <- sqrt(row_spreads(moved$points) / (row_spreads(moved$gradients) + 1e-300))
  warm$tuning <- first_rates(sampler, warm$tuning, warm$tuning$factor)
  seen <- move(seen)
  seen$gradients[, !typical] <- NaN
  store[c("sites", "gradients")] <- lapply(seen, function(values) array(t(values), dim(store$sites)))
  list(warm = warm, store = store)
}

# Gradients are stored at proposals too, some of which are far off.
typical_points <- function(sample, metric) {
  sizes <- colSums(metric_transposed_times(metric, sample$gradients)^2) + 0 * colSums(sample$points)
  is.finite(sizes) & sizes <= 100 * stats::median(sizes, na.rm = TRUE)
}
