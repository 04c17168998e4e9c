# Starting points and a first metric inside a region.

# The distances of the columns of x from the slanted walls.
slanted_slack <- function(region, x) {
  (region$limits %||% 0) - product(t(region$normals %||% matrix(0, NROW(x), 0)), x)
}

is_inside <- function(region, x) {
  is.null(region) || all(x >= region$lower, x <= region$upper, slanted_slack(region, x) >= 0)
}

# A coordinate on or beyond a wall comes back by a `share` of the `reach`, or of the box.
move_inside <- function(region, x, reach = 2, share = stats::runif(length(x), 0.1, 0.9)) {
  if (is.null(region)) {
    return(x)
  }
  wall <- clamp(x, region$lower, region$upper)
  depth <- pmin.int(pmax.int(reach, 1e-8 * abs(wall)), region$upper - region$lower) * share
  x <- wall + depth * ((x <= region$lower) - (x >= region$upper))
  for (halving in 1:100) {
    if (all(slanted_slack(region, x) > 0)) {
      return(x)
    }
    x <- (x + region$interior) / 2
  }
  region$interior
}

# A point on one of the user's walls may fall just outside it in the sampler's coordinates.
undo_rounding <- function(region, x) {
  if (is.null(region) || is.null(x)) {
    return(x)
  }
  x <- clamp(x, region$lower, region$upper)
  if (any(slanted_slack(region, x) < 1e-12 * abs(region$limits %||% 0))) {
    x <- x + 1e-9 * (region$interior - x)
  }
  x
}

# The log barrier, with its first two derivatives. The mode of a target may lie on a wall, or be
# infinite there. With the barrier it lies among the mass, and the Hessian feels the walls.
barrier_potential <- function(region, points) {
  points <- matrix(points, length(region$lower))
  slack <- rbind(points - region$lower, region$upper - points, slanted_slack(region, points))
  slack[slack == Inf] <- 1
  -colSums(log(slack * (slack > 0)))
}

# `softness` is added to the distances from the box's walls, and `slanted_softness` to the others.
barrier_gradient <- function(region, points, softness = 0, slanted_softness = 0) {
  force <- 1 / (region$upper - points + softness) - 1 / (points - region$lower + softness)
  if (is.null(region$limits)) {
    return(force)
  }
  slack <- slanted_slack(region, matrix(points, length(region$lower)))
  force + as.vector(product(region$normals, 1 / (slack + slanted_softness)))
}

barrier_curvature <- function(region, x) {
  box <- diag(1 / (region$upper - x)^2 + 1 / (x - region$lower)^2, length(x))
  if (is.null(region$limits)) {
    return(box)
  }
  box + self_product(region$normals / rep(slanted_slack(region, x), each = length(x)))
}

#' @export
own_starts.pdmp_constrained <- function(target, engine, chains) { # nolint
  if (!inherits(target, "pdmp_regression")) {
    return(NextMethod())
  }
  starts <- matrix(null_model(target), target$dim, chains)
  starts[] <- apply(starts, 2, move_inside, region = target$region, null_model_scales(target))
  starts[atom_variables(target), ] <- 0
  if (target$link == "log" && target$intercept) {
    starts[] <- apply(starts, 2, refit_intercept, target)
  }
  starts
}

# An effect that a wall forces on a log link could put its means beyond any double.
refit_intercept <- function(start, target) {
  slopes <- replace(start[seq_along(target$scale)] / target$scale, 1, 0)
  effects <- drop(product(target$design, slopes)) - sum(slopes * target$center)
  target$offset <- effects + (target$offset %||% 0)
  refitted <- replace(start, 1, null_model(target)[1])
  if (is_inside(target$region, refitted)) refitted else start
}

#' @export
approximate_target.pdmp_constrained <- function(target, engine, starts, dense) { # nolint
  if (target$kind == "deblur") {
    return(NextMethod())
  }
  regression <- inherits(target, "pdmp_regression")
  if (regression && has_atoms(target)) {
    return(sparse_starts(target, engine, ncol(starts)))
  }
  if (regression) starts <- own_starts(target, engine, ncol(starts))
  starts[] <- apply(starts, 2, move_inside, region = target$region, reach = 1e-3)
  engine$barrier <- target$region
  knows_hessian <- regression || target$kind == "gaussian"
  if (!knows_hessian || !dense && target$dim > most_axes) {
    return(approximate_target.default(target, engine, starts, dense))
  }
  mode <- barrier_mode(engine, starts[, 1])
  list(centers = matrix(mode$x, target$dim, ncol(starts)), factor = precision_factor(mode$hessian))
}

barrier_mode <- function(engine, start) {
  mode <- newton(engine, start, function(x) curvature_at(engine, x), 0.01, most_steps = 500)
  if (!all(is.finite(mode$potential), is.finite(mode$hessian))) refuse_tight_walls()
  mode
}

refuse_tight_walls <- function() {
  abort(
    "The walls are too close together, or too far from the target's mass, for double precision. ",
    "Check `lower` and `upper`, or rescale the variables."
  )
}

# Chains start in different small models, since all columns at once may be more than the rows bear.
sparse_starts <- function(target, engine, chains) {
  region <- target$region
  scales <- pmin.int(null_model_scales(target), (region$upper - region$lower) / 3)
  starts <- own_starts(target, engine, chains)
  atoms <- atom_variables(target)
  for (chain in seq_len(chains)) {
    chosen <- atoms[sample.int(length(atoms), min(length(atoms), 5))]
    moved <- move_inside(region, scales * stats::rnorm(target$dim), scales)
    starts[chosen, chain] <- moved[chosen]
  }
  list(centers = starts, factor = scales, dispersed = TRUE)
}

# The conditional standard deviations of a regression with no effects in it.
null_model_scales <- function(target) {
  weights <- target$weights %||% rep(1, length(target$response))
  events <- sum(weights * target$response) + 0.5
  information <- switch(target$family,
    gaussian = sum(weights) * exp(-2 * null_model(target)[target$dim]),
    poisson = events,
    neg_binomial_2 = 1 / (1 / events + 1 / sum(weights)),
    Gamma = sum(weights),
    events * (1 - events / (sum(weights) + 1)) * if (target$link == "probit") 1.6^2 else 1
  )
  along_dispersion <- if (has_dispersion(target)) 2 * count_observations(target)
  1 / sqrt(c(information + target$prior$precision, along_dispersion))
}
