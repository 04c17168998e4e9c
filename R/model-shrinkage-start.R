# The reference point of a horseshoe, which gives the `information` of its coordinates and the
# chains' starts. In those coordinates the joint mode is near that of the scales' marginal
# posterior, so it shows which slopes are large, and how much noise they leave.

fit_information <- function(target) {
  at <- horseshoe_places(target)
  regression <- without_horseshoe(target)
  inner <- open_engine(regression)
  point <- if (is.null(target$groups)) null_model(regression) else central_position(regression)
  point[at$slopes] <- 0
  position <- c(point, numeric(2 + length(at$locals)))
  for (round in 1:8) {
    before <- target$horseshoe[["information"]]
    information <- slope_information(inner, point, at$slopes)
    if (round > 2 && abs(mean(log(information / before))) < 0.2) break
    target$horseshoe$information <- information
    # The search begins with a prior as wide as the noise, in which any large slope shows.
    if (round == 1) {
      position[at$global] <- min(mean(log(target$horseshoe$precision / information)) / 2, 0)
    }
    position[at$slopes] <- point[at$slopes] / score_units(target, position)
    position <- horseshoe_mode(target, position)
    point <- position[seq_along(point)]
    point[at$slopes] <- point[at$slopes] * score_units(target, position)
  }
  target$horseshoe$mode <- position
  target
}

# The slope that a score of 1 stands for.
score_units <- function(target, position) {
  at <- horseshoe_places(target)
  shrinkage <- exp(-2 * position[at$slab]) + exp(-2 * (position[at$global] + position[at$locals]))
  1 / sqrt(target$horseshoe$precision * shrinkage + target$horseshoe$information)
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

horseshoe_mode <- function(target, position) {
  engine <- open_engine(target)
  slopes <- horseshoe_places(target)$slopes
  wall <- function(side, none) {
    replace(rep(none, target$dim), slopes[target$bounds[[side]][slopes] == 0], 0)
  }
  finite <- function(values, otherwise) replace(values, !is.finite(values), otherwise)
  stats::optim(position, function(x) finite(potential_at(engine, x), 1e100),
    function(x) finite(drop(gradient_at(engine, x, NULL)), 0),
    method = "L-BFGS-B", lower = wall("lower", -Inf), upper = wall("upper", Inf),
    control = list(maxit = 150, factr = 1e10, parscale = horseshoe_spread(target))
  )$par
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
