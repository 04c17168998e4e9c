# Finds the reference fit around which a multilevel target's map is built.
#
# The joint mode lies at zero variance, so the scales are found from their marginal posterior. Its
# stand-in is the mean potential over a few fixed draws of the scores, which is minus the evidence
# lower bound, and is exact where the map is. Rounds of that alternate with a new map. Where
# the data hardly hold the effects, a round can overshoot. So the last one is kept whose bound is
# within noise of the best.

# `held` marks the coefficients that are their own coordinates, and `box` has the `lower` and
# `upper` walls of the standardised coefficients.
with_map <- function(target, held, box) {
  layout <- new_layout(target, held)
  if (has_cutpoints(target)) box <- Map(c, box, list(-Inf, Inf))
  reference <- list(
    scales = first_scales(target), pinned = logical(length(layout$fixed)),
    center = in_latent_order(layout, null_model(target)[layout$fixed]),
    prior = fixed_prior(target)[c("mean", "precision")]
  )
  exact <- is_linear(target) && max(layout$segment) == 1
  noise <- fixed_noise(layout, target$dim, pairs = if (exact) 1 else 8)
  hessian <- diag(length(reference$scales))
  kept <- NULL
  lowest <- Inf
  for (round in 1:30) {
    reference <- conditional_mode(target, layout, reference, tolerance = 1)
    if (is.null(reference)) break
    found <- fit_scales(target, layout, reference, noise, hessian, corrects = !exact && round > 1)
    if (!isTRUE(found$level < lowest + 100 * target$dim)) break
    if (found$level < lowest + sqrt(target$dim)) kept <- found
    hessian <- found$hessian
    moved <- move_reference(found$engine, layout, reference, found$shift, box, found$offsets)
    same_walls <- identical(moved$pinned, reference$pinned)
    still <- sum(found$shift * product(hessian, found$shift)) < 0.5
    if (all(same_walls, still, round > 1 || exact)) break
    # Bounds before and after a coefficient is pinned do not compare.
    lowest <- if (same_walls) min(lowest, found$level) else Inf
    reference <- moved
  }
  target$map <- kept$engine$target$map %||% refuse_stand_in()
  target$map[c("quantiles", "scale_root")] <- fit_quantiles(kept$profile, kept$shift, kept$hessian)
  target
}

# One round: the `engine` with the map of a reference, the `offsets` of its draws, the `profile`
# over these, and likeliest_scales() of that. Its `level` is minus the evidence lower bound.
fit_scales <- function(target, layout, reference, noise, hessian, corrects) {
  target$map <- new_map(target, layout, reference)
  engine <- open_engine(target)
  offsets <- with_held_offsets(noise, layout, reference$factor)
  width <- if (is_linear(target)) 1 else bearable_width(engine, offsets)
  offsets <- width * offsets
  points <- offsets + central_position(target)
  if (corrects && width == 1) engine <- with_correction(engine, points)
  profile <- scale_profile(engine, points[, seq_len(min(ncol(points), 4))])
  found <- likeliest_scales(profile, hessian, reach = if (is_linear(target)) 5 else 1)
  found$level <- found$level - sum(log(target$map$held_scales)) - target$dim * log(width)
  c(found, list(engine = engine, offsets = offsets, profile = profile))
}

# Of the coefficients, and of any location.
fixed_prior <- function(target) {
  if (!has_cutpoints(target)) {
    return(target$prior)
  }
  Map(c, target$prior, lapply(target$vector$prior, `[`, target$vector$anchor))
}

# Antithetic pairs of scores, as positions. They are the same in every call. Each score takes the
# same normal quantiles in an order of its own, so that a mean over them is a quadrature rule.
fixed_noise <- function(layout, dim, pairs) {
  nodes <- stats::qnorm(0.5 + (seq_len(pairs) - 0.5) / (2 * pairs))
  keys <- with_seed(1, matrix(stats::runif(length(layout$variables) * pairs, -1, 1), pairs))
  draws <- replace(keys, order(col(keys), abs(keys)), nodes / sqrt(mean(nodes^2))) * sign(keys)
  noise <- matrix(0, dim, pairs)
  noise[layout$variables, ] <- t(draws)
  noise[, rep(seq_len(pairs), each = 2)] * rep(c(1, -1), each = dim)
}

