# What users can ask a regression to predict, as sources (R/predict-source.R).
#
# A quantity with several values in each row, such as one for each category or time, is a list of
# sources, each of which names its `outcomes`. Where they are copies of one source, a new level has
# the same effects in all.

time_types <- c("survival", "median", "rmst")

# The `type`s that a model has beside "link" and "response".
other_types <- function(model) {
  c(
    if (has_categories(model)) c("probs", "class"),
    if (family_record(model)$takes_censoring) time_types
  )
}

check_prediction_type <- function(type, model, times, dpar) {
  # An abbreviation means one of the first two wherever it can.
  usual <- c("link", "response")
  is_usual <- is.character(type) && length(type) == 1 && !is.na(pmatch(type, usual))
  type <- check_choice(type, "type", c(usual, if (!is_usual) other_types(model)))
  if (is.null(times) == type %in% c("survival", "rmst")) {
    abort("`times` goes together with the `type` \"survival\" or \"rmst\", in a model of times.")
  }
  if (!is.null(dpar) && !type %in% c("link", "response")) {
    abort("`dpar` goes with the `type` \"link\" or \"response\".")
  }
  type
}

# One source, or a list of them. The arguments have passed check_prediction_type().
type_sources <- function(fit, rows, type, count, user, times = NULL, dpar = NULL) {
  fit <- check_stored(fit, user)
  model <- fit$target$model
  if (!is.null(dpar)) {
    return(parameter_source(fit, rows, check_dpar(dpar, model), type == "link", count, user))
  }
  if (type %in% c("survival", "rmst")) {
    return(time_sources(fit, rows, type, check_times(times, model), count, user))
  }
  if (type == "link" && is_unordered(model)) {
    return(lapply(names(model$predictors), function(name) {
      replace(parameter_source(fit, rows, name, TRUE, count, user), "outcomes", name)
    }))
  }
  if (type != "link" && has_categories(model)) {
    return(chance_sources(fit, rows, count, user))
  }
  if (type == "median") {
    rows <- surviving_until(rows, first_time(model))
    return(prediction_source(fit, rows, "later_median", count, user))
  }
  prediction_source(fit, rows, if (type == "link") "link" else "mean", count, user)
}

is_one_source <- function(sources) !is.null(sources[["draws"]])

# Draw x row, or draw x row x outcome. `...` is for the error if that is too large.
type_draws <- function(sources, ...) {
  if (is_one_source(sources)) prediction_draws(sources, ...) else outcome_draws(sources, ...)
}

# The columns of a source, in the order of its outcomes and then its rows.
by_outcome <- function(source) c(t(matrix(seq_along(source$columns), length(source$outcomes))))

outcome_labels <- function(sources) {
  list(sources[[1]]$labels, unlist(lapply(sources, `[[`, "outcomes"), use.names = FALSE))
}

outcome_draws <- function(sources, subject = "The result",
                          advice = "Ask for fewer `draws` or rows.") {
  first <- sources[[1]]
  columns <- length(first$columns)
  check_prediction_size(first$count, columns * length(sources), subject, advice)
  draws_of <- function(source) {
    draws <- source_draws(source)
    if (length(source$outcomes) > 1) draws[, by_outcome(source)] else draws
  }
  labels <- outcome_labels(sources)
  array(
    vapply(sources, draws_of, numeric(first$count * columns)),
    c(first$count, columns / length(first$outcomes), length(labels[[2]])), c(list(NULL), labels)
  )
}

# For the probability of each category.
chance_sources <- function(fit, rows, count, user) {
  model <- fit$target$model
  if (is_unordered(model)) {
    return(list(prediction_source(fit, rows, "chances", count, user)))
  }
  source <- prediction_source(fit, with_response(rows, 1), "likelihood", count, user)
  # A category needs only the cutpoints beside it. With all of them, the time would be quadratic.
  lapply(seq_along(model$categories), function(k) {
    own <- with_rows_changed(source, model, rows, function(rows) with_response(rows, min(k, 2)))
    replace(own, c("auxiliary", "outcomes"), list(
      source$auxiliary[intersect(k - 1:0, seq_along(source$auxiliary))], model$categories[k]
    ))
  })
}

# Parameters ---------------------------------------------------------------------------------------

# Our name for the parameter.
check_dpar <- function(dpar, model) {
  parameter_name(check_string(dpar, "dpar"), family_record(model), "`dpar` is")
}

# The parameter of that `name`, or its link.
parameter_source <- function(fit, rows, name, on_link, count, user, at = shown_rows(rows)) {
  model <- fit$target$model
  parameter <- family_record(model)$parameters[[name]]
  if (is.null(parameter)) {
    return(constant_source(fit, length(rows$names), name, on_link, count, user, at))
  }
  rows$predictors <- rows$predictors[name]
  source <- prediction_source(fit, rows, "link", count, user, at)
  if (on_link || is.null(parameter$inverse)) {
    return(source)
  }
  source[c("predicted", "vector")] <- NULL
  replace(source, c("quantity", "kernel", "auxiliary"), list("mean", parameter$inverse, integer()))
}

# As the intercept of a predictor that has nothing else.
constant_source <- function(fit, rows, name, on_link, count, user, at) {
  model <- fit$target$model
  variable <- variables_of(model, "auxiliary")[auxiliary_names(model) == name]
  draws <- fit$draws[, , needed_places(fit, variable, user, quote_names(name)), drop = FALSE]
  ones <- rep(1, rows)
  new_source(if (on_link) log(draws) else draws, at, spaced_draws(fit, count),
    labels = names(at), model = "regression", quantity = "link", weights = ones,
    predictors = list(list(design = ones, coefficients = 1L, effects = list()))
  )
}

# Times --------------------------------------------------------------------------------------------

check_times <- function(times, model) {
  if (inherits(times, "difftime")) {
    unit <- model$response_form[["unit"]]
    if (!isTRUE(unit %in% c("secs", "mins", "hours", "days", "weeks"))) {
      abort("`times` is in ", units(times), ". Give numbers, in the unit of the response.")
    }
    times <- as.double(times, units = unit)
  }
  times <- as.vector(check_numbers(times, "times"))
  if (any(times < first_time(model))) {
    abort("`times` must not be negative, but holds ", min(times), ".")
  }
  times
}

# All rows survive until this time.
first_time <- function(model) min(family_record(model)$follow_up(model)$first, 0)

# For the probability of surviving beyond each of the `times`, or for the mean time up to each.
time_sources <- function(fit, rows, type, times, count, user) {
  model <- fit$target$model
  last <- last_times(model, rows)
  if (any(max(times) > last, na.rm = TRUE)) {
    warn(
      "`times` goes beyond ", format(min(last, na.rm = TRUE)), ", the last time in the data",
      if (!is.null(rows[["stratum"]])) " of a stratum", ". The hazard is taken to stay as it was.",
      class = "pdmpsplit_extrapolation"
    )
  }
  quantity <- if (type == "survival") "likelihood" else "restricted_mean"
  source <- prediction_source(fit, surviving_until(rows, 1), quantity, count, user)
  lapply(times, function(time) {
    own <- with_rows_changed(source, model, rows, function(rows) surviving_until(rows, time))
    replace(own, "outcomes", as.character(time))
  })
}
