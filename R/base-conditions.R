# The C code raises its errors through abort() too.
abort <- function(...) {
  stop(errorCondition(paste0(...), class = "pdmpsplit_error"))
}

warn <- function(..., class = NULL) {
  warning(warningCondition(paste0(...), class = c(class, "pdmpsplit_warning")))
}

inform <- function(..., class = NULL) {
  message(structure(
    list(message = paste0(..., "\n"), call = NULL),
    class = c(class, "pdmpsplit_message", "message", "condition")
  ))
}

# As tryCatch(code, error = handler), but for a time limit. That strikes once, wherever R happens to
# be, so a handler that took it would let the run go on without end.
on_error <- function(code, handler = function(error) NULL) {
  tryCatch(code, error = function(error) if (is_time_limit(error)) stop(error) else handler(error))
}

# R gives these errors no class.
is_time_limit <- function(error) {
  limits <- outer(c("", "session "), c("elapsed", "CPU"), paste0)
  any(conditionMessage(error) %in% gettext(paste("reached", limits, "time limit"), domain = "R"))
}

# For errors of base R that stem from the user's input.
with_context <- function(context, code) {
  on_error(code, function(error) abort(context, conditionMessage(error)))
}

list_some <- function(items, most = 5) {
  shown <- paste(utils::head(items, most), collapse = ", ")
  if (length(items) > most) paste0(shown, " and ", length(items) - most, " more") else shown
}

quote_names <- function(names) list_some(paste0("`", names, "`"))

format_point <- function(x) paste0("(", list_some(as.character(signif(x, 4)), 8), ")")

format_count <- function(count) format(count, big.mark = ",", scientific = FALSE, trim = TRUE)

count_of <- function(count, noun) paste0(format_count(count), " ", noun, if (count != 1) "s")

describe_value <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (is.atomic(value) && length(value) == 1 && !is.object(value)) {
    if (is.character(value) && !is.na(value)) paste0("\"", value, "\"") else format(value)
  } else {
    paste0("an object of class ", class(value)[1], " and length ", length(value))
  }
}
