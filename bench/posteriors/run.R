# Default runs on the hard posteriors of cases.R, beside rstan's NUTS. From the project's
# root, for all cases, for the half "tuning" or "held_out", or for cases by name:
#   Rscript bench/posteriors/run.R [half or cases]
# It needs rstan and lme4, and takes about half an hour. See bench/shared/stan-cache.R for how to
# compile once. SEEDS in the environment sets their number, and NUTS=no leaves NUTS out.
#
# A run is right if, for each checked variable, its share of draws below each of five true quantiles
# is within 4.5 Monte Carlo standard errors of the truth. It is good if it is also quiet and every
# variable has an ESS of 400. Times are processor seconds of the whole call, but not of compiling.

library(pdmpsplit)
source("bench/shared/measure.R")
source("bench/posteriors/cases.R")
source("bench/shared/stan-cache.R")

seeds <- seq_len(as.integer(Sys.getenv("SEEDS", 10)))
truth <- utils::read.csv("bench/posteriors/truth.csv")

# In standard errors.
quantile_errors <- function(draws, truth) {
  vapply(seq_len(nrow(truth)), function(k) {
    below <- (draws[, , truth$variable[k]] <= truth$quantile[k]) + 0
    ess <- min(suppressWarnings(posterior::ess_mean(below)), length(below), na.rm = TRUE)
    p <- truth$prob[k]
    (mean(below) - p) / sqrt(p * (1 - p) * (1 / ess + 1 / truth$ess[k]))
  }, 0)
}

# The package's estimates are those of posterior, and much quicker for thousands of variables.
judge <- function(code, truth) {
  run <- timed_run(time <- sum(system.time(fit <- code, gcFirst = FALSE)[1:2]))
  draws <- as.array(fit)
  draws <- draws[, , dimnames(draws)[[3]] != "lp__"]
  ess <- min(pdmpsplit:::exact_mixing(draws, seq_len(dim(draws)[3]))$ess, na.rm = TRUE)
  errors <- quantile_errors(draws, truth)
  checked <- draws[, , unique(truth$variable)]
  list(
    figures = c(
      time = time, ess = ess, warned = run$warned, error = max(abs(errors)), square = mean(errors^2)
    ),
    means = apply(checked, 3, mean), mcse = apply(checked, 3, posterior::mcse_mean)
  )
}

# The truth has no means. So their reported errors are held against their spread over the seeds.
spread_of_means <- function(runs) {
  means <- sapply(runs, `[[`, "means")
  precisions <- sapply(runs, `[[`, "mcse")^-2
  gaps <- means - rowSums(means * precisions) / rowSums(precisions)
  sqrt(mean(rowSums(gaps^2 * precisions)) / (length(runs) - 1))
}

measure <- function(name, case) {
  own_truth <- truth[truth$case == name, ]
  program <- cached_stan_model(file.path("bench/posteriors", paste0(case$model, ".stan")))
  target <- target_stan(program, case$data)
  runs <- lapply(seeds, \(seed) judge(pdmp_sample(target, seed = seed, cores = 1), own_truth))
  ours <- sapply(runs, `[[`, "figures")
  nuts <- NA * ours[1:4, 1]
  if (Sys.getenv("NUTS") != "no") {
    run <- judge(rstan::sampling(program, case$data, seed = 1, refresh = 0, cores = 1), own_truth)
    nuts <- run$figures[1:4]
  }
  quiet <- ours["warned", ] == 0
  right <- ours["error", ] < 4.5
  rate <- stats::median(ours["ess", ] / ours["time", ])
  row <- data.frame(
    half = case$half, hierarchical = case$hierarchical, dim = target$dim,
    good = sum(quiet & right & ours["ess", ] >= 400), silent = sum(quiet & !right),
    error = max(ours["error", ]), rms = sqrt(mean(ours["square", ])),
    rms_of_means = spread_of_means(runs), least_ess = min(ours["ess", ]),
    ess = stats::median(ours["ess", ]), time = stats::median(ours["time", ]), rate = rate,
    nuts = t(nuts), ratio = rate / (nuts[["ess"]] / nuts[["time"]]), row.names = name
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
