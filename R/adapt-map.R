# Builds the conditional Gaussian map of a target (src/core/coordinates/map.h), around a reference
# fit. A `problem` describes the target in its plain coordinates, with positions counted from 1:
#
#   start      a first value of each coordinate
#   terms      the effects, as a list of terms. Each has
#                effects, hyperparameters   their positions
#                precision                  the list that C reads (src/precision/types)
#                pattern, constraints       as R/term.R describes them
#                log_unit                   NULL, or the position of that of its precision
#                factor, level              hints for the order of elimination: see order_columns()
#   others     the latent variables that are in no term: their positions as `variables`, the `mean`
#              and `precision` of normal approximations of their priors, a function `precision_at`
#              that gives better precisions near given values, whether each is `held` as its own
#              coordinate, and their `lower` and `upper` walls
#   designs    for each linear predictor a sparse matrix, with a row for each coordinate and a
#              column for each row of the data
#   offsets    one number, or one for each of those columns
#   rows       function(eta, position), where `eta` has the predictors one after the other. It gives
#              the `loss` of all rows, and for each of eta a `slope` and a `curvature` (at least 0)
#   units      NULL, or for each predictor a change that matters about as much as 1 does in log odds
#   spread     NULL, or for each of eta the standard deviation that the first round assumes
#   rivalry    NULL, or function(eta), which gives a number r for each of eta. The curvature between
#              two predictors of a row is minus the product of their r and the roots of their own.
#   log_sigma  NULL, or its position if the loss is a sum of squares over 2 sigma^2
#   open       function(map), which opens an engine of the target under that map
#   refuse     function(most), which fails because a matrix would have over `most` entries
#
# All coordinates that are not latent are hyperparameters.
#
# The joint mode lies at zero variance, so the hyperparameters are found from their marginal
# posterior. That is approximated by the mean potential over a few fixed draws of the standardised
# effects, which is minus the evidence lower bound, and is exact where the map is. Rounds of that
# alternate with a new map. Where the data hardly hold the effects, a round can overshoot. So the
# last one is kept whose bound is within noise of the best.

reference_fit <- list(
  most_rounds = 30,
  # It is fitted under a factor whose steps cost less than the first, or than the second times the
  # cheapest. A rougher factor must gain the third, since its tails are less sure.
  slight_cost = 8e6, dearest = 3, least_gain = 1.25,
  # A dearer factor must also pay for a new fit of the reference.
  refit_gain = 2,
  # Antithetic pairs of draws, and how many of the draws the search for hyperparameters uses.
  # Under a table it uses all, unless the variables are so many that the search stays close.
  pairs = 8, profile_draws = 4, many_variables = 5000,
  # A round whose potential has risen by this much per coordinate ends the fit.
  divergence = 100,
  # So does a shift of the hyperparameters whose square is below this, in standard deviations.
  settled = 0.5,
  # How far they may shift under one map, which holds further if the rows are Gaussian.
  reach = 1, gaussian_reach = 5,
  # Added to their precision, it keeps every standard deviation below about 2.
  ridge = 0.2,
  # A variable is pinned to its wall with this multiple of the likelihood's curvature.
  pin = 100
)

# NULL if the numbers are too extreme. The reference is fitted under the best factor that costs
# little to fit under (R/adapt-map-factors.R). Each other one is then tried there, if it could win.
fit_map <- function(problem) {
  layouts <- new_layouts(problem)
  costs <- vapply(layouts, `[[`, 0, "cost")
  first <- match(TRUE, costs <= max(reference_fit$slight_cost, reference_fit$dearest * min(costs)))
  reference <- list(
    position = problem$start, prior = problem$others[c("mean", "precision")],
    pinned = logical(length(problem$others$variables)), spread = problem[["spread"]]
  )
  hessian <- diag(length(layouts[[first]]$hyperparameters))
  best <- fit_reference(problem, layouts[[first]], reference, hessian)
  if (length(layouts) > 1 || costs[first] > dear_step || !is.null(best$map$table)) {
    best <- with_time_per_draw(problem, best)
  }
  for (k in if (!is.null(best)) rev(seq_along(layouts)[-first])) {
    # A better factor cannot take all the slowdown away, nor can a rougher one take any.
    rival <- if (k < first) best$time / reference_fit$refit_gain else best$map$step_cost
    if (rival <= costs[k] * reference_fit$least_gain) next
    other <- with_time_per_draw(problem, if (k < first) {
      fit_reference(problem, layouts[[k]], best$reference, best$hessian)
    } else {
      with_cheaper_factor(problem, layouts[[k]], best)
    })
    margin <- if (k < first) 1 else reference_fit$least_gain
    if (isTRUE(margin * other$time < best$time)) best <- other
  }
  best$map
}

