# The checks against real Stan, TMB and the packages that read our fits, as far as they are quick
# enough for CI. They compile one Stan program and one TMB template. A test that is skipped counts
# as failed, so all packages that .ci/run lists for it must be installed, in current versions. Run
# it from the project's root. tools/model-checks/run.R and tools/peer-checks/run.R run the slower
# checks too.

source("tools/shared/setup.R")
source("tools/shared/tally.R")

peers <- c(
  "marginaleffects", "zeros", "parameters", "reporting", "checks", "bridgesampling", "mice"
)
# Stan follows TMB, since rstan leaves its compiler's settings behind.
files <- c(
  sprintf("tools/model-checks/test-%s.R", c("tmb", "glmmtmb", "stan")),
  sprintf("tools/peer-checks/test-%s.R", peers), "tests/testthat/test-with-emmeans.R"
)
install_for_this_run()
quit(status = !files_pass(files))
