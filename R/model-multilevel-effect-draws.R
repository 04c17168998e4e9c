# The draws of the effects that some rows need (see R/model-multilevel-rows.R).

# For each column of each of the rows' terms: the `draws` of the levels that occur, each row's
# `place` among those levels, and its predictor's `value`. `fitted(variables)` gives the draws of
# fitted levels, and `new(term, count)` those of new ones for each column of a term.
gather_effects <- function(target, groups, fitted, new) {
  do.call(c, lapply(groups, function(own) {
    variables <- effect_variables(target)[[own$term]]
    levels <- sort(unique(own$level))
    known <- levels[levels <= ncol(variables)]
    fresh <- if (length(levels) > length(known)) new(own$term, length(levels) - length(known))
    lapply(seq_along(own$columns), function(k) {
      list(
        draws = cbind(fitted(variables[own$columns[k], known]), fresh[[own$columns[k]]]),
        place = match(own$level, levels), value = own$values[, k]
      )
    })
  }))
}

# With a row for each of the draws `used`.
effect_draws <- function(fit, groups, used, user) {
  gather_effects(fit$target, groups,
    fitted = function(variables) named_draws(fit, variables, used, user, "group effects"),
    new = function(term, count) {
      variables <- by_term(fit$target, parameter_block(fit$target, "covariances"))[[term]]
      draw_new_effects(named_draws(fit, variables, used, user, "group covariances"), count)
    }
  )
}

# With the posterior means as the only draw.
effect_means <- function(fit, groups) {
  sizes <- count_group_columns(fit$target$groups)
  gather_effects(fit$target, groups,
    fitted = function(variables) t(variable_means(fit, variables)),
    new = function(term, count) rep(list(matrix(0, 1, count)), sizes[term])
  )
}

# Each row of `packed` is a covariance, with which the effects of `count` levels are drawn. The
# Cholesky factors of all rows are found side by side, and in place.
draw_new_effects <- function(packed, count) {
  at <- unpack_lower(seq_len(ncol(packed)))
  advice <- "Ask for fewer `draws` or rows."
  check_prediction_size(nrow(packed), count * nrow(at), "The effects of new levels", advice)
  effects <- rep(list(0), nrow(at))
  for (j in seq_len(nrow(at))) {
    noise <- matrix(stats::rnorm(nrow(packed) * count), nrow(packed))
    pivot <- sqrt(pmax.int(packed[, at[j, j]], 1e-300))
    for (i in j:nrow(at)) {
      entry <- packed[, at[i, j]] <- packed[, at[i, j]] / pivot
      effects[[i]] <- effects[[i]] + entry * noise
      later <- j + seq_len(i - j)
      packed[, at[i, later]] <- packed[, at[i, later]] - entry * packed[, at[later, j]]
    }
  }
  effects
}
