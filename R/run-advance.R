# `owned` promises that no other object shares a part of the state.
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
