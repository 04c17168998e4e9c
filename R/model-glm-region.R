# Walls and atoms in a regression: their place in its coordinates, and starts among them.

#' @export
sampler_region.pdmp_regression <- function(target, constraints) { # nolint
  region <- constraints
  coefficients <- parameter_block(target, "coefficients")
  auxiliary <- parameter_block(target, "auxiliary")
  centered <- mixes_intercept(target)
  fixed <- seq_len(target$dim) %in% c(if (centered) 1, auxiliary)
  if (any(is.finite(region$rate[fixed]))) {
    abort(quote_names(target$names[fixed & is.finite(region$rate)]), " cannot have an atom.")
  }
  refuse_walls(target, constraints, vector_variables(target), "Cutpoints and coefficients of zeros")
  for (at in positive_variables(target)) region <- bound_logarithm(region, at, target$names[at])
  if (centered) region <- slant_first_walls(region)
  for (side in c("lower", "upper")) {
    region[[side]][coefficients] <- region[[side]][coefficients] * target$scale
  }
  region$rate[coefficients] <- region$rate[coefficients] / target$scale
  if (!is.null(region$limits)) {
    normals <- region$normals[coefficients, , drop = FALSE]
    shifts <- outer(target$center, centered * normals[1, ])
    region$normals[coefficients, ] <- (normals - shifts) / target$scale
  }
  region
}

# The user's intercept mixes all standardised coefficients.
mixes_intercept <- function(target) target$intercept && any(target$center != 0)

touched_variables <- function(constraints) {
  touched <- Reduce(`|`, lapply(constraints[c("lower", "upper", "rate")], is.finite))
  if (is.null(constraints$normals)) touched else touched | rowSums(constraints$normals != 0) > 0
}

refuse_walls <- function(target, constraints, variables, subject) {
  refused <- intersect(which(touched_variables(constraints)), variables)
  if (length(refused) > 0) {
    abort(subject, " cannot have bounds or atoms: ", quote_names(target$names[refused]), ".")
  }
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

# An effect that a wall forces on a log link could put its means beyond any double.
refit_intercept <- function(start, target) {
  slopes <- replace(start[parameter_block(target, "coefficients")] / target$scale, 1, 0)
  effects <- drop(product(target$design, slopes)) - sum(slopes * target$center)
  target$offset <- effects + (target$offset %||% 0)
  refitted <- replace(start, 1, null_model(target)[1])
  if (is_inside(target$region, refitted)) refitted else start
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
  list(centers = starts, metric = scales, dispersed = TRUE)
}

# The conditional standard deviations of a regression with no effects in it.
null_model_scales <- function(target) {
  if (is_prior_only(target)) {
    return(1 / sqrt(c(target$prior$precision, rep(1, length(auxiliary_names(target))))))
  }
  information <- rep(2 * count_observations(target), target$dim)
  log_auxiliary <- null_model(target)[parameter_block(target, "auxiliary")]
  names(log_auxiliary) <- auxiliary_names(target)
  information[parameter_block(target, "coefficients")] <- target$prior$precision +
    family_record(target)$null_information(family_data(target), log_auxiliary)
  1 / sqrt(information)
}

#' @export
own_starts.pdmp_regression <- function(target, engine, chains) { # nolint
  if (is.null(target$region)) {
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

#' @export
approximate_in_region.pdmp_regression <- function(target, engine, starts, dense) { # nolint
  if (has_atoms(target)) {
    return(sparse_starts(target, engine, ncol(starts)))
  }
  approximate_in_region.default(target, engine, own_starts(target, engine, ncol(starts)), dense)
}
