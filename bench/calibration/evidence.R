# The errors of marginal_likelihood() on models whose value is known, each from many default fits.
# From the project's root:
#   Rscript bench/calibration/evidence.R [seeds]

library(pdmpsplit)
source("bench/shared/measure.R")
source("tests/testthat/helper-bugs-sparse.R")
source("tests/testthat/helper-evidence.R")

seeds <- seq_len(as.integer(c(commandArgs(trailingOnly = TRUE), 100)[1]))

runs <- lapply(exact_evidence, function(make) {
  case <- make()
  vapply(seeds, function(seed) {
    set.seed(seed)
    found <- suppressMessages(marginal_likelihood(suppressWarnings(pdmp_sample(case$target))))
    c(error = found$estimate - case$truth, se = found$se, warned = length(found$problems) > 0)
  }, numeric(3))
})

describe <- function(run) {
  z <- run["error", ] / run["se", ]
  c(
    bias = mean(run["error", ]), se = mean(run["se", ]), worst = max(abs(run["error", ])),
    rms_z = sqrt(mean(z^2)), beyond_3 = sum(abs(z) > 3), warned = sum(run["warned", ])
  )
}
print(round(t(vapply(c(runs, all = list(do.call(cbind, runs))), describe, numeric(6))), 4))
