# Regression in every family but the Gaussian (src/targets/glm.c).
new_glm_target <- function(model) {
  target <- new_regression("glm", model)
  if (has_dispersion(model)) target$dispersion_terms <- dispersion_terms(model)
  if (any(target$prior$precision == 0)) check_flat_prior(without_dispersion(target))
  target
}

#' @export
own_starts.pdmp_target_glm <- function(target, engine, chains) { # nolint
  start <- null_model(target)
  problem <- start_problem(engine, start)
  if (!is.null(problem)) {
    abort("The model's ", problem, " with no effects in it. Is `offset` on the scale of the link?")
  }
  matrix(start, target$dim, chains)
}

glm_mode <- function(engine, tolerance, start = NULL, most_steps = 200) {
  start <- start %||% drop(own_starts(engine$target, engine, 1))
  newton(engine, start, function(x) curvature_at(engine, x), tolerance, most_steps)
}

#' @export
approximate_target.pdmp_target_glm <- function(target, engine, starts, dense) { # nolint
  if (!dense && target$dim > 1000) {
    return(NextMethod())
  }
  mode <- glm_mode(engine, tolerance = 0.01)
  list(centers = matrix(mode$x, target$dim, ncol(starts)), factor = precision_factor(mode$hessian))
}
