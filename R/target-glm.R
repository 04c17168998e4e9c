# Regression in every family but the Gaussian (src/targets/glm.c).
new_glm_target <- function(model) {
  target <- new_regression("glm", model)
  if (has_dispersion(model)) target$dispersion_terms <- dispersion_terms(model)
  if (any(target$prior$precision == 0)) check_flat_prior(without_dispersion(target))
  target
}

# Coefficients run away in the same directions as they would in a Poisson model.
without_dispersion <- function(target) {
  if (!has_dispersion(target)) {
    return(target)
  }
  if (target$family == "Gamma") target$response[] <- 1
  target$family <- "poisson"
  target$dim <- length(target$scale)
  target$bounds <- lapply(target$bounds, utils::head, -1)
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

check_flat_prior <- function(target) {
  plain <- target
  plain$offset <- NULL
  plain$prior$precision[] <- 0
  check_identified(target, curvature_at(open_in_blocks(plain), numeric(target$dim)))

  describe <- function(names) {
    paste0(
      "The outcomes are separated: the likelihood keeps rising as ", quote_names(names),
      " grows without bound"
    )
  }
  advice <- " Use a proper prior, such as the default."
  runaway <- runaway_coefficients(target)
  if (length(runaway) > 0) {
    abort(describe(runaway), ", so a flat prior gives no posterior.", advice)
  }
  if (target$intercept && target$prior$precision[1] > 0) {
    target$prior$precision[1] <- 0
    runaway <- runaway_coefficients(target)
    if (length(runaway) > 0) {
      warn(describe(runaway), ", and only the prior of the intercept holds it back.", advice)
    }
  }
}

# Where there is no mode, Newton's method ends up heading in a direction along which the potential
# never rises.
runaway_coefficients <- function(target) {
  engine <- open_in_blocks(target)
  mode <- glm_mode(engine, tolerance = 1e-10)
  direction <- mode$direction * (target$prior$precision == 0)
  reach <- max(abs(target$design %*% report_at(engine, direction)) * sign(target$weights %||% 1))
  if (!isTRUE(reach > 0)) {
    return(character())
  }
  rise <- probe_potential(engine, mode$x + 30 / reach * direction) - mode$potential
  if (rise > 1e-4) {
    return(character())
  }
  moving <- which(abs(direction) > 0.01 * max(abs(direction)))
  # A wall in the way holds a coefficient as any proper prior would.
  wall <- ifelse(direction > 0, target$bounds$upper, target$bounds$lower)
  blocked <- moving[is.finite(wall[moving])]
  if (length(blocked) > 0) {
    target$prior$precision[blocked] <- 1
    return(runaway_coefficients(target))
  }
  target$names[if (target$intercept && length(moving) > 1) setdiff(moving, 1) else moving]
}
