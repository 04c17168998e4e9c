# Simulation-based calibration of every family, with groups, under shrinkage priors, with formulas
# for other parameters, and with delayed entry and strata.
# From the project's root:
#   Rscript bench/calibration/families.R [data sets for each family and setting] [seed]
# A setting that suits at most three families gets five times as many data sets.
# It fails if any ranks depart from uniform, or if weights of 1.5 on all rows go unseen.

library(pdmpsplit)
`%||%` <- pdmpsplit:::`%||%`
for (file in c("glm", "families")) source(sprintf("tests/testthat/helper-%s.R", file))
source("tests/testthat/fixtures/calibration-ranks.R")
source("tests/testthat/fixtures/calibration-families.R")
source("bench/calibration/report.R")

records <- pdmpsplit:::families
p_values <- report_calibration(names(records), names(family_settings), function(model, setting) {
  is_rare <- length(Filter(family_settings[[setting]]$suits %||% is.list, records)) <= 3
  family_ranks(records[[model]], setting, replicates * if (is_rare) 5 else 1)
})
broken <- lapply(records, family_ranks, "normal", ceiling(replicates / 3), weight = 1.5)
judge_calibration(p_values, list(overconfident = pooled_p_values(do.call(c, broken))))
