# The fitted rows as single observations, for checks that compare each with its simulations.

# The outcome_rows() of a fit, and those `at` which there is an observation.
observation_rows <- function(model, user, re_form = NULL) {
  rows <- outcome_rows(model, re_form = re_form)
  if (!all(round(rows$copies, 7) %in% 0:1)) {
    abort(
      user, " needs one observation in each row, but `weights` count rows several times. Repeat ",
      "the rows, or use pp_check()."
    )
  }
  c(rows, list(at = which(stats::setNames(rows$copies > 0, rows$names))))
}

# For code that pairs the data's rows with those of fitted(). It gives the `model`.
check_whole_rows <- function(model, user) {
  rows <- observation_rows(model, user)
  if (length(rows$at) != length(shown_rows(rows))) {
    abort(user, " cannot take rows of weight 0, nor those that na.exclude() dropped. Remove them.")
  }
  model
}

# Each row has one number or one category, which was seen exactly.
check_seen_outcomes <- function(model, user) {
  if (is_censored_or_late(model) || has_category_counts(model)) check_numeric_outcomes(model, user)
}

check_plain_rows <- function(model, user) {
  check_numeric_outcomes(model, user)
  if (has_trials(model)) abort(user, " needs one outcome in each row, and not several trials.")
  if (!is.name(response_code(model))) {
    abort(user, " needs a response that is a column of the data, and not computed in the formula.")
  }
  check_whole_rows(model, user)
}

check_has_likelihood <- function(model, user) if (is_prior_only(model)) refuse_prior_only(user)

# For work in R on whole matrices of draws, which other packages also copy several times.
usual_draws <- function(fit) min(count_draws(fit), 4000)

# A function of some rows `at`, for the draws of their expected responses. That of ordered
# categories is the mean of their numbers.
expected_responses <- function(fit, rows, count, user) {
  model <- fit$target$model
  check_ordered_outcomes(model, user)
  function(at) {
    if (!has_categories(model)) {
      return(source_draws(prediction_source(fit, rows, "mean", count, user, at)))
    }
    rows$na_action <- NULL
    sources <- lapply(chance_sources(fit, rows, count, user), some_columns, at)
    Reduce(`+`, Map(function(source, k) k * source_draws(source), sources, seq_along(sources)))
  }
}

# The posterior mean of that in each of the rows `at`. Where the hazard is known only up to some
# time, it is the mean of the outcome cut off there.
typical_responses <- function(fit, rows, user) {
  count <- usual_draws(fit)
  last <- last_times(fit$target$model, rows)
  if (!is.null(last)) {
    rows <- surviving_until(rows, last)
    source <- prediction_source(fit, rows, "restricted_mean", count, user, rows$at)
    return(summarise_source(source)[, "mean"])
  }
  expected <- expected_responses(fit, rows, count, user)
  blocks <- column_blocks(list(columns = rows$at, count = count))
  unlist(lapply(blocks, function(block) colMeans(expected(rows$at[block]))), use.names = FALSE)
}

# The observed_outcomes() of the rows `at`, with each censored time drawn from its predictive
# distribution within what is known of it. Under a true model they then have the law of simulations.
completed_outcomes <- function(fit, rows, user) {
  outcomes <- observed_outcomes(fit$target$model, rows)
  censored <- rows$at[rows[["censoring"]][rows$at] != 0]
  if (length(censored) > 0) outcomes[censored] <- drawn_times(fit, rows, censored, user)
  outcomes[rows$at]
}

# Tries that outlive the lower limit are kept if they fall below the upper one. If none does, the
# interval has so small a probability that its upper limit has nearly the same rank.
drawn_times <- function(fit, rows, at, user) {
  other_end <- rows$response * exp(rows$censoring)
  lower <- ifelse(rows$censoring > 0, rows$response, 0)
  upper <- ifelse(rows$censoring == Inf, Inf, pmax.int(rows$response, other_end))[at]
  rows$entry <- lower
  tries <- if (all(upper == Inf)) 1 else min(count_draws(fit), 1000)
  times <- simulated_outcomes(fit, rows, at, tries, same_draw = FALSE, user)
  vapply(seq_along(at), function(k) c(times[times[, k] <= upper[k], k], upper[k])[[1]], 0)
}
