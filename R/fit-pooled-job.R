# The job of several imputed data sets has a run for each, and the `fields` for their pooled fit
# (R/run-pooled.R). All runs store as many draws, so that the data sets have equal weight.

# What pdmp_sample() takes in place of one target.
pooled_targets <- function(targets, fields = NULL) {
  if (length(targets) == 1) {
    return(targets[[1]])
  }
  structure(list(targets = targets, fields = fields), class = "pdmp_pooled_targets")
}

fewest_shared_steps <- 1000 # fewer would seldom reach the goal, and save little beside warm-up

# As plan_goal(), for each of the `targets`. Several store together about as many draws as one
# would, and each needs only enough effective draws to be judged. A run that needs more steps thins
# them, and keeps its number of rows.
plan_shared_goal <- function(targets, sampler, chains, iter, thin, keep, min_ess) {
  count <- length(targets)
  if (count == 1) {
    return(plan_goal(targets[[1]], sampler, chains, iter, thin, keep, min_ess))
  }
  if (is.null(min_ess) && (!is.null(iter) || isFALSE(keep))) {
    return(NULL)
  }
  min_ess <- max(min_ess, fewest_effective_draws)
  plan <- plan_goal(targets[[1]], sampler, chains, iter, thin, keep, count * min_ess)
  rows <- plan$iter / plan$thin / if (is.null(iter)) count else 1
  rows <- ceiling(max(rows, rows_per_ess * min_ess / chains, fewest_rows))
  if (is.null(iter) && is.null(thin)) {
    steps <- max(plan$iter / count, min(plan$iter, fewest_shared_steps))
    plan$thin <- max(steps %/% rows, 1)
  }
  plan$iter <- rows * plan$thin
  most_steps <- plan$iter * 2^max(floor(log2(plan$goal$most_steps / plan$iter)), 0)
  plan$goal[c("min_ess", "thins", "rows", "most_steps")] <- list(min_ess, TRUE, rows, most_steps)
  plan
}

# A run with no engine keeps its start, so the job can be resumed from within any warm-up.
pooled_job <- function(runs, fields) {
  job <- new_job(lapply(runs, function(run) run[names(run) != "engine"]), "pdmp_pooled_checkpoint")
  job$fields <- fields
  job
}

#' @export
as_job.pdmp_imputed <- function(fit) { # nolint
  runs <- lapply(imputation_fits(fit), fit_run)
  pooled_job(runs, list(call = fit$call, imputed = fit$imputed))
}

# Runs that are thinned more take more steps for as many draws.
#' @export
lengthen_job.pdmp_pooled_checkpoint <- function(job, iter) { # nolint
  thins <- vapply(job$runs, function(run) (run$fit %||% run$setup)$thin, 0)
  if (any(thins != thins[1])) iter <- ceiling(check_count(iter, "iter") / min(thins)) * thins
  replace(job, "runs", list(Map(lengthen_run, job$runs, iter)))
}

#' @export
job_result.pdmp_pooled_checkpoint <- function(job, announce) { # nolint
  unfinished <- which(!vapply(job$runs, is_finished, NA))
  if (length(unfinished) > 0) {
    warn(
      "There is no fit yet, since the chains of ", name_data_sets(unfinished), " are unfinished. ",
      "This is their checkpoint, which pdmp_continue() resumes."
    )
    return(portable(job))
  }
  fit <- pooled_fit(lapply(job$runs, finished_fit, announce = FALSE))
  for (name in names(job$fields)) fit[[name]] <- job$fields[[name]]
  if (announce) {
    wastes <- lapply(job$runs, function(run) review_subsampling(run$fit$target, run$fit)$waste)
    lapply(by_data_sets(wastes), warn)
    lapply(fit$notes, inform, class = "pdmpsplit_note")
  }
  announce_problems(fit, announce)
}
