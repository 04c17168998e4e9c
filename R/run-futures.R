#' Chains on other processes, or on a cluster
#'
#' With `future = TRUE`, [pdmp_sample()], [pdmp_glm()], [pdmp_deblur()] and [pdmp_continue()] send
#' their chains to the current `future::plan()`. On machines of the same kind the draws are those of
#' a local run. It is the way to run a target written in R in parallel; for other targets on one
#' machine, `cores` is cheaper.
#'
#' @section What runs where:
#' The chains pool what they learn some 40 times in warm-up, and a job for each would mostly wait.
#' So the search for the mode and the warm-up run in your session, on `cores` threads. By default
#' they take a sixth of the steps. The chains are then shared out among the workers, with one future
#' for each worker, which uses `cores` threads too.
#'
#' With a `checkpoint`, a future returns after `checkpoint_every` seconds, your session saves the
#' run, and a new future goes on. Workers need no access to the file. On a cluster, choose an
#' interval that is long against the wait in the queue, and within the time limit of a job.
#'
#' @section What workers need:
#' * The same version of pdmpsplit. Any other is refused.
#' * For the same draws, the same vector back end, kind of processor and build of the package. A
#'   worker that lacks the back end warns, and gives other draws that are as valid. Every machine
#'   has `options(pdmpsplit.backend = "portable")`, but that does not make their draws the same: ARM
#'   processors fuse multiplications with additions, and so round differently from x86 ones.
#' * The packages that your functions use. Those and the global variables that the functions name
#'   are found and sent. A variable that is reached by [get()], or a global S3 method, is not.
#'
#' What your functions change on a worker, as by `<<-`, stays there.
#'
#' @section When a worker dies:
#' A warning names its chains, and the fit has those that finished. `pdmp_continue(fit)` runs the
#' others from where they were last seen, and gives the fit of an unbroken run. If no chain finishes
#' it is an error, and [pdmp_interrupted()] keeps the warm-up. Versions of future before 1.40
#' do not replace a dead worker: set `plan("sequential")`, and then your plan again.
#'
#' After Ctrl-C or an error in one of your functions, local workers stop, and
#' [pdmp_interrupted()] has the chains that got furthest. They also stop if your session ends.
#' Workers elsewhere lose their steps since the last checkpoint. From future 1.49 on, a scheduler's
#' jobs are cancelled; otherwise such workers run to the end of their future.
#'
#' @section Slurm:
#' With future.batchtools, each future is a job. This runs each of 8 chains in jobs of an hour:
#'
#' ```r
#' future::plan(future.batchtools::batchtools_slurm,
#'   workers = 8, resources = list(time = "01:15:00", mem = "4G")
#' )
#' fit <- pdmp_sample(target,
#'   iter = 1e6, thin = 100, chains = 8, seed = 1,
#'   future = TRUE, checkpoint = "run.rds", checkpoint_every = 3600
#' )
#'
#' # If this session is killed, set the plan in a new one, and then
#' fit <- pdmp_continue("run.rds", future = TRUE)
#' ```
#'
#' The names in `resources` are those that your site's job template reads. If warm-up is too heavy
#' for a login node, submit this script itself as a job.
#' @examplesIf requireNamespace("future", quietly = TRUE)
#' \donttest{
#' future::plan("multisession", workers = 2)
#' target <- target_function(function(x) -sum(x^4), function(x) -4 * x^3, dim = 3)
#' fit <- pdmp_sample(target, seed = 1, future = TRUE)
#' future::plan("sequential")
#'
#' identical(as.array(fit), as.array(pdmp_sample(target, seed = 1)))
#' }
#' @name pdmp_workers
NULL

# Warm-up stays in the calling session, because its chains pool what they learn. The fit is then cut
# into shards of a few chains (see R/run-shards.R), and a worker takes one shard for one checkpoint
# interval. Each chain has its own random streams, so the draws are those of a local run.

# As extend_here(), but shards whose workers were lost stay where they were last seen.
extend_on_workers <- function(fit, runner, last_step, track, control) {
  pool <- new_pool(fit, last_step, control)
  current_shards <- function() pool$shards
  track(current_shards, now = TRUE)
  on.exit(recall_pool(pool))
  per_step <- steps_left(list(fit = fit, last_step = last_step)) / chain_steps_left(pool)
  began <- seconds_now()
  while (length(pool$waiting) + length(pool$running) > 0) {
    before <- chain_steps_left(pool)
    launch_tasks(pool)
    collect_tasks(pool)
    if (!is.null(pool$failure)) raise_again(pool$failure)
    if (chain_steps_left(pool) < before) {
      count_steps(runner, per_step * (before - chain_steps_left(pool)))
      if (chain_steps_left(pool) > 0) track(current_shards, now = TRUE)
    } else {
      # Every look may be a query to a cluster's scheduler.
      Sys.sleep(clamp((seconds_now() - began) / 100, 0.005, 5))
    }
  }
  on.exit()
  report_losses(pool)
  pool$shards
}

