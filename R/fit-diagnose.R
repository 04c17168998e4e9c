# The check at the end of every run. It judges stored variables by the R-hat and the effective
# sample sizes of summary().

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
  waste <- if (announce) review_subsampling(target, fit)$waste
  if (!is.null(waste)) warn(waste)
  announce_problems(fit, announce)
}

announce_problems <- function(result, announce) {
  if (announce && length(result$problems) > 0) warn(format_problems(result$problems))
  result
}

format_problems <- function(problems) {
  listed <- paste0("\n* ", problems, collapse = "")
  paste0("Do not trust these draws yet. See ?pdmp_warnings.", listed)
}

find_problems <- function(fit) {
  # Any other problem would stem from this one, and its remedies could not help.
  if (is_improper(fit$target)) {
    return(improper_problem(fit$target))
  }
  mixing <- measure_mixing(fit, exempt = c(rarely_included(fit), derived_constants(fit)))
  as.character(c(
    frozen_problem(fit), mixing_problem(fit, mixing), start_left_problem(fit), mode_problem(fit),
    stall_problem(fit, mixing$ess), unvisited_problem(fit), tail_problem(fit),
    nonfinite_problem(fit), long_step_problem(fit), selection_problem(fit), fit$tuning$trap,
    model_problems(fit$target, fit)
  ))
}

# The values of `rhat` that may be the worst, and `ess` of the stored variables if there are enough
# draws. Names are read only where needed, since there may be millions.
measure_mixing <- function(fit, exempt = NULL) {
  named <- function(values, names = fit$keep$names) {
    names(values) <- names
    if (length(exempt) > 0) values[!names %in% exempt] else values
  }
  moments <- moment_rhat(fit$state)
  rhat <- named(moments, fit$target$names)
  if (nrow(fit$draws) < fewest_rows || !has_draws(fit)) {
    return(list(rhat = rhat[which.max(rhat)]))
  }
  # Chains in mirror images of each other agree on the target's own statistic.
  if (identical(fit$keep$names, target_trait(fit$target, "statistic"))) rhat <- NULL
  # Chains on different grids have different quantiles, so only their means can be compared.
  if (!is.null(rhat) && on_separate_grids(fit)) {
    chains <- lapply(seq_len(ncol(fit$draws)), function(chain) {
      screened_mixing(fit$draws[, chain, , drop = FALSE])$ess
    })
    return(list(rhat = rhat[which.max(rhat)], ess = named(Reduce(`+`, chains))))
  }
  # The running moments cover the steps and the variables that were not stored.
  if (!is.null(rhat) && fit$thin == 1 && is.null(fit$keep$transform)) {
    is.na(moments) <- fit$keep$variables[fit$keep$variables <= length(moments)]
    rhat <- named(moments, fit$target$names)
  }
  stored <- screened_mixing(fit$draws, skipped = implied_variables(fit))
  doubtful <- which(stored$ess < fewest_effective_draws | stored$rhat > most_rhat)
  exempt <- c(exempt, fit$keep$names[nearly_constant(fit, doubtful)])
  stored <- lapply(stored, named)
  beyond_chance <- stored$rhat[which(stored$rhat > chance_rhat(fit$draws))]
  list(rhat = c(rhat[which.max(rhat)], beyond_chance), ess = stored$ess)
}

on_separate_grids <- function(fit) {
  ncol(fit$draws) > 1 && stays_on_grid(fit$sampler, fit$tuning$refresh_rate, fit$target$dim)
}

# What few but independent draws reach by chance, in one run of a thousand.
chance_rhat <- function(draws) {
  df <- 2 * ncol(draws) - 1
  worst <- stats::qchisq(0.001 / (2 * dim(draws)[3]), df, lower.tail = FALSE)
  sqrt(1 + worst / df / (nrow(draws) / 2))
}

# A target may compute constants, such as the sum of a simplex, which vary only by rounding.
derived_constants <- function(fit) {
  if (!is.null(target_trait(fit$target, "parameter_count"))) {
    moments <- pooled_moments(fit)
    fit$target$names[which(moments$sd <= 1e-14 * abs(moments$mean))]
  }
}

# Where steps are lost in rounding, every other check sees a constant and passes.
frozen_problem <- function(fit) {
  state <- fit$state
  steps <- steps_taken(state)
  spread <- sqrt(rowMeans(state$squares) / steps)
  frozen <- !is.finite(spread) | spread < 1e-14 * abs(rowMeans(state$mean))
  parameter_count <- target_trait(fit$target, "parameter_count")
  if (!is.null(parameter_count)) {
    # Some parameters are constant by their type, as on the diagonal of a correlation matrix.
    frozen <- (frozen | spread == 0) & seq_along(frozen) <= parameter_count
    if (parameter_count - sum(frozen) >= fit$target$dim) frozen <- FALSE
  }
  has_moved <- min(state$counts["longest_stall", ]) < steps / 2
  if (steps >= max(20, 2 * fit$thin) && any(frozen) && has_moved) {
    names <- quote_names(fit$target$names[frozen])
    strides <- fit$tuning$step_size * metric_scales(fit$tuning$factor)
    shows <- all(is.finite(spread), strides > 1e-12 * abs(state$position))
    if (shows && !is.null(fit$sampler$step_size)) {
      return(paste0("The step is so long that ", names, " never moved. ", stall_advice(fit)))
    }
    paste0(
      "The values of ", names, " are too large for their steps to show in double precision. ",
      "The target may have infinite mass. If not, shift or rescale it."
    )
  }
}