# Its map gains its `step_cost`, its `errors`, and whether it `may_miss_tail`.
with_time_per_draw <- function(problem, fitted) {
  if (is.null(fitted)) {
    return(NULL)
  }
  map <- fitted$map
  noise <- fixed_noise(fitted$layout, length(problem$start), reference_fit$pairs)
  points <- with_held_offsets(noise, fitted$layout, fitted$reference) + reference_position(map)
  map <- with_errors(map, problem$open, points)
  map$step_cost <- map_cost(map, fitted$layout)
  map$may_miss_tail <- may_miss_tail(map, fitted$hessian)
  time <- if (map$may_miss_tail) Inf else map$step_cost * slowdown(map)
  replace(fitted, c("map", "time"), list(map, time))
}

# Such a factor could only blur what is known of the hyperparameters, so their splines stay.
with_cheaper_factor <- function(problem, layout, fitted) {
  reference <- conditional_mode(problem, layout, fitted$reference)
  if (!is.null(reference)) {
    noise <- fixed_noise(layout, length(problem$start), reference_fit$pairs)
    corrects <- !is.null(fitted$map$correction)
    map <- round_map(problem, layout, reference, noise, fitted$hessian, corrects)$map
    splines <- fitted$map[c("quantiles", "hyperparameter_root")]
    list(
      map = replace(map, names(splines), splines), layout = layout, reference = reference,
      hessian = fitted$hessian
    )
  }
}

# The round that is kept, with its `layout` and `reference`, or NULL.
fit_reference <- function(problem, layout, reference, hessian) {
  dim <- length(problem$start)
  exact <- !is.null(problem$log_sigma) && max(layout$segment) == 1 && layout$exact == layout$mapped
  # An exact map integrates the effects out with no draws. If its steps are dear, it also tries for
  # splines that make it nearly standard, a claim that with_errors() then tests.
  is_marginal <- exact && layout$cost > dear_step
  pairs <- if (exact) 1 else reference_fit$pairs
  noise <- if (is_marginal) matrix(0, dim, 1) else fixed_noise(layout, dim, pairs)
  kept <- NULL
  lowest <- Inf
  for (round in seq_len(reference_fit$most_rounds)) {
    reference <- conditional_mode(problem, layout, reference)
    if (is.null(reference)) break
    found <- fit_round(problem, layout, reference, noise, hessian, corrects = !exact && round > 1)
    if (!isTRUE(found$level < lowest + reference_fit$divergence * dim)) break
    if (found$level < lowest + sqrt(dim)) kept <- c(found, list(reference = reference))
    hessian <- found$hessian
    moved <- move_reference(problem, layout, reference, found)
    same_walls <- identical(moved$pinned, reference$pinned)
    still <- sum(found$shift * product(hessian, found$shift)) < reference_fit$settled
    if (all(same_walls, still, round > 1 || exact)) break
    # Bounds before and after a variable is pinned do not compare.
    lowest <- if (same_walls) min(lowest, found$level) else Inf
    reference <- moved
  }
  if (!is.null(kept)) {
    gaps <- if (is_marginal) quantile_fit$free_gaps else quantile_fit$even_gaps
    splines <- fit_quantiles(kept$profile, kept$shift, kept$hessian, gaps)
    kept$map[names(splines)] <- splines
    kept$map$is_nearly_standard <- if (is_marginal) TRUE
    kept$layout <- layout
  }
  kept
}

