# Reads a model, in any form that users have it, into a program. R never evaluates any of it.
#
# A program is plain data: `declarations`, which holds the extents of each variable that `var`
# declares, and the statements of the blocks `data` and `model`. A statement has
# - `line` (or NA) and `text`, for messages;
# - `loops`, from the outermost, each a `counter` and a `range`;
# - `target`, a symbol or a `[` call on one;
# - `value` if it is deterministic, with any link moved to this side;
# - or else `distribution` and `arguments`, in JAGS's words, order and parameters;
# - `lower` and `upper`, if it has them, and `censors`, which says that they came from I(,).
# R/bugs-expressions.R gives the form of an expression.

# For a function that takes a model as `code`: model_code(substitute(code), code). Braces are kept
# as code, and `value` is then never forced.
model_code <- function(expression, value) {
  if (is_braces(expression)) expression else value
}

read_program <- function(code, dialect = NULL) {
  if (!is.null(dialect)) {
    check_choice(dialect, "dialect", c("bugs", "r"))
  }
  if (is.expression(code) && length(code) == 1) {
    code <- code[[1]]
  }
  if (is_braces(code)) {
    blocks <- list(model = model_entries(code))
    dialect <- if (is.null(dialect)) "neither" else dialect
  } else {
    if (identical(dialect, "r")) {
      abort(
        "`dialect = \"r\"` is for code in braces. A file, a string or a function means what it ",
        "means in JAGS."
      )
    }
    blocks <- if (typeof(code) == "closure") {
      list(model = model_entries(body(code)))
    } else {
      .Call(C_parse_model, model_bytes(code))
    }
    dialect <- "bugs"
  }
  program <- list(
    declarations = read_declarations(blocks$var),
    data = read_statements(blocks$data, dialect),
    model = read_statements(blocks$model, dialect)
  )
  for (statement in program$data) {
    if (!is.null(statement$distribution)) refuse_unsupported("~", statement)
  }
  if (length(program$model) == 0) {
    abort("The model has no statements.")
  }
  program
}

model_bytes <- function(code) {
  if (inherits(code, "connection")) {
    code <- with_context("The model's connection cannot be read: ", connection_lines(code))
  } else if (!is.character(code) || anyNA(code)) {
    reject_argument("code", "a file, a string, a function or R code in braces", code)
  } else if (is_model_path(code)) {
    return(model_file_bytes(code))
  }
  # Pasting would translate lines whose encodings differ, which fails where they are invalid.
  as.raw(unlist(lapply(code, function(line) c(charToRaw(line), as.raw(10)))))
}

# A connection that is not open is closed afterwards, as by read.table().
connection_lines <- function(connection) {
  if (!isOpen(connection)) {
    on.exit(close(connection))
  }
  suppressWarnings(readLines(connection, warn = FALSE))
}

# Every statement has `~`, `<-` or `=`. A path may too, as in "~/model.bug".
is_model_path <- function(code) {
  if (length(code) != 1 || grepl("[\n\r]", code, useBytes = TRUE)) {
    return(FALSE)
  }
  !grepl("[{]|<-|~.*[(]|=", code, useBytes = TRUE) || is_existing_file(code)
}

is_existing_file <- function(path) {
  isTRUE(on_error(suppressWarnings(file.exists(path) && !dir.exists(path))))
}

model_file_bytes <- function(path) {
  if (!is_existing_file(path)) {
    shown <- shortened(iconv(path, "", "UTF-8", sub = "?"))
    abort("`code` is neither a file that exists nor the text of a model: \"", shown, "\".")
  }
  bytes <- with_context(
    "The model's file cannot be read: ",
    suppressWarnings(readBin(normalizePath(path), "raw", file.size(path)))
  )
  # Windows's editors write UTF-16 when asked for "Unicode".
  if (paste(bytes[1:2], collapse = "") %in% c("fffe", "feff")) {
    bytes <- iconv(list(bytes), "UTF-16", "UTF-8", sub = "?", toRaw = TRUE)[[1]]
  }
  bytes
}
