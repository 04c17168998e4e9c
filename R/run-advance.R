# A runner advances chains in chunks of about a tenth of a second, between which R handles
# interrupts and progress. It is an environment, so that its pace carries over from call to call.
new_runner <- function(engine, cores, total_steps, progress) {
  runner <- new.env(parent = emptyenv())
  runner$engine <- engine
  runner$cores <- if (is_forked_child()) 1L else cores
  runner$chunk <- 1
  runner$done <- 0
  if (is_large(engine$target)) runner$workspace <- .Call(C_new_workspace)
  if (progress) runner$bar <- utils::txtProgressBar(0, total_steps, style = 3, file = stderr())
  runner
}

# The state of a large target is not copied for every chunk: C keeps its work space, and overwrites
# a state that nothing else refers to. That needs a target with nothing to check after a chunk.
is_large <- function(target) isTRUE(target$finite_everywhere) && target$dim >= 4096

# R lets garbage grow with the memory in use, so that of a large state is collected between phases.
collect_garbage <- function(target, full = TRUE) {
  if (is_large(target) && target$dim >= 2^16) gc(full = full)
  invisible()
}

# OpenMP hangs in a fork of a process that used it. C notices a fork after the package was loaded,
# and this one before.
is_forked_child <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) get0("isChild", asNamespace("parallel"))
  is.function(is_child) && isTRUE(is_child())
}

close_runner <- function(runner) {
  if (!is.null(runner$bar)) close(runner$bar)
  runner$bar <- NULL
  runner$workspace <- NULL
}

keep_pace <- function(runner, steps, began) {
  # Every chunk copies the state, so a large one gets longer chunks.
  seconds <- clamp(4e-6 * runner$engine$dim, 0.1, if (is.null(runner$workspace)) 0.4 else 0.6)
  affordable <- seconds * steps / max(seconds_now() - began, 1e-6)
  runner$chunk <- max(1, floor(min(affordable, 16 * runner$chunk, 1e8)))
  count_steps(runner, steps)
}

count_steps <- function(runner, steps) {
  runner$done <- runner$done + steps
  if (!is.null(runner$bar)) utils::setTxtProgressBar(runner$bar, runner$done)
}

no_store <- list(thin = 1L)

# `owned` promises that no other object shares a part of the state.
advance_chunk <- function(runner, dynamics, state, steps, store, owned = FALSE) {
  joint <- any(c("DR", "BR") %in% dynamics$moves)
  if (joint && isTRUE(dynamics$refresh_rate * dynamics$step_size > 1e4)) {
    abort("`refresh_rate` times `step_size` asks for more than 10,000 refreshments in every step.")
  }
  state$step_size[] <- dynamics$step_size
  move <- function(state, ...) {
    .Call(C_advance, runner$engine$handle, dynamics, state, steps, c(store, ...), runner$cores)
  }
  state <- if (is.null(runner$workspace)) {
    move_on_r_streams(state, move)
  } else {
    move(state, workspace = runner$workspace, overwrite = owned)
  }
  check_faults(runner, dynamics, state)
  check_stable(runner, dynamics, state)
  state
}

move_on_r_streams <- function(state, move) {
  moved <- NULL
  streams <- on_r_streams(
    state$target_streams,
    together = function() moved <<- move(state),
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