# The `map` of a reference and its `engine`, and the `offsets` of the draws, which may have a
# smaller `width` than the `noise`.
round_map <- function(problem, layout, reference, noise, hessian, corrects) {
  is_gaussian <- !is.null(problem$log_sigma)
  map <- new_map(problem, layout, reference, hessian)
  made <- list(map = map, engine = problem$open(map))
  offsets <- with_held_offsets(noise, layout, reference)
  width <- if (is_gaussian) 1 else bearable_width(made$engine, reference_position(map), offsets)
  offsets <- width * offsets
  if (corrects && width == 1) {
    made <- with_correction(made, problem$open, offsets + reference_position(map))
  }
  c(made, list(offsets = offsets, width = width))
}

# The same, with the `profile` over the draws and likeliest_shift() of that. Its `level` is minus
# the evidence lower bound.
fit_round <- function(problem, layout, reference, noise, hessian, corrects) {
  made <- round_map(problem, layout, reference, noise, hessian, corrects)
  is_noisy <- !is.null(made$map$table) && nrow(noise) < reference_fit$many_variables
  count <- if (is_noisy) ncol(noise) else min(ncol(noise), reference_fit$profile_draws)
  draws <- made$offsets[, seq_len(count), drop = FALSE]
  draws <- draws + reference_position(made$map)
  profile <- shift_profile(made$engine, layout$hyperparameters, draws)
  reach <- reference_fit[[if (is.null(problem$log_sigma)) "reach" else "gaussian_reach"]]
  # One draw leaves the other lanes of a batch free for the differences that give a Hessian.
  found <- likeliest_shift(profile, hessian, reach, by_newton = count == 1)
  found$level <- found$level - sum(log(made$map$held_spread)) - nrow(noise) * log(made$width)
  c(found, made, list(profile = profile))
}

# Antithetic pairs of standardised effects, as positions. They are the same in every call. Each
# takes the same normal quantiles in an order of its own, so that a mean over them is a quadrature
# rule.
fixed_noise <- function(layout, dim, pairs) {
  nodes <- stats::qnorm(0.5 + (seq_len(pairs) - 0.5) / (2 * pairs))
  keys <- with_seed(1, matrix(stats::runif(length(layout$variables) * pairs, -1, 1), pairs))
  draws <- replace(keys, order(col(keys), abs(keys)), nodes / sqrt(mean(nodes^2))) * sign(keys)
  noise <- matrix(0, dim, pairs)
  noise[layout$variables, ] <- t(draws)
  noise[, rep(seq_len(pairs), each = 2)] * rep(c(1, -1), each = dim)
}

# Held variables are not standardised, so their `noise` becomes draws of the approximation. At their
# mode alone, many of them would fit the rows too well, and leave the effects nothing to explain.
with_held_offsets <- function(noise, layout, reference) {
  held <- seq_along(layout$variables) > layout$mapped
  for (k in seq_len(if (any(held)) ncol(noise) else 0)) {
    standardised <- without_normals(noise[layout$variables, k], reference[["normals"]])
    offsets <- sparse_solve(reference$factor, standardised, transposed = TRUE)
    noise[layout$variables[held], k] <- offsets[held]
  }
  noise
}

# Where the likelihood is flat on one side and steep on the other, the approximation can be far too
# wide, and the rows that overflow would then decide the hyperparameters alone.
bearable_width <- function(engine, center, offsets, most_halvings = 30) {
  offsets <- offsets[, seq_len(reference_fit$profile_draws)]
  for (width in 2^-(0:most_halvings)) {
    levels <- probe_potential(engine, center + cbind(0, width * offsets))
    if (!is_far(engine, mean(levels[-1]), levels[1])) break
  }
  width
}

