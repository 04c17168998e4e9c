# Questions about R code, such as the terms of a formula.

# Of a call, without its package. "" where the function is itself computed.
function_name <- function(code) {
  head <- code[[1]]
  if (is.call(head) && as.character(head[[1]])[1] %in% c("::", ":::")) head <- head[[3]]
  if (is.name(head)) as.character(head) else ""
}

# Without the empty ones, as in x[, 1].
call_arguments <- function(code) {
  parts <- as.list(code)[-1]
  parts[!vapply(parts, function(part) is.name(part) && !nzchar(as.character(part)), NA)]
}

without_brackets <- function(code) {
  while (is.call(code) && function_name(code) == "(") code <- code[[2]]
  code
}

# The places of the calls within `code` that are evaluated as it is.
inner_calls <- function(code) {
  places <- which(vapply(as.list(code), is.call, NA)[-1]) + 1
  if (!has_own_scope(code)) places else if (function_name(code) == "[") intersect(places, 2)
}

# Names within such a call need not mean the model's variables.
has_own_scope <- function(code) {
  function_name(code) %in% c(
    "function", "~", "{", "[", "[[", "$", "@", "::", ":::", "quote", "bquote", "substitute", "eval",
    "local", "with", "within", "transform", "subset"
  )
}

# The "x" of d$x, d[["x"]] and d[, "x"]. NULL for any other code.
extracted_name <- function(code) {
  if (!is.call(code) || !function_name(code) %in% c("$", "[[", "[") || !is.name(code[[2]])) {
    return(NULL)
  }
  parts <- call_arguments(code)
  name <- if (length(parts) == 2) code[[length(code)]]
  if (is.character(name) || is.name(name) && function_name(code) == "$") as.character(name)
}

is_column_code <- function(code) is.name(code) || !is.null(extracted_name(code))

is_column_named <- function(code, name) {
  identical(code, as.name(name)) || identical(extracted_name(code), name)
}

# A list of the code of each column in `code`.
columns_in <- function(code) {
  if (is_column_code(code)) {
    list(code)
  } else if (is.call(code) && !has_own_scope(code)) {
    unlist(lapply(call_arguments(code), columns_in))
  } else if (is.call(code) && function_name(code) == "[" && is.call(code[[2]])) {
    columns_in(code[[2]])
  }
}

# The names that code looks up as values: not those that it calls, nor those after `$`.
value_names <- function(code) {
  if (is.name(code)) {
    name <- as.character(code)
    return(if (nzchar(name) && name != "...") name)
  }
  if (is.call(code)) {
    operator <- if (is.name(code[[1]])) as.character(code[[1]]) else ""
    if (operator %in% c("::", ":::")) {
      return(NULL)
    }
    code <- as.list(code)[if (operator %in% c("$", "@")) 2 else if (nzchar(operator)) -1 else TRUE]
  }
  if (is.list(code)) unlist(lapply(code, value_names), use.names = FALSE)
}

# For a second look at code whose errors and warnings the user gets from model.frame(). NULL if it
# fails.
quiet_value <- function(code, mask) on_error(suppressMessages(suppressWarnings(eval(code, mask))))

# The environment in which code finds the columns of `data` and, behind them, those of `scope`.
data_mask <- function(data, scope) {
  if (is.environment(data)) data else eval(as.call(list(environment)), data, scope)
}

code_label <- function(code) {
  text <- deparse(code, width.cutoff = 100, nlines = 2)
  paste0(text[1], if (length(text) > 1) "...")
}

# The functions in `codes` that are given the column `name` itself.
callers_of <- function(name, codes) {
  unlist(lapply(Filter(is.call, codes), function(code) {
    parts <- if (!is_column_code(code)) call_arguments(code)
    is_given_it <- any(vapply(parts, is_column_named, NA, name))
    c(if (is_given_it) function_name(code), callers_of(name, parts))
  }))
}

# The calls within `code` for whose function's name `is_wanted()` holds. The walk is a loop, since a
# formula of thousands of terms is too deep to recur on.
calls_named <- function(code, is_wanted) {
  pending <- if (any(is_wanted(all.names(code, unique = TRUE)))) list(code)
  found <- list()
  while (length(pending <- Filter(is.call, pending)) > 0) {
    found <- c(found, pending[is_wanted(vapply(pending, function_name, ""))])
    pending <- unlist(lapply(pending, call_arguments))
  }
  found
}

# The function that a call would run, or NULL. A column of its name does not hide it.
called_function <- function(code, scope) {
  scope <- scope %||% globalenv()
  head <- code[[1]]
  if (is.name(head)) get0(as.character(head), scope, "function") else quiet_value(head, scope)
}

# "" for a function of no package, and NA for no function.
home_package <- function(value) {
  if (!is.function(value)) {
    return(NA_character_)
  }
  home <- environment(value) %||% .BaseNamespaceEnv
  if (isNamespace(home)) environmentName(home) else ""
}

is_given <- function(arguments, name) !eval(call("missing", as.name(name)), arguments)

given_expression <- function(arguments, name) {
  if (is_given(arguments, name)) eval(call("substitute", as.name(name)), arguments)
}
