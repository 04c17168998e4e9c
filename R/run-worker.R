# What a worker does. A task takes a shard of a fit to its last step, or as far as its time allows.

# Only base R can be relied on until the worker's version is known.
task_expression <- quote(local({
  wanted <- .pdmpsplit_order$version
  home <- if (requireNamespace("pdmpsplit", quietly = TRUE)) asNamespace("pdmpsplit")
  found <- if (!is.null(home)) unname(getNamespaceVersion(home))
  if (identical(found, wanted) && is.function(home$run_task)) {
    home$run_task(.pdmpsplit_order)
  } else {
    list(loss = paste0(
      "The worker on ", Sys.info()[["nodename"]], " has ",
      if (is.null(found)) "no pdmpsplit" else paste("another pdmpsplit, version", found),
      ". Install there the one that this session has, version ", wanted, "."
    ))
  }
}, envir = new.env()))

# Returns a function that says whether the user's session has asked its workers to stop, or has
# ended. A worker on another machine sees neither.
watch_session <- function(order) {
  same_machine <- .Platform$OS.type == "unix" && order$machine == Sys.info()[["nodename"]]
  signs_of_life <- function() {
    # Signal 0 only asks whether a process exists.
    c(dir.exists(dirname(order$stop_file)), same_machine && tools::pskill(order$session[1], 0))
  }
  at_first <- signs_of_life()
  function() file.exists(order$stop_file) || any(at_first & !signs_of_life())
}

# Returns the `shard` with its new draws. If it stopped early, that is a `failure` that stops the
# whole run, or a `loss` of this worker alone.
run_task <- function(order) {
  deadline <- seconds_now() + order$seconds
  model <- order$model
  current_shard <- function() NULL
  is_recalled <- watch_session(order)
  chunks <- 0
  go_on <- function(current) {
    current_shard <<- current
    chunks <<- chunks + 1
    (chunks == 1 || seconds_now() < deadline) && !is_recalled()
  }
  stopped <- function(condition) list(shard = current_shard(), failure = condition)
  # Under a sequential plan, the worker is the user's own session.
  interrupted <- function(condition) {
    if (identical(order$session, this_session())) {
      return(stopped(condition))
    }
    list(shard = current_shard(), loss = "The worker was interrupted.")
  }

  # The session has checked the size of all draws, under its own limit.
  before <- options(
    pdmpsplit.backend = offered_backend(order$backend, "A worker"), pdmpsplit.max_bytes = Inf
  )
  on.exit(options(before))
  local_random_stream()
  # The chains' seeds are for the session's kind of generator.
  set_random_stream(order$random_stream)
  tryCatch(error = stopped, interrupt = interrupted, {
    engine <- reopen_engine(list(fit = model))
    check_same_target(engine, model$sampler, order$shard$state)
    runner <- new_runner(engine, order$cores, 0, FALSE)
    list(shard = extend_shard(model, order$shard, runner, order$last_step, go_on))
  })
}
