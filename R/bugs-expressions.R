# Brings expressions into a program's form: numbers, symbols, and calls of `bugs_functions` with
# unnamed arguments. C walks the tree, and hands R the calls that it cannot keep as they are.

# `codes` is a list. The `dialect` is "bugs", "r", or "neither" to refuse what the two read
# differently.
read_expressions <- function(codes, statement, dialect) {
  rewrite <- function(code) {
    if (identical(code, quote(expr = ))) { # nolint: spaces_inside_linter.
      abort_in_statement(statement, "An argument is empty.")
    }
    rewrite_code(code, statement, dialect)
  }
  result <- .Call(C_normalise_code, codes, known_functions, rewrite)
  if (is.null(result)) {
    abort_in_statement(statement, nesting_advice)
  }
  result
}

nesting_advice <- paste(
  "An expression may nest at most 1,000 levels deep, and each operator of a chain is a level.",
  "Split it, or use sum() or inprod()."
)

# The name of the function that `code` calls, or "".
head_name <- function(code) if (is.call(code) && is.name(code[[1]])) as.character(code[[1]]) else ""

rewrite_code <- function(code, statement, dialect) {
  name <- head_name(code)
  if (name == "(" && length(code) == 2 && !is_empty_argument(as.list(code)[2])) {
    return(code[[2]])
  }
  row <- match(name, bugs_functions$name)
  if (is.na(row) && is.null(function_rewrites[[name]]) && is.null(distribution_functions[[name]])) {
    refuse_code(code, name, statement)
  }
  arguments <- as.list(code)[-1]
  if (name == "[") {
    abort_in_statement(statement, "Only a variable can be indexed, and indices take no names.")
  }
  if (any(is_empty_argument(arguments))) {
    abort_in_statement(statement, "An argument of `", name, "` is empty.")
  }
  if (!is.null(distribution_functions[[name]])) {
    return(rewrite_distribution_function(name, arguments, statement, dialect))
  }
  rewrite_function(name, arguments, row, statement)
}

# `row` is the function's in `bugs_functions`, or NA.
rewrite_function <- function(name, arguments, row, statement) {
  rewrite <- function_rewrites[[name]]
  given <- argument_names(arguments)
  named <- given[nzchar(given)]
  check_argument_names(named, rewrite$parameters, name, statement)
  if (is.null(rewrite) || length(arguments) != length(rewrite$parameters)) {
    counted <- if (is.na(row)) rewrite$parameters else unlist(bugs_functions[row, -1])
    abort_argument_count(statement, name, counted, length(arguments))
  }
  if (anyDuplicated(named)) {
    abort_in_statement(statement, "`", name, "` has two arguments of one name.")
  }
  names(arguments) <- replace(given, !nzchar(given), setdiff(rewrite$parameters, named))
  fill_template(rewrite$becomes, arguments)
}

refuse_code <- function(code, name, statement) {
  refuse_unsupported(if (name != "~") name else "", statement)
  cause <- if (!nzchar(name)) {
    paste0("`", shortened(code_text(code), 40), "` is not a number, a variable or a plain call.")
  } else if (name %in% c("$", "[[", "@")) {
    paste0("A model has no `", name, "`. Give each variable its own name in `data`.")
  } else if (name == "if") {
    "A model has no `if`. Choose between values with ifelse()."
  } else if (name %in% names(distribution_spellings)) {
    paste0("`", name, "` is a distribution, which follows `~`.")
  } else if (!grepl("^[a-zA-Z]", name)) {
    paste0("`", name, "` is not an operator of an expression.")
  } else {
    known <- c(bugs_functions$name, names(function_rewrites), names(distribution_functions))
    paste0("`", name, "` is not a known function. ", suggest_nearest(name, known))
  }
  abort_in_statement(statement, cause)
}

# Calls such as pnorm(q, sd = 2, lower.tail = FALSE).
rewrite_distribution_function <- function(name, arguments, statement, dialect) {
  prefix <- distribution_functions[[name]][["prefix"]]
  spelling <- distribution_functions[[name]][["spelling"]]
  first_name <- switch(prefix, p = "q", q = "p", "x")
  flags <- switch(prefix, d = c(log = FALSE), p = , q = c(lower.tail = TRUE, log.p = FALSE))
  given <- argument_names(arguments)
  is_flag <- given %in% names(flags)
  flags[given[is_flag]] <- vapply(arguments[is_flag], read_flag, NA, statement)
  first <- c(which(given == first_name), which(!nzchar(given)))[1]
  if (is.na(first)) {
    abort_in_statement(statement, "`", name, "` lacks an argument: `", first_name, "`.")
  }
  if (prefix == "logdensity.") {
    dialect <- "bugs"
  } else if (dialect == "bugs" && isTRUE(distribution_spellings[[spelling]]$is_alias)) {
    # JAGS has no pbinom(), and its dbinom() after `~` is not R's, so either order may be meant.
    dialect <- "alias"
  }
  usage <- list(
    name = name, spelling = spelling, dialect = dialect,
    first = `names<-`(arguments[first], first_name)
  )
  law <- distribution_call(arguments[-c(first, which(is_flag))], usage, statement)
  apply_distribution_function(prefix, arguments[[first]], law, as.list(flags))
}

# In a text, TRUE and FALSE are names.
read_flag <- function(code, statement) {
  word <- if (is.call(code)) "" else as.character(code)
  if (!word %in% c("1", "TRUE", "T", "0", "FALSE", "F")) {
    abort_in_statement(statement, "`log`, `log.p` and `lower.tail` must be TRUE or FALSE.")
  }
  word %in% c("1", "TRUE", "T")
}

apply_distribution_function <- function(prefix, x, law, flags) {
  if (isTRUE(flags[["log"]])) {
    prefix <- "logdensity."
  }
  name <- paste0(prefix, substring(as.character(law[[1]]), 2))
  parameters <- as.list(law)[-1]
  # The links keep their precision far into both tails.
  link <- c(pnorm = "phi", qnorm = "probit", plogis = "ilogit", qlogis = "logit")[name]
  is_link <- !is.na(link) && identical(parameters, list(0, 1))
  at <- function(x) if (is_link) call(link, x) else as.call(c(as.name(name), x, parameters))
  is_upper <- isFALSE(flags$lower.tail)
  if (prefix == "q") {
    x <- if (flags$log.p) call("exp", x) else x
    return(if (!is_upper) at(x) else if (is_link) call("-", at(x)) else at(call("-", 1, x)))
  }
  value <- if (!is_upper) at(x) else if (is_link) at(call("-", x)) else call("-", 1, at(x))
  if (isTRUE(flags$log.p)) call("log", value) else value
}
