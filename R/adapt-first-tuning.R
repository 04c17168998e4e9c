# The chains' first `state` and the sampler's first `tuning`, from which warm-up begins.

most_dense_start <- 100 # up to this dimension a Hessian is cheap, and serves any metric's start
blind_step_size <- 1e-3 # where nothing is known of the scale; a short step grows without harm
farthest_standard_start <- 10 # from which a standard normal's gradient leads chains to the mass

start_chains <- function(engine, sampler, init, chains, warmup) {
  if (identical(sampler$metric, "dense")) {
    check_square_size(engine$dim, "A dense `metric`", "Use `metric = \"diagonal\"`")
  }
  check_reparameterise(sampler, engine$target)
  streams <- new_streams(chains)
  tuning <- list(
    step_size = sampler$step_size, refresh_rate = sampler$refresh_rate,
    factor = if (!learns_metric(sampler)) given_metric(sampler$metric, engine$target)
  )
  start <- if (runs_without_density(engine)) start_without_density else start_with_density
  start <- start(engine, sampler, tuning, init, chains, warmup)
  state <- new_state(start$positions, streams)
  discrete <- target_trait(engine$target, "discrete")
  if (length(discrete) > 0) state$discrete <- matrix(discrete, NROW(discrete), chains)
  c(list(state = state), start[names(start) != "positions"])
}

start_with_density <- function(engine, sampler, tuning, init, chains, warmup) {
  target <- engine$target
  traits <- target_traits(target)
  tunes <- needs_tuning(sampler)
  dense <- wants_dense(sampler, target) || target$dim <= most_dense_start
  start <- choose_starts(engine, init, chains, tunes, dense, move_far = tunes && warmup > 0)
  first <- start$positions[, 1]
  spread <- start$metric %||% if (traits$black_box) axis_scales(engine, first)
  if (traits$handwritten_gradient) check_gradient_near(engine, first, metric_scales(spread))

  tuning$modes <- start$modes
  # An unadjusted run cannot jump, so its chains must stay in their modes during its warm-up too.
  if (sampler$adjust) tuning$mode_shifts <- start$mode_shifts
  tuning$rough_gradient <- sampler$adjust && rough_gradient_serves(engine, start$positions, spread)
  # An unadjusted sampler reads its bias from its pilot's rejections, which must show the walls'.
  if (has_walls(target)) tuning$bounces_on_chords <- sampler$adjust
  tuning["difference_scale"] <- list(if (!traits$has_gradient) metric_scales(spread))
  if (learns_metric(sampler)) {
    tuning$factor <- if (wants_dense(sampler, target)) spread else nearest_diagonal_metric(spread)
  }
  tuning["factor"] <- list(keep_on_axes(target, tuning$factor))
  tuning <- tune_jumps(engine, tuning, start$positions, renew = TRUE)
  if (tunes) tuning <- first_rates(sampler, tuning, spread)
  is_final <- isTRUE(start$is_final) && identical(sampler$metric, "auto")
  list(
    positions = start$positions, tuning = tuning,
    metric_fits = is.null(sampler$step_size) && learns_metric(sampler) &&
      identical(tuning$factor, spread) && (traits$exact_laplace || is_final),
    keeps_metric = traits$keeps_metric || is_final, given_starts = !is.null(init),
    starts_settled = traits$nearly_standard && tuning$rough_gradient
  )
}

start_without_density <- function(engine, sampler, tuning, init, chains, warmup) {
  target <- engine$target
  subsampling <- engine$subsampling
  tuning[c("rough_gradient", "split")] <- list(FALSE, subsampling)
  if (has_expansion(subsampling)) {
    spread <- rotated_metric(subsampling)
    move_far <- needs_tuning(sampler) && warmup > 0
    positions <- starts_near_center(engine, init, chains, spread, move_far)
    if (learns_metric(sampler)) {
      tuning$factor <- if (sampler$metric == "diagonal") nearest_diagonal_metric(spread) else spread
    }
  } else {
    positions <- first_points(engine, init, chains)
    check_term_bounds(target, engine, positions, most_terms = 500)
    tuning$step_size <- sampler$step_size %||% blind_step_size
    tuning$refresh_rate <- sampler$refresh_rate %||% 1
  }
  tuning["factor"] <- list(keep_on_axes(target, tuning$factor))
  if (has_expansion(subsampling)) tuning <- first_rates(sampler, tuning, spread)
  list(positions = positions, tuning = tuning)
}

# Far from the centre every step would need all rows, and there would be many such steps.
starts_near_center <- function(engine, init, chains, spread, move_far) {
  expansion <- engine$subsampling
  starts <- matrix(0, expansion$dim, chains)
  kept <- logical(chains)
  if (!is.null(init)) {
    starts <- given_starts(engine$target, engine, init, chains)
    rises <- colSums((expansion$root %*% (starts - expansion$center))^2) / 2
    kept <- !move_far | !is_far(engine, rises, 0)
  }
  for (chain in which(!kept)) {
    start <- disperse(engine, expansion$center, expansion$potential, spread)
    starts[, chain] <- move_inside(engine$target$region, start, metric_scales(spread))
  }
  starts
}

# The filter is exact with any gradient, but one that is too rough would be rejected often.
rough_gradient_serves <- function(engine, positions, spread) {
  if (target_trait(engine$target, "nearly_standard")) {
    return(all(abs(positions) < farthest_standard_start))
  }
  rough <- if (!is.null(spread)) .Call(C_rough_gradient, engine$handle, positions[, 1])
  if (is.null(rough)) {
    return(FALSE)
  }
  error <- metric_transposed_times(spread, rough - gradient_at(engine, positions[, 1], NULL))
  isTRUE(sum(error^2) < target_trait(engine$target, "most_rough_error")^2)
}
