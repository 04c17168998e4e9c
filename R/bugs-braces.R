# Makes the same entries of R code that the parser makes of text (see R/bugs-statements.R).

# As MAX_LOOP_DEPTH in the parser.
max_loop_depth <- 20

is_braces <- function(code) head_name(code) == "{"

model_entries <- function(code) {
  if (!.Call(C_is_shallow, code)) {
    abort("The model nests too deeply. ", nesting_advice)
  }
  brace_entries(code, NA_integer_, 0)
}

# Lines are known only where R has kept the source. `line` is that of the code around.
brace_entries <- function(code, line, depth) {
  codes <- if (is_braces(code)) as.list(code)[-1] else list(code)
  sources <- if (is_braces(code)) attr(code, "srcref")[-1]
  codes <- codes[!is_empty_argument(codes)]
  lines <- if (length(sources) == length(codes)) vapply(sources, `[`, 0L, 1) else line
  lines <- rep_len(lines, length(codes))
  entries <- vector("list", length(codes))
  for (i in seq_along(codes)) {
    # R2jags's users write `x ~ dnorm(0, 1); T(0, )`, which is one statement to JAGS.
    if (i > 1 && head_name(codes[[i]]) %in% c("T", "I") && is_relation(codes[[i - 1]], "~")) {
      joined <- call("~", codes[[i - 1]][[2]], call("%_%", codes[[i - 1]][[3]], codes[[i]]))
      entries[[i - 1]] <- code_entries(joined, lines[i - 1], depth)
    } else {
      entries[[i]] <- code_entries(codes[[i]], lines[i], depth)
    }
  }
  unlist(entries, recursive = FALSE)
}

is_relation <- function(code, heads) {
  head_name(code) %in% heads && length(code) == 3 && !any(is_empty_argument(as.list(code)))
}

code_entries <- function(code, line, depth) {
  if (is_relation(code, c("~", "<-", "="))) {
    return(list(list(line = line, text = code_text(code), code = code)))
  }
  is_loop <- head_name(code) == "for" && length(code) == 4 && is.name(code[[2]]) &&
    !is.null(code[[3]]) && !any(is_empty_argument(as.list(code)))
  text <- if (is_loop) paste0("for (", code[[2]], " in ", code_text(code[[3]]), ")")
  entry <- list(line = line, text = if (is_loop) text else code_text(code))
  if (!is_loop && !is_braces(code)) {
    abort_in_statement(
      entry, "A statement has `~` or `<-`, or is a `for` loop.",
      if (head_name(code) == "if") " Choose between values with ifelse()."
    )
  }
  if (depth == max_loop_depth) {
    abort_in_statement(entry, "Loops may nest at most ", max_loop_depth, " deep.")
  }
  if (!is_loop) {
    return(brace_entries(code, line, depth + 1))
  }
  body <- brace_entries(code[[4]], line, depth + 1)
  list(c(entry, list(code = code[[2]], range = code[[3]], body = body)))
}
