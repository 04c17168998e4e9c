# A horseshoe prior wraps the plan of any regression whose slopes are its own coordinates
# (src/models/regression/horseshoe/horseshoe.h). The plan has that `regression`'s, the `information`
# that the likelihood has on each slope, and a `mode` at which chains start.

# The model of the regression within. Its slopes have a `flat` prior, or else the normal one of the
# slab's scale, which serves in set-up.
without_horseshoe <- function(model, flat = TRUE) {
  if (is.null(model[["horseshoe"]])) {
    return(model)
  }
  own <- variables_of(model, c("shrinkage", "local scale"))
  model$variables <- lapply(model$variables, `[`, -own)
  if (flat) model$predictors[[1]]$prior$precision[model$predictors[[1]]$slopes] <- 0
  model[names(model) != "horseshoe"]
}

inner_target <- function(target) {
  regression_target(without_horseshoe(target$model), target$plan$regression)
}

# The positions of the slopes, of the global and slab scales, and of the local ones.
horseshoe_places <- function(model) {
  shared <- variables_of(model, "shrinkage")
  list(
    slopes = variables_of(model, "slope"), global = shared[1], slab = shared[2],
    locals = variables_of(model, "local scale")
  )
}

unfitted_horseshoe_plan <- function(regression) {
  list(
    kind = "horseshoe", classes = paste0("pdmp_target_", regression$kind), regression = regression,
    first_steps = regression$first_steps
  )
}

# In the horseshoe's coordinates the mode is near that of the scales' marginal posterior, so it
# shows which slopes are large. The noise is fitted apart, to what those slopes leave, since many
# small ones could bring it to 0.
horseshoe_plan <- function(model, regression) {
  at <- horseshoe_places(model)
  target <- regression_target(model, unfitted_horseshoe_plan(regression))
  inner <- open_engine(inner_target(target))
  map <- regression[["map"]]
  point <- if (is.null(map)) null_model(inner$target$model) else reference_position(map)
  point[at$slopes] <- 0
  position <- c(point, numeric(2 + length(at$locals)))
  noise <- c(family_variables(model), variables_of(model, "hyperparameter"))
  noise <- setdiff(noise, location_variables(model))
  for (round in 1:12) {
    information <- slope_information(inner, point, at$slopes, model)
    if (round > 2 && abs(mean(log(information / target$plan$information))) < 0.1) break
    target$plan$information <- information
    # The search begins with a prior as wide as the noise, in which any large slope shows.
    position[at$global] <- min(mean(log(model$horseshoe$precision / information)) / 2, 0)
    position[seq_along(point)] <- point
    position[at$slopes] <- point[at$slopes] / slope_units(target, position)
    position <- mode_given(open_engine(target), position, noise, target)
    units <- slope_units(target, position)
    point <- position[seq_along(point)]
    point[at$slopes] <- point[at$slopes] * units * (information * units^2 > 0.5)
    point <- mode_given(inner, point, at$slopes, target)
  }
  c(target$plan, list(mode = replace(position, seq_along(point)[-at$slopes], point[-at$slopes])))
}

slope_precisions <- function(model, position) {
  at <- horseshoe_places(model)
  shrinkage <- exp(-2 * position[at$slab]) + exp(-2 * (position[at$global] + position[at$locals]))
  model$horseshoe$precision * shrinkage
}

# The slope that a coordinate of 1 stands for.
slope_units <- function(target, position) {
  1 / sqrt(slope_precisions(target$model, position) + target$plan$information)
}

# The likelihood's curvature along each slope. The predictors are standardised, so where they are
# many, some can stand for the rest.
slope_information <- function(engine, point, slopes, model) {
  some <- evenly_spaced(length(slopes), 200)
  places <- cbind(slopes[some], seq_along(some))
  step <- 1e-4 * prior_unit(model)
  moved <- point + replace(matrix(0, engine$dim, length(some)), places, step)
  change <- gradient_at(engine, moved, NULL) - drop(gradient_at(engine, point, NULL))
  least <- 1e-6 * model$horseshoe$precision[some]
  found <- pmax.int(change[places] / step, least, na.rm = TRUE)
  replace(rep(stats::median(found), length(slopes)), some, found)
}

# Of the horseshoe's `target` or of its regression, with the coordinates `held` as they are.
mode_given <- function(engine, position, held, target) {
  free <- setdiff(seq_along(position), held)
  if (length(free) == 0) {
    return(position)
  }
  slopes <- variables_of(target$model, "slope")
  wall <- function(side, none) {
    replace(rep(none, target$dim), slopes[target$model$bounds[[side]][slopes] == 0], 0)[free]
  }
  finite <- function(values, otherwise) replace(values, !is.finite(values), otherwise)
  whole <- function(x) replace(position, free, x)
  level <- potential_at(engine, position) + 100
  # The search may overflow. The reference point affects only the speed, so it then stays put.
  found <- on_error(stats::optim(position[free],
    \(x) finite(potential_at(engine, whole(x)) - level, 1e100),
    \(x) finite(gradient_at(engine, whole(x), NULL)[free], 0),
    method = "L-BFGS-B", lower = wall("lower", -Inf), upper = wall("upper", Inf),
    control = list(maxit = 100, factr = 1e11, parscale = horseshoe_spread(target)[free])
  ))
  whole(found$par %||% position[free])
}

