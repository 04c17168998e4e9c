# A formula holds the environment in which it was written, and a saved fit would take all of that
# along. This stand-in holds only what predictions need: the functions and the small constants,
# such as knots, among `names`. Whatever is in the data, or has as many `rows`, must come anew.
light_scope <- function(names, scope, data_names = NULL, rows = NULL, depth = 0) {
  scope <- scope %||% globalenv()
  light <- new.env(parent = topenv(scope))
  for (name in setdiff(names, c(data_names, "", "..."))) {
    value <- tryCatch(get0(name, scope), error = function(error) NULL)
    if (is.function(value)) {
      if (!is_standard_function(value)) light[[name]] <- light_function(value, depth)
    } else if (is_small_constant(value, rows)) {
      light[[name]] <- value
    }
  }
  light
}

is_standard_function <- function(value) {
  is.primitive(value) || environmentName(environment(value)) %in% c("base", "stats")
}

is_small_constant <- function(value, rows) {
  (is.atomic(value) || is.list(value)) && !is.null(value) &&
    (is.null(rows) || utils::object.size(value) < 1e5 && (NROW(value) != rows || rows == 1))
}

# The depth is bounded because functions may call each other.
light_function <- function(value, depth) {
  if (isNamespace(environment(value)) || depth > 4) {
    return(value)
  }
  value <- utils::removeSource(value)
  used <- unlist(lapply(c(formals(value), body(value)), all.names))
  environment(value) <- light_scope(
    used, environment(value), names(formals(value)),
    depth = depth + 1
  )
  value
}
