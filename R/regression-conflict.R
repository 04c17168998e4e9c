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
  model <- fit$target$model
  too_few <- steps_taken(fit$state) * ncol(fit$draws) < conflict_draws[["fewest"]]
  if (is.null(model[["default_priors"]]) || is_prior_only(model) || too_few) {
    return(NULL)
  }
  means <- rowMeans(fit$state$mean)
  unlist(lapply(default_priors(model), function(prior) {
    distances <- drop(prior$distances(matrix(means[prior$variables], 1)))
    far <- which(prior$checked & abs(distances) > prior$law$tail)
    if (length(far) == 0) {
      return(NULL)
    }
    other_cause <- if (!is.null(prior$other_cause)) prior$other_cause(means)
    other_cause %||% power_scaling_note(fit, prior, far, distances)
  }))
}

# Of the parameters `at`, whose `distances` lie in the prior's tail.
power_scaling_note <- function(fit, prior, at, distances) {
  stored <- stored_draws(fit, prior$variables)
  shifts <- prior_shifts(stored %||% points_like_draws(fit, prior$variables), prior, at)
  held <- which(shifts > most_prior_shift)
  if (length(held) > 0) {
    describe_conflict(prior, at[held], distances, shifts[held], !is.null(stored))
  }
}

prior_shifts <- function(draws, prior, at) {
  distances <- prior$distances(draws)[, at, drop = FALSE]
  centred <- distances - rep(colMeans(distances), each = nrow(distances))
  abs(colMeans(centred * prior$law$penalty(distances))) / sqrt(colMeans(centred^2))
}

# NULL if too few were stored.
stored_draws <- function(fit, variables) {
  places <- stored_places(fit, variables)
  total <- count_draws(fit)
  if (!anyNA(places) && total >= conflict_draws[["fewest"]]) {
    used <- spaced_draws(fit, min(total, conflict_draws[["most"]]))
    matrix(fit$draws[used + rep((places - 1) * total, each = length(used))], length(used))
  }
}

# They have the running means and standard deviations, and no correlations. A variable that is
# positive stays so.
points_like_draws <- function(fit, variables) {
  moments <- lapply(pooled_moments(fit), `[`, variables)
  is_positive <- variables %in% variables_of(fit$target$model, c("auxiliary", "hyperparameter"))
  spread <- ifelse(is_positive, pmin.int(moments$sd, 0.9 * moments$mean), moments$sd)
  signs <- with_seed(1, sample(c(-1, 1), length(variables) * conflict_draws[["fewest"]], TRUE))
  t(moments$mean + spread * matrix(signs, length(variables)))
}

describe_conflict <- function(prior, at, distances, shifts, is_sure) {
  finding <- if (is_sure) {
    paste0(
      "overrules the data on ", prior$subject(at), ", and shifts ",
      if (length(at) > 1) "one" else "it", " by about ", round(max(shifts)),
      " posterior standard deviations or more."
    )
  } else {
    paste0("may overrule the data on ", prior$subject(at), ". Only stored draws could tell.")
  }
  advice <- prior$advice(at, distances, shifts)
  paste0("The default prior ", finding, " To widen it, set ", advice, ".")
}
