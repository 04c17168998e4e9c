# Rows of data with their outcomes. To the predictors of fitted_rows() and new_rows() these add the
# `response`, the binomial `trials`, and the `copies`: how many times each row counts.

# What read_response() loses of how the response was written.
response_form <- function(frame, family) {
  y <- frame[[1]]
  weights <- stats::model.weights(frame)
  form <- list(type = typeof(y))
  if (family$family != "binomial") {
    return(form)
  }
  if (is.factor(y) || is.character(y)) {
    declared <- attr(frame, "response_levels")
    levels <- if (length(declared) == 2) declared else levels(factor(y))
    return(list(type = "factor", levels = levels))
  }
  if (NCOL(y) == 2) {
    if (!is.null(weights)) form$trials <- unname(rowSums(y))
  } else if (!is.null(weights) && any(y > 0 & y < 1)) {
    form$type <- typeof(weights)
  }
  form
}

response_class <- function(target) attr(target$terms, "dataClasses")[[1]]

has_count_columns <- function(target) response_class(target) == "nmatrix.2"

# Weights of a response of 0s and 1s count rows, and those of a proportion are its trials.
has_trials <- function(target) {
  target$family == "binomial" && (has_count_columns(target) || !all(target$response %in% 0:1))
}

observed_rows <- function(target) {
  rows <- fitted_rows(target)
  ones <- rep(1, length(rows$names))
  weights <- target$weights %||% ones
  trials <- if (has_trials(target)) fitted_trials(target) %||% ones else ones
  copies <- ifelse(trials > 0, weights / trials, 0)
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
outcome_rows <- function(fit, newdata, trials, with_response = FALSE) {
  target <- fit$target
  if (!is.null(trials) && (is.null(newdata) || target$family != "binomial")) {
    abort("`trials` is only for the `newdata` of a binomial model.")
  }
  if (is.null(newdata)) {
    return(observed_rows(target))
  }
  if (is.matrix(newdata)) newdata <- as.data.frame(newdata)
  rows <- new_rows(target, newdata)
  count <- length(rows$names)
  if (with_response && has_count_columns(target) && !is.null(trials)) {
    abort("`trials` cannot be given: the successes and failures in `newdata` set them.")
  }
  rows$trials <- check_trials(trials %||% new_trials(fit, newdata, count), count)
  rows$copies <- rep(1, count)
  if (with_response) rows$response <- new_response(target, newdata, rows$trials)
  rows
}

check_trials <- function(trials, count) {
  if (!is.numeric(trials) || !length(trials) %in% c(1, count)) {
    reject_argument("trials", "one number, or one for each row of `newdata`", trials)
  }
  bad <- !is.na(trials) & (is.infinite(trials) | trials < 0 | !is_whole(trials))
  if (any(bad)) abort("The trials must be whole numbers, 0 or more, not ", trials[bad][1], ".")
  rep_len(as.double(trials), count)
}

response_code <- function(target) attr(target$terms, "predvars")[[2]]

new_trials <- function(fit, newdata, count) {
  target <- fit$target
  if (!has_trials(target)) {
    return(1)
  }
  advice <- " Add that, or give `trials`."
  if (has_count_columns(target)) {
    return(rowSums(new_column(response_code(target), target, newdata, count, "trials", advice)))
  }
  weights <- fit$call$weights
  if (!is.language(weights) || is_unrecorded(weights)) {
    abort("The fit does not know which column of `newdata` holds the trials. Give `trials`.")
  }
  new_column(weights, target, newdata, count, "trials", advice)
}

# A global variable never stands in for one that `newdata` lacks.
new_column <- function(code, target, newdata, count, role, advice = NULL) {
  scope <- environment(target$terms)
  lacking <- setdiff(value_names(code), c(names(newdata), names(scope), "pi"))
  if (length(lacking) > 0) {
    abort("`newdata` lacks ", quote_names(lacking), ", for the ", role, ".", advice)
  }
  context <- paste0("Cannot read the ", role, " from `newdata`: ")
  values <- with_context(context, eval(code, newdata, scope))
  if (NROW(values) != count) abort(context, "it needs one value for each row.")
  values
}

# As read_response() codes it, with NA where it or the trials are missing.
new_response <- function(target, newdata, trials) {
  code <- response_code(target)
  y <- new_column(code, target, newdata, length(trials), "response")
  levels <- target$response_form$levels
  if (target$family == "binomial" && (is.factor(y) || is.character(y))) {
    check_response_levels(y, levels, deparse1(code))
  }
  frame <- data.frame(row.names = seq_along(trials))
  frame[[deparse1(code)]] <- y
  if (target$family == "binomial" && NCOL(y) == 1) frame[["(weights)"]] <- trials
  known <- stats::complete.cases(frame)
  response <- rep(NA_real_, length(trials))
  if (any(known)) {
    frame <- structure(frame[known, , drop = FALSE], response_levels = levels)
    response[known] <- read_response(frame, target[c("family", "link")])$response
  }
  response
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
