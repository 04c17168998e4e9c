# The reference point of a horseshoe, which gives the `information` of its coordinates and the
# chains' starts. In those coordinates the mode is near that of the scales' marginal posterior, so
# it shows which slopes are large. The noise is fitted apart, to what those slopes leave, since many
# small ones could bring it to 0.

fit_information <- function(target) {
  at <- horseshoe_places(target)
  regression <- without_horseshoe(target)
  inner <- open_engine(regression)
  point <- if (is.null(target$groups)) null_model(regression) else central_position(regression)
  point[at$slopes] <- 0
  position <- c(point, numeric(2 + length(at$locals)))
  spreads <- c(parameter_block(target, "auxiliary"), parameter_block(target, "covariances"))
  held <- setdiff(spreads, location_variable(target))
  for (round in 1:12) {
    information <- slope_information(inner, point, at$slopes)
    if (round > 2 && abs(mean(log(information / target$horseshoe$information))) < 0.1) break
    target$horseshoe$information <- information
    # The search begins with a prior as wide as the noise, in which any large slope shows.
    position[at$global] <- min(mean(log(target$horseshoe$precision / information)) / 2, 0)
    position[seq_along(point)] <- point
    position[at$slopes] <- point[at$slopes] / score_units(target, position)
    position <- mode_given(open_engine(target), position, held, target)
    units <- score_units(target, position)
    point <- position[seq_along(point)]
    point[at$slopes] <- point[at$slopes] * units * (information * units^2 > 0.5)
    point <- mode_given(inner, point, at$slopes, target)
  }
  target$horseshoe$mode <- replace(position, seq_along(point)[-at$slopes], point[-at$slopes])
  target
}

slope_precisions <- function(target, position) {
  at <- horseshoe_places(target)
  shrinkage <- exp(-2 * position[at$slab]) + exp(-2 * (position[at$global] + position[at$locals]))
  target$horseshoe$precision * shrinkage
}

# The slope that a score of 1 stands for.
score_units <- function(target, position) {
  1 / sqrt(slope_precisions(target, position) + target$horseshoe$information)
}

# The likelihood's curvature along each slope. The predictors are standardised, so where they are
# many, some can stand for the rest.
slope_information <- function(engine, point, slopes) {
  some <- evenly_spaced(length(slopes), 200)
  places <- cbind(slopes[some], seq_along(some))
  step <- 1e-4 * prior_unit(engine$target)
  moved <- point + replace(matrix(0, engine$dim, length(some)), places, step)
  change <- gradient_at(engine, moved, NULL) - drop(gradient_at(engine, point, NULL))
  least <- 1e-6 * engine$target$horseshoe$precision[some]
  found <- pmax.int(change[places] / step, least, na.rm = TRUE)
  replace(rep(stats::median(found), length(slopes)), some, found)
}

# Of the horseshoe's `target` or of its regression, with the coordinates `held` as they are.
mode_given <- function(engine, position, held, target) {
  free <- setdiff(seq_along(position), held)
  if (length(free) == 0) {
    return(position)
  }
  slopes <- horseshoe_places(target)$slopes
  wall <- function(side, none) {
    replace(rep(none, target$dim), slopes[target$bounds[[side]][slopes] == 0], 0)[free]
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
  regression <- without_horseshoe(target)
  at <- horseshoe_places(target)
  spread <- rep(1, target$dim)
  if (is.null(target$groups)) {
    others <- setdiff(seq_len(regression$dim), at$slopes)
    spread[others] <- null_model_scales(regression)[others]
    if (target$intercept) {
      spread[1] <- (stats::median(target$horseshoe$information) + target$prior$precision[1])^-0.5
    }
  }
  replace(spread, at$global, 0.3)
}

#' @export
own_starts.pdmp_target_horseshoe <- function(target, engine, chains) { # nolint
  starts <- matrix(target$horseshoe$mode, target$dim, chains)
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
