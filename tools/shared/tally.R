# Runs the tests and counts their outcomes. The results that testthat returns omit skips, warnings
# and failed expectations outside test_that(), so a reporter of our own keeps the count.

# The package that skip_if_not_installed() names, in the words of any version of testthat, or NA.
missing_package <- function(reason) {
  wording <- "^(Installed )?[{]?([[:alnum:].]+)[}]? (cannot be loaded|is not installed|is version)"
  regmatches(reason, regexec(wording, reason))[[1]][3]
}

count_written_tests <- function(file) {
  sum(all.names(parse(file, keep.source = FALSE, encoding = "UTF-8")) == "test_that")
}

# One row of the tally. A test that warns has failed.
judge <- function(test, results, count = 1) {
  skips <- Filter(function(result) inherits(result, "expectation_skip"), results)
  problems <- paste0("expectation_", c("failure", "error", "warning"))
  failed <- any(vapply(results, inherits, TRUE, problems))
  outcome <- if (failed) "failed" else if (length(skips) > 0) "skipped" else "passed"
  reason <- if (outcome == "skipped") sub("^Reason: ", "", conditionMessage(skips[[1]])) else ""
  data.frame(test, outcome, count, package = missing_package(reason))
}

# A skip outside test_that() counts for each test that the file did not reach.
judge_file <- function(path, tests, outside) {
  skip <- vapply(outside, inherits, TRUE, "expectation_skip")
  problem <- judge(paste("code outside the tests of", basename(path)), outside[!skip])
  unreached <- max(1, count_written_tests(path) - NROW(tests))
  rbind(
    tests, problem[problem$outcome == "failed", ],
    if (any(skip)) judge(basename(path), outside[skip], unreached)
  )
}

# R6 comes with testthat.
tally_reporter <- function(folder) {
  R6::R6Class(inherit = testthat::Reporter, public = list(
    tally = NULL, path = NULL, tests = NULL, inside = list(), outside = list(),
    start_file = function(name) {
      self$path <- file.path(folder, basename(name))
      self$tests <- NULL
      self$outside <- list()
    },
    add_result = function(context, test, result) {
      place <- if (is.null(test)) "outside" else "inside"
      self[[place]] <- c(self[[place]], list(result))
    },
    end_test = function(context, test) {
      self$tests <- rbind(self$tests, judge(test, self$inside))
      self$inside <- list()
    },
    end_file = function() {
      self$tally <- rbind(self$tally, judge_file(self$path, self$tests, self$outside))
    }
  ))$new()
}

# Returns whether nothing failed. With `all_packages`, a skip for a missing package is a failure,
# and with `no_skips` every skip is.
report_tally <- function(tally, all_packages, no_skips = FALSE) {
  if (no_skips) tally$outcome[tally$outcome == "skipped" & is.na(tally$package)] <- "failed"
  total <- function(rows) sum(tally$count[rows])
  lacking <- !is.na(tally$package)
  failed <- tally$outcome == "failed"
  if (any(failed)) writeLines(paste("Failed, warned or did not run:", tally$test[failed]))
  if (any(lacking)) {
    counts <- tapply(tally$count, tally$package, sum)
    writeLines(sprintf(
      "Tests %s for lack of a package: %d (%s).", if (all_packages) "failed" else "skipped",
      total(lacking), toString(paste(names(counts), counts, sep = ": "))
    ))
    if (!all_packages) writeLines("To install those packages and run them, add the option --all.")
  }
  others <- total(tally$outcome == "skipped" & !lacking)
  if (others > 0) writeLines(sprintf("Tests skipped for other reasons, listed above: %d.", others))
  failures <- total(failed | (lacking & all_packages))
  writeLines(sprintf("%d passed, %d failed", total(tally$outcome == "passed"), failures))
  failures == 0
}

# Runs the test files that match on the installed package.
tally_tests <- function(folder, pattern) {
  folder <- normalizePath(folder)
  counter <- tally_reporter(folder)
  testthat::test_dir(
    folder,
    filter = pattern,
    reporter = testthat::MultiReporter$new(list(testthat::CheckReporter$new(), counter)),
    package = "pdmpsplit", load_package = "installed", stop_on_failure = FALSE
  )
  counter$tally
}

tests_pass <- function(pattern = NULL, all_packages = FALSE, folder = "tests/testthat") {
  report_tally(tally_tests(folder, pattern), all_packages)
}

# Whether every test in these files ran and passed. A file that is absent or has no test fails.
files_pass <- function(paths) {
  tallies <- lapply(paths, function(path) {
    pattern <- utils::glob2rx(sub("^test-(.*)[.]R$", "\\1", basename(path)))
    tally <- if (file.exists(path)) tally_tests(dirname(path), pattern)
    nothing <- data.frame(test = path, outcome = "failed", count = 1, package = NA)
    if (NROW(tally) > 0) tally else nothing
  })
  report_tally(do.call(rbind, tallies), all_packages = TRUE, no_skips = TRUE)
}
