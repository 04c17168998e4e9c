# Fits the numbers of a learnt map (src/core/coordinates/learnt_map.h) to some Laplace
# approximations, by ridge regression on features of the hyperparameters. Every error counts in
# standard deviations of its own variable.

basis_size <- 7 # and the next, as in that header
highest_power <- 5
# A point that lies so far above the least level counts 1 / e as much, and one beyond the next is
# left out.
fading_rise <- 8
highest_table_rise <- 25
ridge_penalties <- 10^seq(-12, 2, by = 0.5)
least_weight_effect <- 0.003 # on its variable, in standard deviations; weaker weights are dropped
# A combination of the features must take so much from the mean squared error of a block, and so
# much more for each of its numbers, which pays for a pass over them.
least_combination_gain <- c(block = 3e-4, number = 2e-6)

most_shift_growth <- 2 # in mean square, from wide scales to narrow ones,
least_deep_shift <- 1e-3 # where it is more than this
limit_penalty <- 1e-6 # of the shifts, while the limits are told from them

# The `factors` of the features. Products have lower degrees where there would be many.
feature_factors <- function(count) {
  place <- function(k, power) (k - 1) * basis_size + 2 + power
  products <- function(size, degree) {
    if (count < size || degree < size) {
      return(NULL)
    }
    powers <- t(as.matrix(expand.grid(rep(list(seq_len(degree)), size))))
    powers <- powers[, colSums(powers) <= degree, drop = FALSE]
    places <- apply(utils::combn(count, size), 2, place, powers)
    places <- matrix(places, size)
    rbind(places, matrix(0, 3 - size, ncol(places)))
  }
  degree <- c(5, 5, 4, 4, 3, 3, 2)[min(count, 7)]
  singles <- rbind(0:(basis_size * count), 0, 0)
  factors <- cbind(singles, products(2, degree), products(3, degree))
  storage.mode(factors) <- "integer"
  unname(factors)
}

fading <- function(rises) exp(-rises / fading_rise)

# With a column for each of the `points`.
map_features <- function(map, points) {
  .Call(C_map_features, map, points[map$hyperparameters, , drop = FALSE])
}

# From a `table` (see R/adapt-learnt-map.R). The map's `correction` is what its spread adds to the
# potential at its mean.
fit_learnt_map <- function(engine, layout, table) {
  rises <- levels_of(table$laplaces) - min(levels_of(table$laplaces))
  laplaces <- table$laplaces[rises < highest_table_rise]
  points <- do.call(cbind, lapply(laplaces, `[[`, "x"))
  features <- map_features(table$frame, points)
  basis <- ridge_basis(features, fading(rises[rises < highest_table_rise]))
  regressions <- regressions_of(layout, laplaces)
  free <- which(layout$is_held == 0)
  map <- c(table$frame, table$margins, list(
    latent = layout$variables[free],
    log_scales = fit_block(basis, regressions$log_scales[free, , drop = FALSE], sqrt(2)),
    correction = fit_block(basis, rbind(spread_rises(engine, laplaces)), 1)
  ))
  scales <- exp(block_values(map$log_scales, features))
  # About a centre in the neck, the intercepts vanish there, whatever the weights.
  depths <- -2 * colMeans(log(scales))
  shares <- proportions(basis$shares * exp(depths - max(depths)))
  center <- points[map$latent, , drop = FALSE] %*% shares
  map$center[map$latent] <- center
  offsets <- points[map$latent, , drop = FALSE] - drop(center)
  weights <- strong_weights(layout, regressions$weights, scales, table$spreads, basis$shares)
  structure(c(map, fit_regressions(basis, weights, offsets, scales)), class = "pdmp_learnt_map")
}

# The rows of `values` that are worth their cost. Each is the weight of a latent variable, its
# `parent`, in the regression of an `owner`, and has the parent's spread as its `units`.
strong_weights <- function(layout, values, scales, spreads, shares) {
  free <- which(layout$is_held == 0)
  owners <- match(entry_columns(layout$pattern), free)
  parents <- match(layout$pattern$index + 1L, free)
  units <- spreads[free][parents]
  effects <- sqrt((values / scales[owners, , drop = FALSE])^2 %*% shares) * units
  kept <- which(effects > least_weight_effect)
  list(
    values = values[kept, , drop = FALSE], owners = owners[kept], parents = parents[kept],
    units = units[kept]
  )
}

