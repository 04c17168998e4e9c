# Matches the arguments of a distribution, named or not, to JAGS's parameters.

argument_names <- function(arguments) {
  if (is.null(names(arguments))) character(length(arguments)) else names(arguments)
}

is_empty_argument <- function(arguments) {
  vapply(arguments, function(argument) is.name(argument) && !nzchar(argument), NA)
}

# Puts `values` in place of the names in one of the vocabulary's templates. Unlike substitute(),
# it leaves the names of functions alone, and drops brackets.
fill_template <- function(template, values) {
  if (is.name(template)) {
    return(values[[as.character(template)]])
  }
  if (!is.call(template)) {
    return(template)
  }
  filled <- lapply(as.list(template)[-1], fill_template, values)
  if (identical(template[[1]], quote(`(`))) filled[[1]] else as.call(c(template[[1]], filled))
}

check_argument_names <- function(given, known, name, statement) {
  unknown <- given[!given %in% known]
  if (length(unknown) > 0) {
    abort_in_statement(
      statement, "`", name, "` has no argument `", unknown[1], "`. ",
      if (length(known) > 0) paste0("It knows ", paste0("`", known, "`", collapse = ", "), "."),
      if (length(known) == 0) "Its arguments take no names."
    )
  }
}

# Returns the call of the distribution in JAGS's words. `usage` has the `name` as it was written,
# the `spelling` of its distribution, the `dialect`, and any `first` argument of a d, p or q
# function. The dialect "alias" is as "neither", where `dialect = "bugs"` would not help.
distribution_call <- function(arguments, usage, statement) {
  record <- distribution_spellings[[usage$spelling]]
  is_jags <- is.null(names(arguments)) && length(arguments) == length(record$parameters) &&
    (usage$dialect == "bugs" || is.null(record$r))
  values <- if (is_jags) {
    `names<-`(arguments, record$parameters)
  } else {
    named <- name_arguments(arguments, record, usage, statement)
    jags_parameters(named, record, usage, statement)
  }
  if (is.null(record$becomes)) {
    as.call(c(as.name(usage$spelling), unname(values)))
  } else {
    fill_template(record$becomes, values)
  }
}

# Unnamed arguments take the parameters that no name has taken, in the dialect's order.
name_arguments <- function(arguments, record, usage, statement) {
  given <- argument_names(arguments)
  unnamed <- !nzchar(given)
  check_argument_names(given[!unnamed], names(record$slots), usage$name, statement)
  taken <- record$slots[given[!unnamed]]
  free <- function(order) order[!record$slots[order] %in% taken][seq_len(sum(unnamed))]
  in_bugs <- free(record$parameters)
  could_be_r <- !is.null(record$r) && usage$dialect != "bugs" && all(given[!unnamed] %in% record$r)
  in_r <- if (could_be_r) free(record$r) else in_bugs
  chosen <- if (usage$dialect == "r") in_r else in_bugs
  # A file that leaves out a parameter is more likely wrong than meant to have R's default.
  lacks_some <- usage$dialect == "bugs" && is.null(usage$first) && all(unnamed) &&
    length(arguments) < length(record$parameters)
  if (anyNA(chosen) || lacks_some) {
    expected <- if (usage$dialect == "r" && could_be_r) record$r else record$parameters
    abort_argument_count(
      statement, usage$name, c(names(usage$first), expected), length(c(usage$first, arguments))
    )
  }
  named_as <- function(meanings) `names<-`(arguments, replace(given, unnamed, meanings))
  if (usage$dialect != "r" && any(in_r != in_bugs, na.rm = TRUE)) {
    is_readable <- all(in_r %in% names(record$slots))
    abort_ambiguous(if (is_readable) named_as(in_r), named_as(in_bugs), usage, statement)
  }
  check_argument_names(chosen, names(record$slots), usage$name, statement)
  named_as(chosen)
}

abort_ambiguous <- function(in_r, in_bugs, usage, statement) {
  spelled <- function(arguments) {
    shortened(code_text(as.call(c(as.name(usage$name), unname(usage$first), arguments))))
  }
  abort_in_statement(
    statement, "R and BUGS read the unnamed arguments of `", usage$name, "` differently. Write ",
    if (!is.null(in_r)) paste0("`", spelled(in_r), "` for R's meaning, or "),
    "`", spelled(in_bugs), "` for that of BUGS.",
    if (usage$dialect == "neither") " With `dialect = \"bugs\"`, all are read as in BUGS."
  )
}

# The named `arguments` as JAGS's parameters, in its order.
jags_parameters <- function(arguments, record, usage, statement) {
  given <- names(arguments)
  slots <- record$slots[given]
  if (anyDuplicated(slots)) {
    twice <- given[slots == slots[anyDuplicated(slots)]]
    abort_in_statement(
      statement, "`", twice[1], "` and `", twice[2], "` give the same parameter of `", usage$name,
      "`. Keep one."
    )
  }
  values <- record$defaults
  values[slots] <- arguments
  absent <- record$parameters[!record$parameters %in% names(values)]
  if (length(absent) > 0) {
    choices <- names(record$slots)[record$slots == absent[1]]
    abort_in_statement(
      statement, "`", usage$name, "` lacks an argument: ",
      paste0("`", choices, "`", collapse = " or "), "."
    )
  }
  for (name in given[given %in% names(record$converted)]) {
    values[[slots[[name]]]] <- fill_template(record$converted[[name]], c(arguments[name], values))
  }
  values[record$parameters]
}
