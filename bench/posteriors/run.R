# Default runs on the hard posteriors of cases.R, beside rstan's NUTS. From the project's
# root, for all cases, for the half "tuning" or "held_out", or for cases by name:
#   Rscript bench/posteriors/run.R [half or cases]
# It needs rstan and lme4, and takes about half an hour. See bench/shared/stan-cache.R for how to
# compile once.
#
# A run is right if, for each checked variable, its share of draws below each of five true quantiles
# is within 4.5 Monte Carlo standard errors of the truth. It is good if it is also quiet and every
# variable has an ESS of 400. Times cover the whole call on one core, but not compiling.

library(pdmpsplit)
source("bench/shared/measure.R")
source("bench/posteriors/cases.R")
source("bench/shared/stan-cache.R")

seeds <- seq_len(as.integer(Sys.getenv("SEEDS", 5)))
truth <- utils::read.csv("bench/posteriors/truth.csv")

worst_error <- function(draws, truth) {
  max(vapply(seq_len(nrow(truth)), function(k) {
    below <- (draws[, , truth$variable[k]] <= truth$quantile[k]) + 0
    ess <- min(suppressWarnings(posterior::ess_mean(below)), length(below), na.rm = TRUE)
    p <- truth$prob[k]
    abs(mean(below) - p) / sqrt(p * (1 - p) * (1 / ess + 1 / truth$ess[k]))
  }, 0))
}

# The package's estimates are those of posterior, and much quicker for thousands of variables.
judge <- function(run, draws, truth) {
  ess <- min(pdmpsplit:::exact_mixing(draws, seq_len(dim(draws)[3]))$ess, na.rm = TRUE)
  c(time = run$time, ess = ess, warned = run$warned, error = worst_error(draws, truth))
}

measure <- function(name, case) {
  own_truth <- truth[truth$case == name, ]
  program <- cached_stan_model(file.path("bench/posteriors", paste0(case$model, ".stan")))
  target <- target_stan(program, case$data)
  ours <- sapply(seeds, function(seed) {
    run <- timed_run(pdmp_sample(target, seed = seed, cores = 1))
    judge(run, as.array(run$fit), own_truth)
  })
  run <- timed_run(rstan::sampling(program, case$data, seed = 1, refresh = 0, cores = 1))
  draws <- as.array(run$fit)
  nuts <- judge(run, draws[, , dimnames(draws)[[3]] != "lp__"], own_truth)
  quiet <- ours["warned", ] == 0
  right <- ours["error", ] < 4.5
  row <- data.frame(
    half = case$half, hierarchical = case$hierarchical, dim = target$dim,
    good = sum(quiet & right & ours["ess", ] >= 400), silent = sum(quiet & !right),
    error = max(ours["error", ]), least_ess = min(ours["ess", ]),
    ess = stats::median(ours["ess", ]), time = stats::median(ours["time", ]), nuts = t(nuts),
    ratio = stats::median(ours["ess", ] / ours["time", ]) / (nuts[["ess"]] / nuts[["time"]]),
    row.names = name
  )
  message(name, " ", paste(format(row, digits = 3), collapse = " "))
  row
}

for (package in c("rstan", "posterior")) loadNamespace(package)
chosen <- vapply(names(posterior_cases), function(name) {
  any(wanted(c(name, posterior_cases[[name]]$half)))
}, NA)
table <- do.call(rbind, Map(measure, names(posterior_cases)[chosen], posterior_cases[chosen]))
print(table, digits = 3, width = 200)
for (half in split(table, table$half)) {
  cat(sprintf(
    "%s: %d of %d runs good, %d wrong in silence; hierarchies' ESS per second %.1f times NUTS's\n",
    half$half[1], sum(half$good), nrow(half) * length(seeds), sum(half$silent),
    exp(mean(log(half$ratio[half$hierarchical])))
  ))
}
