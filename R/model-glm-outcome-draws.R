mean_draws <- function(fit, newdata, re_form, draws, inverse, user) {
  rows <- predicted_rows(check_stored(fit, user)$target, newdata, re_form)
  parameters <- predictor_draws(fit, rows, draws, user)
  pad_columns(by_row(rows, parameters, function(row, eta) inverse(eta)), rows)
}

# Those of predictor_draws(), and the `auxiliary` parameters.
parameter_draws <- function(fit, rows, count, user) {
  parameters <- predictor_draws(fit, rows, count, user)
  names <- auxiliary_variables(fit$target)
  at <- parameter_block(fit$target, "auxiliary")
  draws <- named_draws(fit, at, spaced_draws(fit, count), user, quote_names(names))
  parameters$auxiliary <- Map(function(name, k) draws[, k], names, seq_along(at))
  parameters
}

# These two give functions of a row's position and the draws of its linear predictor.

row_log_lik <- function(target, rows, parameters) {
  family <- family_record(target)
  function(row, eta) {
    y <- rows$response[row]
    if (is.na(y) || anyNA(eta)) {
      return(NA_real_ + eta)
    }
    family$log_lik(
      y, eta,
      auxiliary = parameters$auxiliary, trials = rows$trials[row],
      precision = rows$precision[row] %||% 1
    )
  }
}

random_outcome <- function(target, rows, parameters) {
  broken <- which(!is_whole(rows$trials))[1]
  if (!is.na(broken)) {
    abort(
      "An outcome needs a whole number of trials, but row ", rows$names[broken], " has ",
      rows$trials[broken], "."
    )
  }
  family <- family_record(target)
  function(row, eta) {
    precision <- rows$precision[row] %||% 1
    if (is.na(rows$trials[row]) || is.na(precision) || anyNA(eta)) {
      return(NA_real_ + eta)
    }
    family$random(
      family$inverse_link(eta),
      auxiliary = parameters$auxiliary, trials = rows$trials[row], precision = precision
    )
  }
}

# A function that gives the draws of the linear predictor of row `at[k]`. It holds one block of
# rows at a time, since one product for many rows is far faster than a product for each.
predictor_reader <- function(rows, at, parameters) {
  width <- rows_per_block(parameters$coefficients)
  first <- -Inf
  block <- NULL
  function(k) {
    if (k < first || k >= first + width) {
      first <<- k
      block <<- prediction_draws(rows, at[k:min(k + width - 1, length(at))], parameters)
    }
    block[, k - first + 1]
  }
}

# The `size` values of `compute(row, eta)`, in a column for each of the rows `at`.
by_row <- function(rows, parameters, compute, at = seq_along(rows$names),
                   size = nrow(parameters$coefficients)) {
  check_prediction_size(size, length(at), "The result", "Ask for fewer `draws` or rows.")
  predictor <- predictor_reader(rows, at, parameters)
  values <- matrix(NA_real_, size, length(at), dimnames = list(NULL, rows$names[at]))
  for (k in seq_along(at)) values[, k] <- compute(at[k], predictor(k))
  values
}

#' @export
log_lik_terms.pdmp_regression <- function(target, fit, draws, user) { # nolint
  rows <- with_groups(observed_rows(target), target)
  parameters <- parameter_draws(fit, rows, draws, user)
  if (!has_whole_copies(rows)) {
    abort(
      user, " leaves out one observation at a time, so `weights` must be whole numbers. To leave ",
      "out whole weighted rows, give it the matrix of log_lik()."
    )
  }
  check_prediction_size(10, sum(rows$copies), "A result for each unit of `weights`", NULL)
  at <- which(rows$copies > 0)
  predictor <- predictor_reader(rows, at, parameters)
  log_lik <- row_log_lik(target, rows, parameters)
  list(
    values = function(k) log_lik(at[k], predictor(k)), names = rows$names[at],
    copies = round(rows$copies[at])
  )
}

# Of the type in which rstanarm stores it.
#' @export
observed_response.pdmp_regression <- function(target) { # nolint
  rows <- observed_rows(target)
  at <- rep(seq_along(rows$names), round(rows$copies))
  y <- rows$response[at]
  if (has_trials(target)) y <- round(c(y, 1 - y) * rows$trials[at])
  type <- target$response_form$type %||%
    switch(response_class(target), factor = , ordered = , character = "factor", "double")
  if (type == "factor") as.integer(y + 1) else as.vector(y, type)
}
