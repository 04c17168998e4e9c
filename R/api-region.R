# Walls and atoms. A target keeps them as `constraints` on the user's variables, and as a `region`
# in the sampler's coordinates, which src/glue/region.c reads. Both hold `lower`, `upper`, `rate`,
# and for slanted walls `normals` as columns with their `limits`.

no_constraints <- function(dim) {
  list(lower = rep(-Inf, dim), upper = rep(Inf, dim), rate = rep(Inf, dim))
}

add_constraints <- function(target, constraints) {
  if (identical(constraints, no_constraints(target$dim))) {
    return(target)
  }
  target <- constrainable_form(target, constraints)
  region <- sampler_region(target, constraints)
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

unconstrained <- function(target) {
  target[c("constraints", "region")] <- NULL
  class(target) <- setdiff(class(target), "pdmp_constrained")
  target
}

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
