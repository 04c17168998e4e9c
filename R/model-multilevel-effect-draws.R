# The effects that some rows need (see R/model-multilevel-rows.R).

# The target's variable for each row, and NA where its level is missing or new.
row_variables <- function(target, own, k) {
  variables <- effect_variables(target)[[own$term]]
  variables[own$columns[k], ][own$level]
}

# For prediction_source(): the `columns` of the rows' terms, and the draws of the `new` levels,
# whose places follow those of the stored variables.
effect_columns <- function(fit, groups, used, user) {
  target <- fit$target
  columns <- new <- list()
  taken <- length(fit$keep$names)
  for (own in groups) {
    beyond <- own$level - length(target$groups[[own$term]]$levels)
    is_new <- which(beyond > 0)
    fresh <- if (length(is_new) > 0) new_effects(fit, own$term, max(beyond[is_new]), used, user)
    for (k in seq_along(own$columns)) {
      places <- row_variables(target, own, k)
      known <- !is.na(places)
      places[known] <- needed_places(fit, places[known], user, "group effects")
      places[is_new] <- taken + beyond[is_new]
      taken <- taken + max(0, beyond[is_new])
      new <- c(new, fresh[own$columns[k]])
      columns <- c(columns, list(list(places = as.integer(places), values = own$values[, k])))
    }
  }
  list(columns = columns, new = unlist(new))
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

# For each column of a term, the draws of `count` levels from the population.
new_effects <- function(fit, term, count, used, user) {
  variables <- by_term(fit$target, parameter_block(fit$target, "covariances"))[[term]]
  places <- needed_places(fit, variables, user, "group covariances")
  draw_new_effects(unname(stored_columns(fit, places, used)), count)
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
