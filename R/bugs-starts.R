# The points from which searches and chains start, for a model in the BUGS language.

# Noise is cut down by these factors if it is too much, as for the slope of a predictor in millions.
noise_shares <- 10^c(0, -3, -6, -9)
# Moved unknowns come back slowly from far out, so their start is the best of many.
screened_starts <- 64
screened_numbers <- 2e6
settling_moves <- c(10, 30, 100, 300, 1000)

# The `target` with these `discrete` values, moved until they are possible and then until the
# `level` of the potential at the `center` stops falling.
settled_start <- function(target, center, discrete) {
  target$discrete <- as.vector(discrete)
  level <- Inf
  for (moves in if (length(discrete) > 0) settling_moves else 0) {
    before <- level
    target <- with_moved(target, center, moves)
    level <- probe_potential(open_engine(target), center)
    if (is.finite(before) && level > before - move_slack(target)) break
  }
  list(target = target, center = center, level = level)
}

# The noisiest of a few starts that is not much worse than the best, and those to try after it.
ranked_starts <- function(target, given, noise) {
  noises <- rep(noise * noise_shares, each = 2)
  many <- min(screened_starts, screened_numbers %/% target$dim) * (length(target$discrete) > 0)
  noises <- c(noises, rep_len(c(0.5, 1, 2), many))
  starts <- model_start(target, given, noise = noises, cap = rep_len(c(1, Inf), length(noises)))
  levels <- drop(run_tape(target$tape, "potential", t(rbind(starts$coordinates, starts$discrete))))
  levels[!is.finite(levels)] <- Inf
  is_fair <- many == 0 & levels <= min(levels) + abs(min(levels)) + 100 * target$dim
  c(starts, list(order = order(!is_fair, -noises * is_fair, levels), levels = levels))
}

# A value of settled_start() at which the density is positive. NULL if one that is not needed proves
# hard to find.
possible_start <- function(target, given, noise, is_needed, tries = 40, few = 3) {
  for (try in seq_len(if (is_needed) tries else few)) {
    starts <- ranked_starts(target, given, if (try == 1) noise else 2^(try %% 5 - 2))
    # Discrete values that are not possible show nothing of a start until they have been mended.
    is_blind <- length(target$discrete) > 0 && all(starts$levels == Inf)
    tried <- lapply(starts$order[if (is_blind) seq_len(few) else 1], function(k) {
      settled_start(target, starts$coordinates[, k], starts$discrete[, k])
    })
    start <- tried[[which.min(vapply(tried, `[[`, 0, "level"))]]
    problem <- start_problem(open_engine(start$target), start$center)
    if (is.null(problem)) {
      return(start)
    }
  }
  if (is_needed) {
    abort(
      "No starting point was found in ", tries, " tries. At the last, the ", problem, ". Give ",
      "`init` with values at which the data are possible."
    )
  }
}

# Each chain has its own, from its `init` or else scattered, so that R-hat shows if they are stuck.
discrete_start <- function(target, given, center, position) {
  found <- target$discrete
  values <- if (any(!is.na(given[target$variables$moved[target$latent$variable] > 0]))) {
    model_start(target, given, center)$discrete
  } else {
    found + round(stats::rnorm(length(found)) * target$moves$reach / 3)
  }
  start <- settled_start(target, position, clamp(values, target$moves$lower, target$moves$upper))
  if (is.finite(start$level)) start$target$discrete else found
}

# The user's starts as plain coordinates, with the `center` for what they leave open or what is not
# possible. NULL if they leave everything open.
chain_starts <- function(target, given, center) {
  if (all(is.na(unlist(given)))) {
    return(NULL)
  }
  engine <- open_engine(target)
  starts <- lapply(given, model_start, target = target, fallback = center)
  missed <- unique(target$latent$variable[unlist(lapply(starts, `[[`, "missed"))])
  if (length(missed) > 0) {
    warn(
      "`init` has values of ", quote_names(target$variables$name[missed]), " that are not inside ",
      "their support. They were ignored."
    )
  }
  lapply(starts, function(start) {
    is_possible <- is.null(start_problem(engine, drop(map_positions(target, start$coordinates))))
    if (is_possible) drop(start$coordinates) else center
  })
}
