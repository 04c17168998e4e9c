# Rows with their outcomes. To those of R/predict-rows.R these add the `outcome_fields`, which
# always include the `trials`, then the `copies` (how many times each row counts), and under
# precision weights the `precision`.

response_class <- function(model) attr(model$reader$terms, "dataClasses")[[1]]

has_count_columns <- function(model) grepl("^nmatrix[.]([2-9]|..+)$", response_class(model))

is_proportion <- function(model) family_record(model)$has_trials

# Weights of a response of 0s and 1s count rows, and those of a proportion are its trials.
has_trials <- function(model) {
  !is.null(model[["trials"]]) ||
    is_proportion(model) && (has_count_columns(model) || !all(model$response %in% 0:1))
}

has_categories <- function(model) !is.null(model[["categories"]])

has_category_counts <- function(model) has_categories(model) && has_trials(model)

is_unordered <- function(model) has_categories(model) && !family_record(model)$has_cutpoints

# Of a model or of some rows.
is_censored_or_late <- function(rows) is_censored(rows) || has_delayed_entry(rows)

has_numeric_outcomes <- function(model) !has_categories(model) && !is_censored_or_late(model)

check_numeric_outcomes <- function(model, user) {
  if (!has_numeric_outcomes(model)) {
    abort(
      user, " needs a number in each row, but this response is ",
      if (has_categories(model)) "a category" else "censored or truncated",
      ". Use pp_check() or loo()."
    )
  }
}

fitted_outcomes <- function(model) {
  ones <- rep(1, length(model$response))
  weights <- model$weights %||% ones
  trials <- if (has_trials(model)) fitted_trials(model) %||% ones else ones
  outcomes <- c(
    model[intersect(setdiff(outcome_fields, c("trials", "stratum")), names(model))],
    list(trials = trials, copies = ifelse(trials > 0, weights / trials, 0))
  )
  if (has_precision_weights(model)) {
    outcomes[c("copies", "precision")] <- list(sign(weights), replace(weights, weights == 0, NA))
  }
  outcomes
}

fitted_trials <- function(model) {
  if (!is.null(model[["trials"]]) || !was_weighted(model) || !has_count_columns(model)) {
    return(model[["trials"]] %||% model$weights)
  }
  model$response_form$trials %||%
    abort("This fit kept only the product of the trials and `weights`. Fit the model again.")
}

# The rows to predict or, `with_response`, to score.
outcome_rows <- function(model, newdata = NULL, trials = NULL, weights = NULL, re_form = NULL,
                         offset = NULL, with_response = FALSE) {
  if (!is.null(trials) && (is.null(newdata) || !is_proportion(model) && !has_trials(model))) {
    abort("`trials` is only for the `newdata` of a binomial model, or one of counts of categories.")
  }
  if (!is.null(weights) && (is.null(newdata) || !has_precision_weights(model))) {
    abort("`weights` is only for the `newdata` of a fit with `precision_weights = TRUE`.")
  }
  rows <- predicted_rows(model, newdata, re_form, offset)
  if (is.null(newdata)) {
    return(c(rows, fitted_outcomes(model)))
  }
  count <- length(rows$names)
  if (with_response && has_count_columns(model) && !is.null(trials)) {
    abort("`trials` cannot be given: the successes and failures in `newdata` set them.")
  }
  rows$trials <- check_trials(trials %||% new_trials(model, rows$data, count), count)
  rows$copies <- rep(1, count)
  if (has_precision_weights(model)) {
    weights <- weights %||% new_weights(model$reader, rows$data, count, "weights")
    rows$precision <- check_precisions(weights, count)
  }
  if (family_record(model)$has_known_sd) rows$known_sd <- new_known_sd(model$reader, rows)
  c(rows, if (with_response) new_response(model, rows$data, rows$trials))
}

new_known_sd <- function(reader, rows) {
  code <- reader$known_sd_call
  count <- length(rows$names)
  if (is.numeric(code)) {
    return(rep(as.double(code), count))
  }
  if (length(value_names(code)) == 0) {
    abort("The fit does not know which column of `newdata` holds `known_sd`. Fit it with a column.")
  }
  advice <- " For the true value of a new row, without its error, use posterior_epred()."
  values <- new_column(code, reader, rows$data, count, "`known_sd`", advice)
  read_known_sd(if (is_gap(values)) as.double(values) else values, rows$names)
}

check_precisions <- function(weights, count) {
  weights <- per_new_row(weights, "weights", count)
  bad <- !is.na(weights) & (is.infinite(weights) | weights < 0)
  if (any(bad)) abort("The weights must be finite, 0 or more, not ", weights[bad][1], ".")
  replace(weights, weights %in% 0, NA)
}

