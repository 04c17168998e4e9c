# The rows to predict: their `design`, `offset`, `names` and `groups`, and any `zero_design`.

fitted_rows <- function(target) {
  names <- row.names(structure(list(), row.names = target$row_names, class = "data.frame"))
  list(
    design = target$design, offset = target$offset, names = names, na_action = target$na_action,
    zero_design = target[["zero_design"]]
  )
}

# `newdata` is NULL for the fitted rows. An `offset` takes the place of the model's.
predicted_rows <- function(target, newdata, re_form, offset = NULL) {
  reader <- if (is.null(offset)) target else without_offset(target, newdata)
  rows <- if (is.null(newdata)) fitted_rows(target) else new_rows(reader, newdata)
  with_groups(with_offset(rows, offset), target, newdata, re_form)
}

with_groups <- function(rows, target, newdata = NULL, re_form = NULL) {
  groups <- group_rows(target, newdata, re_form, length(rows$names))
  c(rows, list(groups = c(groups, smooth_rows(target, rows[["bases"]]))))
}

with_offset <- function(rows, offset) {
  if (!is.null(offset)) rows$offset <- per_new_row(offset, "offset", length(rows$names))
  rows
}

per_new_row <- function(values, name, count) {
  values <- plain_numbers(values)
  if (!is.numeric(values) || !length(values) %in% c(1, count)) {
    reject_argument(name, "one number, or one for each row to predict", values)
  }
  rep_len(as.double(values), count)
}

# The target as it would read `newdata` if its offset were 0 and needed no variable.
without_offset <- function(target, newdata) {
  if (is.null(newdata)) {
    return(target)
  }
  target["offset_call"] <- list(NULL)
  with_zero_variables(target, attr(target$terms, "offset"), newdata)
}

# The positions of the rows, under their names. Under na.exclude() a dropped row is there as NA.
shown_rows <- function(rows) {
  stats::napredict(rows$na_action, stats::setNames(seq_along(rows$names), rows$names))
}
