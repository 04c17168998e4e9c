# The points from which chains start: the user's, or random ones that are then moved to the mass.

start_tries <- 100
start_width <- 1.5 # in standard deviations, so that chains which fail to mix can be seen to
start_narrowing <- 0.7^(0:30) # of that width, try after try, until the start lies on the mass

# Where the chains start: their `positions` as columns and, if `approximate`, a `metric` for the
# target's spread, with its `modes` if several were found. Starts that the user gave are kept,
# unless `move_far` and they are far out.
choose_starts <- function(engine, init, chains, approximate, dense, move_far) {
  given <- !is.null(init)
  target <- engine$target
  starts <- first_points(engine, init, chains)
  if (given && !approximate) {
    return(list(positions = starts))
  }
  approximation <- if (is.null(target$region)) {
    approximate_target(target, engine, starts, dense)
  } else {
    approximate_in_region(target, engine, starts, dense)
  }
  if (may_have_other_modes(target, approximation)) {
    approximation <- with_other_modes(engine, approximation, dense, explores = !given)
  }
  for (chain in seq_len(chains)) {
    center <- approximation$centers[, chain]
    level <- probe_potential(engine, center)
    if (!given || (move_far && is_far(engine, potential_at(engine, starts[, chain]), level))) {
      if (!isTRUE(approximation$dispersed)) {
        center <- disperse(engine, center, level, approximation$metric)
      }
      starts[, chain] <- center
    }
  }
  list(
    positions = starts, metric = approximation$metric, modes = approximation$modes,
    mode_shifts = approximation$mode_shifts, is_final = approximation$is_final
  )
}

# Descents along an improper target's flat tails are slow, and its modes have no weights.
may_have_other_modes <- function(target, approximation) {
  traits <- target_traits(target)
  has_mode <- !isTRUE(approximation$dispersed) && !isTRUE(approximation$in_funnel)
  (traits$black_box || traits$multimodal) && has_mode && !is_improper(target)
}

first_points <- function(engine, init, chains) {
  if (is.null(init)) {
    own_starts(engine$target, engine, chains)
  } else {
    given_starts(engine$target, engine, init, chains)
  }
}

# A start around a `center` whose potential is `level`. At the first width, a Gaussian's potential
# rises by about 1.1 per variable. A start may rise by more, and by a `gap` for chance.
disperse <- function(engine, center, level, metric, gap = 10, per_variable = 2) {
  for (width in start_width * start_narrowing) {
    start <- center + width * drop(metric_times(metric, stats::rnorm(engine$dim)))
    if (probe_potential(engine, start) < level + gap + per_variable * engine$dim) {
      return(start)
    }
  }
  center
}

start_problem <- function(engine, x) {
  # One density may cost more than the whole run, whose first step finds a bad start anyway.
  if (target_trait(engine$target, "sum_of_terms") && runs_without_density(engine)) {
    return(NULL)
  }
  potential <- potential_at(engine, x)
  if (!is.finite(potential)) {
    return(paste("log density is", format(-potential)))
  }
  has_gradient <- target_trait(engine$target, "has_gradient")
  if (has_gradient && !all(is.finite(gradient_at(engine, x, NULL)))) {
    return("gradient is not finite")
  }
  NULL
}

# After some `usual` tries, the others suit supports such as the unit cube, a simplex, ordered
# values and the positive numbers, at random orders of magnitude.
random_start <- function(dim, try, usual = 3, magnitudes = -2:3) {
  size <- 10^sample(magnitudes, 1)
  switch(if (try <= usual) 1 else 2 + try %% 6,
    stats::runif(dim, -start_range, start_range),
    stats::runif(dim),
    stats::runif(dim) / dim,
    sort(stats::runif(dim, 0, size)),
    stats::runif(dim, -size, size),
    size * stats::runif(dim, 0.5, 2),
    -size * stats::runif(dim)
  )
}

#' @export
own_starts.default <- function(target, engine, chains) { # nolint
  starts <- matrix(0, engine$dim, chains)
  for (chain in seq_len(chains)) {
    for (try in seq_len(start_tries)) {
      # Opposite starts lie on both sides of most symmetries.
      opposite <- try == 1 && chain %% 2 == 0
      start <- if (opposite) -starts[, chain - 1] else random_start(engine$dim, try)
      starts[, chain] <- move_inside(target$region, start)
      problem <- suppressWarnings(start_problem(engine, starts[, chain]))
      if (is.null(problem)) break
    }
    if (!is.null(problem) && chain == 1) {
      abort(
        "No starting point was found in ", start_tries, " random tries. At the last, the ", problem,
        ". Give `init`, a point where the log density and its gradient are finite."
      )
    }
    if (!is.null(problem)) starts[, chain] <- starts[, 1]
  }
  starts
}

# A list with an `init` for each chain, from a function, from one for all, or from such a list.
init_by_chain <- function(init, chains, is_one = !is.list(init)) {
  if (!is.function(init)) {
    return(if (is_one) rep(list(init), chains) else init)
  }
  takes_chain <- length(setdiff(names(formals(init)), "...")) > 0
  lapply(seq_len(chains), function(chain) if (takes_chain) init(chain) else init())
}

#' @export
given_starts.default <- function(target, engine, init, chains) { # nolint
  init <- init_by_chain(init, chains)
  if (length(init) != chains || identical(names(init), engine$target$names)) {
    abort("A list in `init` must hold one vector for each of the ", count_of(chains, "chain"), ".")
  }
  starts <- vapply(seq_len(chains), function(chain) {
    x <- check_point(init[[chain]], "init", engine$target)
    position <- sampler_coordinates(engine$target, x)$position
    if (!is_inside(engine$target$constraints, x)) {
      abort(
        "The `init` of chain ", chain, ", ", format_point(x), ", is outside the target's walls."
      )
    }
    position <- undo_rounding(engine$target$region, position)
    problem <- if (is.null(position)) "log density is -Inf" else start_problem(engine, position)
    if (!is.null(problem)) {
      abort("The ", problem, " at the `init` of chain ", chain, ", ", format_point(x), ".")
    }
    position
  }, numeric(engine$dim))
  matrix(starts, engine$dim)
}