# Held coefficients have no scores, so their `noise` becomes draws of the stand-in. At their mode
# alone, many of them would fit the rows too well, and leave the scales nothing to explain.
with_held_offsets <- function(noise, layout, factor) {
  held <- seq_along(layout$variables) > layout$mapped
  for (k in seq_len(if (any(held)) ncol(noise) else 0)) {
    offsets <- sparse_solve(factor, held * noise[layout$variables, k], transposed = TRUE)
    noise[layout$variables[held], k] <- offsets[held]
  }
  noise
}

# Where the likelihood is flat on one side and steep on the other, a stand-in can be far too wide,
# and the rows that overflow would then decide the scales alone.
bearable_width <- function(engine, offsets) {
  center <- central_position(engine$target)
  for (width in 2^-(0:30)) {
    levels <- probe_potential(engine, center + cbind(0, width * offsets[, 1:4]))
    if (!is_far(engine, mean(levels[-1]), levels[1])) break
  }
  width
}

# A function of a shift of the scales, which gives the mean potential at `points` as its `level`,
# and its `slope`.
scale_profile <- function(engine, points) {
  at <- scale_variables(engine$target)
  function(shift, parts = c("level", "slope")) {
    points[at, ] <- shift
    slope <- if ("slope" %in% parts) rowMeans(gradient_at(engine, points, NULL)[at, , drop = FALSE])
    level <- if ("level" %in% parts) mean(potential_at(engine, points))
    list(level = min(level, Inf, na.rm = TRUE), slope = replace(slope, !is.finite(slope), 0))
  }
}

# The `shift` that minimises a profile, within the `reach` of one map, and the `level` and `hessian`
# there. An earlier Hessian sets the scale of the search.
likeliest_scales <- function(profile, hessian, reach) {
  count <- nrow(hessian)
  first <- profile(numeric(count), "level")$level
  if (!is.finite(first)) {
    return(list(level = Inf))
  }
  slope <- function(shift) profile(shift, "slope")$slope
  found <- stats::nlminb(
    numeric(count), function(shift) profile(shift, "level")$level - first - 10, slope,
    scale = sqrt(diag(hessian)), lower = -reach, upper = reach,
    control = list(iter.max = 50, rel.tol = 1e-3)
  )
  shift <- found$par
  hessian <- (apply(shift + diag(1e-4, count), 2, slope) - slope(shift)) / 1e-4
  # The ridge keeps every standard deviation below about 2.
  hessian <- symmetric_power((hessian + t(hessian)) / 2, 1) + diag(0.2, count)
  list(shift = shift, level = found$objective + first + 10, hessian = hessian)
}

# The reference at the shifted scales, from which the next Newton steps start.
move_reference <- function(engine, layout, reference, shift, box, noise) {
  target <- engine$target
  position <- replace(central_position(target), scale_variables(target), shift)
  latent_at <- function(position) latent_vector(target, drop(constrain_at(engine, position)))
  reference$scales <- reference$scales + shift
  reference$center <- latent_at(position)
  if (!is_linear(target)) {
    squares <- 0
    for (k in seq(1, ncol(noise), by = 2)) {
      offsets <- (latent_at(position + noise[, k]) - latent_at(position - noise[, k])) / 2
      squares <- squares + sparse_product(layout$design, offsets, transposed = TRUE)^2
    }
    reference$spread <- sqrt(squares / (ncol(noise) / 2))
  }
  with_prior_stand_ins(reference, fixed_prior(target), box, order(layout$variables)[layout$fixed])
}

# Normal priors in place of those of the coefficients, which are the `columns` of x. One that has
# left its walls is pinned to them from then on.
with_prior_stand_ins <- function(reference, prior, box, columns) {
  coefficients <- reference$center[columns]
  walls <- clamp(coefficients, box$lower, box$upper)
  leaves <- walls != coefficients & !reference$pinned
  reference$prior$mean[leaves] <- walls[leaves]
  reference$pinned <- reference$pinned | leaves
  reference$prior$precision <- local_precision(prior, coefficients) +
    reference$pinned * 100 * sparse_diagonal(reference$h)[columns]
  reference
}

refuse_stand_in <- function() {
  abort(
    "The scales of this multilevel model are too extreme for double precision. Centre and rescale ",
    "the predictors of its group terms, and check that any `offset` is on the scale of the link."
  )
}
