# What a model must remember of its data to compute its terms for new rows. R does this for a term
# such as poly(x, 2), but not for x - mean(x), nor for d$x.

# The model's `terms`, and the code of its offset and weights, made fit for new rows. `columns` has
# an empty sample of each variable, and `extracted` the code, such as d$x, that a name replaced.
prediction_terms <- function(frame, extras, mask, data_names, rows) {
  terms <- attr(frame, "terms")
  original <- c(as.list(attr(terms, "predvars"))[-1], extras[c("offset", "weights")])
  calls <- vapply(original, is.call, NA)
  codes <- original
  codes[calls] <- lapply(original[calls], fix_code, mask, rows)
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
  variables <- union(
    as.character(attr(environment(terms), "variables")),
    intersect(value_names(codes[-predicting]), c(data_names, names(extracted)))
  )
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

# Writes into code what it takes from whole columns: the value of a summary, the parameters of a
# basis, and the units that R chooses for a difference of times.
fix_code <- function(code, mask, rows, is_term = TRUE) {
  name <- function_name(code)
  summary <- if (!is_term && name %in% column_summaries) quiet_value(code, mask)
  if (is.atomic(summary) && length(summary) > 0 && NROW(summary) != rows) {
    return(summary)
  }
  for (k in inner_calls(code)) code[[k]] <- fix_code(code[[k]], mask, rows, is_term = FALSE)
  # model.frame() has seen to a term that is itself a basis, unless it is written base::scale().
  if (name %in% c("scale", if (!is_term) c("poly", "ns", "bs"))) {
    fix_basis(code, quiet_value(code, mask))
  } else if (name %in% c("-", "difftime")) {
    fix_time_units(code, quiet_value(code, mask))
  } else {
    code
  }
}

fix_time_units <- function(code, value) {
  if (identical(class(value), "difftime")) call("units<-", code, units(value)) else code
}

# The places of the calls within `code` that are evaluated as it is.
inner_calls <- function(code) {
  places <- which(vapply(as.list(code), is.call, NA)[-1]) + 1
  if (!has_own_scope(code)) places else if (function_name(code) == "[") intersect(places, 2)
}

fix_basis <- function(code, value) {
  if (function_name(code) != "scale") {
    return(stats::makepredictcall(value, code))
  }
  if (is.null(attr(value, "scaled:center") %||% attr(value, "scaled:scale"))) {
    return(code)
  }
  code <- on_error(match.call(base::scale, code)) %||% code
  code$center <- attr(value, "scaled:center") %||% FALSE
  code$scale <- attr(value, "scaled:scale") %||% FALSE
  code
}

# The code such as d$x that new rows can answer with their column x, under that name. The name must
# not stand for anything else in the model or its data.
extracted_columns <- function(codes, mask, data_names, rows) {
  extracts <- function(code) is.call(code) && any(c("$", "[[", "[") %in% all.names(code))
  found <- unique(Filter(is.call, unlist(lapply(Filter(extracts, codes), columns_in))))
  # New rows bring a matrix, or a column of the data, whole.
  found <- Filter(function(code) {
    !as.character(code[[2]]) %in% data_names && !is.atomic(quiet_value(code[[2]], mask))
  }, found)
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
  for (k in inner_calls(code)) code[[k]] <- name_columns(code[[k]], extracted)
  code
}
