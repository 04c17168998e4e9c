# The time of a whole analysis beside rstanarm's, the memory of loo(), and the gain from a second
# core. From the project's root, with any of the parts "rstanarm", "memory" and "cores":
#   Rscript bench/workflow.R [parts]
# It needs rstanarm, lme4, mlbench and kernlab, and takes about five minutes.

source("bench/measure.R")
source("bench/regression-cases.R")
source("bench/multilevel-cases.R")

cases <- c(
  regression_cases[c("children", "boston", "ozone", "wells", "sonar", "roaches")],
  lapply(multilevel_cases[c("Penicillin", "cbpp", "epil")], function(case) case())
)

# The seconds of each stage, with defaults and on one core.
analyse <- function(fitter, case, ...) {
  suppressWarnings(c(
    fit = seconds(fit <- do.call(fitter, c(case, list(...)))),
    print = seconds(utils::capture.output(print(fit))), summary = seconds(summary(fit)),
    predict = seconds(rstantools::posterior_predict(fit)), loo = seconds(loo::loo(fit))
  ))
}

analyse_in_rstanarm <- function(case) {
  grouped <- "|" %in% all.names(case$formula)
  analyse(if (grouped) rstanarm::stan_glmer else rstanarm::stan_glm, case, seed = 1, refresh = 0)
}

compare <- function(case) {
  ours <- apply(sapply(1:5, \(seed) analyse(pdmpsplit::pdmp_glm, case, seed = seed)), 1, median)
  theirs <- analyse_in_rstanarm(case)
  whole <- function(times) sum(times[names(times) != "print"])
  c(ours, whole = whole(ours), rstanarm = whole(theirs), ratio = whole(theirs) / whole(ours))
}

# Packages are loaded, and their first calls made, before any clock starts.
suppressMessages(library(rstanarm))
invisible(analyse(pdmpsplit::pdmp_glm, cases$ozone))

if (wanted("rstanarm")) {
  invisible(analyse_in_rstanarm(cases$ozone))
  table <- t(vapply(cases, compare, numeric(8)))
  print(signif(table, 3))
  cat("Geometric mean of the ratios:", signif(exp(mean(log(table[, "ratio"]))), 3), "\n")
}

if (wanted("memory")) {
  fit <- pdmpsplit::pdmp_glm(y ~ ., binomial(), simulated_logistic(1e5, 10), seed = 1)
  bytes <- peak_bytes(time <- seconds(loo::loo(fit)))
  cat(sprintf("loo() on 100,000 rows: %.1f s, and %.0f MB more at the peak\n", time, bytes / 1e6))
}

if (wanted("cores")) {
  data <- simulated_logistic(2e4, 20)
  run <- function(cores) {
    options(mc.cores = cores)
    time <- seconds(fit <- pdmpsplit::pdmp_glm(y ~ ., binomial(), data, iter = 20000, seed = 1))
    list(times = c(fit = time, loo = seconds(loo::loo(fit, draws = 8000))), draws = as.array(fit))
  }
  ratios <- replicate(3, {
    runs <- lapply(1:2, run)
    stopifnot(identical(runs[[1]]$draws, runs[[2]]$draws))
    runs[[1]]$times / runs[[2]]$times
  })
  cat("Two cores over one, with the same draws:\n")
  print(signif(apply(ratios, 1, median), 3))
}
