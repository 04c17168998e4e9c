# Walls and atoms. A target keeps them as `constraints` on the user's variables, and as a `region`
# in the sampler's coordinates, which src/glue/region.c reads. Both hold `lower`, `upper`, `rate`,
# and for slanted walls `normals` as columns with their `limits`.

no_constraints <- function(dim) {
  list(lower = rep(-Inf, dim), upper = rep(Inf, dim), rate = rep(Inf, dim))
}

check_constrainable <- function(target) {
  if (check_target(target)$kind == "stan") {
    abort("A Stan model cannot have walls or atoms. Declare its bounds in the Stan program.")
  }
  target
}

constrain <- function(target, constraints) {
  if (identical(constraints, no_constraints(target$dim))) {
    return(target)
  }
  if (target$kind == "particles") {
    abort("The particle chain has no fixed origin, so it cannot have walls or atoms.")
  }
  if (target$kind == "linear") target <- center_linear_target(target)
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

sampler_region <- function(target, constraints) UseMethod("sampler_region")

#' @export
sampler_region.default <- function(target, constraints) constraints

#' @export
sampler_region.pdmp_regression <- function(target, constraints) {
  region <- constraints
  coefficients <- seq_along(target$scale)
  centered <- any(target$center != 0)
  fixed <- c(centered, logical(length(coefficients) - 1), rep(TRUE, has_dispersion(target)))
  if (any(is.finite(region$rate[fixed]))) {
    abort(quote_names(target$names[fixed & is.finite(region$rate)]), " cannot have an atom.")
  }
  if (has_dispersion(target)) region <- bound_log_dispersion(region, dispersion_name(target))
  if (centered) region <- slant_first_walls(region)
  for (side in c("lower", "upper")) {
    region[[side]][coefficients] <- region[[side]][coefficients] * target$scale
  }
  region$rate[coefficients] <- region$rate[coefficients] / target$scale
  if (!is.null(region$limits)) {
    normals <- region$normals[coefficients, , drop = FALSE]
    region$normals[coefficients, ] <- (normals - outer(target$center, normals[1, ])) / target$scale
  }
  region
}

bound_log_dispersion <- function(region, name) {
  last <- length(region$upper)
  if (region$upper[last] <= 0) abort("`upper` must be above 0 for `", name, "`.")
  if (any(region$normals[last, ] != 0)) abort("`constraints` cannot involve `", name, "`.")
  region$lower[last] <- log(max(region$lower[last], 0))
  region$upper[last] <- log(region$upper[last])
  region
}

# The user's intercept mixes all standardised coefficients.
slant_first_walls <- function(region) {
  limits <- c(-region$lower[1], region$upper[1])
  for (k in which(is.finite(limits))) {
    region$normals <- cbind(region$normals, c(c(-1, 1)[k], numeric(length(region$lower) - 1)))
    region$limits <- c(region$limits, limits[k])
  }
  region$lower[1] <- -Inf
  region$upper[1] <- Inf
  region
}

#' @export
split_forces.pdmp_constrained <- function(target) { # nolint
  split <- split_forces(unconstrained(target))
  if (is.null(split$root) || !has_walls(target)) {
    return(split)
  }
  # A regression's expansion must be where the mass is, and its metric must feel the walls.
  engine <- open_in_blocks(target)
  start <- move_inside(target$region, split$center, factor_scales(split$inverse_root), share = 0.5)
  mode <- barrier_mode(c(engine, list(barrier = target$region)), start)
  root <- try_cholesky(mode$hessian) %||% refuse_tight_walls()
  new_split(target, "length",
    center = mode$x, potential = potential_at(engine, mode$x),
    gradient = gradient_at(engine, mode$x, NULL), hessian = curvature_at(engine, mode$x),
    root = root, inverse_root = solve_triangular(root)
  )
}

describe_constraints <- function(target) {
  given <- target$constraints
  if (is.null(given)) {
    return(NULL)
  }
  bounded <- is.finite(given$lower) | is.finite(given$upper)
  parts <- c(
    if (any(bounded)) paste("walls on", list_some(target$names[bounded])),
    if (!is.null(given$limits)) count_of(length(given$limits), "linear constraint"),
    if (has_atoms(target)) paste(count_of(length(atom_variables(target)), "atom"), "at 0")
  )
  if (length(parts) > 0) paste("With", paste(parts, collapse = "; "))
}
