#' @rdname ordinal_family
#' @export
categorical_family <- function() family_object("categorical", "logit")

# Each has a predictor, so more are most likely an ID or a measurement.
most_categories <- 500

define_family_categorical <- function() {
  # Predictor k is for the category after k.
  total <- function(data) category_total(data, data$predictor + 1) + 0.5
  log_odds <- linear_parameter("logit",
    null_intercept = function(data) {
      log(total(data) / (category_total(data, 1) + 0.5)) - mean(data$offset)
    },
    null_information = \(data, ...) total(data) * (1 - total(data) / (sum(data$weights) + 1)),
    inverse = NULL
  )
  new_family(
    family = "categorical", link = "logit", constructor = quote(pdmpsplit::categorical_family),
    title = "Multinomial logistic", kernel = "categorical", read_response = unordered_response,
    has_categories = TRUE, check_data = check_categories, variance = NULL, deviance = NULL,
    parameters = list(mu = log_odds),
    for_categories = function(categories) {
      stats::setNames(rep(list(log_odds), length(categories) - 1), categories[-1])
    },
    log_concave = TRUE, without_auxiliary = NULL, orthogonal = FALSE,
    rivalry = root_odds,
    columns = function(rows, model) {
      rows[["shares"]][, -1] %||% (outer(rows$response, seq_along(model$categories)[-1], `==`) + 0)
    },
    code = function(link, settings) quote(pdmpsplit::categorical_family())
  )
}

# Of each category against all others. They are kept finite, since they multiply a curvature.
root_odds <- function(eta) {
  largest <- pmax.int(eta[cbind(seq_len(nrow(eta)), max.col(eta, "first"))], 0)
  odds <- exp(eta - largest)
  sqrt(odds / (rowSums(odds) + exp(-largest) - odds + 1e-8))
}

category_total <- function(data, k) {
  sum(data$weights * (data[["shares"]][, k] %||% (data$response == k)))
}

# The response counts the `categories` from 1. A matrix of counts gives each row's commonest one,
# with the `shares` of all among its `trials`, which the weights include.
unordered_response <- function(y, weights, levels, refuse) {
  if (is.matrix(y)) {
    return(counted_categories(y, weights, refuse))
  }
  if (is.numeric(y) && !all(is_whole(y))) {
    refuse("but categories are labels or whole numbers. Use cut().", at = which(!is_whole(y)))
  }
  if (is.character(y)) levels <- sort_text(unique(y))
  levels <- levels %||% sort(unique(y))
  list(response = as.double(match(y, levels)), weights = weights, categories = as.character(levels))
}

counted_categories <- function(y, weights, refuse) {
  if (!is.numeric(y)) refuse("must be a factor, or a matrix of counts.")
  check_counts(y, refuse)
  names <- colnames(y) %||% character(ncol(y))
  trials <- unname(rowSums(y))
  list(
    response = as.double(max.col(y, "first")), weights = trials * (weights %||% 1), trials = trials,
    shares = unname(y / pmax.int(trials, 1)),
    categories = ifelse(nzchar(names), names, seq_along(names))
  )
}

check_categories <- function(data, refuse) {
  categories <- data$categories
  if (length(categories) < 2) refuse("has only one category, so there is nothing to model.")
  if (length(categories) > most_categories) {
    refuse(
      "has ", format_count(length(categories)), " categories, and the limit is ", most_categories,
      ". Merge some, or model it as a number."
    )
  }
  if (anyDuplicated(categories) || !all(nzchar(categories) & !is.na(categories))) {
    refuse("has a category with no label, or two with one label. Give each its own.")
  }
  empty <- vapply(seq_along(categories), category_total, 0, data = data) == 0
  if (empty[1]) {
    refuse(
      "has no row in its first category, ", quote_names(categories[1]), ", with which all others ",
      "are compared. Leave it out with droplevels(), or put another first with relevel()."
    )
  }
  tell_of_empty_categories(categories[empty])
}
