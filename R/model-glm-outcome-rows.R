# Rows of data with their outcomes. To the predictors of fitted_rows() and new_rows() these add the
# `response`, the binomial `trials`, the `copies` (how many times each row counts), and under
# precision weights the `precision`.

response_class <- function(target) attr(target$terms, "dataClasses")[[1]]

has_count_columns <- function(target) response_class(target) == "nmatrix.2"

is_proportion <- function(target) family_record(target)$has_trials

# Weights of a response of 0s and 1s count rows, and those of a proportion are its trials.
has_trials <- function(target) {
  is_proportion(target) && (has_count_columns(target) || !all(target$response %in% 0:1))
}

observed_rows <- function(target) {
  rows <- fitted_rows(target)
  ones <- rep(1, length(rows$names))
  weights <- target$weights %||% ones
  trials <- if (has_trials(target)) fitted_trials(target) %||% ones else ones
  copies <- ifelse(trials > 0, weights / trials, 0)
  if (has_precision_weights(target)) {
    copies <- sign(weights)
    rows$precision <- replace(weights, weights == 0, NA)
  }
  rows$censoring <- target[["censoring"]]
  c(rows, list(response = target$response, trials = trials, copies = copies))
}

fitted_trials <- function(target) {
  weighted <- "(weights)" %in% names(attr(target$terms, "dataClasses"))
  if (!weighted || !has_count_columns(target)) {
    return(target$weights)
  }
  target$response_form$trials %||% abort(
    "This fit was saved by a version of pdmpsplit that kept only the product of the trials and ",
    "`weights`. Fit the model again."
  )
}

# The rows to predict or, `with_response`, to score.
outcome_rows <- function(fit, newdata, trials = NULL, weights = NULL, re_form = NULL, offset = NULL,
                         with_response = FALSE) {
  target <- check_fit(fit)$target
  if (!is.null(trials) && (is.null(newdata) || !is_proportion(target))) {
    abort("`trials` is only for the `newdata` of a binomial model.")
  }
  if (!is.null(weights) && (is.null(newdata) || !has_precision_weights(target))) {
    abort("`weights` is only for the `newdata` of a fit with `precision_weights = TRUE`.")
  }
  if (is.null(newdata)) {
    return(with_groups(with_offset(observed_rows(target), offset), target, NULL, re_form))
  }
  given <- newdata
  reader <- if (is.null(offset)) target else without_offset(target, given)
  newdata <- read_newdata(reader, given)
  rows <- with_groups(with_offset(design_rows(reader, newdata), offset), target, given, re_form)
  count <- length(rows$names)
  if (with_response && has_count_columns(target) && !is.null(trials)) {
    abort("`trials` cannot be given: the successes and failures in `newdata` set them.")
  }
  rows$trials <- check_trials(trials %||% new_trials(fit, newdata, count), count)
  rows$copies <- rep(1, count)
  if (has_precision_weights(target)) {
    weights <- weights %||% new_weights(fit, newdata, count, "weights")
    rows$precision <- check_precisions(weights, count)
  }
  c(rows, if (with_response) new_response(target, newdata, rows$trials, fit[["variables"]]))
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

response_code <- function(target) attr(target$terms, "predvars")[[2]]

new_trials <- function(fit, newdata, count) {
  target <- fit$target
  if (!has_trials(target)) {
    return(1)
  }
  if (!has_count_columns(target)) {
    return(new_weights(fit, newdata, count, "trials"))
  }
  advice <- " Add that, or give `trials`."
  rowSums(new_column(response_code(target), target, newdata, count, "trials", advice))
}

# `role` is what the model's weights are, and the argument that could give them instead.
new_weights <- function(fit, newdata, count, role) {
  code <- fit$target$weights_call %||% fit$call$weights
  if (length(value_names(code)) == 0 || is_unrecorded(code)) {
    abort(
      "The fit does not know which column of `newdata` holds the ", role, ". Give `", role, "`."
    )
  }
  new_column(code, fit$target, newdata, count, role, paste0(" Add that, or give `", role, "`."))
}

# A global variable never stands in for one that `newdata` lacks.
new_column <- function(code, target, newdata, count, role, advice = NULL) {
  scope <- environment(target$terms)
  lacking <- setdiff(value_names(code), c(names(newdata), names(scope), "pi"))
  if (length(lacking) > 0) {
    abort("`newdata` lacks ", name_sources(target, lacking), ", for the ", role, ".", advice)
  }
  # A response that is a plain column gets its own checks.
  if (is.call(code) || has_units(target$columns[[as.character(code)]])) {
    newdata <- conform_columns(newdata, value_names(code), target, list(code))
  }
  check_terms_by_row(stats::setNames(list(code), code_label(code)), newdata, scope)
  context <- paste0("Cannot read the ", role, " from `newdata`: ")
  values <- plain_numbers(with_context(context, eval(code, newdata, scope)))
  if (NROW(values) != count) abort(context, "it needs one value for each row.")
  values
}

# The `response` and any `censoring` as read_response() codes them, with NA where they or the trials
# are missing. `fitted` are the variables that the fit kept.
new_response <- function(target, newdata, trials, fitted) {
  code <- response_code(target)
  read <- function(code) new_column(code, target, newdata, length(trials), "response")
  is_time <- family_record(target)$takes_censoring
  y <- if (is_time) new_times(target, read, fitted) else read(code)
  levels <- target$response_form$levels
  if (is_proportion(target) && is_text(y)) {
    check_response_levels(y, levels, deparse1(code))
  }
  if (has_cutpoints(target)) {
    levels <- target$categories
    check_response_levels(y, levels, deparse1(code))
    y <- ordered(as.character(y), levels)
  }
  frame <- data.frame(row.names = seq_along(trials))
  frame[[deparse1(code)]] <- y
  if (is_proportion(target) && NCOL(y) == 1) frame[["(weights)"]] <- trials
  known <- stats::complete.cases(frame)
  outcome <- list(response = numeric())
  if (any(known)) {
    frame <- structure(frame[known, , drop = FALSE], response_levels = levels)
    outcome <- read_response(frame, target[c("family", "link")], function() y)
  }
  lapply(outcome[intersect(names(outcome), c("response", "censoring"))], function(values) {
    replace(rep(NA_real_, length(trials)), known, values)
  })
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

has_whole_copies <- function(rows) all(is_whole(rows$copies))

# Each fitted row as often as it counts, or once if the weights are not whole numbers.
counted_rows <- function(rows) {
  copies <- if (has_whole_copies(rows)) round(rows$copies) else rows$copies > 0
  rep(stats::setNames(seq_along(copies), rows$names), copies)
}

# On the scale of posterior_predict(), which counts successes.
observed_outcomes <- function(target, rows) {
  if (has_trials(target)) round(rows$response * rows$trials) else rows$response
}

# Of the type in which rstanarm stores it.
#' @export
observed_response.pdmp_regression <- function(target) { # nolint
  rows <- observed_rows(target)
  at <- rep(seq_along(rows$names), round(rows$copies))
  y <- rows$response[at]
  if (has_trials(target)) y <- round(c(y, 1 - y) * rows$trials[at])
  if (has_cutpoints(target)) {
    return(as.integer(y))
  }
  type <- target$response_form$type %||%
    switch(response_class(target), factor = , ordered = , character = "factor", "double")
  if (type == "factor") as.integer(y + 1) else as.vector(y, type)
}
