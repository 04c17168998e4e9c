# How well chains mix, as both the goal of a run and the check at its end judge it.

most_rhat <- 1.03 # the worst of many variables passes the usual 1.01 by chance
fewest_effective_draws <- 200 # below this, a run warns
usual_min_ess <- 400 # a default run aims above that, at what Vehtari et al. (2021) advise
fewest_rows <- 20 # of draws, or steps, from which anything can be judged
quick_ess_error <- 2.5 # the factor within which quick_mixing() finds the ESS
slow_ess_share <- 0.04 # of the draws; chains with a smaller ESS mix slowly
most_slow_share <- 0.1 # of thinned draws; a greater ESS may be limited by their number

# Ranking all draws would take as long as a quick fit, so a variable that is far from failing keeps
# its quick estimates. So does one with so many draws that their ranks might not fit in memory.
# Beyond the worst `many`, the margin is only the error of the quick estimates.
screened_mixing <- function(draws, margin = 10, most_ranked = 1e7, skipped = NULL, many = 500) {
  mixing <- quick_mixing(draws, skipped)
  doubtful <- which(is.na(mixing$ess) | mixing$ess < margin * fewest_effective_draws)
  if (length(skipped) > 0) doubtful <- setdiff(doubtful, skipped)
  if (length(doubtful) > many) {
    ess <- mixing$ess[doubtful]
    is_clear <- ess >= quick_ess_error * fewest_effective_draws & rank(ess) > many
    doubtful <- doubtful[!is_clear %in% TRUE]
  }
  if (length(doubtful) == 0 || nrow(draws) > most_ranked / ncol(draws)) {
    return(mixing)
  }
  Map(replace, mixing, list(doubtful), exact_mixing(draws, doubtful))
}

# At the tuned acceptance rate, even 10 rejections in a row hardly happen by chance: they mark a
# region that the step is too long for. In a run that mixes well that is most often a steep edge,
# which does little harm. Beside slow mixing it is the mouth of a funnel, whose mass goes unseen.
# In learnt coordinates, slow mixing most often has another cause than a funnel.
longest_stalls <- c(slow = 10, learnt = 25, unknown = 30, fast = 100)

is_stuck <- function(fit, ess) {
  # A default run of a black box is thinned as it grows, which must not make it seem to mix well.
  has_map <- has_learnt_map(fit$tuning$coordinates)
  share <- if (has_map) min(slow_ess_share * fit$thin, most_slow_share) else slow_ess_share
  mixes_slowly <- any(ess < share * nrow(fit$draws) * ncol(fit$draws), na.rm = TRUE)
  limit <- longest_stalls[[if (is.null(ess)) "unknown" else if (mixes_slowly) "slow" else "fast"]]
  if (length(fit$tuning$coordinates) > 0 || target_trait(fit$target, "free_of_funnels")) {
    limit <- max(limit, longest_stalls[["learnt"]])
  }
  limit <- clamp(steps_taken(fit$state), min(longest_stalls), limit)
  max(fit$state$counts["longest_stall", ]) >= limit
}

# An ESS below `goal` or beside too high an R-hat, named after its variable, or NULL if there is
# none. The `quick` estimates tell which variables need the exact one, which is found for a
# `few` at a time, worst first.
ess_below <- function(draws, quick, goal, few = 20) {
  named <- function(ess, at) {
    stats::setNames(min(ess, na.rm = TRUE), dimnames(draws)[[3]][at[which.min(ess)]])
  }
  if (any(quick < goal / quick_ess_error, na.rm = TRUE)) {
    return(named(quick, seq_along(quick)))
  }
  clear <- quick_ess_error * max(goal, usual_min_ess)
  doubtful <- order(quick)[seq_len(sum(quick < clear, na.rm = TRUE))]
  for (some in split(doubtful, (seq_along(doubtful) - 1) %/% few)) {
    exact <- exact_mixing(draws, some)
    if (any(exact$ess < goal, exact$rhat > most_rhat, na.rm = TRUE)) {
      return(named(exact$ess, some))
    }
  }
}

# Those of some stored `variables` that nearly always have one value, if the target has discrete
# ones. Their few other values come in clusters, so their ESS is low, and that does no harm.
nearly_constant <- function(fit, variables, least_share = 0.99) {
  if (!target_trait(fit$target, "has_discrete_variables") || length(variables) == 0) {
    return(integer())
  }
  source <- new_source(fit$draws, variables)
  ends <- source_quantiles(source, c(1 - least_share, least_share))
  variables[which(ends[, 1] == ends[, 2])]
}

# The places of the stored variables that the others imply, and that need no check of their own.
implied_variables <- function(fit) {
  if (is.null(fit$target[["roles"]]) || !is.null(fit$keep$transform)) {
    return(NULL)
  }
  is_implied <- role_is(fit$target, "implied")
  if (any(is_implied) && all(which(!is_implied) %in% fit$keep$variables)) {
    which(is_implied[fit$keep$variables])
  }
}

# The name of a stored variable whose first draws lie well outside the later half of all draws, or
# NULL. A long run hides such a start from R-hat and the ESS, but not from the mean.
unsettled_variable <- function(fit, first = 3, least_z = 3, margin = 0.25) {
  can_tell <- nrow(fit$draws) >= 10 * fewest_rows && is.null(fit$keep$transform)
  if (!can_tell || !target_trait(fit$target, "fits_own_map")) {
    return(NULL)
  }
  moments <- lapply(pooled_moments(fit), function(values) {
    rep(values[fit$keep$variables], each = ncol(fit$draws))
  })
  is_far_at <- function(row) abs(fit$draws[row, , ] - moments$mean) > least_z * moments$sd
  far <- which(is_far_at(1) & is_far_at(first))
  for (variable in unique((far - 1) %/% ncol(fit$draws) + 1)) {
    values <- matrix(fit$draws[, , variable], nrow(fit$draws))
    later <- range(values[-seq_len(nrow(values) / 2), ])
    ends <- later + c(-margin, margin) * diff(later)
    early <- values[seq_len(first), , drop = FALSE]
    outside <- early < ends[1] | early > ends[2]
    if (isTRUE(diff(later) > 0 && any(colSums(outside) == first))) {
      return(fit$keep$names[variable])
    }
  }
}
