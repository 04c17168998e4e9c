# The model with no effects, from which searches and chains start.

# In the sampler's coordinates: the intercepts that fit the mean response, and no other effect. With
# no likelihood it is the centre of the priors.
null_model <- function(model) {
  family <- family_record(model)
  start <- numeric(count_variables(model))
  for (k in seq_along(model$predictors)) {
    predictor <- model$predictors[[k]]
    at <- coefficient_variables(model, k)
    if (is_prior_only(model) || !predictor$intercept && !family$parameters[[k]]$is_main) {
      start[at] <- predictor$prior$mean
    } else if (predictor$intercept) {
      start[at[1]] <- family$parameters[[k]]$null_intercept(family_data(model, k))
    }
  }
  auxiliary <- if (is_prior_only(model)) {
    vapply(model$auxiliary_priors, typical_auxiliary, 0)
  } else {
    vapply(family$auxiliary, function(parameter) parameter$start(family_data(model), start[1]), 0)
  }
  vector <- model_vector(model)
  if (!is.null(vector)) {
    values <- family$vector$start(vector, family_data(model), model$link)
    vector <- family$vector$coordinates(vector, values)$position
  }
  replace(start, family_variables(model), c(log(auxiliary), vector))
}

# The logarithm of each positive parameter at a `position`, by name. That of one with a predictor is
# the mean of its fixed part.
log_positives <- function(model, position) {
  constants <- stats::setNames(position[variables_of(model, "auxiliary")], auxiliary_names(model))
  vapply(stats::setNames(nm = family_record(model)$positives), function(name) {
    if (name %in% names(constants)) {
      return(constants[[name]])
    }
    k <- match(name, names(model$predictors))
    own <- model$predictors[[k]]
    means <- (colMeans(own$design) - own$center) / own$scale
    sum(means * position[coefficient_variables(model, k)]) + mean(own$offset %||% 0)
  }, 0)
}

# The conditional standard deviations of the coordinates there.
null_model_scales <- function(model) {
  information <- rep(2 * count_observations(model), count_variables(model))
  if (is_prior_only(model)) information[] <- 1
  log_auxiliary <- log_positives(model, null_model(model))
  for (k in seq_along(model$predictors)) {
    predictor <- model$predictors[[k]]
    of_rows <- family_record(model)$parameters[[k]]$null_information
    information[coefficient_variables(model, k)] <- predictor$prior$precision +
      if (is_prior_only(model)) 0 else of_rows(family_data(model, k), log_auxiliary)
  }
  1 / sqrt(information)
}
