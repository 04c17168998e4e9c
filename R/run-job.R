# A job is the work of one call, as plain data, and is what a checkpoint file holds. It has one run,
# or one for each colour of an image. A run has the `last_step` that its chains are to reach, and
# their `setup` until warm-up ends, or their `fit` from then on. A run that this call planned also
# has its `engine`, and shares its state with no object of the user's.
new_job <- function(runs, class = NULL) {
  structure(list(format_version = format_version, runs = runs), class = c(class, "pdmp_checkpoint"))
}

fit_run <- function(fit) list(last_step = steps_taken(check_fit(fit)$state), fit = fit)

run_steps <- function(run) if (is.null(run$fit)) 0 else steps_taken(run$fit$state)

steps_left <- function(run) {
  if (is.null(run$fit)) {
    return(as.double(run$setup$warmup) + run$last_step)
  }
  sum(run$last_step - part_steps(fit_parts(run$fit)))
}

is_finished <- function(run) steps_left(run) == 0

# How to carry out a job. None of this changes the draws.
new_control <- function(cores, future = FALSE, progress = interactive(), checkpoint = NULL,
                        checkpoint_every = 60, ...) {
  if (check_flag(future, "future") && !requireNamespace("future", quietly = TRUE)) {
    abort("`future = TRUE` needs the package future. Run install.packages(\"future\").")
  }
  file <- if (!is.null(checkpoint)) full_path(checkpoint, "checkpoint")
  list(
    cores = check_count(cores, "cores"), future = isTRUE(future),
    progress = check_flag(progress, "progress"),
    file = file, found_checksum = if (!is.null(file) && has_bytes(file)) checksum_in_header(file),
    every = check_nonnegative(checkpoint_every, "checkpoint_every")
  )
}

check_run_size <- function(run) {
  source <- run$fit %||% run$setup
  chains <- if (is.null(run$fit)) ncol(source$start$state$position) else count_chains(source)
  check_draws_size(run$last_step %/% source$thin, chains, length(source$keep$names))
}

carry_out <- function(job, control) {
  # Before any save, since a checkpoint with a plan that is refused could never be resumed.
  for (run in Filter(Negate(is_finished), job$runs)) check_run_size(run)
  restore_random_stream <- hold_random_stream()
  on.exit(restore_random_stream())
  save <- checkpoint_writer(control)
  unfinished <- which(!vapply(job$runs, is_finished, NA))
  job$runs[unfinished] <- lapply(job$runs[unfinished], extend_lineage)
  for (k in unfinished) {
    with_run <- function(run) {
      job$runs[[k]] <- run
      job
    }
    job <- with_run(complete_run(
      job$runs[[k]], control,
      save = function(run, now = FALSE) save(with_run(run), now),
      rescue = function(run) rescue_job(with_run(run), k, control, save)
    ))
    save_or_rescue(job, k, control, save)
  }
  job_result(job, announce = TRUE)
}

# Ctrl-C in the write that follows a run must not cost its draws.
save_or_rescue <- function(job, k, control, save) {
  on.exit(rescue_job(job, k, control, save))
  save(job, now = TRUE)
  on.exit()
}

# Returns the run at its last step, unless workers were lost. On the way it offers the run to
# `save()`, which evaluates it only if a checkpoint is due, and to `rescue()` if it is cut short.
complete_run <- function(run, control, save, rescue) {
  fresh <- !is.null(run$engine)
  engine <- run$engine %||% reopen_engine(run)
  save(run, now = TRUE)
  runner <- new_runner(engine, control$cores, steps_left(run), control$progress)
  first_step <- run_steps(run)
  current_run <- function() run
  on.exit({
    close_runner(runner)
    stopped <- current_run()
    # A local run that fails in its first steps has nothing worth keeping.
    if (control$future || !is.null(control$file) || run_steps(stopped) > first_step) rescue(stopped)
  })
  # `current()` returns the run as it stands, even after an error.
  track <- function(current, now = FALSE) {
    current_run <<- current
    save(current(), now)
  }

  if (is.null(run$fit)) {
    fit <- warm_up_run(run, runner, if (!is.null(control$file)) track, fresh)
    run <- list(last_step = run$last_step, fit = fit)
    track(function() run)
    runner$journal <- NULL
  } else if (!identical(run$fit$session, this_session())) {
    check_same_target(engine, run$fit$sampler, run$fit$state)
  }
  began <- seconds_now()
  run_of <- function(parts) {
    run$fit <- with_parts(run$fit, parts)
    run$fit$session <- this_session()
    run$fit$time_sampling <- run$fit$time_sampling + seconds_now() - began
    run
  }
  track_parts <- function(current, now = FALSE) track(function() run_of(current()), now)
  parts <- if (control$future) {
    extend_on_workers(run$fit, runner, run$last_step, track_parts, control)
  } else {
    extend_here(run$fit, runner, run$last_step, track_parts, owned = fresh)
  }
  on.exit()
  close_runner(runner)
  run_of(parts)
}

reopen_engine <- function(run) {
  source <- run$fit %||% run$setup
  open_engine(check_target(source$target), run$fit$tuning$split %||% run$setup$split)
}

# Returns the fit before its first step. With `track`, warm-up keeps a journal.
warm_up_run <- function(run, runner, track, fresh) {
  began <- seconds_now()
  setup <- run$setup
  seconds <- function() setup$seconds + seconds_now() - began
  # Warm-up overwrites states, and these may belong to a checkpoint that the user has read.
  if (!fresh) setup[c("start", "journal")] <- deep_copy(setup[c("start", "journal")])
  current_run <- function() {
    setup[c("journal", "seconds")] <- list(runner$journal, seconds())
    list(last_step = run$last_step, setup = setup)
  }
  if (!fresh || !is.null(track)) {
    open_journal(runner, setup$journal, function() if (!is.null(track)) track(current_run))
  }
  set_random_stream(setup$journal$random_stream)
  sampler <- setup$sampler
  warm <- warm_up(runner, sampler, setup$start, setup$warmup, setup$tune_for)
  if (!is_baseline(sampler)) {
    warm$tuning$trap <- trap_problem(runner$engine, sampler, warm$tuning, warm$state$position)
  }
  fit <- new_fit(setup$target, sampler, warm, setup$keep, setup$thin, seconds())
  for (name in names(setup$fields)) fit[[name]] <- setup$fields[[name]]
  fit$lineage <- setup$lineage
  fit
}

deep_copy <- function(object) unserialize(serialize(object, NULL, xdr = FALSE))

# Returns the parts of the fit at `last_step`. `track` gets a function that returns them meanwhile.
extend_here <- function(fit, runner, last_step, track, owned) {
  parts <- fit_parts(fit)
  for (k in which(part_steps(parts) < last_step)) {
    go_on <- function(current_part) {
      track(function() replace(parts, k, list(current_part())))
      TRUE
    }
    parts[[k]] <- extend_part(fit, parts[[k]], runner, last_step, go_on, owned)
  }
  parts
}

# What the user gets of a job whose runs all have draws.
job_result <- function(job, announce) UseMethod("job_result")

#' @export
job_result.default <- function(job, announce) finished_fit(job$runs[[1]], announce)

finished_fit <- function(run, announce) {
  collect_garbage(run$fit$target)
  finish_run(run$fit$target, run$fit, announce)
}

# Gives a fit its `problems`, and warns of them if it is to `announce` them.
finish_run <- function(target, fit, announce) UseMethod("finish_run")

#' @export
finish_run.default <- function(target, fit, announce) {
  fit$problems <- find_problems(fit)
  if (announce) announce_problems(fit)
  fit
}