# A pool holds the `shards`, the indices of those `waiting` for one of its `slots`, the futures of
# those `running`, the reasons for its `losses`, and any `failure` of the chains themselves.
new_pool <- function(fit, last_step, control) {
  slots <- max(1, min(future::nbrOfWorkers(), count_chains(fit)))
  shards <- share_out(fit_shards(fit), last_step, slots)
  model <- unclass(fit)[c("target", "sampler", "tuning", "keep", "thin")]
  order <- list(
    model = model, last_step = last_step, cores = control$cores, backend = chosen_backend(),
    seconds = if (is.null(control$file)) Inf else control$every, version = package_version_here(),
    random_stream = random_stream(), stop_file = tempfile("pdmpsplit-stop-"),
    session = this_session(), machine = Sys.info()[["nodename"]]
  )
  list2env(parent = emptyenv(), list(
    order = order, needs = outside_needs(model), slots = slots, shards = shards,
    waiting = which(shard_steps(shards) < last_step), running = list(), losses = character()
  ))
}

# Cuts the shards that have steps to take into about one for each slot.
share_out <- function(shards, last_step, slots) {
  behind <- shard_steps(shards) < last_step
  size <- ceiling(length(shard_chains(shards[behind])) / slots)
  pieces <- lapply(shards[behind], function(shard) {
    columns <- seq_along(shard$chains)
    lapply(unname(split(columns, (columns - 1) %/% size)), select_shard, shard = shard)
  })
  c(shards[!behind], unlist(pieces, recursive = FALSE))
}

chain_steps_left <- function(pool) {
  chains <- lengths(lapply(pool$shards, `[[`, "chains"))
  sum((pool$order$last_step - shard_steps(pool$shards)) * chains)
}

# Only an error of future itself means that a worker was lost. Any other is the user's, or a time
# limit.
catch_loss <- function(code) tryCatch(code, FutureError = identity)

launch_tasks <- function(pool) {
  # future limits the size of globals to catch data that are sent by mistake, which these are not.
  before <- options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  on.exit(options(before))
  while (length(pool$waiting) > 0 && length(pool$running) < pool$slots) {
    k <- pool$waiting[1]
    order <- c(pool$order, list(shard = pool$shards[[k]]))
    order$shard$draws <- blank_draws(order$shard$draws, rows = 0)
    task <- catch_loss(future::future(
      task_expression,
      substitute = FALSE, envir = globalenv(), seed = NULL, packages = pool$needs$packages,
      globals = c(pool$needs$globals, list(.pdmpsplit_order = order)),
      label = paste0("pdmpsplit-chain-", order$shard$chains[1])
    ))
    if (!inherits(task, "FutureError")) {
      pool$running[[as.character(k)]] <- task
    } else if (length(pool$running) > 0) {
      # The plan counts a dead worker, so the shard waits for a live one.
      pool$slots <- length(pool$running)
      break
    } else {
      pool$losses <- c(pool$losses, conditionMessage(task))
    }
    pool$waiting <- pool$waiting[-1]
  }
}

collect_tasks <- function(pool) {
  for (name in names(pool$running)) {
    task <- pool$running[[name]]
    outcome <- catch_loss(if (future::resolved(task)) future::value(task))
    if (is.null(outcome)) next
    pool$running[[name]] <- NULL
    if (inherits(outcome, "FutureError")) outcome <- list(loss = conditionMessage(outcome))
    take_outcome(pool, as.integer(name), outcome)
  }
}

take_outcome <- function(pool, k, outcome) {
  if (!is.null(outcome$shard)) {
    outcome$shard$draws <- bind_draws(pool$shards[[k]]$draws, outcome$shard$draws)
    pool$shards[[k]] <- outcome$shard
  }
  if (!is.null(outcome$loss)) {
    pool$losses <- c(pool$losses, outcome$loss)
    pool$slots <- max(1, pool$slots - 1)
  } else if (!is.null(outcome$failure)) {
    pool$failure <- pool$failure %||% outcome$failure
  } else if (shard_steps(pool$shards[k]) < pool$order$last_step) {
    pool$waiting <- c(pool$waiting, k)
  }
}

raise_again <- function(condition) {
  if (inherits(condition, "error")) stop(condition)
  signalCondition(condition)
  invokeRestart("abort")
}

# Workers that share the caller's files hand in their steps. The others can only be cancelled.
recall_pool <- function(pool) {
  file.create(pool$order$stop_file, showWarnings = FALSE)
  deadline <- seconds_now() + 0.8
  while (length(pool$running) > 0 && seconds_now() < deadline) {
    try(collect_tasks(pool), silent = TRUE)
    Sys.sleep(0.01)
  }
  if ("cancel" %in% getNamespaceExports("future")) {
    # Cancelling can leave a worker of a socket cluster unfit for the user's next future.
    tasks <- Filter(function(task) !inherits(task, "ClusterFuture"), pool$running)
    for (task in tasks) catch_loss(getExportedValue("future", "cancel")(task))
  }
}

report_losses <- function(pool) {
  lost <- shard_steps(pool$shards) < pool$order$last_step
  if (!any(lost)) {
    return(invisible())
  }
  reasons <- paste0("\n* ", utils::head(unique(pool$losses), 3), collapse = "")
  if (all(lost)) abort("No chain finished, since every worker failed.", reasons)
  warn(
    "A worker failed, so the fit lacks ", name_chains(shard_chains(pool$shards[lost])),
    ". The finished chains are kept, and pdmp_continue(fit) runs the rest.", reasons
  )
}
