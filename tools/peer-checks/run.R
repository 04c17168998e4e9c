# Runs scripts for rstanarm with only the function's name changed, and emmeans, marginaleffects,
# tidybayes, broom and bayesplot on our fits beside rstanarm's. It also compares our families with
# those of glmmTMB, brms, mgcv, nnet, metafor and survival. Current versions of all must be there.
# It takes a few minutes. Run it from the project's root.

source("tools/shared/setup.R")
install_for_this_run()
testthat::test_dir("tools/peer-checks", package = "pdmpsplit", load_package = "installed")
