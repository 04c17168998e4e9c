# Tests target_stan() and target_tmb() against the real packages, which must be installed. It takes
# a few minutes, most of them to compile. Run it from the project's root.

source("tools/setup.R")
install_missing(c("callr", "future", "testthat", "withr"))
install_for_this_run()
testthat::test_dir(
  "tools/model-checks",
  package = "pdmpsplit", load_package = "installed", stop_on_warning = TRUE
)
