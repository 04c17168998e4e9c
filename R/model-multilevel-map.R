# The `map` of a multilevel target, from a result of conditional_mode(). It is saved whole, since
# the positions of a fit's chains mean nothing without it. src/models/glm/multilevel/scores.h and
# model.h explain its parts.

new_map <- function(model, layout, reference) {
  size <- length(layout$variables)
  mapped <- layout$mapped
  schur <- reference$schur
  columns <- entry_columns(schur)
  inside <- layout$segment[columns] == layout$segment[schur$index + 1L]
  links <- which(!inside & columns <= mapped)
  pivots <- sparse_diagonal(reference$factor)
  list(
    places = layout$variables - 1L, center = reference$center, slope = reference$slope,
    from_prior_mean = reference$center - in_latent_order(layout, reference$prior$mean),
    segments = c(which(!duplicated(layout$segment[seq_len(mapped)])) - 1L, mapped),
    live = select_entries(schur, which(inside & columns <= mapped), mapped, mapped),
    coupling = select_entries(schur, telling_entries(schur, links, pivots), size, mapped),
    prior_firsts = layout$prior_firsts, prior_counts = layout$prior_counts,
    prior_stand_ins = reference$prior$precision, scale_center = reference$scales,
    scale_root = diag(length(reference$scales)), powers = curvature_powers(model, reference),
    quantiles = normal_quantiles(rep(1, length(reference$scales))),
    gram = if (is_linear(model)) {
      list(h = reference$h, slope = reference$slope, squares = 2 * reference$rows$loss)
    },
    # The spread of the coordinates that are not scores.
    held_scales = 1 / pivots[-seq_len(mapped)]
  )
}

# Most of the fill of crossed factors is tiny. The smallest entries go, for as long as the error
# that they leave in the scores is small.
telling_entries <- function(schur, at, pivots) {
  if (length(at) < 1e4) {
    return(at)
  }
  squares <- (schur$values[at] / pivots[entry_columns(schur)[at]] / pivots[schur$index[at] + 1L])^2
  ranked <- sort(squares, method = "radix")
  at[squares > c(-1, ranked)[sum(cumsum(ranked) < 0.01) + 1]]
}

# How the curvature of the likelihood grows with each scale, as a power. That of the Gamma's shape
# is 1. That of sigma must be exactly -2, since the Gaussian likelihood itself is scaled by it.
curvature_powers <- function(model, reference) {
  log_auxiliary <- reference$scales[seq_along(auxiliary_scales(model))]
  total <- function(at) sum(row_derivatives(model, reference$eta, at)$curvature)
  power <- function(k) {
    step <- 0.5 * (seq_along(log_auxiliary) == k)
    log(total(log_auxiliary + step) / total(log_auxiliary - step))
  }
  powers <- if (is_linear(model)) -2 else vapply(seq_along(log_auxiliary), power, 0)
  c(replace(powers, !is.finite(powers), 0), numeric(length(reference$scales) - length(powers)))
}

# The map under which the coordinates are the coefficients and effects themselves, and the offsets
# of the scales.
identity_map <- function(map) {
  count <- length(map$scale_center)
  map$correction <- NULL
  map[c("quantiles", "scale_root")] <- list(normal_quantiles(rep(1, count)), diag(count))
  map[c("segments", "live", "coupling")] <- list(
    0L, new_sparse(0, NULL, NULL, NULL), new_sparse(length(map$places), NULL, NULL, NULL)
  )
  map
}

# The positions, among the target's variables, of those that have scores, and of those that are
# their own coordinates.
mapped_variables <- function(map) map$places[seq_len(map$live$rows)] + 1L

held_variables <- function(map) map$places[-seq_len(map$live$rows)] + 1L

# The position whose scores and scales are those of the reference.
central_position <- function(target) {
  map <- target$map
  replace(numeric(target$dim), held_variables(map), map$center[-seq_len(map$live$rows)])
}

# x, from the variables that users see.
latent_vector <- function(target, variables) {
  coefficients <- parameter_block(target, "coefficients")
  if (has_cutpoints(target)) {
    anchor <- variables[vector_variables(target)[target$vector$anchor]]
    variables[location_variable(target)] <- anchor - sum(variables[coefficients] * target$center)
  }
  variables[coefficients] <- to_standard(target, variables[coefficients])
  variables[target$map$places + 1L]
}
