# Samplers move in the coefficients of (x - center) / scale. This gives `center`, `scale`, the
# `prior` of those coefficients and the `unit` of sigma, which is the mean of its prior.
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
  sd <- ifelse(varies, moments[2, ], 1)
  slopes <- seq_along(names) > model$intercept
  center <- if (model$intercept) mean * slopes else 0 * mean
  scale <- if (model$intercept) sd else ifelse(varies | mean != 0, sqrt(colSums(moments^2)), 1)

  y <- if (is.null(used)) model$response else model$response[used]
  unit <- switch(model$link, identity = response_sd(y), probit = 1.6, 1)
  prior <- without_labels(prior, model)
  expanded <- expand_prior(prior, "prior", names[slopes], scale[slopes], unit / sd[slopes])
  if (model$intercept) {
    prior_intercept <- prior_intercept %||%
      prior_normal(if (model$link == "identity") mean(y) else 0, autoscale = TRUE)
    prior_intercept <- without_labels(prior_intercept, model, c("Intercept", "intercept"))
    expanded <- Map(
      c, expand_prior(prior_intercept, "prior_intercept", names[1], 1, unit), expanded
    )
  }
  list(center = center, scale = scale, prior = expanded, unit = unit * sigma_factor(model))
}

response_sd <- function(y) {
  sd <- if (length(y) > 1) stats::sd(y) else 0
  if (!is.finite(sd)) abort("The values of the response are too large.")
  if (sd > 0) sd else 1
}

# The precision of the normal prior that has the same gradient at x.
local_precision <- function(prior, x) {
  excess <- (1 + 1 / prior$df) / (1 + (x - prior$mean)^2 * prior$precision / prior$df)
  prior$precision * excess
}

new_regression <- function(kind, model, ...) {
  kept <- model[setdiff(names(model), "unit")]
  do.call(new_target, c(
    list(kind = kind, title = regression_title(model), names = regression_names(model)),
    list(class = "pdmp_regression", ...), kept
  ), quote = TRUE)
}

is_slope <- function(target) {
  seq_len(target$dim) > target$intercept & seq_len(target$dim) <= length(target$scale)
}

# In the sampler's coordinates: the intercept that fits the mean response, and no other effect.
null_model <- function(target) {
  start <- numeric(target$dim)
  weights <- target$weights %||% rep(1, length(target$response))
  offset <- target$offset %||% 0
  if (target$link == "identity") {
    start[1] <- target$intercept * stats::weighted.mean(target$response - offset, weights)
    spread <- sqrt(stats::weighted.mean((target$response - offset - start[1])^2, weights))
    start[target$dim] <- log(sigma_factor(target) * if (spread > 0) spread else 1)
  } else if (target$intercept) {
    events <- sum(weights * target$response) + if (target$family == "Gamma") 0 else 0.5
    start[1] <- if (target$link == "log") {
      log(events / sum(weights * exp(offset - max(offset)))) - max(offset)
    } else {
      stats::make.link(target$link)$linkfun(events / (sum(weights) + 1)) - mean(offset)
    }
  }
  start
}
