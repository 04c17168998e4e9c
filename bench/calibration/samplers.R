# Simulation-based calibration of glm()'s families, with and without walls, atoms and groups.
# From the project's root:
#   Rscript bench/calibration/samplers.R [data sets for each family and setting] [seed]
# It fails if any ranks depart from uniform, or if a sampler that is broken on purpose goes unseen.

source("bench/shared/measure.R")
source("tests/testthat/fixtures/calibration-ranks.R")
source("tests/testthat/fixtures/calibration-groups.R")
source("bench/calibration/report.R")

models <- names(calibration_models)
ranks_in <- function(setting) {
  if (setting %in% names(group_settings)) group_ranks else calibration_ranks
}
settings <- c(names(calibration_settings), names(group_settings))
p_values <- report_calibration(models, settings, function(model, setting) {
  list(ranks_in(setting)(model, setting, replicates))
})

broken_samplers$no_jacobian <- list(setting = "intercepts", draw = draws_without_jacobian)
judge_calibration(p_values, lapply(broken_samplers, function(sampler) {
  rank <- ranks_in(sampler$setting)
  pooled_p_values(lapply(models, rank, sampler$setting, ceiling(replicates / 3), sampler$draw))
}))
