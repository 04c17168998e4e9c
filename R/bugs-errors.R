# An error in a model gives the line, the statement and then the cause, as a sentence. The parser
# writes its own in the same form.

# Such as "In line 3, `y ~ dnorm(mu)`". It is short enough for the buffer of C's fail().
statement_place <- function(statement) {
  line <- if (!is.na(statement$line)) paste0("line ", statement$line, ", ")
  paste0("In ", line, "`", shortened(statement$text), "`")
}

abort_in_statement <- function(statement, ...) abort(statement_place(statement), ": ", ...)

shortened <- function(text, most = 160) {
  if (nchar(text) > most) paste0(substr(text, 1, most - 3), "...") else text
}

code_text <- function(code) {
  lines <- deparse(code, width.cutoff = 500L, backtick = FALSE, control = NULL)
  if (length(lines) == 1) lines else paste(trimws(lines), collapse = " ")
}

suggest_nearest <- function(name, known) {
  known <- known[grepl("^[a-zA-Z]", known)]
  # Among equally near names, one that differs only at its end is the likelier.
  distances <- utils::adist(name, known, ignore.case = TRUE) - startsWith(name, known) / 2
  paste0("The nearest known name is `", known[which.min(distances)], "`.")
}

# `counted` are the parameters' names, or else the least and the most arguments.
abort_argument_count <- function(statement, name, counted, given) {
  expected <- if (is.character(counted)) {
    paste0(count_of(length(counted), "argument"), " (", paste(counted, collapse = ", "), ")")
  } else if (counted[1] == counted[2]) {
    count_of(counted[1], "argument")
  } else {
    paste("at least", count_of(counted[1], "argument"))
  }
  abort_in_statement(statement, "`", name, "` takes ", expected, ", but has ", given, ".")
}
