# Lints all R code. The package must be installed, so that lintr knows its functions.
# Run it from the project's root.

library(testthat)
library(pdmpsplit)
`%||%` <- pdmpsplit:::`%||%`
invisible(source_test_helpers("tests/testthat", env = globalenv()))
source("tools/shared/setup.R")
source("tools/shared/tally.R")
source("tools/shared/warmup-rules.R")
source("tools/modes/builds.R")
source("tools/layers/graph.R")
source("tools/layers/r-calls.R")
source("tools/layers/c-includes.R")
source("tools/model-checks/helper-tmb.R")
source("tools/peer-checks/helper-agreement.R")
source("tools/peer-checks/helper-effects.R")
source("tools/peer-checks/helper-published.R")
source("bench/shared/measure.R")
source("bench/shared/stan-cache.R")
source("bench/posteriors/cases.R")
source("bench/posteriors/quadrature.R")
source("bench/bugs/shared.R")
source("bench/regression/multilevel-cases.R")
source("tests/testthat/fixtures/calibration-ranks.R")
source("tests/testthat/fixtures/calibration-groups.R")
source("bench/calibration/structure-priors.R")

lints <- c(
  lintr::lint_package(), lintr::lint_dir("tools", relative_path = FALSE),
  lintr::lint_dir("bench", relative_path = FALSE)
)
for (lint in lints) print(lint)
quit(status = length(lints) > 0)
