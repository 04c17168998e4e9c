# The rows to predict, and the draws of their linear predictor.

# With their `groups`. `newdata` is NULL for the fitted rows.
predicted_rows <- function(target, newdata, re_form) {
  rows <- if (is.null(newdata)) fitted_rows(target) else new_rows(target, newdata)
  with_groups(rows, target, newdata, re_form)
}

with_groups <- function(rows, target, newdata = NULL, re_form = NULL) {
  c(rows, list(groups = group_rows(target, newdata, re_form, length(rows$names))))
}

# The `coefficients` and `effects` that the rows need, at `count` evenly spaced draws.
predictor_draws <- function(fit, rows, count, user) {
  used <- spaced_draws(check_stored(fit, user), count)
  list(
    coefficients = coefficient_draws(fit, used, user),
    effects = effect_draws(fit, rows$groups, used, user)
  )
}

# Under na.exclude(), a column of NA for each dropped row.
pad_columns <- function(values, rows) {
  dropped <- rows$na_action
  if (inherits(dropped, "exclude")) t(stats::napredict(dropped, t(values))) else values
}

fitted_rows <- function(target) {
  names <- row.names(structure(list(), row.names = target$row_names, class = "data.frame"))
  list(design = target$design, offset = target$offset, names = names, na_action = target$na_action)
}

# Draws x the rows `at`.
prediction_draws <- function(rows, at, parameters, inverse = identity) {
  values <- tcrossprod(parameters$coefficients, rows$design[at, , drop = FALSE])
  for (effect in parameters$effects) {
    own <- effect$draws[, effect$place[at], drop = FALSE]
    value <- effect$value[at]
    values <- values + if (isTRUE(all(value == 1))) own else own * rep(value, each = nrow(own))
  }
  if (!is.null(rows$offset)) values <- values + rep(rows$offset[at], each = nrow(values))
  if (identical(inverse, identity)) values else array(inverse(values), dim(values))
}

rows_per_block <- function(coefficients) as.integer(max(1, 1e6 %/% max(dim(coefficients))))
