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
  center <- if (model$intercept) mean * slopes else 0 * mean
  scale <- if (model$intercept) sd else replace(sqrt(colSums(moments^2)), !varies & mean == 0, 1)

  y <- if (is.null(used)) model$response else model$response[used]
  family <- family_record(model)
  unit <- family$prior_unit(y)
  prior <- without_labels(prior, model)
  expanded <- expand_prior(prior, "prior", names[slopes], scale[slopes], unit / sd[slopes])
  if (model$intercept) {
    prior_intercept <- prior_intercept %||% prior_normal(family$prior_center(y), autoscale = TRUE)
    prior_intercept <- without_labels(prior_intercept, model, c("Intercept", "intercept"))
    expanded <- Map(
      c, expand_prior(prior_intercept, "prior_intercept", names[1], 1, unit), expanded
    )
  }
  list(center = center, scale = scale, prior = expanded, unit = unit * sigma_factor(model))
}

# The precision of the normal prior that has the same gradient at x.
local_precision <- function(prior, x) {
  excess <- (1 + 1 / prior$df) / (1 + (x - prior$mean)^2 * prior$precision / prior$df)
  prior$precision * excess
}

new_regression <- function(kind, model, ...) {
  kept <- model[setdiff(names(model), "unit")]
  title <- paste(family_record(model)$title, "regression")
  do.call(new_target, c(
    list(kind = kind, title = title, names = regression_names(model)),
    list(class = "pdmp_regression", ...), kept
  ), quote = TRUE)
}

# In the sampler's coordinates: the intercept that fits the mean response, and no other effect.
null_model <- function(target) {
  family <- family_record(target)
  data <- family_data(target)
  start <- numeric(target$dim)
  if (target$intercept) start[1] <- family$null_intercept(data)
  start[parameter_block(target, "auxiliary")] <- vapply(family$auxiliary, function(parameter) {
    log(parameter$start(data, start[1]))
  }, 0)
  start
}
