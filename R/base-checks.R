# Each check returns its value in the type that the rest of the package expects.

reject_argument <- function(name, expected, value) {
  abort("`", name, "` must be ", expected, ", not ", describe_value(value), ".")
}

reject_names <- function(name, given, known, kind = "variables") {
  known <- paste0("the ", kind, " are ", quote_names(known))
  abort("`", name, "` names ", quote_names(given), ", but ", known, ".")
}

is_number <- function(value) is.numeric(value) && length(value) == 1 && is.finite(value)

check_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) reject_argument(name, "TRUE or FALSE", value)
  isTRUE(value)
}

check_count <- function(value, name, lower = 1, upper = .Machine$integer.max) {
  value <- plain_numbers(value)
  if (!is_number(value) || value != round(value) || value < lower || value > upper) {
    range <- paste("a whole number from", format_count(lower), "to", format_count(upper))
    reject_argument(name, range, value)
  }
  as.integer(value)
}

check_positive <- function(value, name) {
  value <- plain_numbers(value)
  if (!is_number(value) || value <= 0) reject_argument(name, "a finite number above 0", value)
  as.double(value)
}

check_nonnegative <- function(value, name) {
  value <- plain_numbers(value)
  if (!is_number(value) || value < 0) reject_argument(name, "a finite number, 0 or more", value)
  as.double(value)
}

check_fraction <- function(value, name) {
  value <- plain_numbers(value)
  if (!is_number(value) || value <= 0 || value >= 1) {
    reject_argument(name, "a number between 0 and 1", value)
  }
  as.double(value)
}

# Keeps names and dimensions.
check_numbers <- function(value, name, positive = FALSE) {
  value <- plain_numbers(value)
  if (!is.numeric(value) || length(value) == 0) reject_argument(name, "numeric", value)
  bad <- !is.finite(value) | (positive & value <= 0)
  if (any(bad)) {
    abort(
      "`", name, "` must be finite", if (positive) " and above 0", ", but holds ",
      format(value[bad][1]), "."
    )
  }
  storage.mode(value) <- "double"
  value
}

# As in match.arg(), the whole vector of choices stands for the first, and a prefix is enough.
check_choice <- function(value, name, choices) {
  if (identical(value, choices)) {
    return(choices[1])
  }
  found <- if (is.character(value) && length(value) == 1) pmatch(value, choices) else NA
  if (is.na(found)) {
    reject_argument(name, paste("one of", paste0("\"", choices, "\"", collapse = ", ")), value)
  }
  choices[found]
}

check_string <- function(value, name) {
  if (!is.character(value) || length(value) != 1 || is.na(value) || !nzchar(value)) {
    reject_argument(name, "one string", value)
  }
  as.vector(value)
}

check_named_list <- function(value, name) {
  if (!is.list(value)) reject_argument(name, "a named list", value)
  if (length(value) > 0) check_names(names(value), paste0("names(", name, ")"))
  as.list(value)
}

check_function <- function(value, name) {
  if (!is.function(value)) reject_argument(name, "a function", value)
  value
}

takes_two_arguments <- function(value, name) {
  arguments <- names(formals(args(check_function(value, name)) %||% function(...) NULL))
  length(arguments) >= 2 || "..." %in% arguments
}

# "" for an argument with no name. None is evaluated.
dot_names <- function(...) {
  names <- ...names() %||% character(...length())
  replace(names, is.na(names), "")
}

quote_arguments <- function(names) {
  list_some(ifelse(nzchar(names), paste0("`", names, "`"), "an unnamed one"))
}

check_no_dots <- function(...) {
  if (...length() > 0) abort("Unknown argument: ", quote_arguments(dot_names(...)), ".")
}

# For methods that have always run with any arguments, and so must go on running. `given` are the
# names of their dots, and `passed_on` those that R's own functions give to any method.
warn_of_unused <- function(method, given, passed_on = NULL) {
  unused <- given[!given %in% passed_on]
  if (length(unused) > 0) {
    warn(method, " does not use this argument, and ignored it: ", quote_arguments(unused), ".")
  }
}

# A list that is printed passes these to its elements.
warn_of_unused_in_print <- function(given) {
  warn_of_unused("print()", given, names(formals(print.default)))
}

# Returns a saved object in the current format.
check_format <- function(object, name) {
  if (!is.list(object) || !is_number(object$format_version)) {
    abort("`", name, "` has no format version. Was it edited by hand?")
  }
  if (object$format_version > format_version) {
    abort("`", name, "` was saved by a later version of pdmpsplit. Update the package to use it.")
  }
  if (object$format_version == format_version) {
    return(object)
  }
  with_context(paste0("`", name, "` is damaged, or was edited by hand: "), migrate(object))
}

# Its methods are in R/migrate.R.
migrate <- function(object) UseMethod("migrate")

check_names <- function(names, name) {
  if (!is.character(names) || anyNA(names) || !all(nzchar(names)) || anyDuplicated(names)) {
    abort("`", name, "` must be distinct strings, none of them empty.")
  }
  as.vector(names)
}

need_package <- function(package, user) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(user, " needs the package ", package, ". Run install.packages(\"", package, "\").")
  }
}
