# A job is the work of one call, as plain data, and is what a checkpoint file holds. It has one run,
# or one for each colour of an image or each imputed data set. A run has the `last_step` that its
# chains are to reach, and their `setup` until warm-up ends, or their `fit` from then on. A run that
# this call planned may also have its `engine`, and then shares its state with no object of the
# user's.
new_job <- function(runs, class = NULL) {
  structure(list(format_version = format_version, runs = runs), class = c(class, "pdmp_checkpoint"))
}

fit_run <- function(fit) {
  fit <- check_fit(fit)
  list(last_step = steps_taken(fit$state), fit = fit)
}

run_steps <- function(run) if (is.null(run$fit)) 0 else steps_taken(run$fit$state)

steps_left <- function(run) {
  if (is.null(run$fit)) {
    return(as.double(run$setup$warmup) + run$last_step)
  }
  sum(run$last_step - shard_steps(fit_shards(run$fit)))
}

is_finished <- function(run) steps_left(run) == 0 && is.null(run$fit$goal)

as_job <- function(fit) UseMethod("as_job")

#' @export
as_job.default <- function(fit) new_job(list(fit_run(fit)))

lengthen_job <- function(job, iter) UseMethod("lengthen_job")

#' @export
lengthen_job.default <- function(job, iter) {
  replace(job, "runs", list(lapply(job$runs, lengthen_run, iter)))
}

# Whether the draws of its runs are to become one sample, so that no run is a result by itself.
is_pooled <- function(job) inherits(job, "pdmp_pooled_checkpoint")

lengthen_run <- function(run, iter) {
  iter <- check_count(iter, "iter", upper = .Machine$integer.max - run$last_step)
  run$last_step <- run$last_step + iter
  # The user has now chosen the length.
  if (is.null(run$fit)) run$setup$fields$goal <- NULL else run$fit$goal <- NULL
  run
}

reopen_engine <- function(run) {
  source <- run$fit %||% run$setup
  engine <- open_engine(check_target(source$target), run$fit$tuning$split %||% run$setup$split)
  in_coordinates(engine, run$fit$tuning$coordinates)
}
