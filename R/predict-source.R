# The draws of a regression's predictions, which src/models/regression/predictions computes. A
# matrix of draws by rows exists only when it is the result.

# A source (see R/base-source.R) for the rows `at`, whose names are its `labels`, at `count` evenly
# spaced draws. The `quantity` is the "mean", the "log_lik", the "likelihood", a random "outcome",
# or the "link", which is the first of the rows' predictors.
prediction_source <- function(fit, rows, quantity, count, user, at = shown_rows(rows)) {
  fit <- check_stored(fit, user)
  model <- fit$target$model
  used <- spaced_draws(fit, count)
  record <- family_record(model)
  needed <- names(rows$predictors)[if (quantity == "link") 1 else TRUE]
  predictors <- lapply(needed, function(name) {
    own <- rows$predictors[[name]]
    list(
      design = own$design, offset = own$offset,
      coefficients = coefficient_places(fit, match(name, names(model$predictors)), user),
      effects = effect_columns(fit, own$effects, used, user)
    )
  })
  auxiliary <- if (quantity != "link" && (quantity != "mean" || record$mean_needs_auxiliary)) {
    auxiliary_places(fit, user)
  } else {
    rep(NA_integer_, length(family_variables(model)))
  }
  if (quantity == "outcome") check_whole_trials(rows)
  new_source(fit$draws, at, used,
    labels = names(at), model = "regression", kernel = record$kernel, quantity = quantity,
    predictors = predictors, auxiliary = auxiliary,
    response = if (quantity != "link") response_columns(model, rows, quantity),
    weights = rep_len(rows$precision %||% rows$trials %||% 1, length(rows$names)),
    copies = rows$copies, seed = if (quantity == "outcome") new_streams(1)
  )
}

# Only a likelihood needs the response itself.
response_columns <- function(model, rows, quantity) {
  if (!quantity %in% c("log_lik", "likelihood")) {
    rows[c("response", "censoring")] <- list(rep(0.5, length(rows$names)), NULL)
  }
  family_record(model)$columns(rows, model[["settings"]])
}

# A source for the probability of each category, or of survival beyond each of the `times`. They are
# copies of one, so a new level has the same effects in all.
chance_sources <- function(fit, rows, count, user, times = NULL) {
  model <- fit$target$model
  in_every_row <- \(...) replace(rows, ...names(), lapply(list(...), rep, length(rows$names)))
  rows <- in_every_row(response = 1, copies = 1)
  source <- prediction_source(fit, rows, "likelihood", count, user)
  chance_of <- function(...) {
    replace(source, "response", list(response_columns(model, in_every_row(...), "likelihood")))
  }
  sources <- if (is.null(times)) {
    # A category needs only the cutpoints beside it. With all of them, the time would be quadratic.
    lapply(seq_along(model$categories), function(k) {
      beside <- source$auxiliary[intersect(k - 1:0, seq_along(source$auxiliary))]
      replace(chance_of(response = min(k, 2)), "auxiliary", list(beside))
    })
  } else {
    # The logarithm of a time of 0 must stay finite.
    lapply(pmax.int(times, 1e-300), function(time) chance_of(response = time, censoring = Inf))
  }
  stats::setNames(sources, times %||% model$categories)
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
  fit <- check_stored(fit, user)
  rows <- predicted_rows(fit$target$model, newdata, re_form, offset)
  if (quantity == "mean" && has_categories(fit$target$model)) {
    return(chance_draws(chance_sources(fit, rows, draws, user)))
  }
  prediction_draws(prediction_source(fit, rows, quantity, draws, user))
}

# The mean of a linear function needs only the means of the draws.
mean_predictor <- function(fit, rows, user) {
  first <- rows$predictors[[1]]
  means <- stored_moments(fit, coefficient_places(fit, 1, user))[, "mean"]
  drop(first$design %*% means) + (first$offset %||% 0) + mean_effects(fit, first$effects)
}

# Of one copy of each of the fitted rows `at`.
log_lik_source <- function(fit, rows, draws, user, at) {
  rows$copies[] <- 1
  prediction_source(fit, rows, "log_lik", draws, user, at)
}

#' @export
log_lik_terms.pdmp_regression <- function(target, fit, draws, user, variable = NULL) { # nolint
  check_one_response(variable)
  rows <- outcome_rows(target$model)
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
    copies = round(rows$copies[at]), response = observed_response(target$model, rows),
    without = function(terms) without_rows(target, rows, at[terms])
  )
}

# The `target` without one copy of the `rows` numbered `left_out` for each time that they occur, and
# the `source(fit)` of their log likelihood under a fit of it. They only lose weight, so the priors
# and the levels stay as they were.
without_rows <- function(target, rows, left_out) {
  shares <- tabulate(left_out, length(rows$names)) / pmax.int(round(rows$copies), 1)
  list(
    target = reweighted_target(target, (target$model$weights %||% 1) * (1 - shares)),
    source = function(fit) log_lik_source(fit, rows, NULL, "Cross-validation", left_out)
  )
}
