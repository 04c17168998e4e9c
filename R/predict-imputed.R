# The fitted rows of imputed data (R/run-pooled.R). Each draw has those of its own data set.

data_set_models <- function(fit) lapply(data_set_fits(fit), function(own) own$target$model)

# The `rows` as each data set has them, or NULL if they are the same for all draws. What the caller
# has changed in them stays as it is.
rows_by_data_set <- function(fit, rows) {
  if (count_data_sets(fit) == 1 || is.null(rows[["as_fitted"]])) {
    return(NULL)
  }
  each <- lapply(data_set_models(fit), function(model) {
    outcomes <- if (!is.null(rows[["trials"]])) fitted_outcomes(model)
    c(predicted_rows(model, re_form = rows$as_fitted$re_form), outcomes)
  })
  lapply(each, function(own) with_parts_of(own, rows, each[[1]]))
}

# `given`, with the parts of `own` wherever it has those of `first`.
with_parts_of <- function(own, given, first) {
  if (identical(given, first)) {
    return(own)
  }
  if (is.list(given) && is.list(first)) {
    shared <- intersect(names(given) %||% seq_along(given), names(first) %||% seq_along(first))
    given[shared] <- Map(with_parts_of, own[shared], given[shared], first[shared])
  }
  given
}

# For each fitted row, whether the data sets differ in its outcome, or in any of the `other` fields
# of fitted_outcomes().
is_imputed_outcome <- function(fit, other = NULL) {
  fields <- c("response", "censoring", "entry", "shares", "trials", other)
  each <- lapply(data_set_models(fit), function(model) {
    outcomes <- fitted_outcomes(model)
    do.call(cbind, outcomes[intersect(fields, names(outcomes))])
  })
  Reduce(`|`, lapply(each, function(own) rowSums(own != each[[1]]) > 0))
}

# The fitted `rows`, with no copies of those whose outcome was imputed. To predict such a value
# would only be to agree with the imputation.
rows_to_score <- function(fit, rows, user) {
  if (count_data_sets(fit) == 1) {
    return(rows)
  }
  is_imputed <- is_imputed_outcome(fit, "copies")
  if (all(is_imputed | rows$copies == 0)) {
    abort(
      user, " scores observed outcomes, but the response or the weight of every row differs ",
      "between the data sets. Score each of imputation_fits()."
    )
  }
  inform(
    user, " scores each of the ", count_data_sets(fit), " imputed data sets by itself, and ",
    "averages the results of each row.",
    if (any(is_imputed)) {
      left_out <- count_of(sum(is_imputed), "row")
      paste(" It leaves out", left_out, "whose response or weight is imputed.")
    }
  )
  rows$copies[is_imputed] <- 0
  rows
}
