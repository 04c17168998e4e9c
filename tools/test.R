# Runs the tests on a temporary installation. From the project's root:
#   Rscript tools/test.R [--all] [PATTERN]
#
# --all    Installs every suggested package, and fails a test that is skipped for lack of one.
#          Otherwise only what the core tests need is installed.
# PATTERN  Only the test files that match.

source("tools/shared/setup.R")
source("tools/shared/tally.R")

arguments <- commandArgs(trailingOnly = TRUE)
all_packages <- "--all" %in% arguments
pattern <- setdiff(arguments, "--all")
if (length(pattern) > 1 || any(startsWith(pattern, "--"))) {
  stop("Usage: Rscript tools/test.R [--all] [PATTERN]", call. = FALSE)
}

install_test_packages(all_packages)
install_for_this_run()
message("Running the tests. The whole suite takes a few minutes.")
quit(status = !tests_pass(if (length(pattern) > 0) pattern, all_packages))
