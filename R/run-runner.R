# A runner advances chains in chunks of about a tenth of a second, between which R handles
# interrupts and progress. It is an environment, so that its pace carries over from call to call.
new_runner <- function(engine, cores, total_steps, progress) {
  runner <- new.env(parent = emptyenv())
  runner$engine <- engine
  runner$cores <- usable_cores(cores)
  runner$chunk <- 1
  runner$done <- 0
  runner$workspace <- .Call(C_new_workspace)
  # An error within a chunk would leave a state that is overwritten half changed.
  runner$may_overwrite <- target_trait(engine$target, "finite_everywhere")
  if (progress) runner$bar <- utils::txtProgressBar(0, total_steps, style = 3, file = stderr())
  runner
}

close_runner <- function(runner) {
  if (!is.null(runner$bar)) close(runner$bar)
  runner$bar <- NULL
  runner$workspace <- NULL
}

keep_pace <- function(runner, steps, began) {
  # Every chunk copies the state, so a large one gets longer chunks.
  seconds <- clamp(4e-6 * runner$engine$dim, 0.1, 0.5)
  affordable <- seconds * steps / max(seconds_now() - began, 1e-6)
  runner$chunk <- max(1, floor(min(affordable, 16 * runner$chunk, 1e8)))
  count_steps(runner, steps)
}

count_steps <- function(runner, steps) {
  runner$done <- runner$done + steps
  if (!is.null(runner$bar)) utils::setTxtProgressBar(runner$bar, runner$done)
}
