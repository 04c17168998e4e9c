# The draws of a regression's predictions, which src/models/regression/predictions computes. A
# matrix of draws by rows exists only when it is the result.

# A source (see R/base-source.R) for the rows `at`, whose names are its `labels`, at `count` evenly
# spaced draws. The `quantity` is the "link", which is the first of the rows' predictors, or any
# other that src/models/regression/family.h lists, in lower case.
prediction_source <- function(fit, rows, quantity, count, user, at = shown_rows(rows),
                              used = spaced_draws(fit, count)) {
  fit <- check_stored(fit, user)
  model <- fit$target$model
  record <- family_record(model)
  by_data_set <- rows_by_data_set(fit, rows)
  parts <- if (is.null(by_data_set)) {
    row_parts(fit, rows, quantity, used, user)
  } else {
    places <- split(seq_along(used), data_set_of(fit, used))
    list(parts = unname(Map(function(own, places) {
      c(row_parts(fit, own, quantity, used[places], user), list(places = places, rows = own))
    }, by_data_set[as.integer(names(places))], places)))
  }
  auxiliary <- if (quantity != "link" && (quantity != "mean" || record$mean_needs_auxiliary)) {
    auxiliary_places(fit, user)
  } else {
    rep(NA_integer_, length(family_variables(model)))
  }
  warn_of_extrapolation(fit, rows, quantity, user)
  outcomes <- if (quantity %in% c("chances", "counts")) model$categories
  c(parts, new_source(fit$draws, rep(at, each = max(length(outcomes), 1)), used,
    labels = names(at), outcomes = outcomes, model = "regression", kernel = record$kernel,
    quantity = quantity, predicted = record[["predicted"]], auxiliary = auxiliary,
    vector = model_vector(model)
  ))
}

# The fields of a source that depend on its rows.
row_parts <- function(fit, rows, quantity, used, user) {
  model <- fit$target$model
  needed <- names(rows$predictors)[if (quantity == "link") 1 else TRUE]
  predictors <- lapply(needed, function(name) {
    own <- rows$predictors[[name]]
    list(
      design = own$design, offset = own$offset,
      coefficients = coefficient_places(fit, match(name, names(model$predictors)), user),
      effects = effect_columns(fit, own$effects, used, user)
    )
  })
  is_random <- quantity %in% c("outcome", "later_outcome", "counts")
  if (is_random) check_whole_trials(rows)
  list(
    predictors = predictors,
    response = if (quantity != "link") response_columns(model, rows, quantity),
    weights = rep_len(rows$precision %||% rows$trials %||% 1, length(rows$names)),
    copies = rows$copies, seed = if (is_random) new_streams(1)
  )
}

# The `source` of the `rows`, with the response of `changed(rows)`.
with_rows_changed <- function(source, model, rows, changed) {
  respond <- function(own, rows) {
    replace(own, "response", list(response_columns(model, changed(rows), source$quantity)))
  }
  if (is.null(source[["parts"]])) {
    return(respond(source, rows))
  }
  replace(source, "parts", list(lapply(source$parts, function(part) respond(part, part$rows))))
}

# These quantities do not depend on the response itself.
response_columns <- function(model, rows, quantity) {
  if (quantity %in% c("mean", "outcome", "chances", "counts")) {
    rows <- with_response(rows, 0.5)
  }
  if (length(rows$names) == 0) numeric() else family_record(model)$columns(rows, model)
}

# The rows with one more observation each, in place of any that they had.
with_response <- function(rows, response, censoring = NULL) {
  count <- length(rows$names)
  rows[c("censoring", "entry", "shares")] <- NULL
  rows$censoring <- rep(censoring, count)
  replace(rows, c("response", "copies"), list(rep_len(response, count), rep(1, count)))
}

# The logarithm of a time of 0 must stay finite.
surviving_until <- function(rows, times) {
  with_response(rows, replace(times, times %in% 0, 1e-300), Inf)
}

# Past the last time in the data, a flexible baseline can only keep its last hazard. A summary of
# the whole time to an event rests on that, if a row survives so long with more than this
# probability.
most_late_survival <- c(mean = 0.1, later_median = 0.5)

warn_of_extrapolation <- function(fit, rows, quantity, user) {
  last <- if (quantity %in% names(most_late_survival)) last_times(fit$target$model, rows)
  if (is.null(last)) {
    return(invisible())
  }
  count <- min(count_draws(fit), 200)
  source <- with_seed(1, {
    prediction_source(fit, surviving_until(rows, last), "likelihood", count, user)
  })
  late <- which(summarise_source(source)[, "mean"] > most_late_survival[[quantity]])
  if (length(late) > 0) {
    warn(
      "The ", sub("later_", "", quantity), " time of ", count_of(length(late), "row"),
      " depends on the hazard after the last time in the data, which is taken to stay as it was. ",
      "The `type` \"rmst\" or \"survival\" needs no such guess."
    )
  }
}

# For each row, or NULL if the family's form holds at all times.
last_times <- function(model, rows) {
  family_record(model)$follow_up(model)$last[rows[["stratum"]] %||% 1]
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

# The mean of a linear function needs only the means of the draws.
mean_predictor <- function(fit, rows, user) {
  by_data_set <- rows_by_data_set(fit, rows)
  if (!is.null(by_data_set)) {
    means <- Map(mean_predictor, imputation_fits(fit), by_data_set, user)
    return(Reduce(`+`, means) / length(means))
  }
  first <- rows$predictors[[1]]
  means <- stored_moments(fit, coefficient_places(fit, 1, user))[, "mean"]
  drop(first$design %*% means) + (first$offset %||% 0) + mean_effects(fit, first$effects, user)
}

# Of one copy of each of the fitted rows `at`.
log_lik_source <- function(fit, rows, draws, user, at) {
  rows$copies[] <- 1
  prediction_source(fit, rows, "log_lik", draws, user, at)
}

#' @export
log_lik_terms.pdmp_regression <- function(target, fit, draws, user, variable = NULL) { # nolint
  check_one_response(variable)
  rows <- rows_to_score(fit, outcome_rows(target$model), user)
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
    without = function(terms) without_rows(fit, rows, at[terms])
  )
}

# The fit's `target` without one copy of the `rows` numbered `left_out` for each time that they
# occur, and the `source(fit)` of their log likelihood under a fit of it. They only lose weight, so
# the priors and the levels stay as they were.
without_rows <- function(fit, rows, left_out) {
  shares <- tabulate(left_out, length(rows$names)) / pmax.int(round(rows$copies), 1)
  targets <- lapply(data_set_fits(fit), function(own) {
    reweighted_target(own$target, (own$target$model$weights %||% 1) * (1 - shares))
  })
  list(
    target = pooled_targets(targets),
    source = function(fit) log_lik_source(fit, rows, NULL, "Cross-validation", left_out)
  )
}
