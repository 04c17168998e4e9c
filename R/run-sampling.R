# Takes a part of a fit (see R/run-parts.R) to `last_step`. Its state may be overwritten if it is
# `owned`. Before every chunk, `go_on` gets a function that returns the part as it then stands, even
# after an error, and says whether to take the chunk.
extend_part <- function(fit, part, runner, last_step, go_on, owned = FALSE) {
  state <- part$state
  dynamics <- sampler_dynamics(fit$sampler, fit$tuning)
  # A worker is not sent the earlier draws.
  skipped <- steps_taken(state) %/% fit$thin - nrow(part$draws)
  rows <- last_step %/% fit$thin - skipped
  check_draws_size(rows, length(part$chains), length(fit$keep$names))
  draws <- .Call(C_resize_draws, part$draws, rows)

  current_part <- function() {
    rows <- steps_taken(state) %/% fit$thin - skipped
    part$draws <- if (rows < nrow(draws)) .Call(C_resize_draws, draws, rows) else draws
    part$state <- state
    part
  }

  runner$chains <- part$chains
  # A run that stops loses its last chunk, and `keep` may be far slower than warm-up was.
  runner$chunk <- min(runner$chunk, 16)
  while (steps_taken(state) < last_step && go_on(current_part)) {
    began <- seconds_now()
    steps <- min(last_step - steps_taken(state), runner$chunk, most_buffered_steps(fit, state))
    store <- chunk_store(fit, draws, skipped, steps_taken(state), steps)
    # A `keep` that fails must leave the state where the draws end.
    overwrite <- owned && is.null(fit$keep$transform)
    moved <- advance_chunk(runner, dynamics, state, steps, store, overwrite)
    owned <- TRUE
    check_unfiltered(runner, dynamics, moved)
    if (!is.null(fit$keep$transform) && nrow(store$draws) > 0) {
      kept <- kept_values(fit, store$draws, moved$keep_streams)
      draws[store$skipped_rows - skipped + seq_len(nrow(store$draws)), , ] <- kept$values
      moved$keep_streams <- kept$streams
    }
    state <- moved
    keep_pace(runner, steps, began)
  }
  current_part()
}

# C writes straight into the draws, unless a function must see whole points first.
chunk_store <- function(fit, draws, skipped, done, steps) {
  store <- list(thin = fit$thin, variables = fit$keep$variables, skipped_rows = skipped)
  if (!is.null(fit$keep$transform)) {
    store$skipped_rows <- done %/% fit$thin
    rows <- (done + steps) %/% fit$thin - store$skipped_rows
    store$draws <- array(0, c(rows, ncol(draws), length(fit$target$names)))
  } else if (length(draws) > 0) {
    store$draws <- draws
  }
  store
}

most_buffered_steps <- function(fit, state) {
  if (is.null(fit$keep$transform)) Inf else fit$thin * max(1, 1e5 %/% length(state$position))
}

# The `values` of a `keep` function at the `points`, and the `streams` that it leaves.
kept_values <- function(fit, points, streams) {
  values <- array(0, c(nrow(points), ncol(points), length(fit$keep$names)))
  fill <- function(chains) {
    values[, chains, ] <<- transform_draws(fit$keep, fit$target, points[, chains, , drop = FALSE])
  }
  streams <- on_r_streams(streams, together = function() fill(seq_len(ncol(points))), alone = fill)
  list(values = values, streams = streams)
}

# Without the filter, a bound that fails or a finite gradient outside the support would go unseen.
check_unfiltered <- function(runner, dynamics, state) {
  engine <- runner$engine
  if (runs_without_density(engine)) {
    check_bound(engine, state$position, most_terms = 100, turn = steps_taken(state))
  } else if (!dynamics$adjust && !isTRUE(engine$target$finite_everywhere)) {
    outside <- which(!is.finite(potential_at(engine, state$position)))
    if (length(outside) > 0) {
      where <- locate_chain(runner, dynamics, state, outside[1])
      stop_nonfinite(dynamics$sampler, "log density", where)
    }
  }
}

# A function may read variables that have changed since its chains stopped, or that a worker holds
# with other values. The filter's last log density shows that, unless the function is random.
check_same_target <- function(engine, sampler, state) {
  saved <- state$potential[1]
  if (!sampler$adjust || !is_number(saved) || are_in_use(state$target_streams)) {
    return(invisible())
  }
  now <- potential_at(engine, state$position[, 1])
  if (!isTRUE(abs(now - saved) < 1e-3 + 1e-9 * abs(saved))) {
    warn(
      "The target has changed: where a chain stopped, its log density was ", signif(-saved, 10),
      " and is now ", signif(-now, 10), ". Do not trust the new draws. Check the variables that ",
      "its functions read."
    )
  }
}
