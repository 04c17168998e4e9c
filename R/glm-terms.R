# What a model must remember of its data to compute its terms for new rows. R does this for a term
# such as poly(x, 2), but not for x - mean(x), nor for d$x.

# The model's `terms`, and the code of its offset and weights, made fit for new rows. `columns` has
# an empty sample of each predictor, and `extracted` the code, such as d$x, that a name replaced.
prediction_terms <- function(frame, extras, mask, data_names, rows) {
  terms <- attr(frame, "terms")
  original <- c(as.list(attr(terms, "predvars"))[-1], extras[c("offset", "weights")])
  calls <- vapply(original, is.call, NA)
  codes <- original
  codes[calls] <- lapply(original[calls], fix_summaries, mask, rows)
  extracted <- extracted_columns(codes, mask, data_names, rows)
  if (length(extracted) > 0) codes[calls] <- lapply(codes[calls], name_columns, extracted)

  count <- length(codes) - 2
  attr(terms, "predvars") <- as.call(c(quote(list), unname(codes[seq_len(count)])))
  # update() evaluates the terms as they were written, so their constants stay too.
  predicting <- seq_len(count + 1)[-1]
  environment(terms) <- light_scope(
    c(codes[predicting], original[predicting][calls[predicting]]), environment(terms),
    c(data_names, names(extracted)), rows
  )
  variables <- as.character(attr(environment(terms), "variables"))
  columns <- mget(variables, mask, ifnotfound = list(NULL), inherits = TRUE)
  for (name in intersect(variables, names(extracted))) {
    columns[[name]] <- eval(extracted[[name]], mask)
  }
  weights <- codes[[count + 2]]
  list(
    terms = terms, offset_call = codes[[count + 1]], extracted = extracted,
    weights_call = if (is.language(weights) && is_light(weights)) without_source(weights),
    columns = lapply(columns, empty_column)
  )
}

column_summaries <- c(
  "mean", "weighted.mean", "median", "sd", "var", "mad", "IQR", "min", "max", "range", "quantile",
  "sum", "unique", "levels"
)

# Puts the value that a summary of a column has in the data in place of its code.
fix_summaries <- function(code, mask, rows) {
  if (has_own_scope(code)) {
    return(code)
  }
  for (k in which(vapply(as.list(code), is.call, NA)[-1]) + 1) {
    name <- function_name(code[[k]])
    is_basis <- name %in% c("scale", "poly", "ns", "bs")
    value <- if (is_basis || name %in% column_summaries) quiet_value(code[[k]], mask)
    if (!is_basis && is.atomic(value) && length(value) > 0 && NROW(value) != rows) {
      code[[k]] <- value
    } else {
      code[[k]] <- fix_summaries(code[[k]], mask, rows)
      if (is_basis) code[[k]] <- stats::makepredictcall(value, code[[k]])
    }
  }
  code
}

# The code such as d$x that new rows can answer with their column x, under that name. The name must
# not stand for anything else in the model or its data.
extracted_columns <- function(codes, mask, data_names, rows) {
  extracts <- function(code) is.call(code) && any(c("$", "[[", "[") %in% all.names(code))
  found <- unique(Filter(is.call, unlist(lapply(Filter(extracts, codes), columns_in))))
  if (length(found) == 0) {
    return(NULL)
  }
  names <- vapply(found, extracted_name, "")
  values <- lapply(found, quiet_value, mask)
  taken <- c(data_names, value_names(codes))
  usable <- vapply(seq_along(found), function(k) {
    rivals <- c(values[names == names[k]], if (names[k] %in% taken) list(get0(names[k], mask)))
    is_variable(values[[k]], rows) && all(vapply(rivals, identical, NA, values[[k]]))
  }, NA)
  stats::setNames(found, names)[usable]
}

name_columns <- function(code, extracted) {
  if (any(vapply(extracted, identical, NA, code))) {
    return(as.name(extracted_name(code)))
  }
  if (!has_own_scope(code)) {
    for (k in which(vapply(as.list(code), is.call, NA)[-1]) + 1) {
      code[[k]] <- name_columns(code[[k]], extracted)
    }
  }
  code
}

# A column's type, units and levels, without its rows.
empty_column <- function(column) {
  if (is.factor(column)) {
    return(factor(NULL, levels(column), exclude = NULL, ordered = is.ordered(column)))
  }
  if (!is.atomic(column) || isS4(column)) {
    return(NULL)
  }
  kept <- c("scaled:center", "scaled:scale", if (has_units(column)) c("class", "units", "tzone"))
  empty <- vector(typeof(column), 0)
  if (is.matrix(column)) {
    empty <- matrix(empty, 0, ncol(column), dimnames = list(NULL, colnames(column)))
  }
  for (name in intersect(kept, names(attributes(column)))) attr(empty, name) <- attr(column, name)
  empty
}

unit_classes <- c("Date", "POSIXt", "difftime", "units")

has_units <- function(column) inherits(column, unit_classes)