mixing_problem <- function(fit, mixing) {
  if (steps_taken(fit$state) < fewest_rows) {
    return("The run is too short to check. Raise `iter`.")
  }
  rhat <- mixing$rhat
  if (any(rhat > most_rhat, na.rm = TRUE) && steps_taken(fit$state) >= 200) {
    worst <- which.max(rhat)
    return(paste0(
      if (ncol(fit$draws) > 1) "The chains" else "The two halves of the chain", " disagree on `",
      names(worst), "` (R-hat ", format(rhat[[worst]], digits = 3),
      "). ", length_advice(fit), " If that does not help, the target may have several modes, a ",
      "funnel or infinite mass: see plot(fit), and reparameterise or give stronger priors.",
      metric_advice(fit)
    ))
  }
  if (!has_draws(fit) && ncol(fit$draws) == 1) {
    return("One chain that stores nothing cannot be checked. Raise `chains`, or `keep` a variable.")
  }
  if (has_draws(fit)) ess_problem(fit, mixing$ess) %||% shortfall_problem(fit)
}

start_left_problem <- function(fit) {
  name <- unsettled_variable(fit)
  if (!is.null(name)) {
    paste0(
      "The first draws of `", name, "` lie far from the later ones, so the chains had not ",
      "settled. Raise `warmup`, or give `init`."
    )
  }
}

shortfall_problem <- function(fit) {
  if (!is.null(fit$shortfall)) {
    paste0(
      "The run reached its limit of length or memory while `", names(fit$shortfall), "` had ",
      floor(fit$shortfall), " effective draws. ", length_advice(fit)
    )
  }
}

ess_problem <- function(fit, ess) {
  stored <- nrow(fit$draws) * ncol(fit$draws)
  if (is.null(ess) || stored < fewest_effective_draws) {
    return(paste0("Only ", count_of(stored, "draw"), " stored. Raise `iter` or lower `thin`."))
  }
  if (!any(ess < fewest_effective_draws, na.rm = TRUE)) {
    return(NULL)
  }
  worst <- which.min(ess)
  found <- paste0("`", names(worst), "` has about ", floor(ess[[worst]]), " effective draws.")
  if (ess[[worst]] > stored / 4) {
    return(paste("Few draws were stored:", found, "Raise `iter` or lower `thin`."))
  }
  paste0("The chains mix slowly: ", found, " ", length_advice(fit), metric_advice(fit))
}

# From the running moments, so it also covers variables that were not stored.
moment_rhat <- function(state) {
  chains <- ncol(state$mean)
  between <- rowSums((state$mean - rowMeans(state$mean))^2) / (chains - 1)
  sqrt(1 + between / (rowMeans(state$squares) / steps_taken(state)))
}

stall_problem <- function(fit, ess) {
  counts <- fit$state$counts
  longest <- max(counts["longest_stall", ])
  if (is_stuck(fit, ess)) {
    paste0(
      "Chain ", which.max(counts["longest_stall", ]), " was stuck for ", count_of(longest, "step"),
      ", so part of the target is too narrow for the step. ", stall_advice(fit)
    )
  }
}

nonfinite_problem <- function(fit) {
  total <- rowSums(fit$state$counts)
  share <- total[["nonfinite"]] / total[["steps"]]
  # The filter rejects a step that meets too many walls in the same way.
  if (share > 0.01 && total[["wall_hits"]] >= 1e5 * total[["nonfinite"]]) {
    "Steps were rejected for meeting walls over 100,000 times. Leave `step_size` to be tuned."
  } else if (share > 0.01 && !target_trait(fit$target, "has_holes")) {
    paste0(
      "The log density or its gradient was not finite at ", signif(100 * share, 2),
      "% of the proposals, which were rejected. That is right only if the density is 0 there. ",
      "Look for overflow, or transform bounded variables."
    )
  }
}

# A subsampled run has no Metropolis filter, so its rate of bounces must show that its step is safe.
long_step_problem <- function(fit) {
  subsampling <- fit$tuning$split
  tunable <- sampler_trait(fit$sampler, "tunable")
  if (is.null(subsampling) || !tunable || steps_taken(fit$state) < 200) {
    return(NULL)
  }
  step_size <- fit$tuning$step_size
  seen <- observe_bounces(fit$sampler, fit$state$counts, step_size, fit$target$dim)
  bounces <- seen$rate * step_size
  step <- bounces / unit_bounce_rate
  bias <- thinning_bias(seen$share) * step^2
  if (is_unthinned(subsampling)) bias <- bias + unthinned_bias(seen$share) * step
  if (bias > 0.1 || bounces > most_bounces(fit$sampler)) {
    paste0(
      "The step is so long that its bias may be 10% or more. ",
      if (is.null(fit$sampler$step_size)) "Raise `warmup`" else "Leave it to be tuned",
      ", or give a `step_size` well below ", signif(step_size, 2),
      if (is.null(fit$sampler$step_size) && identical(fit$sampler$metric, "auto")) {
        " and `metric = \"auto\"`"
      }, "."
    )
  }
}

# Advice -------------------------------------------------------------------------------------------

# What the check at the end of a run advises. tests/testthat/test-fit-diagnose-advice.R follows each
# piece.

# Whether giving `min_ess` could help, which it cannot once a run is as long as that would make it.
can_set_goal <- function(fit) {
  has_draws(fit) && steps_taken(fit$state) < most_goal_steps / 2 &&
    !isTRUE(fit$shortfall >= usual_min_ess)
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
