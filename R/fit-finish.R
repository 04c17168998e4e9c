# From a job's raw chains to the result that the user gets.

# What the user gets of a job whose runs all have draws.
job_result <- function(job, announce) UseMethod("job_result")

#' @export
job_result.default <- function(job, announce) finished_fit(job$runs[[1]], announce)

finished_fit <- function(run, announce) {
  collect_garbage(run$fit$target$dim)
  finish_run(run$fit$target, run$fit, announce)
}

#' @export
finish_run.default <- function(target, fit, announce) { # nolint
  fit$problems <- find_problems(fit)
  if (announce) announce_problems(fit)
  fit
}
