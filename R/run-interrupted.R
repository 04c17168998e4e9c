# What pdmp_interrupted() returns.
last_run <- new.env(parent = emptyenv())

# Keeps what there is of a job that stopped in its `k`-th run, and says where.
rescue_job <- function(job, k, control, save) {
  run <- job$runs[[k]]
  steps <- run_steps(run)
  kept <- steps > 0 || control$future && !is.null(run$fit)
  if (kept) {
    last_run$fit <- if (steps == 0) portable(job)
    last_run$unchecked <- if (steps > 0) run["fit"]
  }
  saved <- save(job, now = TRUE, stopping = TRUE)
  if (kept || saved) {
    stage <- if (steps > 0) count_of(steps, "step") else "warm-up"
    message(
      "The run stopped ", if (is.null(run$fit)) "in " else "after ", stage, ".",
      if (steps > 0) " pdmp_interrupted() returns the draws so far.",
      if (saved) {
        paste0(" ", resume_call(control$file), " resumes it.")
      } else if (steps == 0) {
        " pdmp_continue(pdmp_interrupted()) resumes it with no new warm-up."
      }
    )
  }
}
