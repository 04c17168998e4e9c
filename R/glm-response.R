# The `response` as numbers, and the `weights` or NULL if all are 1. A binomial response becomes a
# proportion, with the trials in the weights. `as_given()` returns the response with all its rows,
# so that a message can count them as the data do.
read_response <- function(frame, family, as_given = function() frame[[1]]) {
  refuse <- function(...) abort("The response `", names(frame)[1], "` ", ...)
  weights <- read_weights(frame)
  y <- frame[[1]]
  if (inherits(y, "Surv")) refuse("holds censored times, which pdmp_glm() does not fit.")
  if (is.matrix(y) && ncol(y) == 1) y <- y[, 1]
  if (is_text(y)) check_text_response(y, family, as_given, refuse)
  outcome <- if (family$family == "binomial") {
    binomial_response(y, weights, response_levels(frame), refuse)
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

# Text that is mostly numbers was meant as numbers, unless it is a binary outcome.
check_text_response <- function(y, family, as_given, refuse) {
  counts <- value_counts(y)
  binary <- family$family == "binomial" && !is.matrix(y) && length(counts) <= 2
  if (binary || sum(counts[looks_like_number(names(counts))]) < sum(counts) / 2) {
    return(invisible())
  }
  column <- as_given()
  odd <- first_odd_value(column)
  if (!is.null(odd) || family$family != "binomial" || is.matrix(y)) {
    refuse(
      "must be numeric, but is ", if (is.factor(y)) "a factor" else "text",
      if (!is.null(odd)) paste(" that holds", odd), ". ", number_advice(column)
    )
  }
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

binomial_response <- function(y, weights, levels, refuse) {
  if (is_text(y) && !is.matrix(y)) {
    if (length(levels) != 2) {
      refuse("must have two levels, but has ", length(levels), ": ", quote_names(levels), ".")
    }
    y <- as.character(y) == levels[2]
  }
  if (!is.numeric(y) && !is.logical(y)) refuse("must be numeric, logical or a factor.")
  if (is.matrix(y)) {
    if (ncol(y) != 2) refuse("must have two columns: successes and failures.")
    check_counts(y, refuse)
    trials <- as.double(y[, 1]) + y[, 2]
    share <- as.double(y[, 1]) / pmax.int(trials, 1)
    return(list(response = share, weights = trials * (weights %||% 1)))
  }
  y <- as.double(y)
  if (!all(y == 0 | y == 1)) y <- read_proportions(y, weights, refuse)
  list(response = y, weights = weights)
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

read_proportions <- function(y, weights, refuse) {
  if (any(y < 0 | y > 1)) {
    outside <- format(y[y < 0 | y > 1][1])
    refuse("must lie from 0 to 1, but holds ", outside, ". ", range_advice(y, weights))
  }
  if (all(weights == 1)) refuse("holds proportions, which need the trials as `weights`.")
  at <- which(y > 0 & y < 1 & weights > 0)
  at <- at[!is_whole(y[at] * weights[at])]
  trials <- weights[at]
  nearest <- round(y[at] * trials) / trials
  gap <- abs(y[at] - nearest)
  typed <- is_whole(trials) & gap <= pmax.int(rounding_error(y[at]), 1e-3)
  wrong <- at[!typed & gap * trials > 1e-3 * pmax.int(trials, 1)][1]
  if (!is.na(wrong)) {
    refuse(
      "times `weights` must be a whole number of successes, but no count out of ",
      format(weights[wrong]), " rounds to ", format(y[wrong]), "."
    )
  }
  replace(y, at[typed], nearest[typed])
}

# Half a unit in the last decimal place, for values that were typed to a few places.
rounding_error <- function(values) {
  error <- numeric(length(values))
  for (places in 3:1) error[is_whole(values * 10^places)] <- 0.5000001 * 10^-places
  error
}

range_advice <- function(y, weights) {
  codes <- sort(unique(y))
  if (length(codes) == 2 && is.null(weights)) {
    paste0(
      "If it is coded ", codes[1], " and ", codes[2], ", put it in factor(), which makes ",
      codes[2], " the success. For counts, use cbind(successes, failures)."
    )
  } else {
    "For counts, use cbind(successes, failures). Divide percentages by 100."
  }
}
