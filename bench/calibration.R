# Simulation-based calibration of every regression family, with and without walls, atoms and groups.
# From the project's root:
#   Rscript bench/calibration.R [data sets for each family and setting] [seed]
# It fails if any ranks depart from uniform, or if a sampler that is broken on purpose goes unseen.

source("bench/measure.R")
source("tests/testthat/fixtures/calibration-ranks.R")
source("tests/testthat/fixtures/calibration-groups.R")
given <- as.integer(commandArgs(trailingOnly = TRUE))
replicates <- if (length(given) > 0) given[1] else 150
set.seed(if (length(given) > 1) given[2] else 1)
level <- 0.05

models <- names(calibration_models)
settings <- c(names(calibration_settings), names(group_settings))
cases <- expand.grid(model = models, setting = settings, stringsAsFactors = FALSE)
ranks_in <- function(setting) {
  if (setting %in% names(group_settings)) group_ranks else calibration_ranks
}
ranks <- Map(
  function(model, setting) ranks_in(setting)(model, setting, replicates), cases$model, cases$setting
)

# Data sets are independent, so a family's or a setting's ranks may be pooled to see smaller errors.
groups <- c(
  split(ranks, paste(cases$model, cases$setting)), split(ranks, paste(cases$model, "all")),
  split(ranks, paste("all", cases$setting)), list("all all" = ranks)
)
p_values <- lapply(groups, pooled_p_values)
tests <- sum(lengths(p_values))
least <- vapply(p_values, min, 0)

cat("The least p-value among the quantities, from", replicates, "data sets a cell:\n")
labels <- list(c(models, "all"), c(settings, "all"))
cells <- outer(labels[[1]], labels[[2]], paste)
print(signif(matrix(least[cells], nrow(cells), dimnames = labels), 2))
cat(sprintf(
  "\n%d tests, %.1f%% of them below 0.05. The least p-value is %.2g, or %.2g after Bonferroni.\n",
  tests, 100 * mean(unlist(p_values) < 0.05), min(least), min(1, tests * min(least))
))

each <- ceiling(replicates / 3)
cat("\nBroken on purpose, from", each * length(models), "data sets each, after Bonferroni:\n")
broken_samplers$no_jacobian <- list(setting = "intercepts", draw = draws_without_jacobian)
broken <- vapply(names(broken_samplers), function(name) {
  sampler <- broken_samplers[[name]]
  rank <- ranks_in(sampler$setting)
  found <- pooled_p_values(lapply(models, rank, sampler$setting, each, sampler$draw))
  cat(sprintf("  %-18s %-8.2g %s\n", name, min(1, tests * min(found)), names(which.min(found))))
  min(found)
}, 0)

passed <- tests * min(least) > level && all(tests * broken < level)
verdict <- if (passed) "PASS" else "FAIL"
cat(sprintf("\n%s after %.0f s of CPU time\n", verdict, sum(proc.time()[1:2])))
quit(status = !passed)
