# What the families share in reading a response.

numeric_response <- function(y, family, refuse) {
  if (!(is.numeric(y) || is.logical(y)) || is.matrix(y)) {
    advice <- if (is.ordered(y)) " For ordered categories, use ordinal_family()."
    refuse("must be one numeric column for the ", family, " family.", advice)
  }
  as.double(y)
}

check_counts <- function(y, refuse) {
  # The usual case needs few vectors as long as the data.
  if (min(y) >= 0 && (!is.double(y) || identical(y, floor(y)))) {
    return(invisible())
  }
  bad <- y < 0 | !is_whole(y)
  if (any(bad)) refuse("must hold counts, 0 or more, but holds ", format(y[bad][1]), ".")
}

count_response <- function(y, weights, family, refuse) {
  response <- numeric_response(y, family, refuse)
  check_counts(y, refuse)
  list(response = response, weights = weights)
}

# For `without_auxiliary`. A share of 0.5 holds a row's predictor on both sides, and 0 or 1 on one.
as_logistic <- function(model, shares) {
  weights <- model$weights %||% rep(1, length(model$response))
  replace(
    model, c("family", "link", "response", "weights"),
    list("binomial", "logit", rep_len(as.double(shares), length(weights)), weights)
  )
}

tell_of_empty_categories <- function(empty) {
  if (length(empty) > 0) {
    inform(
      "No row is in the category ", quote_names(empty), ", which gets a small probability. To ",
      "leave it out, use droplevels()."
    )
  }
}
