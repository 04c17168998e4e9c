# Default priors that overrule the data. Raising a prior to a power moves a posterior mean at the
# rate of its covariance with the log prior (Kallioinen et al., 2024). To first order, that is how
# far the prior holds a parameter from where the data alone would put it.
#
# A prior overrules the data if a parameter lies in its tail and is held far from there. The first
# needs only the running means, so most fits read no draws.

# In posterior standard deviations.
most_prior_shift <- 1.5

# These give a shift to within a few percent.
conflict_draws <- c(fewest = 100, most = 1000)

# A note for each of the default_priors() that overrules the data.
prior_conflicts <- function(fit) {
  model <- unclass(fit$target)
  too_few <- count_draws(fit) < conflict_draws[["fewest"]]
  if (is.null(model[["default_priors"]]) || is_prior_only(model) || too_few) {
    return(NULL)
  }
  means <- rowMeans(fit$state$mean)
  unlist(lapply(default_priors(model), function(prior) {
    scores <- drop(prior$scores(matrix(means[prior$variables], 1)))
    far <- which(prior$checked & abs(scores) > prior$law$tail)
    shifts <- if (length(far) > 0) prior_shifts(fit, prior, far)
    held <- which(shifts > most_prior_shift)
    if (length(held) > 0) describe_conflict(prior, far[held], scores, shifts[held])
  }))
}

# Of the parameters `at`, or NULL if their draws were not stored.
prior_shifts <- function(fit, prior, at) {
  places <- stored_places(fit, prior$variables)
  if (anyNA(places)) {
    return(NULL)
  }
  total <- count_draws(fit)
  used <- spaced_draws(fit, min(total, conflict_draws[["most"]]))
  draws <- matrix(fit$draws[used + rep((places - 1) * total, each = length(used))], length(used))
  scores <- prior$scores(draws)[, at, drop = FALSE]
  centred <- scores - rep(colMeans(scores), each = length(used))
  abs(colMeans(centred * prior$law$penalty(scores))) / sqrt(colMeans(centred^2))
}

describe_conflict <- function(prior, at, scores, shifts) {
  paste0(
    "The default prior overrules the data on ", prior$subject(at), ", and shifts ",
    if (length(at) > 1) "one" else "it", " by about ", round(max(shifts)), " posterior standard ",
    "deviations or more. To widen it, set ", prior$advice(at, scores, shifts), "."
  )
}
