# Takes the runs of a job (see R/run-job.R) through warm-up and to their last steps.

carry_out <- function(job, control) {
  # Before any save, since a checkpoint with a plan that is refused could never be resumed.
  copies <- if (is_pooled(job)) length(job$runs) else 1
  for (run in Filter(Negate(is_finished), job$runs)) check_run_size(run, copies)
  local_random_stream()
  save <- checkpoint_writer(control)
  unfinished <- which(!vapply(job$runs, is_finished, NA))
  job$runs[unfinished] <- lapply(job$runs[unfinished], extend_lineage)
  for (k in unfinished) {
    with_run <- function(run) {
      job$runs[[k]] <- run
      job
    }
    save_run <- function(run, now = FALSE) save(with_run(run), now)
    rescue <- function(run) rescue_job(with_run(run), k, control, save)
    repeat {
      run <- complete_run(job$runs[[k]], control, save_run, rescue, is_first = k == 1)
      job <- with_run(review_or_rescue(run, save_run, rescue))
      if (steps_left(run) > 0 || is_finished(job$runs[[k]])) break
    }
  }
  job
}

# The draws of so many `copies` of the run will make one array.
check_run_size <- function(run, copies) {
  source <- run$fit %||% run$setup
  chains <- if (is.null(run$fit)) ncol(source$start$state$position) else count_chains(source)
  check_draws_size(run$last_step %/% source$thin, copies * chains, length(source$keep$names))
}

# Ctrl-C in the review of a run's goal, or in the write that follows, must not cost its draws.
review_or_rescue <- function(run, save, rescue) {
  on.exit(rescue(run))
  run <- pursue_goal(run)
  save(run, now = TRUE)
  on.exit()
  run
}

# Returns the run at its last step, unless workers were lost. On the way it passes the run to
# `save()`, which forces that argument only if a checkpoint is due, and to `rescue()` if it is cut
# short.
complete_run <- function(run, control, save, rescue, is_first) {
  fresh <- !is.null(run$engine)
  engine <- run$engine %||% reopen_engine(run)
  save(run, now = TRUE)
  runner <- new_runner(engine, control$cores, steps_left(run), control$progress)
  first_step <- run_steps(run)
  current_run <- function() run
  on.exit({
    close_runner(runner)
    stopped <- current_run()
    # A local job that fails in its first steps has nothing worth keeping.
    has_begun <- !is_first || run_steps(stopped) > first_step
    if (control$future || !is.null(control$file) || has_begun) rescue(stopped)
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
  run_of <- function(shards) {
    run$fit <- with_shards(run$fit, shards)
    run$fit$session <- this_session()
    run$fit$shortfall <- NULL
    run$fit$time_sampling <- run$fit$time_sampling + seconds_now() - began
    run
  }
  track_shards <- function(current, now = FALSE) track(function() run_of(current()), now)
  shards <- if (control$future) {
    extend_on_workers(run$fit, runner, run$last_step, track_shards, control)
  } else {
    extend_here(run$fit, runner, run$last_step, track_shards, owned = fresh)
  }
  on.exit()
  close_runner(runner)
  run_of(shards)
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
  warm <- warm_up(warmup_driver(runner), setup$sampler, setup$start, setup$warmup, setup$tune_for)
  fit <- new_fit(setup$target, setup$sampler, warm, setup$keep, setup$thin, seconds())
  for (name in names(setup$fields)) fit[[name]] <- setup$fields[[name]]
  fit$lineage <- setup$lineage
  fit
}

# Returns the shards of the fit at `last_step`. `track` gets a function that returns them meanwhile.
extend_here <- function(fit, runner, last_step, track, owned) {
  shards <- fit_shards(fit)
  for (k in which(shard_steps(shards) < last_step)) {
    go_on <- function(current_shard) {
      track(function() replace(shards, k, list(current_shard())))
      TRUE
    }
    shards[[k]] <- extend_shard(fit, shards[[k]], runner, last_step, go_on, owned)
  }
  shards
}

# What pdmp_interrupted() returns.
last_run <- new.env(parent = emptyenv())

# Keeps what there is of a job that stopped in its `k`-th run, and says where.
rescue_job <- function(job, k, control, save) {
  run <- job$runs[[k]]
  steps <- run_steps(run)
  kept <- steps > 0 || control$future && !is.null(run$fit) || k > 1 && is_pooled(job)
  shows_draws <- steps > 0 && !is_pooled(job)
  if (kept) {
    last_run$fit <- if (!shows_draws) portable(job)
    last_run$unchecked <- if (shows_draws) run["fit"]
  }
  saved <- save(job, now = TRUE, stopping = TRUE)
  if (kept || saved) {
    stage <- if (steps > 0) count_of(steps, "step") else "warm-up"
    message(
      "The run stopped ", if (is.null(run$fit)) "in " else "after ", stage,
      if (is_pooled(job)) paste(" of", name_data_sets(k)), ".",
      if (shows_draws) " pdmp_interrupted() returns the draws so far.",
      if (saved) {
        paste0(" ", resume_call(control$file), " resumes it.")
      } else if (!shows_draws) {
        paste0(
          " pdmp_continue(pdmp_interrupted()) resumes it",
          if (!is.null(run$fit)) " with no new warm-up", "."
        )
      }
    )
  }
}
