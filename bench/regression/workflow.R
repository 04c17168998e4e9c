# The time of a whole analysis beside rstanarm's, the memory of loo(), and the gain from a second
# core. From the project's root, with any of the parts "rstanarm", "memory" and "cores":
#   Rscript bench/regression/workflow.R [parts]
# It needs callr, rstanarm, lme4, mlbench and kernlab, and takes about five minutes.

source("bench/shared/measure.R")
source("bench/regression/glm-cases.R")
source("bench/regression/multilevel-cases.R")

flat <- c("children", "boston", "ozone", "wells", "sonar", "roaches")
cases <- c(
  regression_cases[flat],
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
  mean_ratio <- function(rows) signif(exp(mean(log(table[rows, "ratio"]))), 3)
  cat("Geometric mean of the ratios:", mean_ratio(names(cases)), "\n")
  cat("Of the flat regressions alone:", mean_ratio(flat), "\n")
}

# In a new process, whose whole peak is reported.
if (wanted("memory")) {
  print(callr::r(function(data) {
    fit <- pdmpsplit::pdmp_glm(y ~ ., stats::binomial(), data, seed = 1)
    time <- system.time(loo::loo(fit))[["elapsed"]]
    c(paste("loo() took", time, "s"), grep("VmHWM", readLines("/proc/self/status"), value = TRUE))
  }, list(simulated_logistic(1e5, 10))))
}

gain_from_core <- function(rows, columns) {
  data <- simulated_logistic(rows, columns)
  run <- function(cores) {
    withr::local_options(mc.cores = cores)
    time <- seconds(fit <- pdmpsplit::pdmp_glm(y ~ ., binomial(), data, seed = 1))
    list(times = c(fit = time, loo = seconds(loo::loo(fit, draws = 400))), draws = as.array(fit))
  }
  ratios <- replicate(3, {
    runs <- lapply(1:2, run)
    stopifnot(identical(runs[[1]]$draws, runs[[2]]$draws))
    runs[[1]]$times / runs[[2]]$times
  })
  c(rows = rows, columns = columns, signif(apply(ratios, 1, median), 3))
}

if (wanted("cores")) {
  cat("Two cores over one, with the same draws:\n")
  print(t(mapply(gain_from_core, c(1e4, 3e4, 1e5), c(100, 20, 10))))
}
