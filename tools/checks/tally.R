# Checks the counts of tools/shared/tally.R on small made-up suites. They rest on the wording and
# the reporters of testthat, which change. Run it from the project's root, with the package
# installed.

source("tools/shared/tally.R")
library(testthat)

expect_tally <- function(code, passes, ending, all_packages = FALSE) {
  folder <- tempfile()
  dir.create(folder)
  writeLines(code, file.path(folder, "test-made-up.R"))
  output <- utils::capture.output(passed <- tests_pass(NULL, all_packages, folder))
  expect_equal(utils::tail(output, length(ending)), ending)
  expect_equal(passed, passes)
}

passing <- 'test_that("passes", { expect_true(TRUE) })'
lacking <- 'skip_if_not_installed("no.such.package")'
in_test <- function(code) paste('test_that("one", {', code, "; expect_true(TRUE) })")

# A missing package skips one test, or all that follow it in the file.
for (rest in list(rep(in_test(lacking), 2), c(lacking, passing, passing))) {
  code <- c(passing, rest)
  expect_tally(code, TRUE, c(
    "Tests skipped for lack of a package: 2 (no.such.package: 2).",
    "To install those packages and run them, add the option --all.", "1 passed, 0 failed"
  ))
  expect_tally(code, FALSE, "1 passed, 2 failed", all_packages = TRUE)
}
too_old <- in_test('skip_if_not_installed("stats", "999")')
expect_tally(too_old, FALSE, "0 passed, 1 failed", all_packages = TRUE)

other <- c("Tests skipped for other reasons, listed above: 1.", "1 passed, 0 failed")
expect_tally(c(passing, in_test('skip("Not today")')), TRUE, other, all_packages = TRUE)

for (problem in c('stop("Bad")', 'warning("Bad")', "expect_true(FALSE)")) {
  expect_tally(c(passing, in_test(problem)), FALSE, "1 passed, 1 failed")
  expect_tally(c(passing, problem), FALSE, "1 passed, 1 failed")
}

# Among chosen files, nothing may be skipped or absent, and other files are not run.
folder <- tempfile()
dir.create(folder)
suites <- list(
  good = passing, `good-not` = in_test("expect_true(FALSE)"), lacks = c(lacking, passing, passing),
  skips = in_test('skip("Not today")'), empty = "NULL"
)
path_of <- function(names) file.path(folder, paste0("test-", names, ".R"))
invisible(Map(writeLines, suites, path_of(names(suites))))
failures <- c(good = 0, lacks = 2, skips = 1, empty = 1, absent = 1)
for (name in names(failures)) {
  output <- utils::capture.output(passed <- files_pass(path_of(c("good", name))))
  ending <- sprintf("%d passed, %d failed", 1 + (name == "good"), failures[[name]])
  expect_equal(utils::tail(output, 1), ending)
  expect_equal(passed, name == "good")
}
