# The `response` as numbers, and the `weights` or NULL if all are 1. A binomial response becomes a
# proportion, with the trials in the weights.
read_response <- function(frame, family) {
  refuse <- function(...) abort("The response `", names(frame)[1], "` ", ...)
  weights <- read_weights(frame)
  y <- frame[[1]]
  if (is.matrix(y) && ncol(y) == 1) y <- y[, 1]
  outcome <- if (family$family == "binomial") {
    binomial_response(y, weights, attr(frame, "response_levels"), refuse)
  } else {
    if (!(is.numeric(y) || is.logical(y)) || is.matrix(y)) {
      refuse("must be one numeric column for the ", family$family, " family.")
    }
    if (family$family %in% c("poisson", "neg_binomial_2")) check_counts(y, refuse)
    if (family$family == "Gamma" && min(y) <= 0) {
      refuse("must be above 0 for the Gamma family, but holds ", format(min(y)), ".")
    }
    list(response = as.double(y), weights = weights)
  }
  # The kernels for unweighted binomial data take responses of 0 and 1 only.
  fractions <- function() family$family == "binomial" && !all(outcome$response %in% 0:1)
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

is_whole <- function(values) abs(values - round(values)) < 1e-7 * pmax.int(1, abs(values))

check_counts <- function(y, refuse) {
  # The usual case needs few vectors as long as the data.
  if (min(y) >= 0 && (!is.double(y) || identical(y, floor(y)))) {
    return(invisible())
  }
  bad <- y < 0 | !is_whole(y)
  if (any(bad)) refuse("must hold counts, 0 or more, but holds ", format(y[bad][1]), ".")
}

binomial_response <- function(y, weights, declared_levels, refuse) {
  if (is.factor(y) || is.character(y)) y <- is_second_level(y, declared_levels, refuse)
  if (!is.numeric(y) && !is.logical(y)) refuse("must be numeric, logical or a factor.")
  if (is.matrix(y)) {
    if (ncol(y) != 2) refuse("must have two columns: successes and failures.")
    check_counts(y, refuse)
    trials <- as.double(y[, 1]) + y[, 2]
    share <- as.double(y[, 1]) / pmax.int(trials, 1)
    return(list(response = share, weights = trials * (weights %||% 1)))
  }
  y <- as.double(y)
  if (!all(y == 0 | y == 1)) check_proportions(y, weights, refuse)
  list(response = y, weights = weights)
}

check_proportions <- function(y, weights, refuse) {
  if (any(y < 0 | y > 1)) {
    refuse(
      "must lie from 0 to 1, but holds ", format(y[y < 0 | y > 1][1]),
      ". For counts, use cbind(successes, failures)."
    )
  }
  if (all(weights == 1)) refuse("holds proportions, which need the trials as `weights`.")
  # Proportions are often typed to a few places.
  fractional <- y > 0 & y < 1 & abs(y * weights - round(y * weights)) > 1e-3 * pmax.int(weights, 1)
  if (any(fractional)) {
    refuse(
      "times `weights` must be a whole number of successes, but is ",
      format((y * weights)[fractional][1]), "."
    )
  }
}

# A factor of two levels keeps their meaning even where only one occurs.
is_second_level <- function(y, declared_levels, refuse) {
  levels <- if (length(declared_levels) == 2) declared_levels else levels(factor(y))
  if (length(levels) != 2) {
    refuse("must have two levels, but has ", length(levels), ": ", quote_names(levels), ".")
  }
  as.character(y) == levels[2]
}
