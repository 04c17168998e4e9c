# Takes chains through chunks of steps in C, in warm-up and in sampling, and reports their faults.

# With `owned`, no other object shares a part of the state, so C may overwrite it.
advance_chunk <- function(runner, dynamics, state, steps, store, owned = FALSE) {
  joint <- any(c("DR", "BR") %in% dynamics$moves)
  if (joint && isTRUE(dynamics$refresh_rate * dynamics$step_size > 1e4)) {
    abort("`refresh_rate` times `step_size` asks for more than 10,000 refreshments in every step.")
  }
  state$step_size[] <- dynamics$step_size
  state <- move_on_r_streams(state, owned && runner$may_overwrite, function(state, ...) {
    store <- c(store, workspace = runner$workspace, ...)
    .Call(C_advance, runner$engine$handle, dynamics, state, steps, store, runner$cores)
  })
  check_faults(runner, dynamics, state)
  check_stable(runner, dynamics, state)
  state
}

move_on_r_streams <- function(state, overwrite, move) {
  moved <- NULL
  streams <- on_r_streams(
    state$target_streams,
    together = function() moved <<- move(state, overwrite = overwrite),
    alone = function(chain) {
      moved <<- move(if (chain == 1) state else moved, chain = chain, overwrite = chain > 1)
    }
  )
  moved$target_streams <- streams
  moved
}

advance <- function(runner, dynamics, state, steps, store = no_store, owned = FALSE) {
  call <- open_call(runner, state, steps, store)
  state <- call$state
  while (steps_taken(state) < call$last_step) {
    began <- seconds_now()
    chunk <- min(call$last_step - steps_taken(state), runner$chunk)
    state <- advance_chunk(runner, dynamics, state, chunk, store, owned)
    owned <- TRUE
    keep_pace(runner, chunk, began)
    record_call(runner, state)
  }
  state
}

# What warm-up needs of a runner (see R/adapt-warmup.R).
warmup_driver <- function(runner) {
  list(
    engine = runner$engine,
    advance = function(..., steps_before = 0) {
      runner$steps_before <- steps_before
      advance(runner, ...)
    },
    move_in = function(coordinates) runner$engine <- in_coordinates(runner$engine, coordinates),
    stage = function(code) in_stage(runner, code)
  )
}

# Sampling -----------------------------------------------------------------------------------------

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

# Faults -------------------------------------------------------------------------------------------

# Errors for steps that a chain could not take. A sampler may have its own words for them.

# The values of Fault in src/core/moves/particle.h.
fault_names <- c("gradient", "bound", "events", "walls")

check_faults <- function(runner, dynamics, state) {
  chain <- which(state$failed != 0)[1]
  if (!is.na(chain)) {
    where <- locate_chain(runner, dynamics, state, chain)
    stop_fault(dynamics$sampler, fault_names[state$failed[chain]], where)
  }
}

# What an error may say of the chain in a `column` of the state.
locate_chain <- function(runner, dynamics, state, column) {
  chain <- runner$chains[column] %||% column
  warming_up <- is.null(state$mean)
  step <- state$counts[["steps", column]] + if (warming_up) runner$steps_before %||% 0 else 0
  list(
    chain = chain, step_size = signif(dynamics$step_size, 3),
    has_density = !runs_without_density(runner$engine),
    place = paste0(
      format_point(constrain_at(runner$engine, state$position[, column])), ", which chain ", chain,
      " reached in step ", format_count(step), if (warming_up) " of warm-up"
    )
  )
}

# Just beyond its stable steps, a chain grows too slowly to overflow. No stable one climbs so far
# above where the run began.
check_stable <- function(runner, dynamics, state) {
  may_diverge <- !dynamics$adjust && sampler_trait(dynamics$sampler, "may_diverge")
  if (!may_diverge || runs_without_density(runner$engine)) {
    return(invisible())
  }
  levels <- potential_at(runner$engine, state$position)
  chains <- runner$chains %||% seq_along(levels)
  if (anyNA(runner$first_levels[chains] %||% NA)) runner$first_levels[chains] <- levels
  first <- runner$first_levels[chains]
  chain <- which(is.finite(levels) & levels - first > 1e6 * runner$engine$dim + 1e3 * abs(first))[1]
  if (!is.na(chain)) {
    abort(
      "The log density has fallen to ", signif(-levels[chain], 3), " at ",
      locate_chain(runner, dynamics, state, chain)$place, ". The chain has diverged, and ",
      dynamics$sampler$name, "() cannot reject a step. Use a smaller `step_size` than ",
      signif(dynamics$step_size, 3), ", or zigzag()."
    )
  }
}

# Without the filter, a bound that fails or a finite gradient outside the support would go unseen.
check_unfiltered <- function(runner, dynamics, state) {
  engine <- runner$engine
  if (dynamics$adjust && is.null(engine$subsampling)) {
    return()
  }
  if (runs_without_density(engine)) {
    check_term_bounds(engine$target, engine, state$position, 100, turn = steps_taken(state))
  } else if (!target_trait(engine$target, "finite_everywhere") && is.null(state$discrete)) {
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
  is_random <- are_in_use(state$target_streams) || !is.null(state$discrete)
  if (!sampler$adjust || !is_number(saved) || is_random) {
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
