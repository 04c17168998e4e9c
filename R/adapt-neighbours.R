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
