source("../../tests/testthat/helper-expect.R", local = TRUE)
source("../../bench/shared/stan-cache.R", local = TRUE)

# A saved fit continues in a new process, and workers give the draws of a local run.
expect_portable <- function(target) {
  run <- function(...) short_run(target, warmup = 50, chains = 2, ...)
  whole <- as.array(run(iter = 100))
  continue <- function(fit) as.array(suppressWarnings(pdmpsplit::pdmp_continue(fit, 50)))
  expect_identical(in_new_process(continue, run(iter = 50)), whole)
  future::plan("multisession", workers = 2)
  withr::defer(future::plan("sequential"))
  # Workers pass on the warning of a glmmTMB that was built with another version of TMB.
  expect_identical(as.array(suppressWarnings(run(iter = 100, future = TRUE))), whole)
}
