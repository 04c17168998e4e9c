# How well chains mix, as both the goal of a run and the check at its end judge it.

most_rhat <- 1.03
fewest_effective_draws <- 200

# Ranking all draws would take as long as a quick fit, so a variable that is far from failing keeps
# its quick estimates. So does one with so many draws that their ranks might not fit in memory.
screened_mixing <- function(draws) {
  mixing <- quick_mixing(draws)
  doubtful <- which(is.na(mixing$ess) | mixing$ess < 10 * fewest_effective_draws)
  if (length(doubtful) == 0 || nrow(draws) > 1e7 / ncol(draws)) {
    return(mixing)
  }
  Map(replace, mixing, list(doubtful), exact_mixing(draws, doubtful))
}

# At the tuned acceptance rate, even 10 rejections in a row hardly happen by chance: they mark a
# region that the step is too long for. In a run that mixes well that is most often a steep edge,
# which does little harm. Beside slow mixing it is the mouth of a funnel, whose mass goes unseen.
is_stuck <- function(fit, ess) {
  mixes_slowly <- any(ess < 0.04 * nrow(fit$draws) * ncol(fit$draws), na.rm = TRUE)
  limit <- if (is.null(ess)) 30 else if (mixes_slowly) 10 else 100
  # In learnt coordinates, slow mixing most often has another cause than a funnel.
  if (length(fit$tuning$coordinates) > 0) limit <- max(limit, 25)
  max(fit$state$counts["longest_stall", ]) >= clamp(steps_taken(fit$state), 10, limit)
}

# An ESS below `goal` or beside too high an R-hat, named after its variable, or NULL if there is
# none. The `quick` estimates tell which variables need the exact one.
ess_below <- function(draws, quick, goal) {
  named <- function(ess, at) {
    stats::setNames(min(ess, na.rm = TRUE), dimnames(draws)[[3]][at[which.min(ess)]])
  }
  if (any(quick < goal / 2.5, na.rm = TRUE)) {
    return(named(quick, seq_along(quick)))
  }
  doubtful <- order(quick)[seq_len(sum(quick < 2.5 * max(goal, 400), na.rm = TRUE))]
  for (some in split(doubtful, (seq_along(doubtful) - 1) %/% 20)) {
    exact <- exact_mixing(draws, some)
    if (any(exact$ess < goal, exact$rhat > most_rhat, na.rm = TRUE)) {
      return(named(exact$ess, some))
    }
  }
}
