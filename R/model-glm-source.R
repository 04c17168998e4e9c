# The draws of a regression's predictions, which src/models/glm/predictions computes.

# A source (see R/base-source.R) for the rows `at`, whose names are its `labels`, at `count` evenly
# spaced draws. The `quantity` is the "link", the "mean", the "log_lik" or a random "outcome".
prediction_source <- function(fit, rows, quantity, count, user, at = shown_rows(rows)) {
  target <- check_stored(fit, user)$target
  used <- spaced_draws(fit, count)
  coefficients <- coefficient_places(fit, user)
  effects <- effect_columns(fit, rows$groups, used, user)
  auxiliary <- if (quantity %in% c("log_lik", "outcome")) {
    auxiliary_places(fit, user)
  } else {
    rep(NA_integer_, length(auxiliary_names(target)))
  }
  if (quantity == "outcome") check_whole_trials(rows)
  new_source(fit$draws, at, used,
    labels = names(at), model = "regression", kernel = family_record(target)$kernel %||% "gaussian",
    quantity = quantity, design = rows$design, offset = rows$offset, response = rows$response,
    weights = rep_len(rows$precision %||% rows$trials %||% 1, length(rows$names)),
    copies = rows$copies, coefficients = coefficients, auxiliary = auxiliary,
    effects = effects$columns, new_effects = effects$new,
    seed = if (quantity == "outcome") new_streams(1)
  )
}

check_whole_trials <- function(rows) {
  broken <- which(!is_whole(rows$trials))[1]
  if (!is.na(broken)) {
    abort(
      "An outcome needs a whole number of trials, but row ", rows$names[broken], " has ",
      rows$trials[broken], "."
    )
  }
}

prediction_draws <- function(source, subject = "The result",
                             advice = "Ask for fewer `draws` or rows.") {
  check_prediction_size(source$count, length(source$columns), subject, advice)
  source_draws(source, source$labels)
}

mean_draws <- function(fit, newdata, re_form, offset, draws, quantity, user) {
  rows <- predicted_rows(check_stored(fit, user)$target, newdata, re_form, offset)
  prediction_draws(prediction_source(fit, rows, quantity, draws, user))
}

# The mean of a linear function needs only the means of the draws.
mean_predictor <- function(fit, rows, user) {
  means <- stored_moments(fit, coefficient_places(fit, user))[, "mean"]
  drop(rows$design %*% means) + (rows$offset %||% 0) + mean_effects(fit, rows$groups)
}

# Of one copy of each of the fitted rows `at`.
log_lik_source <- function(fit, rows, draws, user, at) {
  rows$copies[] <- 1
  prediction_source(fit, rows, "log_lik", draws, user, at)
}

#' @export
log_lik_terms.pdmp_regression <- function(target, fit, draws, user) { # nolint
  rows <- with_groups(observed_rows(target), target)
  if (!has_whole_copies(rows)) {
    abort(
      user, " leaves out one observation at a time, so `weights` must be whole numbers. To leave ",
      "out whole weighted rows, give it the matrix of log_lik()."
    )
  }
  check_prediction_size(10, sum(rows$copies), "A result for each unit of `weights`", NULL)
  at <- which(rows$copies > 0)
  list(
    source = log_lik_source(fit, rows, draws, user, at), names = rows$names[at],
    copies = round(rows$copies[at])
  )
}
