# Effective draws per second of pdmp_glm() beside its peers. From the project's root:
#   Rscript inst/bench/regression.R [case ...]
# It needs rstanarm, MCMCpack, mlbench and kernlab, and an otherwise idle machine.

source("inst/bench/measure.R")
source("inst/bench/regression-cases.R")
source("inst/bench/regression-peers.R")

# NA if the contender fails.
ess_per_second <- function(contender, case, seed) {
  draws <- NULL
  time <- seconds(try(draws <- suppressWarnings(contender(case, seed)), silent = TRUE))
  if (is.null(draws)) NA else least_ess(draws()) / time
}

measure <- function(case, contenders) {
  with_prior <- c(case, list(joint_prior = joint_prior(case))) # nolint: object_usage_linter.
  rates <- sapply(1:5, function(seed) {
    vapply(names(contenders), function(name) {
      ess_per_second(contenders[[name]], if (name == "mcmcpack") with_prior else case, seed)
    }, 0)
  })
  medians <- apply(rates, 1, stats::median, na.rm = TRUE)
  c(medians,
    over_rstanarm = medians[["pdmpsplit"]] / medians[["rstanarm"]],
    over_best = medians[["pdmpsplit"]] / max(medians[-1], na.rm = TRUE)
  )
}

# Loading packages is no part of a fit.
for (package in c("pdmpsplit", "rstanarm", "MCMCpack", "posterior")) loadNamespace(package)

chosen <- commandArgs(trailingOnly = TRUE)
if (length(chosen) == 0) chosen <- names(regression_cases)
print(signif(t(sapply(regression_cases[chosen], measure, contenders)), 3))
