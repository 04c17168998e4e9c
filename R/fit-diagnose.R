# The check at the end of every run. It costs a few passes over the draws, and does not load the
# posterior package.

most_rhat <- 1.03
fewest_effective_draws <- 200

diagnose <- function(fit) {
  fit$problems <- find_problems(fit)
  if (length(fit$problems) > 0) warn(format_problems(fit$problems))
  fit
}

format_problems <- function(problems) {
  paste0("Do not trust these draws yet.", paste0("\n* ", problems, collapse = ""))
}

find_problems <- function(fit) {
  as.character(c(mixing_problem(fit), stall_problem(fit), nonfinite_problem(fit)))
}

mixing_problem <- function(fit) {
  rows <- nrow(fit$draws)
  if (steps_taken(fit$state) < 20) {
    return("The run is too short to check. Raise `iter`.")
  }
  rhat <- stats::setNames(moment_rhat(fit$state), fit$target$names)
  ess <- NULL
  if (rows >= 20 && length(fit$draws) > 0) {
    mixing <- .Call(C_mixing, fit$draws)
    rhat <- c(rhat, stats::setNames(mixing[1, ], fit$keep$names))
    ess <- stats::setNames(mixing[2, ], fit$keep$names)
  }
  if (any(rhat > most_rhat, na.rm = TRUE) && steps_taken(fit$state) >= 200) {
    worst <- which.max(rhat)
    return(paste0(
      if (ncol(fit$draws) > 1) "The chains" else "The two halves of the chain", " disagree on `",
      names(worst), "` (R-hat ", format(rhat[[worst]], digits = 3), "). Raise `warmup` and `iter`. ",
      "If that does not help, the target may have several modes, a funnel or infinite mass: see ",
      "plot(fit), and try other parameters or stronger priors."
    ))
  }
  if (length(fit$draws) > 0) ess_problem(fit, ess)
}

ess_problem <- function(fit, ess) {
  stored <- nrow(fit$draws) * ncol(fit$draws)
  if (is.null(ess) || stored < fewest_effective_draws) {
    return(paste0("Only ", count_of(stored, "draw"), " stored. Raise `iter` or lower `thin`."))
  }
  if (any(ess < fewest_effective_draws, na.rm = TRUE)) {
    worst <- which.min(ess)
    paste0(
      "The chains mix slowly: `", names(worst), "` has about ", signif(ess[[worst]], 2),
      " effective draws. Raise `iter`, or add steps with pdmp_continue()",
      if (!is.null(fit$sampler$step_size)) ", or leave `step_size` to be tuned", "."
    )
  }
}

# From the running moments, so it also covers variables that were not stored.
moment_rhat <- function(state) {
  chains <- ncol(state$mean)
  between <- rowSums((state$mean - rowMeans(state$mean))^2) / (chains - 1)
  sqrt(1 + between / (rowMeans(state$squares) / steps_taken(state)))
}

# At the tuned acceptance rate, even 20 rejections in a row hardly happen by chance. A long run of
# them marks a region that the step is too long for, and which the chains therefore seldom enter.
stall_problem <- function(fit) {
  counts <- fit$state$counts
  longest <- max(counts["longest_stall", ])
  if (longest >= clamp(steps_taken(fit$state), 20, getOption("stall", 50))) {
    paste0(
      "Chain ", which.max(counts["longest_stall", ]), " was stuck for ", count_of(longest, "step"),
      ", so part of the target is too narrow for the step. Try a `step_size` below ",
      signif(fit$tuning$step_size, 2), if (learns_metric(fit$sampler)) " with `metric = \"auto\"`",
      ", or other parameters, such as non-centred ones."
    )
  }
}

nonfinite_problem <- function(fit) {
  share <- sum(fit$state$counts["nonfinite", ]) / sum(fit$state$counts["steps", ])
  if (share > 0.01) {
    paste0(
      "The log density or its gradient was not finite at ", signif(100 * share, 2),
      "% of the proposals, which were rejected. That is right only if the density is 0 there. ",
      "Look for overflow, or transform bounded variables."
    )
  }
}
