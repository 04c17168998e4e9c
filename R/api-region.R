# Walls and atoms. A target keeps them as `constraints` on the user's variables, and as a `region`
# in the sampler's coordinates, which src/glue/targets.c reads. Both hold `lower`, `upper`, `rate`,
# and for slanted walls `normals` as columns with their `limits`.
#
# Walls and atoms belong to the drift, so the Metropolis filter keeps its form. A coordinate is
# frozen exactly when it is 0, and thawing has no memory, so the state needs nothing new. In a box
# under a diagonal metric, and with any atoms, each coordinate drifts on its own, at the same cost
# for any number of hits. Other walls cost a product with the metric per hit. In such a box, an
# adjusted Zig-Zag also fits its bounces to the folded path (src/core/moves/bounce.c).
#
# C never calls a target's functions outside its region. The search for the mode adds a log barrier,
# and the metric is learnt with a soft one, so that both feel the walls.

no_constraints <- function(dim) {
  list(lower = rep(-Inf, dim), upper = rep(Inf, dim), rate = rep(Inf, dim))
}

is_unconstrained <- function(constraints) {
  identical(constraints, no_constraints(length(constraints$lower)))
}

# A box, and atoms, beside those of the `constraints`.
with_bounds <- function(constraints, names, lower, upper) {
  constraints$lower <- pmax.int(constraints$lower, lower)
  constraints$upper <- pmin.int(constraints$upper, upper)
  crossed <- which(constraints$lower >= constraints$upper)[1]
  if (!is.na(crossed)) {
    abort(
      "`lower` must be below `upper`, but for `", names[crossed], "` they are ",
      constraints$lower[crossed], " and ", constraints$upper[crossed], "."
    )
  }
  constraints
}

with_atoms <- function(constraints, rate) {
  replace(constraints, "rate", list(1 / (1 / constraints$rate + 1 / rate)))
}

#' @export
with_constraints.default <- function(target, constraints) { # nolint
  with_region(target, constraints, constraints)
}

with_region <- function(target, constraints, region) {
  if (is_unconstrained(constraints)) {
    return(target)
  }
  region$rate[region$lower > 0 | region$upper < 0] <- Inf
  if (all(region$rate == Inf)) region$rate <- NULL
  if (!is.null(region$limits)) {
    if (!is.null(region$rate)) {
      abort("Atoms go only with a box, not with `constraints` or with bounds on an intercept.")
    }
    region$interior <- find_interior(region)
  }
  target[c("constraints", "region")] <- list(constraints, region)
  class(target) <- union("pdmp_constrained", class(target))
  target
}

has_walls <- function(target) any(is.finite(unlist(target$region[c("lower", "upper", "limits")])))

has_atoms <- function(target) !is.null(target$region$rate)

atom_variables <- function(target) which(is.finite(target$region$rate))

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

# The log barrier ----------------------------------------------------------------------------------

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

# A point inside -----------------------------------------------------------------------------------

# A point strictly inside slanted walls and a box. Gauss-Newton steps on the squares by which a
# point falls short of a margin inside every wall, for ever smaller margins.
find_interior <- function(region) {
  sizes <- sqrt(colSums(region$normals^2))
  normals <- t(region$normals) / sizes
  limits <- region$limits / sizes
  all_limits <- c(limits, region$upper, region$lower)
  x <- numeric(length(region$lower))
  for (margin in max(1e-8 * abs(all_limits[is.finite(all_limits)]), 1) * 10^-(0:12)) {
    shortfall <- function(x) {
      slanted <- drop(product(normals, x)) - limits
      excess <- list(slanted = slanted, upper = x - region$upper, lower = region$lower - x)
      lapply(excess, function(values) pmax.int(values + margin, 0))
    }
    loss <- function(x) sum(unlist(shortfall(x), use.names = FALSE)^2)
    for (step in 1:50) {
      short <- shortfall(x)
      if (all(unlist(short, use.names = FALSE) < 0.9 * margin)) {
        return(x)
      }
      tries <- x - outer(gauss_newton_move(normals, short), 2^-(0:20))
      losses <- apply(tries, 2, loss)
      if (min(losses) > 0.999 * loss(x)) break
      x <- tries[, which.min(losses)]
    }
  }
  abort("No point lies strictly inside all the walls. Check `constraints` and `limits`.")
}

# The box adds only a diagonal to the normal equations. So with fewer slanted walls in the way than
# variables, the Woodbury identity leaves one equation for each of those walls.
gauss_newton_move <- function(normals, short) {
  active <- normals[short$slanted > 0, , drop = FALSE]
  gaps <- short$slanted[short$slanted > 0]
  diagonal <- (short$upper > 0) + (short$lower > 0) + 1e-10
  pull <- short$upper - short$lower
  if (nrow(active) >= ncol(active)) {
    system <- self_product(t(active)) + diag(diagonal, ncol(active))
    return(drop(solve_square(system, pull + product(t(active), gaps))))
  }
  spread <- t(active) / diagonal
  system <- product(active, spread) + diag(nrow(active))
  left <- gaps - product(active, pull / diagonal)
  pull / diagonal + drop(product(spread, solve_square(system, left)))
}
