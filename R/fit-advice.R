# What the check at the end of a run advises. tests/testthat/test-fit-advice.R follows each piece.

# Once a run is as long as `min_ess` would make it, that can do no more.
can_set_goal <- function(fit) {
  has_draws(fit) && steps_taken(fit$state) < most_goal_steps / 2 && !isTRUE(fit$shortfall >= 400)
}

length_advice <- function(fit) {
  if (!is.null(fit$sampler$step_size) && sampler_trait(fit$sampler, "tunable")) {
    return("Leave `step_size` to be tuned, or add steps with pdmp_continue().")
  }
  if (!can_set_goal(fit)) {
    return("Add steps with pdmp_continue().")
  }
  paste0(
    "Run again with `min_ess = 400`",
    if (fit$warmup < 150 && needs_tuning(fit$sampler)) " and the default `warmup`",
    ", or add steps with pdmp_continue()."
  )
}

# A tuned step is in the units of the learnt metric, so its value is no guide to a `step_size`.
stall_advice <- function(fit) {
  if (!is.null(fit$sampler$step_size) && sampler_trait(fit$sampler, "tunable")) {
    "Leave `step_size` to be tuned."
  } else if (!is.null(fit$sampler$step_size)) {
    "Give a smaller `step_size`, or use zigzag()."
  } else if (isFALSE(fit$sampler$reparameterise)) {
    "Leave out `reparameterise = FALSE`."
  } else if (can_set_goal(fit)) {
    "Run again with `min_ess = 400`, which shortens the step. Failing that, reparameterise."
  } else {
    "Reparameterise the model, or give its scales stronger priors."
  }
}

metric_advice <- function(fit) {
  chose_other <- identical(fit$sampler$metric, "auto") && !wants_dense(fit$sampler, fit$target)
  if (chose_other && may_be_correlated(fit$target) && fit$target$dim <= 5000) {
    " If many variables are correlated, give the sampler `metric = \"dense\"`."
  }
}
