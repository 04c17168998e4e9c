# Runs scripts for rstanarm with only the function's name changed, and the packages of
# ?pdmp_extensions and ?pdmp_reporting on our fits beside those of rstanarm and brms. It also
# compares our families with those of glmmTMB, brms, mgcv, nnet, metafor and survival, and imputed
# data with mice. Current versions of all must be there. It takes over ten minutes. Run it from the
# project's root.

source("tools/shared/setup.R")
install_for_this_run()
testthat::test_dir("tools/peer-checks", package = "pdmpsplit", load_package = "installed")