check_trials <- function(trials, count) {
  trials <- per_new_row(trials, "trials", count)
  bad <- !is.na(trials) & (is.infinite(trials) | trials < 0 | !is_whole(trials))
  if (any(bad)) abort("The trials must be whole numbers, 0 or more, not ", trials[bad][1], ".")
  trials
}

response_code <- function(model) attr(model$reader$terms, "predvars")[[2]]

new_trials <- function(model, newdata, count) {
  if (!has_trials(model)) {
    return(1)
  }
  if (!has_count_columns(model)) {
    return(new_weights(model$reader, newdata, count, "trials"))
  }
  advice <- " Add that, or give `trials`."
  rowSums(new_column(response_code(model), model$reader, newdata, count, "trials", advice))
}

# `role` is what the model's weights are, and the argument that could give them instead.
new_weights <- function(reader, newdata, count, role) {
  code <- reader$weights_call
  if (length(value_names(code)) == 0) {
    abort(
      "The fit does not know which column of `newdata` holds the ", role, ". Give `", role, "`."
    )
  }
  new_column(code, reader, newdata, count, role, paste0(" Add that, or give `", role, "`."))
}

# The `response` and the fields that go with it as read_response() codes them, with NA where they or
# the trials are missing.
new_response <- function(model, newdata, trials) {
  code <- response_code(model)
  form <- model$response_form
  read <- function(code) new_column(code, model$reader, newdata, length(trials), "response")
  y <- if (family_record(model)$takes_censoring) new_times(model$reader, form, read) else read(code)
  levels <- model[["categories"]] %||% form$levels
  is_label <- has_categories(model) && !has_trials(model)
  if (is_label || is_proportion(model) && is_text(y)) {
    check_response_levels(y, levels, deparse1(code))
  }
  if (is_label) y <- ordered(as.character(y), levels)
  if (has_categories(model) && !is_label) y <- with_fitted_categories(y, levels, deparse1(code))
  frame <- data.frame(row.names = seq_along(trials))
  frame[[deparse1(code)]] <- y
  if (is_proportion(model) && NCOL(y) == 1) frame[["(weights)"]] <- trials
  known <- stats::complete.cases(frame)
  outcome <- list(response = numeric())
  if (any(known)) {
    frame <- structure(frame[known, , drop = FALSE], response_levels = levels)
    outcome <- read_response(frame, model, function() y)
  }
  at <- replace(cumsum(known), !known, NA)
  fields <- intersect(names(outcome), c("response", "censoring", "entry", "shares"))
  lapply(outcome[fields], take_rows, at)
}

# A matrix of counts is matched by the names of its columns, where it has them.
with_fitted_categories <- function(y, categories, name) {
  is_named <- !is.null(colnames(y)) && all(nzchar(colnames(y)))
  if (NCOL(y) != length(categories) || is_named && !setequal(colnames(y), categories)) {
    refuse_newdata("`", name, "` must have the columns ", quote_names(categories), ".")
  }
  if (is_named) y[, categories, drop = FALSE] else y
}

check_response_levels <- function(y, levels, name) {
  if (is.null(levels)) {
    abort("The fit does not know which level of `", name, "` is a success. Give it as 0 and 1.")
  }
  unseen <- setdiff(as.character(y), c(levels, NA))
  if (length(unseen) > 0) {
    abort("The response `", name, "` has the new level ", quote_names(unseen), " in `newdata`.")
  }
}

check_ordered_outcomes <- function(model, user) {
  if (is_unordered(model)) {
    abort(user, " needs outcomes that have an order. For the probabilities, use predict().")
  }
}

has_whole_copies <- function(rows) all(is_whole(rows$copies))

# Each fitted row as often as it counts, or once if the weights are not whole numbers.
counted_rows <- function(rows) {
  copies <- if (has_whole_copies(rows)) round(rows$copies) else rows$copies > 0
  rep(stats::setNames(seq_along(copies), rows$names), copies)
}

# On the scale of posterior_predict(), which counts successes.
observed_outcomes <- function(model, rows) {
  if (has_trials(model)) round(rows$response * rows$trials) else rows$response
}

# The response of each observation, of the type in which rstanarm stores it.
observed_response <- function(model, rows) {
  at <- rep(seq_along(rows$names), round(rows$copies))
  y <- rows$response[at]
  if (has_trials(model)) y <- round(c(rows[["shares"]][at, ] %||% c(y, 1 - y)) * rows$trials[at])
  if (has_categories(model)) {
    return(as.integer(y))
  }
  type <- model$response_form$type
  if (type == "factor") as.integer(y + 1) else as.vector(y, type)
}
