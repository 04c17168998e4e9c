# Runs the tests on a temporary installation. An argument selects test files by pattern.
# Run it from the project's root.

source("tools/setup.R")
install_missing(c("callr", "coda", "MASS", "testthat", "tibble", "withr"))
install_missing(c("bayesplot", "digest", "generics", "loo", "rstantools"))
install_for_this_run()

pattern <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(pattern) > 0) pattern[1], reporter = "check",
  package = "pdmpsplit", load_package = "installed", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
skipped <- results$skipped & !failed
if (any(failed)) writeLines(paste0("Failed or warned: ", results$test[failed]))
cat(sum(!failed & !skipped), " passed, ", sum(failed), " failed",
  if (any(skipped)) paste0(", ", sum(skipped), " skipped"), "\n",
  sep = ""
)
quit(status = any(failed))