# About the standard deviation of each coordinate, given the others.
horseshoe_spread <- function(target) {
  regression <- without_horseshoe(target$model)
  first <- regression$predictors[[1]]
  at <- horseshoe_places(target$model)
  spread <- rep(1, target$dim)
  if (length(variables_of(regression, "effect")) == 0) {
    others <- setdiff(seq_len(count_variables(regression)), at$slopes)
    spread[others] <- null_model_scales(regression)[others]
    if (first$intercept) {
      spread[1] <- (stats::median(target$plan$information) + first$prior$precision[1])^-0.5
    }
  }
  replace(spread, at$global, 0.3)
}

#' @export
own_starts.pdmp_target_horseshoe <- function(target, engine, chains) { # nolint
  starts <- matrix(target$plan$mode, target$dim, chains)
  starts[] <- apply(starts, 2, move_inside, region = target$region, horseshoe_spread(target))
  starts
}

#' @export
approximate_target.pdmp_target_horseshoe <- function(target, engine, starts, dense) { # nolint
  list(centers = own_starts(target, engine, ncol(starts)), metric = horseshoe_spread(target))
}

#' @export
approximate_in_region.pdmp_target_horseshoe <- function(target, engine, starts, dense) { # nolint
  approximate_target(target, engine, starts, dense)
}

#' @export
live_parts.pdmp_target_horseshoe <- function(target) { # nolint
  inner <- inner_target(target)
  parts <- if (is.null(inner$plan[["triangle"]])) live_parts(inner) else compressed_parts(inner)
  list(
    regression = c(parts, inner),
    horseshoe = c(target$model$horseshoe, target$plan["information"])
  )
}

# The compressed rows of least squares take the pass of any other family, which chains share.
compressed_parts <- function(target) {
  model <- target$model
  plan <- rows_plan(model)
  triangle <- target$plan$triangle
  first <- model$predictors[[1]]
  design <- t(t(triangle[, seq_along(first$scale), drop = FALSE]) * first$scale + first$center)
  model$predictors[[1]][c("design", "offset")] <- list(design, NULL)
  model[c("response", "weights", "prior_only")] <- list(triangle[, ncol(triangle)], NULL, FALSE)
  c(plan["kind"], regression_parts(model, plan))
}

#' @export
target_traits.pdmp_target_horseshoe <- function(target) { # nolint
  model <- target$model
  # With more columns than rows, the correlations change with the large slopes, and none can be
  # learnt. The noise then mixes slowly, since small slopes can take its place.
  wide <- length(model$predictors[[1]]$names) > max(length(model$response), 125)
  with_traits(NextMethod(),
    has_hessian = FALSE, has_jumps = FALSE, independent = wide, exact_laplace = FALSE,
    multimodal = FALSE, most_dense = 250, min_ess = 400, most_steps = 5e5
  )
}

#' @export
plan_subsampling.pdmp_target_horseshoe <- function(target) { # nolint
  abort("`subsample = TRUE` cannot be used with a horseshoe prior. Leave `subsample` out.")
}

#' @export
sampler_metric.pdmp_target_horseshoe <- function(target, metric) { # nolint
  if (!is.null(metric)) {
    abort("A horseshoe prior cannot take a `metric` of numbers. Use `metric = \"auto\"`.")
  }
}

#' @export
without_map.pdmp_target_horseshoe <- function(target) { # nolint
  target$plan$regression <- without_map(inner_target(target))$plan
  target
}

#' @export
omitted_log_jacobian.pdmp_target_horseshoe <- function(target) { # nolint
  omitted_log_jacobian(inner_target(target))
}

check_horseshoe_constraints <- function(model, constraints) {
  slopes <- variables_of(model, "slope")
  for (side in c("lower", "upper")) {
    constraints[[side]][intersect(slopes, which(constraints[[side]] == 0))] <- NA
  }
  if (any(touched_variables(constraints))) {
    abort(
      "Under a horseshoe prior the only bounds are 0, for coefficients other than the intercept, ",
      "and there are no atoms."
    )
  }
}

#' @export
sampler_coordinates.pdmp_target_horseshoe <- function(target, x) { # nolint
  at <- horseshoe_places(target$model)
  own <- c(at$global, at$slab, at$locals)
  inner <- sampler_coordinates(inner_target(target), x[-own])
  if (is.null(inner) || any(x[own] <= 0)) {
    return(NULL)
  }
  prior <- target$model$horseshoe
  local <- prior$precision * (prior$slab_scale / x[at$global] / x[at$locals])^2
  slab <- prior$precision * (prior$slab_scale / x[at$slab])^2
  total <- local + slab + target$plan$information
  position <- c(inner$position, log(x[own] / c(prior$slab_scale, prior$slab_scale, 0 * total + 1)))
  position[at$slopes] <- position[at$slopes] * sqrt(total)
  pull_back <- function(gradient) {
    along <- -(gradient[at$slopes] * position[at$slopes] + 1) / total
    gradient[own] <- gradient[own] + c(sum(along * local), sum(along * slab), along * local)
    rest <- user_gradient(open_engine(inner_target(target)), x[-own])
    scales <- target$model$predictors[[1]]$scale[at$slopes]
    rest[at$slopes] <- rest[at$slopes] - (local + slab) * x[at$slopes] * scales^2
    if (prior$in_sigma) {
      at_sigma <- variables_of(target$model, "auxiliary")
      square <- (x[at$global] / prior$slab_scale / prior$relative_scale / x[at_sigma])^2
      slope <- (prior$global_df + 1) / (1 + prior$global_df / square) - 1
      rest[at_sigma] <- rest[at_sigma] + slope / x[at_sigma]
    }
    c(rest, (gradient[own] - 1) / x[own])
  }
  list(
    position = position, pull_back = pull_back,
    log_jacobian = inner$log_jacobian + sum(log(total)) / 2 - sum(log(x[own]))
  )
}