# The limits and shifts, from the latent variables' `offsets` and fitted `scales` at each point.
fit_regressions <- function(basis, weights, offsets, scales) {
  owners <- weights$owners
  own_scales <- scales[owners, , drop = FALSE]
  limits <- fit_limits(basis, weights$values, own_scales)
  gaps <- weights$values - limits
  is_scaled <- shrinks_with_scale(basis, gaps / own_scales * weights$units, own_scales, owners)
  is_scaled <- replace(rep(TRUE, nrow(scales)), unique(owners), is_scaled)
  # The other rows' units keep the size that they have at a typical scale.
  typical <- exp(drop(log(own_scales) %*% basis$shares))
  own_scales[!is_scaled[owners], ] <- 1
  units <- weights$units / ifelse(is_scaled[owners], 1, typical)
  weight_shifts <- fit_block(basis, gaps / own_scales, units)
  # The intercepts make up for the errors of the weights.
  fitted <- limits + own_scales * block_values(weight_shifts, basis$features)
  pulls <- rowsum(fitted * offsets[weights$parents, , drop = FALSE], owners)
  offsets[unique(owners), ] <- offsets[unique(owners), ] - pulls
  intercept_limits <- fit_limits(basis, offsets, scales)
  list(
    parents = new_sparse(nrow(scales), tabulate(owners, nrow(scales)), weights$parents - 1, limits),
    weight_shifts = weight_shifts, is_scaled = as.integer(is_scaled),
    intercept_limits = intercept_limits,
    intercept_shifts = fit_block(basis, (offsets - intercept_limits) / scales, 1)
  )
}

# For each of the `owners`, whether its `shifts` stay bounded as its scale shrinks. Those of an
# autoregression do not, since its weights follow its coefficient however small the scale is.
shrinks_with_scale <- function(basis, shifts, scales, owners) {
  is_deep <- drop(log(scales) %*% basis$shares) - log(scales) > 1
  mean_square <- function(counts) {
    drop(rowsum((shifts^2 * counts) %*% basis$shares / (counts %*% basis$shares + 1e-9), owners))
  }
  mean_square(is_deep) <= pmax.int(most_shift_growth * mean_square(!is_deep), least_deep_shift)
}

# The decomposition of the weighted `features` less their means, with a column for each point. The
# first feature is constant.
ridge_basis <- function(features, weights) {
  shares <- weights^2 / sum(weights^2)
  means <- drop(features %*% shares)
  parts <- La.svd(weights * t(features - means))
  c(parts, list(features = features, weights = weights, shares = shares, means = means))
}

# Of the rows of `values` less their means: the `projections` on the basis, and the `rest`.
project_rows <- function(basis, values) {
  centered <- t(values - drop(values %*% basis$shares)) * basis$weights
  projections <- product(t(basis$u), centered)
  list(projections = projections, rest = centered - product(basis$u, projections))
}

# The one with the greatest marginal likelihood.
ridge_penalty <- function(basis, parts) {
  squares <- rowSums(parts$projections^2)
  variances <- 1 + outer(basis$d^2, 1 / ridge_penalties)
  left <- colSums(squares / variances) + max(sum(parts$rest^2), 1e-300)
  ridge_penalties[which.min(colSums(log(variances)) + (nrow(basis$u) - 1) * log(left))]
}

# A limit shows in the values over their scales as a multiple of 1 over those. The features level
# off, and cannot explain that. This is what they leave of each row, as a column.
unexplained <- function(basis, values) {
  parts <- project_rows(basis, values)
  parts$rest + basis$u %*% (parts$projections * sqrt(limit_penalty / (basis$d^2 + limit_penalty)))
}

fit_limits <- function(basis, values, scales) {
  inverses <- unexplained(basis, 1 / scales)
  # A constant scale cannot tell a limit from a shift.
  size <- colSums(inverses^2) + 1e-14 * drop(scales^-2 %*% basis$shares)
  colSums(inverses * unexplained(basis, values / scales)) / size
}

# The `loadings` and `combinations` for `values` with a column for each point. An error of 1 over
# its `units` is one standard deviation.
fit_block <- function(basis, values, units) {
  parts <- project_rows(basis, values * units)
  gains <- basis$d / (basis$d^2 + ridge_penalty(basis, parts))
  fitted <- parts$projections * basis$d * gains
  # A few combinations of the features serve all the values nearly as well.
  principal <- eigen(self_product(fitted), symmetric = TRUE)
  kept <- which(principal$values > sum(least_combination_gain * c(1, nrow(values))) * ncol(values))
  directions <- t(principal$vectors[, kept, drop = FALSE]) / sqrt(principal$values[kept])
  loadings <- t(product(directions, fitted))
  combinations <- t(gains * product(parts$projections, loadings)) %*% basis$vt
  combinations[, 1] <- -combinations %*% basis$means
  list(
    combinations = rbind(c(1, numeric(ncol(combinations) - 1)), combinations),
    loadings = cbind(values %*% basis$shares, loadings / units)
  )
}

block_values <- function(block, features) product(block$loadings, block$combinations %*% features)
