# The response and the weights of a model frame, as a family takes them.

# The `response` as numbers, and the `weights` or NULL if all are 1. A binomial response becomes a
# proportion, with the trials in the weights. `as_given()` returns the response with all its rows,
# so that a message can count them as the data do.
read_response <- function(frame, family, as_given = function() frame[[1]]) {
  refuse <- response_refusal(frame)
  record <- family_record(family)
  weights <- read_weights(frame)
  y <- frame[[1]]
  if (inherits(y, "Surv") && !record$takes_censoring) {
    refuse("holds censored times, which need weibull_family(), lognormal_family() or cox_family().")
  }
  if (is.matrix(y) && ncol(y) == 1) y <- y[, 1]
  if (inherits(y, "difftime")) y <- as.double(y)
  if (is_text(y) && !record$has_categories) check_text_response(y, record, as_given, refuse)
  levels <- if (record$has_categories) attr(frame, "response_levels") else response_levels(frame)
  outcome <- record$read_response(y, weights, levels, refuse)
  # The kernels for unweighted binomial data take responses of 0 and 1 only.
  fractions <- function() record$has_trials && !all(outcome$response %in% 0:1)
  if (!is.null(outcome$weights) && all(outcome$weights == 1) && !fractions()) {
    outcome["weights"] <- list(NULL)
  }
  outcome
}

read_weights <- function(frame) {
  weights <- stats::model.weights(frame)
  if (is.null(weights)) {
    return(NULL)
  }
  if (!is.numeric(weights) || length(weights) != nrow(frame)) {
    reject_argument("weights", "one number for each row", weights)
  }
  if (any(weights < 0)) abort("`weights` must not be negative, but holds ", min(weights), ".")
  as.double(weights)
}

read_known_sd <- function(values, rows) {
  if (inherits(values, "difftime")) {
    abort("`known_sd` is in ", units(values), ". Give numbers, in the unit of the response.")
  }
  if (!is.numeric(values) || length(values) != length(rows)) {
    reject_argument("known_sd", "one number for each row", values)
  }
  bad <- which(values <= 0 | is.infinite(values))
  if (length(bad) > 0) {
    abort(
      "`known_sd` must be above 0 and finite, but is ", values[bad[1]], " in row ", rows[bad[1]],
      ". An estimate with no error would decide the fit alone, so correct or drop that row."
    )
  }
  as.double(values)
}

# `at` are the rows at fault, of which the first is named.
response_refusal <- function(frame) {
  function(..., at = NULL) {
    place <- if (!is.null(at)) {
      paste0(
        "is ", format(unclass(frame[[1]])[at[1]]), " in row ", row.names(frame)[at[1]],
        if (length(at) > 1) paste0(" (and ", count_of(length(at) - 1, "more row"), ")"), ", "
      )
    }
    abort("The response `", names(frame)[1], "` ", place, ...)
  }
}

# Text that is mostly numbers was meant as numbers, unless it is a binary outcome.
check_text_response <- function(y, record, as_given, refuse) {
  counts <- value_counts(y)
  binary <- record$has_trials && !is.matrix(y) && length(counts) <= 2
  if (binary || sum(counts[looks_like_number(names(counts))]) < sum(counts) / 2) {
    return(invisible())
  }
  column <- as_given()
  odd <- first_odd_value(column)
  if (!is.null(odd) || !record$has_trials || is.matrix(y)) {
    refuse(
      "must be numeric, but is ", if (is.factor(y)) "a factor" else "text",
      if (!is.null(odd)) paste(" that holds", odd), ". ", number_advice(column)
    )
  }
}

# Failure and then success, or NULL for a numeric response. A factor of two levels keeps their
# meaning even where only one occurs. factor() would order text by the locale.
response_levels <- function(frame) {
  y <- frame[[1]]
  declared <- attr(frame, "response_levels")
  if (length(declared) == 2) {
    declared
  } else if (is.factor(y)) {
    levels(droplevels(y))
  } else if (is.character(y)) {
    values <- unique(as.vector(y))
    if (length(values) == 2) sort_text(values) else values
  }
}

# What read_response() loses of how the response was written.
response_form <- function(frame, family) {
  y <- frame[[1]]
  weights <- stats::model.weights(frame)
  form <- list(type = typeof(y))
  if (!family_record(family)$has_trials) {
    return(form)
  }
  if (is_text(y)) {
    return(list(type = "factor", levels = response_levels(frame)))
  }
  if (NCOL(y) == 2) {
    if (!is.null(weights)) form$trials <- unname(rowSums(y))
  } else if (!is.null(weights) && any(y > 0 & y < 1)) {
    form$type <- typeof(weights)
  }
  form
}

# What its numbers stand for: the `unit` of a duration, the `status` that read_surv() found, and the
# value `labels` of categories.
response_meaning <- function(frame, outcome, is_ordered, surv, as_given) {
  categories <- outcome[["categories"]]
  labels <- if (!is.null(categories)) value_labels(as_given(), read_numbers(categories))
  if (is_ordered) {
    warn_of_odd_order(categories, labels, attr(frame, "terms")[[2]], is.factor(frame[[1]]))
  }
  unit <- surv$unit %||% duration_unit(frame[[1]])
  status <- surv$status %||% column_status(frame[[1]], names(frame)[1])
  Filter(length, list(unit = unit, status = status, labels = labels))
}
