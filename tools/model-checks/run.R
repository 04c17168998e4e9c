# Tests target_stan() and target_tmb() against the real packages. It needs rstan 2.32 or later and
# TMB, and also tests brms, RTMB and glmmTMB if they are there. It takes about 15 minutes, most of
# them to compile. Run it from the project's root, with a pattern to choose among the test files.

source("tools/shared/setup.R")
install_missing(c("callr", "future", "testthat", "withr"))
install_for_this_run()
testthat::test_dir(
  "tools/model-checks",
  filter = if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE)[1],
  package = "pdmpsplit", load_package = "installed", stop_on_warning = TRUE
)
