# A formula holds the environment in which it was written, and a saved fit would take all of that
# along. This stand-in holds only the functions and constants, such as knots, that `code` names.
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
