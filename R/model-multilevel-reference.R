# Finds the reference fit around which a multilevel target's map is built.
#
# The joint mode lies at zero variance, so the scales are found from their marginal posterior. Its
# stand-in is the mean potential over a few fixed draws of the scores, which is minus the evidence
# lower bound, and is exact where the map is. Rounds of that alternate with a new map.

# `box` has the `lower` and `upper` walls of the standardised coefficients.
with_map <- function(target, held, box) {
  layout <- new_layout(target, held)
  start <- null_model(target)[seq_along(held)]
  reference <- list(
    scales = first_scales(target), center = in_latent_order(layout, start),
    prior = list(mean = target$prior$mean, precision = target$prior$precision)
  )
  noise <- fixed_noise(layout, target$dim)
  hessian <- diag(length(reference$scales))
  for (round in 1:30) {
    reference <- conditional_mode(target, layout, reference, tolerance = 1)
    reference$powers <- curvature_powers(target, reference)
    target$map <- new_map(target, layout, reference)
    engine <- open_engine(target)
    found <- likeliest_scales(engine, noise + central_position(target), hessian)
    hessian <- found$hessian
    moved <- move_reference(engine, layout, reference, found$shift, box)
    if (getOption("talk", FALSE)) cat(round, signif(reference$scales, 3), "|", sum(found$shift * hessian %*% found$shift), "\n")
    settled <- identical(moved$pinned, reference$pinned) && (round > 2 || is_linear(target))
    if (settled && sum(found$shift * product(hessian, found$shift)) < 0.5) break
    reference <- moved
  }
  target$map$scale_root <- as.matrix(metric_from_precision(hessian))
  target
}

# Two antithetic pairs of scores, as positions. They are the same in every call.
fixed_noise <- function(layout, dim) {
  noise <- matrix(0, dim, 2)
  mapped <- layout$variables[seq_len(layout$mapped)]
  noise[mapped, ] <- sign(sin(seq_len(2 * layout$mapped)^2) + 1e-9)
  cbind(noise, -noise)
}

# The `shift` of the scales that minimises the mean potential at `points`, within the reach of one
# map, and the `hessian` there. An earlier Hessian sets the scale of the search.
likeliest_scales <- function(engine, points, hessian) {
  at <- scale_variables(engine$target)
  shifted <- function(shift) {
    points[at, ] <- shift
    points
  }
  level <- mean(potential_at(engine, points))
  if (!is.finite(level)) refuse_stand_in()
  objective <- function(shift) min(mean(potential_at(engine, shifted(shift))) - level, Inf, na.rm = TRUE)
  slope <- function(shift) {
    slopes <- rowMeans(gradient_at(engine, shifted(shift), NULL)[at, , drop = FALSE])
    replace(slopes, !is.finite(slopes), 0)
  }
  reach <- if (is_linear(engine$target)) 5 else 1
  shift <- stats::nlminb(
    numeric(length(at)), objective, slope,
    scale = sqrt(diag(hessian)), lower = -reach, upper = reach,
    control = list(iter.max = 50, rel.tol = 1e-3)
  )$par
  steps <- diag(1e-4, length(at))
  hessian <- (apply(shift + steps, 2, slope) - slope(shift)) / 1e-4
  # No scale is taken to be wider than a factor of about 10.
  list(shift = shift, hessian = symmetric_power((hessian + t(hessian)) / 2 + 2e3 * steps, 1))
}

# The reference at the shifted scales, from which the next Newton steps start.
move_reference <- function(engine, layout, reference, shift, box) {
  target <- engine$target
  position <- replace(central_position(target), scale_variables(target), shift)
  variables <- drop(constrain_at(engine, position))
  reference$scales <- reference$scales + shift
  reference$center <- latent_vector(target, variables)
  if (!is_linear(target) && getOption("smooth", TRUE)) reference$spread <- predictor_spread(engine, layout, position)
  coefficients <- reference$center[order(layout$variables)[seq_along(box$lower)]]
  walls <- clamp(coefficients, box$lower, box$upper)
  # A coefficient that has left its walls is pinned to them from then on.
  pinned <- union(reference$pinned, which(walls != coefficients & !seq_along(walls) %in% reference$pinned))
  new <- setdiff(pinned, reference$pinned)
  reference$prior$mean[new] <- walls[new]
  precision <- local_precision(target$prior, coefficients)
  precision[pinned] <- 1e4 * sparse_diagonal(reference$h)[match(pinned, layout$variables)] + 1
  reference$prior$precision <- precision
  reference$pinned <- if (length(pinned) > 0) pinned
  reference
}

predictor_spread <- function(engine, layout, position) {
  target <- engine$target
  count <- getOption("count", 16)
  predictor <- function(position) {
    sparse_product(layout$design, latent_vector(target, drop(constrain_at(engine, position))), TRUE)
  }
  center <- predictor(position)
  mapped <- layout$variables[seq_len(layout$mapped)]
  squares <- 0
  for (k in seq_len(count)) {
    noise <- sign(sin((k * layout$mapped + seq_along(mapped))^2))
    squares <- squares + (predictor(replace(position, mapped, noise)) - center)^2
  }
  sqrt(squares / count)
}

# How the curvature of the likelihood grows with each scale, as a power: -2 for sigma, and 1 for
# the Gamma's shape.
curvature_powers <- function(model, reference) {
  log_auxiliary <- reference$scales[seq_along(auxiliary_names(model))]
  total <- function(at) sum(row_derivatives(model, reference$eta, at)$curvature)
  powers <- vapply(seq_along(log_auxiliary), function(k) {
    step <- 0.5 * (seq_along(log_auxiliary) == k)
    log(total(log_auxiliary + step) / total(log_auxiliary - step))
  }, 0)
  if (is_linear(model)) powers <- -2
  c(replace(powers, !is.finite(powers), 0), numeric(length(reference$scales) - length(powers)))
}
