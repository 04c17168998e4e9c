# The draws of a regression's predictions, which src/models/regression/predictions computes.

# A source (see R/base-source.R) for the rows `at`, whose names are its `labels`, at `count` evenly
# spaced draws. The `quantity` is the "link", the "mean", the "log_lik", the "likelihood" or a
# random "outcome".
prediction_source <- function(fit, rows, quantity, count, user, at = shown_rows(rows)) {
  target <- check_stored(fit, user)$target
  used <- spaced_draws(fit, count)
  coefficients <- coefficient_places(fit, user)
  effects <- effect_columns(fit, rows$groups, used, user)
  record <- family_record(target)
  auxiliary <- if (quantity != "link" && (quantity != "mean" || record$mean_needs_auxiliary)) {
    auxiliary_places(fit, user)
  } else {
    rep(NA_integer_, length(auxiliary_names(target)))
  }
  predictors <- list(list(
    design = rows$design, offset = rows$offset, coefficients = coefficients, effects = effects
  ))
  if (record$vector == "zeros" && quantity != "link") {
    positive <- seq_along(auxiliary) <= length(record$auxiliary)
    predictors[[2]] <-
      list(design = rows$zero_design, coefficients = auxiliary[!positive], effects = list())
    auxiliary <- auxiliary[positive]
  }
  if (quantity == "outcome") check_whole_trials(rows)
  new_source(fit$draws, at, used,
    labels = names(at), model = "regression", kernel = record$kernel %||% "gaussian",
    quantity = quantity, predictors = predictors,
    response = if (quantity != "link") response_columns(target, rows, quantity),
    weights = rep_len(rows$precision %||% rows$trials %||% 1, length(rows$names)),
    copies = rows$copies, auxiliary = auxiliary,
    seed = if (quantity == "outcome") new_streams(1)
  )
}

# Only a likelihood needs the response itself.
response_columns <- function(target, rows, quantity) {
  if (!quantity %in% c("log_lik", "likelihood")) {
    rows[c("response", "censoring")] <- list(rep(0.5, length(rows$names)), NULL)
  }
  family_record(target)$columns(rows, target[["settings"]])
}

# A source for the probability of each category, or of survival beyond each of the `times`. They are
# copies of one, so a new level has the same effects in all.
chance_sources <- function(fit, rows, count, user, times = NULL) {
  in_every_row <- function(...) utils::modifyList(rows, lapply(list(...), rep, length(rows$names)))
  rows <- in_every_row(response = 1, copies = 1)
  source <- prediction_source(fit, rows, "likelihood", count, user)
  chance_of <- function(...) {
    replace(source, "response", list(response_columns(fit$target, in_every_row(...), "likelihood")))
  }
  sources <- if (is.null(times)) {
    # A category needs only the cutpoints beside it. With all of them, the time would be quadratic.
    lapply(seq_along(fit$target$categories), function(k) {
      beside <- source$auxiliary[intersect(k - 1:0, seq_along(source$auxiliary))]
      replace(chance_of(response = min(k, 2)), "auxiliary", list(beside))
    })
  } else {
    # The logarithm of a time of 0 must stay finite.
    lapply(pmax.int(times, 1e-300), function(time) chance_of(response = time, censoring = Inf))
  }
  stats::setNames(sources, times %||% fit$target$categories)
}

# Draw x row x outcome.
chance_draws <- function(sources, subject = "The result",
                         advice = "Ask for fewer `draws` or rows.") {
  first <- sources[[1]]
  check_prediction_size(first$count, length(first$columns) * length(sources), subject, advice)
  array(
    vapply(sources, source_draws, numeric(first$count * length(first$columns))),
    c(first$count, length(first$columns), length(sources)), list(NULL, first$labels, names(sources))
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
  if (quantity == "mean" && has_cutpoints(fit$target)) {
    return(chance_draws(chance_sources(fit, rows, draws, user)))
  }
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
