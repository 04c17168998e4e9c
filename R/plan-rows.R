# The general plan of a model with no effects: a pass over its rows, in the coordinates of
# R/regression-coordinates.R (src/models/regression/open.c).

rows_plan <- function(model) list(kind = "glm", auxiliary_terms = auxiliary_potentials(model))

#' @export
live_parts.pdmp_target_glm <- function(target) regression_parts(target$model, target$plan) # nolint

# Where a positive parameter has a formula, the mean's coefficients may form a funnel with its
# coefficients. So the run goes on until it has enough draws.
#' @export
target_traits.pdmp_target_glm <- function(target) { # nolint
  is_varying <- any(family_record(unclass(target)$model)[["predicted"]])
  if (is_varying) with_traits(NextMethod(), min_ess = 400) else NextMethod()
}

glm_mode <- function(engine, tolerance, start = NULL, most_steps = 200) {
  start <- start %||% drop(own_starts(engine$target, engine, 1))
  newton(engine, start, function(x) whole_curvature(engine, x), tolerance, most_steps)
}

# With more than half as many columns as uncensored rows, the joint mode has far too little noise,
# or none. The zeros of a hurdle do not count.
may_interpolate <- function(model) {
  record <- family_record(model)
  informs <- record$parameters[[1]]$informs(model$response) & (model$weights %||% 1) > 0
  !is.null(record$noise) && has_first_constant(model) && !is_prior_only(model) &&
    2 * length(model$predictors[[1]]$names) > sum(is_uncensored(model) & informs)
}

# As glm_mode(), but the noise is where the Laplace approximation puts its marginal mode.
marginal_mode <- function(engine) {
  model <- engine$target$model
  at <- variables_of(model, "auxiliary")[1]
  # So vast a curvature keeps Newton's steps from moving the noise.
  held <- function(x) replace(curvature_at(engine, x), cbind(at, at), 1e30)
  given_noise <- function(start) {
    found <- newton(engine, start, held, 0.01, most_steps = 200)
    root <- try_cholesky(found$hessian[-at, -at, drop = FALSE])
    c(found, level = if (is.null(root)) Inf else found$potential + sum(log(diag(root))))
  }
  # It starts at that of a model with no effects, and shrinks by a fifth at a time.
  stride <- log(0.8) * if (family_record(model)$noise == "scale") 1 else -2
  mode <- given_noise(drop(own_starts(engine$target, engine, 1)))
  for (step in 1:60) {
    further <- given_noise(replace(mode$x, at, mode$x[at] + stride))
    if (!isTRUE(further$level < mode$level)) break
    mode <- further
  }
  replace(mode, "hessian", list(curvature_at(engine, mode$x)))
}

# C leaves out the terms between the first predictor and the other variables. Where they matter they
# come from differences, unless that makes the matrix indefinite.
whole_curvature <- function(engine, x) {
  model <- engine$target$model
  curvature <- curvature_at(engine, x)
  if (family_record(model)$orthogonal) {
    return(curvature)
  }
  at <- setdiff(seq_along(x), coefficient_variables(model))
  steps <- 0.01 / sqrt(diag(curvature)[at])
  moves <- replace(matrix(0, engine$dim, length(at)), cbind(at, seq_along(at)), steps)
  change <- gradient_change(engine, x, moves, NULL)
  whole <- curvature
  whole[, at] <- change / rep(2 * steps, each = engine$dim)
  whole[at, ] <- t(whole[, at])
  if (all(is.finite(whole)) && !is.null(try_cholesky(whole))) whole else curvature
}

#' @export
approximate_target.pdmp_target_glm <- function(target, engine, starts, dense) { # nolint
  if (!dense && target$dim > 1000) {
    return(NextMethod())
  }
  # Newton's method would stall at the kinks of a Laplace prior.
  if (target_trait(target, "has_kinks")) {
    target$model$predictors <- lapply(target$model$predictors, function(predictor) {
      predictor$prior$df[predictor$prior$df == laplace_df] <- 3
      predictor
    })
    engine <- open_engine(target)
  }
  mode <- if (may_interpolate(target$model)) marginal_mode(engine) else glm_mode(engine, 0.01)
  laplace_at(mode, ncol(starts))
}
