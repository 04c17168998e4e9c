# How often a default run on two equal modes is quiet although it stays in one. From the project's
# root: Rscript bench/samplers/modes.R. It takes about five minutes.

library(pdmpsplit)
source("bench/shared/measure.R")

seeds <- seq_len(as.integer(Sys.getenv("SEEDS", 100)))
cases <- expand.grid(variables = c(1, 3, 20), center = c(0, 20), chains = c(4, 1))
cases <- cases[cases$center == 0 | cases$chains == 4, ]

count_runs <- function(variables, center, chains) {
  shift <- rep_len(c(1, -1, 1), variables) * 25 / variables^0.6
  data <- list(center = rep(center, variables), shift = shift)
  target <- target_compiled("bench/samplers/modes.c", data)
  rowSums(vapply(seeds, function(seed) {
    run <- timed_run(pdmp_sample(target, chains = chains, seed = seed))
    above <- mean((as.matrix(run$fit) - center) %*% shift > 0)
    one_mode <- min(above, 1 - above) < 0.01
    c(one_mode = one_mode, warned = run$warned, quiet_in_one_mode = one_mode && !run$warned)
  }, logical(3)))
}

print(cbind(cases, t(do.call(mapply, c(count_runs, cases)))), row.names = FALSE)
