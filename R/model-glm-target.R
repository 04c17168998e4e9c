# Regression in every family but the Gaussian (src/models/regression/open.c).
new_glm_target <- function(model) {
  target <- new_regression("glm", model)
  terms <- auxiliary_potentials(model)
  # Format 1 has the terms of a single parameter with no list around them.
  if (length(terms) > 0) target$dispersion_terms <- if (length(terms) == 1) terms[[1]] else terms
  if (any(c(target$prior$precision, target[["vector"]]$prior$precision) == 0)) {
    check_flat_prior(flat_prior_model(target))
  }
  target
}

# For each auxiliary parameter, the terms of its likelihood, its prior and the Jacobian of its
# logarithm.
auxiliary_potentials <- function(model) {
  Map(function(parameter, prior) {
    terms <- parameter$terms(family_data(model))
    terms$power <- terms$power + prior$shape
    terms$rate <- terms$rate + prior$rate
    terms$student <- prior$student
    terms
  }, unname(family_record(model)$auxiliary), model$auxiliary_priors)
}

#' @export
live_parts.pdmp_target_glm <- function(target) { # nolint
  terms <- target$dispersion_terms
  terms <- if (length(positive_names(target)) == 1) list(terms) else as.list(terms)
  c(kernel_parts(target, terms), list(weights = likelihood_weights(target)))
}

#' @export
own_starts.pdmp_target_glm <- function(target, engine, chains) { # nolint
  if (!is.null(target$region)) {
    return(NextMethod())
  }
  start <- null_model(target)
  problem <- start_problem(engine, start)
  if (!is.null(problem)) {
    abort("The model's ", problem, " with no effects in it. Is `offset` on the scale of the link?")
  }
  matrix(start, target$dim, chains)
}

glm_mode <- function(engine, tolerance, start = NULL, most_steps = 200) {
  start <- start %||% drop(own_starts(engine$target, engine, 1))
  newton(engine, start, function(x) whole_curvature(engine, x), tolerance, most_steps)
}

# With so many columns, the joint mode has far too little noise, or none.
may_interpolate <- function(target) {
  !is.null(family_record(target)$noise) && !is_prior_only(target) &&
    2 * length(target$scale) > count_rows(target) - sum(target[["censoring"]] != 0)
}

# As glm_mode(), but the noise is where the Laplace approximation puts its marginal mode.
marginal_mode <- function(engine) {
  at <- positive_variables(engine$target)[1]
  # So vast a curvature keeps Newton's steps from moving the noise.
  held <- function(x) replace(curvature_at(engine, x), cbind(at, at), 1e30)
  given_noise <- function(start) {
    found <- newton(engine, start, held, 0.01, most_steps = 200)
    root <- try_cholesky(found$hessian[-at, -at, drop = FALSE])
    c(found, level = if (is.null(root)) Inf else found$potential + sum(log(diag(root))))
  }
  # It starts at that of a model with no effects, and shrinks by a fifth at a time.
  stride <- log(0.8) * if (family_record(engine$target)$noise == "scale") 1 else -2
  mode <- given_noise(drop(own_starts(engine$target, engine, 1)))
  for (step in 1:60) {
    further <- given_noise(replace(mode$x, at, mode$x[at] + stride))
    if (!isTRUE(further$level < mode$level)) break
    mode <- further
  }
  replace(mode, "hessian", list(curvature_at(engine, mode$x)))
}

# C leaves out the terms between the auxiliary parameters and the rest. Where they matter they come
# from differences, unless that makes the matrix indefinite.
whole_curvature <- function(engine, x) {
  curvature <- curvature_at(engine, x)
  if (family_record(engine$target)$orthogonal) {
    return(curvature)
  }
  at <- parameter_block(engine$target, "auxiliary")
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
  kinked <- target$prior$df == laplace_df
  if (any(kinked)) {
    target$prior$df[kinked] <- 3
    engine <- open_engine(target)
  }
  mode <- if (may_interpolate(target)) marginal_mode(engine) else glm_mode(engine, tolerance = 0.01)
  laplace_at(mode, ncol(starts))
}
