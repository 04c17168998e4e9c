# The draws of the effects that some rows need (see R/model-multilevel-rows.R).

# For each column of each of the rows' terms: the `draws` of the levels that occur, with a row for
# each of the draws `used`; each row's `place` among those levels; and its predictor's `value`.
effect_draws <- function(fit, groups, used, user) {
  target <- fit$target
  do.call(c, lapply(groups, function(own) {
    variables <- effect_variables(target)[[own$term]]
    levels <- sort(unique(own$level))
    fitted <- levels[levels <= ncol(variables)]
    advice <- "Ask for fewer `draws` or rows."
    check_prediction_size(length(used), length(levels) * nrow(variables), "The group effects", advice)
    fresh <- new_effects(fit, own$term, length(levels) - length(fitted), used, user)
    lapply(seq_along(own$columns), function(k) {
      known <- named_draws(fit, variables[own$columns[k], fitted], used, user, "group effects")
      list(
        draws = cbind(known, fresh[[own$columns[k]]]), place = match(own$level, levels),
        value = own$values[, k]
      )
    })
  }))
}

# For each column of a term, the effects of `count` new levels, each drawn with the covariance of its
# own draw. The Cholesky factors of all draws are found side by side.
new_effects <- function(fit, term, count, used, user) {
  if (count == 0) {
    return(NULL)
  }
  variables <- by_term(fit$target, parameter_block(fit$target, "covariances"))[[term]]
  root <- named_draws(fit, variables, used, user, "group covariances")
  at <- unpack_lower(seq_along(variables))
  effects <- rep(list(0), nrow(at))
  for (j in seq_len(nrow(at))) {
    noise <- matrix(stats::rnorm(length(used) * count), length(used))
    pivot <- sqrt(pmax.int(root[, at[j, j]], 1e-300))
    for (i in j:nrow(at)) {
      root[, at[i, j]] <- root[, at[i, j]] / pivot
      effects[[i]] <- effects[[i]] + root[, at[i, j]] * noise
      for (k in seq_len(i - j) + j) root[, at[i, k]] <- root[, at[i, k]] - root[, at[i, j]] * root[, at[k, j]]
    }
  }
  effects
}

# The same with the posterior means as the only draw. That of a new level is 0.
effect_means <- function(fit, groups) {
  do.call(c, lapply(groups, function(own) {
    variables <- effect_variables(fit$target)[[own$term]]
    levels <- sort(unique(own$level))
    fitted <- levels[levels <= ncol(variables)]
    lapply(seq_along(own$columns), function(k) {
      means <- variable_means(fit, variables[own$columns[k], fitted])
      list(
        draws = t(c(means, numeric(length(levels) - length(fitted)))),
        place = match(own$level, levels), value = own$values[, k]
      )
    })
  }))
}
