#' Take more steps, or resume a run
#'
#' Continues the chains of a fit with the same tuning and no new warm-up, or resumes a run from its
#' checkpoint file. On one machine the draws are those of one unbroken run, also in a new R process.
#' (A sampler with no accept-reject step tunes its step for `tune_for` steps: see [pdmp_sample()].)
#'
#' @section Checkpoints:
#' With `checkpoint`, [pdmp_sample()], [pdmp_glm()], [pdmp_deblur()] and `pdmp_continue()` save the
#' run when its chains have their starting points, every `checkpoint_every` seconds of warm-up and
#' sampling, and when it ends or is interrupted. So a killed run loses at most one interval. The
#' search for the mode and the estimate of a `tv_weight` come before the first checkpoint.
#'
#' `pdmp_continue(file)` takes the run to its planned length, and goes on saving to the file. For a
#' finished run it returns the result. [pdmp_interrupted()] shows the draws in a file.
#'
#' * Each checkpoint is written beside the file and then renamed, so a kill leaves the last one
#'   whole. It holds the target and all draws so far, uncompressed.
#' * A path that cannot be written is an error before any sampling. A later failure, such as a full
#'   disk, is a warning, and the run goes on.
#' * A file is replaced only by a later stage of the run that it holds. Give each run its own: two
#'   calls with the same seed are two runs. If two continuations of one fit have diverged, neither
#'   replaces the other. A run that finds its file rewritten by another warns, and leaves it alone.
#' * A file ends with a checksum of its bytes. One that is damaged or cut short is refused, and left
#'   as it is. [readRDS()] reads a checkpoint without that check. `pdmp_continue()` then checks the
#'   draws, the states and the data in what was read, but not functions or their environments, so
#'   it is safer to give the path. Files from before checksums were added open unchecked.
#' * Ctrl-C during the write of a large checkpoint stops it, and the last one stays. The draws since
#'   then are in [pdmp_interrupted()]. Ctrl-C between writes saves the run first, and says so if
#'   that may take long; a second Ctrl-C skips it.
#' * Another version of the package starts an unfinished warm-up again.
#'
#' @section Functions in a new process:
#' A function is saved with its environment, but not with global variables or attached packages.
#' Define and attach those again first. With an adjusted sampler, a warning says if the log density
#' in the new process is not the one that the chains last saw.
#'
#' @param fit A fit, a result of [pdmp_deblur()], or the path of a checkpoint file.
#' @param iter The number of steps to add to each chain, beyond those that a checkpoint has planned.
#'   Leave it out to finish a checkpoint, or the chains that a fit lost on [workers][pdmp_workers].
#' @param checkpoint The path of a file in which to save the run as it goes, or `NULL`. The default
#'   is the file that is being resumed, if any.
#' @param checkpoint_every The seconds between checkpoints. `NULL` keeps the interval of a resumed
#'   run, and is otherwise 60.
#' @inheritParams pdmp_sample
#' @return A fit, or a result of [pdmp_deblur()], with the old draws and the new.
#' @examples
#' fit <- pdmp_sample(target_quartic(), iter = 1000, seed = 1)
#' dim(as.array(pdmp_continue(fit, 500)))
#'
#' # A script that can be killed and started again any number of times
#' file <- tempfile(fileext = ".rds")
#' fit <- if (file.exists(file)) {
#'   pdmp_continue(file)
#' } else {
#'   pdmp_glm(mpg ~ wt, data = mtcars, seed = 1, checkpoint = file)
#' }
#' readRDS(file)
#' unlink(file)
#' @export
pdmp_continue <- function(fit, iter, cores = getOption("mc.cores", 1), progress = interactive(),
                          future = FALSE, checkpoint = if (is.character(fit)) fit,
                          checkpoint_every = NULL) {
  if (missing(fit)) abort("`fit` is missing: give a fit, or the path of a checkpoint file.")
  job <- as_job(fit)
  has_plan <- is.character(fit) || inherits(fit, "pdmp_checkpoint")
  if (!missing(iter)) {
    job <- lengthen_job(job, iter)
  } else if (!has_plan && all(vapply(job$runs, is_finished, NA))) {
    abort("`iter` is missing: give the number of steps to add.")
  }
  every <- checkpoint_every %||% job$every %||% 60
  control <- new_control(cores, future, progress, checkpoint, every)
  if (all(vapply(job$runs, is_finished, NA))) {
    return(job_result(job, announce = TRUE))
  }
  if (is.character(fit) && identical(control$file, full_path(fit, "fit"))) {
    check_writable(control$file)
  } else {
    check_checkpoint_path(control$file, job)
  }
  if (!is.null(job$backend) && is.null(getOption("pdmpsplit.backend"))) {
    before <- options(pdmpsplit.backend = offered_backend(job$backend, "This machine"))
    on.exit(options(before))
  }
  job$runs <- lapply(job$runs, adopt_run, identical(job$version, package_version_here()))
  job_result(carry_out(job, control), announce = TRUE)
}

#' The draws of a run that was cut short
#'
#' When Ctrl-C, a time limit or an error stops a run after its warm-up, the draws so far are kept.
#'
#' @param checkpoint The path of a checkpoint file, to see the draws in it instead. Its run may
#'   still be going on in another process.
#' @return The fit of the last run that was cut short, or `NULL` if there was none.
#'   [pdmp_continue()] takes it further. If no worker of a run with `future = TRUE` returned any
#'   draws, it is a checkpoint that holds the warm-up, which `pdmp_continue()` takes too. A run on
#'   [imputed data][pdmp_imputed] also gives a checkpoint, since its fit needs all data sets.
#' @examples
#' pdmp_interrupted()
#' @export
pdmp_interrupted <- function(checkpoint = NULL) {
  if (is.null(checkpoint)) {
    # The check of the draws has waited until now, so that Ctrl-C was answered at once.
    if (!is.null(last_run$unchecked)) {
      last_run$fit <- finished_fit(last_run$unchecked, announce = FALSE)
      last_run$unchecked <- NULL
    }
    return(last_run$fit)
  }
  job <- read_checkpoint(full_path(checkpoint, "checkpoint"))
  can_show <- if (is_pooled(job)) is_finished else function(run) run_steps(run) > 0
  if (!all(vapply(job$runs, can_show, NA))) {
    abort("The checkpoint has no draws to show yet: ", describe_progress(job), ".")
  }
  job_result(job, announce = FALSE)
}
