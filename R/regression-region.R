# Walls and atoms in a regression: their place in its coordinates, and starts among them.

# The first predictor's coefficients come first, and an intercept first among them.
regression_region <- function(model, constraints) {
  region <- constraints
  names <- model$variables$name
  first <- model$predictors[[1]]
  coefficients <- seq_along(first$names)
  positive <- variables_of(model, "auxiliary")
  centered <- mixes_intercept(first)
  atoms <- intersect(which(is.finite(region$rate)), c(if (centered) 1, positive))
  if (length(atoms) > 0) abort(quote_names(names[atoms]), " cannot have an atom.")
  refused <- setdiff(which(touched_variables(constraints)), c(coefficients, positive))
  if (length(refused) > 0) {
    abort(
      "Cutpoints, baseline hazards and the coefficients of a second formula cannot have bounds or ",
      "atoms: ",
      quote_names(names[refused]), "."
    )
  }
  for (at in positive) region <- bound_logarithm(region, at, names[at])
  if (centered) region <- slant_first_walls(region)
  for (side in c("lower", "upper")) {
    region[[side]][coefficients] <- region[[side]][coefficients] * first$scale
  }
  region$rate[coefficients] <- region$rate[coefficients] / first$scale
  if (!is.null(region$limits)) {
    normals <- region$normals[coefficients, , drop = FALSE]
    shifts <- outer(first$center, centered * normals[1, ])
    region$normals[coefficients, ] <- (normals - shifts) / first$scale
  }
  region
}

# The user's intercept mixes all standardised coefficients.
mixes_intercept <- function(predictor) predictor$intercept && any(predictor$center != 0)

touched_variables <- function(constraints) {
  touched <- Reduce(`|`, lapply(constraints[c("lower", "upper", "rate")], is.finite))
  if (is.null(constraints$normals)) touched else touched | rowSums(constraints$normals != 0) > 0
}

bound_logarithm <- function(region, at, name) {
  if (region$upper[at] <= 0) abort("`upper` must be above 0 for `", name, "`.")
  if (any(region$normals[at, ] != 0)) abort("`constraints` cannot involve `", name, "`.")
  region$lower[at] <- log(max(region$lower[at], 0))
  region$upper[at] <- log(region$upper[at])
  region
}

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
own_starts.pdmp_regression <- function(target, engine, chains) { # nolint
  model <- target$model
  starts <- matrix(null_model(model), target$dim, chains)
  if (is.null(target$region)) {
    problem <- start_problem(engine, starts[, 1])
    if (is.null(problem)) {
      return(starts)
    }
    abort("The model's ", problem, " with no effects in it. Is `offset` on the scale of the link?")
  }
  starts[] <- apply(starts, 2, move_inside, region = target$region, null_model_scales(model))
  starts[atom_variables(target), ] <- 0
  if (family_record(model)$parameters[[1]]$may_overflow && model$predictors[[1]]$intercept) {
    starts[] <- apply(starts, 2, refit_intercept, model, target$region)
  }
  starts
}

# An effect that a wall forces could put the means beyond any double.
refit_intercept <- function(start, model, region) {
  first <- model$predictors[[1]]
  slopes <- replace(start[seq_along(first$scale)] / first$scale, 1, 0)
  effects <- drop(product(first$design, slopes)) - sum(slopes * first$center)
  model$predictors[[1]]$offset <- effects + (first$offset %||% 0)
  refitted <- replace(start, 1, null_model(model)[1])
  if (is_inside(region, refitted)) refitted else start
}

#' @export
approximate_in_region.pdmp_regression <- function(target, engine, starts, dense) { # nolint
  if (has_atoms(target)) {
    return(sparse_starts(target, engine, ncol(starts)))
  }
  approximate_in_region.default(target, engine, own_starts(target, engine, ncol(starts)), dense)
}

# Chains start in different small models, since all columns at once may be more than the rows bear.
sparse_starts <- function(target, engine, chains) {
  region <- target$region
  scales <- pmin.int(null_model_scales(target$model), (region$upper - region$lower) / 3)
  starts <- own_starts(target, engine, chains)
  atoms <- atom_variables(target)
  for (chain in seq_len(chains)) {
    chosen <- atoms[sample.int(length(atoms), min(length(atoms), 5))]
    moved <- move_inside(region, scales * stats::rnorm(target$dim), scales)
    starts[chosen, chain] <- moved[chosen]
  }
  list(centers = starts, metric = scales, dispersed = TRUE)
}
