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
  runner$done <- runner$done + steps
  if (!is.null(runner$bar)) utils::setTxtProgressBar(runner$bar, runner$done)
}

no_store <- list(thin = 1L)

# FAULT_WALLS in src/moves/particle.h.
wall_fault <- 4

# `owned` promises that no other object shares a part of the state.
advance_chunk <- function(runner, dynamics, state, steps, store, owned = FALSE) {
  joint <- any(c("DR", "BR") %in% dynamics$moves)
  if (joint && isTRUE(dynamics$refresh_rate * dynamics$step_size > 1e4)) {
    abort("`refresh_rate` times `step_size` asks for more than 10,000 refreshments in every step.")
  }
  state$step_size[] <- dynamics$step_size
  if (!is.null(runner$workspace)) store <- c(store, workspace = runner$workspace, overwrite = owned)
  state <- .Call(C_advance, runner$engine$handle, dynamics, state, steps, store, runner$cores)
  if (any(state$failed != 0)) {
    chain <- which(state$failed != 0)[1]
    if (state$failed[chain] == wall_fault) {
      abort(
        "One step of chain ", chain,
        " would meet walls or atoms over 100,000 times. Use a smaller ",
        "`step_size` than ", signif(state$step_size[chain], 3), ", or `metric = \"auto\"`."
      )
    }
    step <- state$counts[["steps", chain]]
    if (state$failed[chain] %in% split_faults) {
      if (is.null(dynamics$baseline$lipschitz)) stop_split(runner, state, chain)
      stop_thinning(state$failed[chain], describe_place(runner, state, chain, step))
    }
    stop_unadjusted(runner, dynamics, state, chain, "gradient", step)
  }
  check_stable(runner, dynamics, state)
  state
}

describe_place <- function(runner, state, chain, step) {
  place <- report_at(runner$engine, state$position[, chain])
  warming_up <- is.null(state$mean)
  if (warming_up) step <- step + (runner$steps_before %||% 0)
  paste0(
    format_point(place), ", which chain ", chain, " reached in step ", format_count(step),
    if (warming_up) " of warm-up"
  )
}

stop_unadjusted <- function(runner, dynamics, state, chain, what, step) {
  place <- describe_place(runner, state, chain, step)
  if (!is.null(dynamics$baseline)) stop_diverged(dynamics$baseline, what, place, dynamics$step_size)
  abort(
    "The ", what, " is not finite at ", place,
    ". An unadjusted sampler cannot reject that step: use ",
    if (!runs_without_density(runner$engine)) "`adjust = TRUE` or ", "a smaller `step_size` than ",
    signif(state$step_size[chain], 3), "."
  )
}

advance <- function(runner, dynamics, state, steps, store = no_store, owned = FALSE) {
  while (steps > 0) {
    began <- seconds_now()
    chunk <- min(steps, runner$chunk)
    state <- advance_chunk(runner, dynamics, state, chunk, store, owned)
    owned <- TRUE
    keep_pace(runner, chunk, began)
    steps <- steps - chunk
  }
  state
}
