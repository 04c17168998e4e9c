#' The draws of a run that was cut short
#'
#' When Ctrl-C, a time limit or an error stops a run after its warm-up, the draws so far are kept.
#'
#' @param checkpoint The path of a checkpoint file, to see the draws in it instead. Its run may
#'   still be going on in another process.
#' @return The fit of the last run that was cut short, or `NULL` if there was none.
#'   [pdmp_continue()] takes it further. If no worker of a run with `future = TRUE` returned any
#'   draws, it is a checkpoint that holds the warm-up, which `pdmp_continue()` takes too.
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
  if (any(vapply(job$runs, run_steps, 0) == 0)) {
    abort("The checkpoint has no draws to show yet: ", describe_progress(job), ".")
  }
  job_result(job, announce = FALSE)
}
