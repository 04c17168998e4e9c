# Effective draws per second of pdmp_glm() beside its peers. From the project's root:
#   Rscript bench/regression/glm.R [case ...]
# It needs rstanarm, MCMCpack, mlbench and kernlab, and an otherwise idle machine.

source("bench/shared/measure.R")
source("bench/regression/glm-cases.R")
source("bench/regression/glm-peers.R")

# NA if the contender fails.
ess_per_second <- function(contender, case, seed) {
  draws <- NULL
  time <- seconds(try(draws <- suppressWarnings(contender(case, seed)), silent = TRUE))
  if (is.null(draws)) NA else least_ess(draws()) / time
}

# The median of five seeds. A peer that has used two minutes on a case gets no further seed.
measure <- function(case, contenders) {
  with_prior <- c(case, list(joint_prior = joint_prior(case))) # nolint: object_usage_linter.
  rates <- matrix(NA_real_, length(contenders), 5, dimnames = list(names(contenders)))
  spent <- vapply(contenders, function(contender) 0, 0)
  for (seed in 1:5) {
    for (name in names(which(spent < 120))) {
      given <- if (name == "mcmcpack") with_prior else case
      time <- seconds(rates[name, seed] <- ess_per_second(contenders[[name]], given, seed))
      spent[name] <- spent[name] + time
    }
  }
  medians <- apply(rates, 1, stats::median, na.rm = TRUE)
  c(medians,
    over_rstanarm = medians[["pdmpsplit"]] / medians[["rstanarm"]],
    over_best = medians[["pdmpsplit"]] / max(medians[-1], na.rm = TRUE)
  )
}

# Loading packages is no part of a fit.
for (package in c("pdmpsplit", "rstanarm", "MCMCpack", "posterior")) loadNamespace(package)

rates <- t(sapply(regression_cases[wanted(names(regression_cases))], measure, contenders))
print(signif(rates, 3))
cat("\nGeometric means\n")
print(signif(exp(colMeans(log(rates[, c("over_rstanarm", "over_best"), drop = FALSE]))), 3))
