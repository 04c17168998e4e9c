# Turns entries, which the parser and brace_entries() make, into the statements of a program. An
# entry is a `line`, a `text` and `code`. That of a loop has its counter as the code, a `range`, and
# the entries of its `body`.

read_statements <- function(entries, dialect, loops = list()) {
  statements <- lapply(entries, function(entry) {
    if (is.null(entry$range)) {
      return(list(read_statement(entry, dialect, loops)))
    }
    range <- read_expressions(list(entry$range), entry, dialect)[[1]]
    loop <- list(counter = as.character(entry$code), range = range)
    read_statements(entry$body, dialect, c(loops, list(loop)))
  })
  as.list(unlist(statements, recursive = FALSE))
}

read_statement <- function(entry, dialect, loops) {
  statement <- list(
    line = entry$line, text = entry$text, loops = loops, target = NULL, value = NULL,
    distribution = NULL, arguments = list(), lower = NULL, upper = NULL, censors = FALSE
  )
  left <- entry$code[[2]]
  right <- entry$code[[3]]
  if (head_name(entry$code) == "~") {
    statement$target <- read_target(left, entry, dialect)
    return(read_distribution(statement, right, dialect))
  }
  link <- head_name(left)
  if (nzchar(link) && link != "[") {
    if (is.na(inverse_links[link]) || length(left) != 2 || is_empty_argument(as.list(left)[2])) {
      links <- quote_names(names(inverse_links))
      abort_in_statement(entry, "The left side must be a variable, or one link of it: ", links, ".")
    }
    left <- left[[2]]
    right <- as.call(list(as.name(inverse_links[[link]]), right))
  }
  statement$target <- read_target(left, entry, dialect)
  statement["value"] <- read_expressions(list(right), entry, dialect)
  statement
}

read_target <- function(code, statement, dialect) {
  if (is.name(code)) {
    return(code)
  }
  if (head_name(code) != "[") {
    abort_in_statement(statement, "The left side must be a variable, with or without indices.")
  }
  read_expressions(list(code), statement, dialect)[[1]]
}

read_distribution <- function(statement, code, dialect) {
  name <- head_name(code)
  if (name %in% c("%_%", "T", "I")) {
    parts <- split_bounds(code, statement)
    statement <- read_bounds(statement, parts$bounds, dialect)
    code <- parts$distribution
    name <- head_name(code)
  }
  if (is.null(distribution_spellings[[name]])) {
    refuse_distribution(name, statement)
  }
  written <- as.list(code)[-1]
  arguments <- `names<-`(read_expressions(written, statement, dialect), names(written))
  usage <- list(name = name, spelling = name, dialect = dialect)
  law <- as.list(distribution_call(arguments, usage, statement))
  statement$distribution <- as.character(law[[1]])
  statement$arguments <- law[-1]
  statement
}

refuse_distribution <- function(name, statement) {
  if (!grepl("^[a-zA-Z]", name)) {
    abort_in_statement(statement, "A distribution and its arguments must follow `~`.")
  }
  refuse_unsupported(name, statement)
  abort_in_statement(
    statement, "`", name, "` is not a known distribution. ",
    suggest_nearest(name, names(distribution_spellings))
  )
}

# Bounds are written as dnorm(0, 1) %_% T(0, ), or as T(dnorm(0, 1), 0, ).
split_bounds <- function(code, statement) {
  is_joined <- head_name(code) == "%_%"
  if (length(code) < 3 || any(is_empty_argument(as.list(code)[c(2, if (is_joined) 3)]))) {
    abort_bounds(statement)
  }
  list(distribution = code[[2]], bounds = if (is_joined) code[[3]] else code[-2])
}

abort_bounds <- function(statement) {
  abort_in_statement(
    statement, "Bounds follow a distribution as `T(lower, upper)`, and either may be empty."
  )
}

read_bounds <- function(statement, code, dialect) {
  name <- head_name(code)
  if (!name %in% c("T", "I")) {
    refuse_unsupported(name, statement)
    abort_bounds(statement)
  }
  bounds <- as.list(code)[-1]
  sides <- argument_names(bounds)
  unnamed <- !nzchar(sides)
  sides[unnamed] <- setdiff(c("lower", "upper"), sides)[seq_len(sum(unnamed))]
  if (!all(sides %in% c("lower", "upper")) || anyDuplicated(sides) ||
        all(unnamed) && length(bounds) != 2) {
    abort_bounds(statement)
  }
  given <- !is_empty_argument(bounds)
  statement[sides[given]] <- read_expressions(bounds[given], statement, dialect)
  statement$censors <- name == "I" && any(given)
  statement
}

read_declarations <- function(entries) {
  declarations <- structure(list(), names = character())
  for (entry in entries) {
    code <- read_target(entry$code, entry, "bugs")
    name <- as.character(if (is.name(code)) code else code[[2]])
    extents <- if (is.name(code)) list() else as.list(code)[-(1:2)]
    if (name %in% names(declarations)) {
      abort_in_statement(entry, "`", name, "` is declared twice.")
    }
    if (any(is_empty_argument(extents))) {
      abort_in_statement(entry, "A declaration must give every extent.")
    }
    declarations[[name]] <- extents
  }
  declarations
}
