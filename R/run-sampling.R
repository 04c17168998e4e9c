# Takes a shard of a fit (see R/run-shards.R) to `last_step`. Its state may be overwritten if it is
# `owned`. Before every chunk, `go_on` gets a function that returns the shard as it then stands,
# even after an error, and says whether to take the chunk.
extend_shard <- function(fit, shard, runner, last_step, go_on, owned = FALSE) {
  state <- shard$state
  dynamics <- sampler_dynamics(fit$sampler, fit$tuning)
  # A worker is not sent the earlier draws.
  skipped <- steps_taken(state) %/% fit$thin - nrow(shard$draws)
  planned <- last_step %/% fit$thin - skipped
  check_draws_size(planned, length(shard$chains), length(fit$keep$names))
  labels <- dimnames(new_draws(0, 0, fit$keep$names))
  draws <- .Call(C_resize_draws, shard$draws, planned, labels)

  current_shard <- function() {
    rows <- steps_taken(state) %/% fit$thin - skipped
    shard$draws <- if (rows < nrow(draws)) .Call(C_resize_draws, draws, rows, labels) else draws
    shard$state <- state
    shard
  }

  runner$chains <- shard$chains
  # A run that stops loses its last chunk, and `keep` may be far slower than warm-up was.
  runner$chunk <- min(runner$chunk, 16)
  while (steps_taken(state) < last_step && go_on(current_shard)) {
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
  current_shard()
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
