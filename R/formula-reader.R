# A reader is what a model must remember of its data to compute some variables for new rows. R does
# this for a term such as poly(x, 2), but not for x - mean(x), nor for d$x.

# The `terms` of a frame and the code of its `row_values`, made fit for new rows. `levels` are
# those of its factors, `columns` has an empty sample of each variable for its type and units, and
# `extracted` has the code, such as d$x, that a name replaced.
new_reader <- function(frame, input, extras = list()) {
  terms <- attr(frame, "terms")
  mask <- input$mask
  data_names <- names(input$data)
  rows <- attr(frame, "data_rows")
  extras <- lapply(c("offset", "weights", "known_sd"), function(name) extras[[name]])
  original <- c(as.list(attr(terms, "predvars"))[-1], extras)
  calls <- vapply(original, is.call, NA)
  codes <- original
  codes[calls] <- lapply(original[calls], fix_code, mask, rows)
  extracted <- extracted_columns(codes, mask, data_names, rows)
  if (length(extracted) > 0) codes[calls] <- lapply(codes[calls], name_columns, extracted)

  count <- length(codes) - 3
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
  recorded <- function(code) if (is.language(code) && is_light(code)) without_source(code)
  known_sd <- codes[[count + 3]]
  is_constant <- is.numeric(known_sd) && length(unique(known_sd)) == 1
  list(
    terms = terms, offset_call = codes[[count + 1]], extracted = extracted,
    weights_call = recorded(codes[[count + 2]]),
    known_sd_call = if (is_constant) known_sd[1] else recorded(known_sd),
    columns = lapply(columns, empty_column)
  )
}

# The constants and functions that a reader's code needs.
reader_constants <- function(reader) as.list(environment(reader$terms), all.names = TRUE)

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

# A formula holds the environment in which it was written, and a saved fit would take all of that
# along. This copy holds only the functions and constants, such as knots, that `code` names.
# Variables, which are in the data or have as many `rows`, must come anew: the attribute
# "variables" lists them, so that a global of the same name is never taken in their place.
light_scope <- function(code, scope, data_names = NULL, rows = NULL, depth = 0) {
  scope <- scope %||% globalenv()
  light <- new.env(parent = topenv(scope))
  look_up <- function(name, mode) on_error(get0(name, scope, mode))
  values <- unique(value_names(code))
  variables <- intersect(values, data_names)
  outside <- setdiff(values, data_names)
  in_calls <- unlist(lapply(Filter(is.call, code), all.names))
  for (name in unique(c(outside, in_calls))) {
    if (!name %in% outside) {
      value <- look_up(name, "function")
    } else if (is_variable(value <- look_up(name, "any"), rows)) {
      variables <- c(variables, name)
      next
    }
    if (is.function(value)) value <- if (!is_standard_function(value)) light_function(value, depth)
    if (!is.null(value)) light[[name]] <- value
  }
  structure(light, variables = variables)
}

is_standard_function <- function(value) {
  is.primitive(value) || environmentName(environment(value)) %in% c("base", "stats")
}

# A data frame is kept, for terms such as x - mean(training$x).
is_variable <- function(value, rows) {
  is.atomic(value) && isTRUE(rows > 1) && NROW(value) == rows
}

# The depth is bounded because functions may call each other.
light_function <- function(value, depth = 0) {
  if (isNamespace(environment(value)) || depth > 4) {
    return(value)
  }
  value <- utils::removeSource(value)
  environment(value) <- light_scope(
    c(formals(value), list(body(value))), environment(value), names(formals(value)),
    depth = depth + 1
  )
  value
}
