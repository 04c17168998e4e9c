# Runs the tests on a temporary installation. An argument selects test files by pattern.
# Run it from the project's root.

source("tools/setup.R")
install_test_packages()
install_for_this_run()

pattern <- commandArgs(trailingOnly = TRUE)
quit(status = !tests_pass(if (length(pattern) > 0) pattern[1]))
