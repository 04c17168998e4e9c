# Samplers move in the coefficients of (x - center) / scale. This gives `center`, `scale`, the
# `prior` of those coefficients and the `unit` for the priors of auxiliary parameters.
standardise <- function(model, prior, prior_intercept) {
  used <- if (any(model$weights == 0)) model$weights > 0
  moments <- .Call(
    C_column_moments, if (is.null(used)) model$design else model$design[used, , drop = FALSE]
  )
  names <- model$coefficient_names
  if (!all(is.finite(moments))) {
    abort("The values of ", quote_names(names[!is.finite(colSums(moments))]), " are too large.")
  }
  mean <- moments[1, ]
  varies <- moments[2, ] > 1e-14 * abs(mean)
  sd <- replace(moments[2, ], !varies, 1)
  slopes <- seq_along(names) > model$intercept
  centered <- model$intercept || has_cutpoints(model)
  center <- if (centered) mean * slopes else 0 * mean
  scale <- if (centered) sd else replace(sqrt(colSums(moments^2)), !varies & mean == 0, 1)

  unit <- prior_unit(model)
  prior <- without_labels(prior, model)
  expand <- function(prior, at) expand_prior(prior, "prior", names[at], scale[at], unit / sd[at])
  smooth <- seq_along(names) > length(names) - count_smooth_columns(model)
  expanded <- expand(prior, slopes & !smooth)
  if (any(smooth)) expanded <- Map(c, expanded, expand(prior_normal(autoscale = TRUE), smooth))
  if (model$intercept) {
    prior_intercept <- prior_intercept %||% default_intercept_prior(model, used)
    prior_intercept <- without_labels(prior_intercept, model, c("Intercept", "intercept"))
    expanded <- Map(
      c, expand_prior(prior_intercept, "prior_intercept", names[1], 1, unit), expanded
    )
  }
  list(center = center, scale = scale, prior = expanded, unit = unit * sigma_factor(model))
}

default_intercept_prior <- function(model, used) {
  offset <- model$offset[used %||% TRUE] %||% 0
  prior_normal(family_record(model)$prior_center(counted_response(model), offset), autoscale = TRUE)
}

counted_response <- function(model) {
  if (any(model$weights == 0)) model$response[model$weights > 0] else model$response
}

prior_unit <- function(model) family_record(model)$prior_unit(counted_response(model))

# As student_precision() in src/models/regression/coefficients.h.
local_precision <- function(prior, x) {
  square <- (x - prior$mean)^2 * prior$precision
  excess <- (1 + 1 / prior$df) / (1 + square / prior$df)
  prior$precision * ifelse(prior$df == laplace_df, 1 / sqrt(square + 4), excess)
}

# A model that was a target loses the fields that are given anew.
new_regression <- function(kind, model, ...) {
  title <- paste(family_record(model)$title, "regression")
  target <- new_target(kind, title, regression_names(model), ..., class = "pdmp_regression")
  kept <- setdiff(names(model), c(names(target), "unit", "variables", "spike_rates"))
  structure(c(target, model[kept]), class = class(target))
}

# In the sampler's coordinates: the intercept that fits the mean response, and no other effect.
null_model <- function(target) {
  if (is_prior_only(target)) {
    return(prior_center(target))
  }
  family <- family_record(target)
  data <- family_data(target)
  start <- numeric(target$dim)
  intercept <- if (target$intercept) family$null_intercept(data) else 0
  start[1] <- intercept
  start[vector_variables(target)] <- vector_start(target)
  start[positive_variables(target)] <- vapply(family$auxiliary, function(parameter) {
    log(parameter$start(data, intercept))
  }, 0)
  start
}
