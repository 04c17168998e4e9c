# A runner advances chains in chunks of about a tenth of a second, between which R handles
# interrupts and progress. It is an environment, so that its pace carries over from call to call.
# Each chunk returns the whole state, so the draws depend on neither the chunks nor the threads, and
# pdmp_continue() is just more chunks.
new_runner <- function(engine, cores, total_steps, progress) {
  runner <- new.env(parent = emptyenv())
  runner$engine <- engine
  runner$cores <- usable_cores(cores)
  runner$chunk <- 1
  runner$done <- 0
  # A large target keeps its work space from chunk to chunk.
  runner$workspace <- .Call(C_new_workspace)
  # Overwriting the state in place is safe only if no error can strike halfway through a chunk.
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

# The journal --------------------------------------------------------------------------------------

# How a checkpoint holds a warm-up that is half done. Warm-up is a deterministic function of its
# start, so a resumed one runs the same code from the top, and a journal replays the slow parts.
# It has the `value` of the last of the finished `stages`, and the `calls` of advance() since then.

new_journal <- function() {
  list(stages = 0, value = NULL, steps = 0, random_stream = random_stream(), calls = list())
}

# `recorded()` is called whenever the runner's journal has grown.
open_journal <- function(runner, journal, recorded) {
  runner$journal <- journal
  runner$recorded <- recorded
  runner$stage <- 0
  runner$call <- 0
}

keeps_journal <- function(runner) !is.null(runner$journal) && runner$stage >= runner$journal$stages

# Returns the value of `code`, which must be all that the code after it needs of this stage and the
# earlier ones: on resuming, every finished stage returns the value of the last.
in_stage <- function(runner, code) {
  journal <- runner$journal
  if (is.null(journal)) {
    return(code)
  }
  if (!keeps_journal(runner)) {
    runner$stage <- runner$stage + 1
    set_random_stream(journal$random_stream)
    count_steps(runner, journal$steps - runner$done)
    return(journal$value)
  }
  force(code)
  runner$stage <- runner$stage + 1
  runner$call <- 0
  journal <- new_journal()
  journal[c("stages", "value", "steps")] <- list(runner$stage, code, runner$done)
  runner$journal <- journal
  code
}

# The `state` from which a call of advance() is to go on, and its `last_step`. What the call had
# stored before a checkpoint is put back in the `store`.
open_call <- function(runner, state, steps, store) {
  call <- list(state = state, last_step = steps_taken(state) + steps, store = store)
  if (!keeps_journal(runner)) {
    return(call)
  }
  calls <- runner$journal$calls
  k <- runner$call <- runner$call + 1
  if (k <= length(calls)) {
    call[c("state", "last_step")] <- calls[[k]][c("state", "last_step")]
    saved <- Filter(is.array, calls[[k]]$store)
    for (name in names(saved)) .Call(C_refill, store[[name]], saved[[name]])
    count_steps(runner, steps - (call$last_step - steps_taken(call$state)))
  }
  # Calls that share a store would each put a copy of it in the file.
  if (k > 1 && identical(calls[[k - 1]]$store, store)) calls[[k - 1]]$store <- NULL
  if (k >= length(calls) || !is.null(calls[[k]]$store)) calls[[k]] <- call
  runner$journal$calls <- calls
  runner$recorded()
  call
}

record_call <- function(runner, state) {
  if (keeps_journal(runner)) {
    runner$journal$calls[[runner$call]]$state <- state
    runner$recorded()
  }
}
