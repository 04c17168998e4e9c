# Checks that each rule of warm-up has a test that passes with it and fails without it. Install the
# package, and run this from the project's root, for all rules or for those that it names:
#   Rscript tools/checks/warmup-rules.R [rules]

library(testthat)
source("tools/shared/warmup-rules.R")

helpers <- new.env(parent = asNamespace("pdmpsplit"))
invisible(source_test_helpers("tests/testthat", env = helpers))
local_edition(3)

# Runs one test, after the code that stands outside the tests of its file.
passes <- function(file, name) {
  code <- as.list(parse(sprintf("tests/testthat/test-%s.R", file), encoding = "UTF-8"))
  is_test <- vapply(code, function(call) identical(call[[1]], quote(test_that)), NA)
  test <- Filter(function(call) call[[2]] == name, code[is_test])
  if (length(test) != 1) stop("The file ", file, " has no test \"", name, "\".")
  scope <- new.env(parent = helpers)
  for (call in code[!is_test]) eval(call, scope)
  with_reporter(SilentReporter$new(), passed <- eval(test[[1]], scope))
  isTRUE(passed)
}

chosen <- commandArgs(trailingOnly = TRUE)
if (length(chosen) == 0) chosen <- names(warmup_rules)
sound <- vapply(chosen, function(name) {
  rule <- warmup_rules[[name]]
  on <- passes(rule$file, rule$test)
  off <- with_replaced(rule$off, passes(rule$file, rule$test))
  verdict <- if (!on) "FAILS WITH THE RULE" else if (off) "PASSES WITHOUT THE RULE" else "ok"
  writeLines(paste0(name, ": ", verdict))
  on && !off
}, NA)
quit(status = !all(sound))
