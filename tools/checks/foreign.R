# The checks against real Stan, TMB, glmmTMB, marginaleffects and emmeans that are quick enough for
# CI. They compile one Stan program and one TMB template. A test that is skipped counts as failed,
# so all those packages must be installed, in current versions. Run it from the project's root.
# tools/model-checks/run.R and tools/peer-checks/run.R run the slower checks too.

source("tools/shared/setup.R")
source("tools/shared/tally.R")

# Stan follows TMB, since rstan leaves its compiler's settings behind.
files <- c(
  "tools/model-checks/test-tmb.R", "tools/model-checks/test-glmmtmb.R",
  "tools/model-checks/test-stan.R", "tools/peer-checks/test-marginaleffects.R",
  "tools/peer-checks/test-zeros.R", "tools/peer-checks/test-parameters.R",
  "tests/testthat/test-with-emmeans.R"
)
install_for_this_run()
quit(status = !files_pass(files))
