# Hidden checks, which fail the build of a page whose output is not what its text says.

# Every chunk starts from the same seed, so its numbers do not depend on which others were run.
knitr::knit_hooks$set(seeded = function(before) {
  if (before) set.seed(1)
})
knitr::opts_chunk$set(seeded = TRUE, error = FALSE)

# A chunk must be silent, but for what its options allow:
#
#   raises     a pattern that a warning, message or error must match, since the text speaks of it
#   may_raise  a pattern that they may match
#   foreign    TRUE if it calls another package, whose own remarks vary with the version
check_conditions <- function(results, options) {
  raised <- Filter(function(result) inherits(result, "condition"), results)
  if (isTRUE(options$foreign)) {
    raised <- Filter(function(condition) any(grepl("^pdmpsplit", class(condition))), raised)
  }
  raised <- Filter(function(condition) !inherits(condition, "packageStartupMessage"), raised)
  texts <- vapply(raised, conditionMessage, "")
  patterns <- c(options[["raises"]], options[["may_raise"]])
  for (text in texts) {
    if (!any(vapply(patterns, grepl, NA, text))) {
      stop("The chunk ", options$label, " must not say: ", text, call. = FALSE)
    }
  }
  if (!is.null(options[["raises"]]) && !any(grepl(options[["raises"]], texts))) {
    stop("The chunk ", options$label, " must say: ", options[["raises"]], call. = FALSE)
  }
}

local({
  evaluate <- knitr::knit_hooks$get("evaluate")
  knitr::knit_hooks$set(evaluate = function(...) {
    results <- evaluate(...)
    check_conditions(results, knitr::opts_current$get())
    results
  })
})

# The prose, captions and descriptions of figures, on one line.
page_text <- local({
  lines <- readLines(knitr::current_input(), encoding = "UTF-8")
  is_code <- cumsum(startsWith(lines, "```")) %% 2 == 1 & !startsWith(lines, "```")
  paste(lines[!is_code], collapse = " ")
})

# Each argument is named by words of the page, and is true if the output shows what they say. Draws
# differ between processors, so it must hold with near certainty for any seed.
claim <- function(...) {
  tests <- as.list(substitute(list(...)))[-1]
  for (k in seq_along(tests)) {
    words <- names(tests)[k]
    if (!isTRUE(nzchar(words)) || !grepl(words, page_text, fixed = TRUE)) {
      stop("The page does not say \"", words, "\".", call. = FALSE)
    }
    holds <- ...elt(k)
    if (!is.logical(holds) || length(holds) == 0 || !isTRUE(all(holds))) {
      stop("The page says \"", words, "\", but this fails: ", deparse1(tests[[k]]), call. = FALSE)
    }
  }
}

near <- function(x, y, within) abs(x - y) <= within

# On logarithmic axes.
log_slope <- function(x, y) stats::cov(log(x), log(y)) / stats::var(log(x))
