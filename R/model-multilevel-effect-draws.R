# The effects that some rows need (see R/model-multilevel-rows.R).

# The target's variable for each row, and NA where its level is missing or new.
row_variables <- function(target, own, k) {
  variables <- effect_variables(target)[[own$term]]
  variables[own$columns[k], ][own$level]
}

# For prediction_source(): the columns of the rows' terms. The places of new levels follow those of
# the stored variables, and C draws their effects from the term's `root` and `seed`.
effect_columns <- function(fit, groups, used, user) {
  target <- fit$target
  columns <- lapply(groups, function(own) {
    beyond <- own$level - length(target$groups[[own$term]]$levels)
    is_new <- which(beyond > 0)
    root <- if (length(is_new) > 0) root_draws(fit, own$term, used, user)
    seed <- if (length(is_new) > 0) new_streams(1)
    lapply(seq_along(own$columns), function(k) {
      places <- row_variables(target, own, k)
      known <- !is.na(places)
      places[known] <- needed_places(fit, places[known], user, "group effects")
      places[is_new] <- length(fit$keep$names) + beyond[is_new]
      list(
        places = as.integer(places), values = own$values[, k], root = root[[own$columns[k]]],
        seed = seed
      )
    })
  })
  as.list(do.call(c, unname(columns)))
}

# The posterior mean of their sum in each row. That of a new level is 0.
mean_effects <- function(fit, groups) {
  total <- 0
  for (own in groups) {
    for (k in seq_along(own$columns)) {
      variables <- row_variables(fit$target, own, k)
      known <- unique(variables[!is.na(variables)])
      means <- c(unname(variable_means(fit, known)), 0)[match(variables, c(known, NA))]
      total <- total + replace(means, is.na(own$level), NA) * own$values[, k]
    }
  }
  total
}

# For each row of the Cholesky factor of a term's covariance, the draws of its entries up to the
# diagonal. The factors of all draws are found side by side, and in place.
root_draws <- function(fit, term, used, user) {
  variables <- by_term(fit$target, parameter_block(fit$target, "covariances"))[[term]]
  places <- needed_places(fit, variables, user, "group covariances")
  packed <- unname(stored_columns(fit, places, used))
  at <- unpack_lower(seq_len(ncol(packed)))
  for (j in seq_len(nrow(at))) {
    pivot <- sqrt(pmax.int(packed[, at[j, j]], 1e-300))
    for (i in j:nrow(at)) {
      entry <- packed[, at[i, j]] <- packed[, at[i, j]] / pivot
      later <- j + seq_len(i - j)
      packed[, at[i, later]] <- packed[, at[i, later]] - entry * packed[, at[later, j]]
    }
  }
  lapply(seq_len(nrow(at)), function(i) packed[, at[i, seq_len(i)]])
}
