# What `weights` mean. They are frequencies, which count rows, unless a Gaussian model's `weighting`
# is "precision". Then they divide the variance, as in lm().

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

read_weighting <- function(precision_weights, model) {
  if (is.null(precision_weights)) {
    if (weights_differ_from_glm(model)) inform(describe_weights(model), weights_advice(model))
    return("frequency")
  }
  if (!check_flag(precision_weights, "precision_weights")) {
    return("frequency")
  }
  if (!is_linear(model)) {
    abort("`precision_weights = TRUE` needs the Gaussian family. Elsewhere `weights` count rows.")
  }
  if (!"(weights)" %in% names(attr(model$terms, "dataClasses"))) {
    abort("`precision_weights = TRUE` needs `weights`.")
  }
  "precision"
}

has_precision_weights <- function(model) identical(model[["weighting"]], "precision")

weights_differ_from_glm <- function(model) {
  family_record(model)$glm_weights_differ && !all(model$weights %in% 0:1)
}

describe_weights <- function(model) {
  if (has_precision_weights(model)) {
    "`weights` are precisions: a row has the variance sigma^2 / weight."
  } else if (weights_differ_from_glm(model)) {
    paste0(
      "`weights` are counts of rows, unlike in ", if (is_linear(model)) "lm" else "glm",
      "(): they make ", count_of(signif(count_observations(model), 7), "observation"), "."
    )
  }
}

weights_advice <- function(model) {
  paste0(
    if (is_linear(model)) " For lm()'s meaning, set `precision_weights = TRUE`.",
    " `precision_weights = FALSE` keeps the counts without this message."
  )
}

count_rows <- function(model) {
  if (is.null(model$weights)) length(model$response) else sum(model$weights > 0)
}

sum_weights <- function(model) sum(model$weights %||% length(model$response))

count_observations <- function(model) {
  if (has_precision_weights(model)) count_rows(model) else sum_weights(model)
}

# The ratio of sigma to the standard deviation of a typical row.
sigma_factor <- function(model) sqrt(sum_weights(model) / count_observations(model))

is_prior_only <- function(model) isTRUE(model[["prior_only"]])

# NULL if all are 1.
likelihood_weights <- function(model) {
  if (is_prior_only(model)) numeric(length(model$response)) else model$weights
}

likelihood_count <- function(model) if (is_prior_only(model)) 0 else count_observations(model)