# A function of a shift of the hyperparameters, which are `at` some positions. It gives the mean
# potential at `points` as its `level`, and its `slope`. It also gives the slopes alone at several
# shifts, in columns.
shift_profile <- function(engine, at, points) {
  engine <- with_workspace(engine)
  shifted <- function(shifts) {
    all <- points[, rep(seq_len(ncol(points)), each = NCOL(shifts)), drop = FALSE]
    all[at, ] <- shifts
    all
  }
  function(shift, parts = c("level", "slope")) {
    slope <- if ("slope" %in% parts) {
      rowMeans(matrix(gradient_at(engine, shifted(shift), NULL)[at, ], length(shift)))
    }
    level <- if ("level" %in% parts) mean(potential_at(engine, shifted(shift)))
    list(level = min(level, Inf, na.rm = TRUE), slope = replace(slope, !is.finite(slope), 0))
  }
}

# The `slope` and `hessian` of a profile at a shift, by forward differences.
profile_curvature <- function(profile, shift) {
  count <- length(shift)
  shifts <- shift + cbind(0, diag(map_difference_step, count))
  slopes <- matrix(profile(shifts, "slope")$slope, count)
  hessian <- (slopes[, -1, drop = FALSE] - slopes[, 1]) / map_difference_step
  list(shift = shift, slope = slopes[, 1], hessian = (hessian + t(hessian)) / 2)
}

# The `shift` that minimises a profile, within the `reach` of one map, and the `level` and `hessian`
# there. An earlier Hessian sets the scale of the search.
likeliest_shift <- function(profile, hessian, reach, by_newton) {
  count <- nrow(hessian)
  first <- profile(numeric(count), "level")$level
  if (!is.finite(first)) {
    return(list(level = Inf))
  }
  # nlminb() asks for the two parts in turn, and overwrites its point, which is therefore copied.
  latest <- NULL
  curvature <- function(shift) {
    if (!identical(shift, latest$shift)) latest <<- profile_curvature(profile, shift + 0)
    latest
  }
  slope <- function(shift) (if (by_newton) curvature(shift) else profile(shift, "slope"))$slope
  # The tolerance is relative, so the search starts at a fixed level below 0.
  depth <- 10
  found <- stats::nlminb(
    numeric(count), function(shift) profile(shift, "level")$level - first - depth, slope,
    hessian = if (by_newton) function(shift) curvature(shift)$hessian,
    scale = sqrt(diag(hessian)), lower = -reach, upper = reach,
    control = list(iter.max = 50, rel.tol = 1e-3)
  )
  shift <- found$par
  hessian <- symmetric_power(curvature(shift)$hessian, 1) + diag(reference_fit$ridge, count)
  list(shift = shift, level = found$objective + first + depth, hessian = hessian)
}

# The reference at the shifted hyperparameters of a round, from which the next Newton steps start.
# It has the `spread` of each row's predictor over the round's draws.
move_reference <- function(problem, layout, reference, round) {
  position <- replace(reference_position(round$map), layout$hyperparameters, round$shift)
  reference$position <- plain_position(round$engine, position)
  if (is.null(problem$log_sigma)) {
    latent_at <- function(position) plain_position(round$engine, position)[layout$variables]
    squares <- 0
    for (k in seq(1, ncol(round$offsets), by = 2)) {
      move <- round$offsets[, k]
      change <- (latent_at(position + move) - latent_at(position - move)) / 2
      squares <- squares + sparse_product(layout$design, change, transposed = TRUE)^2
    }
    reference$spread <- sqrt(squares / (ncol(round$offsets) / 2))
  }
  with_prior_approximations(reference, problem$others, layout)
}

# A variable that has left its walls is pinned to them from then on.
with_prior_approximations <- function(reference, others, layout) {
  values <- reference$position[others$variables]
  walls <- clamp(values, others$lower, others$upper)
  leaves <- walls != values & !reference$pinned
  reference$prior$mean[leaves] <- walls[leaves]
  reference$pinned <- reference$pinned | leaves
  reference$prior$precision <- others$precision_at(values) +
    reference$pinned * reference_fit$pin * sparse_diagonal(reference$h)[layout$others]
  reference
}
