last_run <- new.env(parent = emptyenv())

#' The draws of a run that was cut short
#'
#' When Ctrl-C, a time limit or an error stops a run after its warm-up, the draws so far are kept.
#'
#' @return The fit of the last run that was cut short, or `NULL` if there was none.
#'   [pdmp_continue()] takes it further.
#' @examples
#' pdmp_interrupted()
#' @export
pdmp_interrupted <- function() last_run$fit

# Adds `iter` steps to a fit. Its state may be overwritten if it is `owned`.
extend_fit <- function(fit, runner, iter, owned = FALSE) {
  began <- seconds_now()
  state <- fit$state
  first_step <- steps_taken(state)
  last_step <- first_step + iter
  chains <- ncol(state$position)
  dynamics <- sampler_dynamics(fit$sampler, fit$tuning)
  draws <- new_draws(last_step %/% fit$thin, chains, fit$keep$names)
  if (length(fit$draws) > 0) draws[seq_len(nrow(fit$draws)), , ] <- fit$draws

  current_fit <- function() {
    rows <- steps_taken(state) %/% fit$thin
    fit$draws <- if (rows < nrow(draws)) draws[seq_len(rows), , , drop = FALSE] else draws
    fit$state <- state
    fit$time_sampling <- fit$time_sampling + seconds_now() - began
    fit
  }
  on.exit(if (steps_taken(state) > first_step) rescue_fit(runner, current_fit()))

  # A run that stops loses its last chunk, and `keep` may be far slower than warm-up was.
  runner$chunk <- min(runner$chunk, 16)
  while (steps_taken(state) < last_step) {
    chunk_began <- seconds_now()
    steps <- min(last_step - steps_taken(state), runner$chunk, most_buffered_steps(fit))
    store <- chunk_store(fit, draws, steps_taken(state), steps)
    # A `keep` that fails must leave the state where the draws end.
    overwrite <- owned && is.null(fit$keep$transform)
    moved <- advance_chunk(runner, dynamics, state, steps, store, overwrite)
    owned <- TRUE
    if (runs_without_density(runner$engine)) {
      check_bound(runner$engine, moved$position, most_terms = 100, turn = steps_taken(moved))
    } else if (!fit$sampler$adjust && !isTRUE(fit$target$finite_everywhere)) {
      check_still_inside(runner, dynamics, moved)
    }
    if (!is.null(fit$keep$transform) && nrow(store$draws) > 0) {
      rows <- store$skipped_rows + seq_len(nrow(store$draws))
      draws[rows, , ] <- transform_draws(fit$keep, fit$target, store$draws)
    }
    state <- moved
    keep_pace(runner, steps, chunk_began)
  }
  on.exit()
  close_runner(runner)
  fit <- current_fit()
  collect_garbage(fit$target)
  finish_run(fit$target, fit, announce = TRUE)
}

# Gives a fit its `problems`, and warns of them if it is to `announce` them.
finish_run <- function(target, fit, announce) UseMethod("finish_run")

#' @export
finish_run.default <- function(target, fit, announce) {
  fit$problems <- find_problems(fit)
  if (announce) announce_problems(fit)
  fit
}

rescue_fit <- function(runner, fit) {
  close_runner(runner)
  last_run$fit <- finish_run(fit$target, fit, announce = FALSE)
  message(
    "The run stopped after ", count_of(steps_taken(fit$state), "step"),
    ". pdmp_interrupted() returns the draws so far."
  )
}

# C writes straight into the draws, unless a function must see whole points first.
chunk_store <- function(fit, draws, done, steps) {
  store <- list(thin = fit$thin, variables = fit$keep$variables, skipped_rows = 0)
  if (!is.null(fit$keep$transform)) {
    store$skipped_rows <- done %/% fit$thin
    rows <- (done + steps) %/% fit$thin - store$skipped_rows
    store$draws <- array(0, c(rows, ncol(draws), length(fit$target$names)))
  } else if (length(draws) > 0) {
    store$draws <- draws
  }
  store
}

most_buffered_steps <- function(fit) {
  if (is.null(fit$keep$transform)) Inf else fit$thin * max(1, 1e5 %/% length(fit$state$position))
}

# An unadjusted chain needs no density, so a finite gradient outside the support would go unseen.
check_still_inside <- function(runner, dynamics, state) {
  outside <- which(!is.finite(potential_at(runner$engine, state$position)))
  if (length(outside) > 0) {
    stop_unadjusted(runner, dynamics, state, outside[1], "log density", steps_taken(state))
  }
}
