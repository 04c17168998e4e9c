# The particle chain: accuracy, cost against the number of particles, and the three samplers. From
# the project's root, on an otherwise idle machine:
#   Rscript bench/samplers/particles.R [accuracy] [scaling] [compare25] [compare100]
# With no argument it runs all four.

library(pdmpsplit)
source("bench/shared/measure.R")

# Of the spread, from the long adjusted runs of the paper's authors.
reference <- rbind(
  mean = c("4" = 0.26589, "10" = 2.3619, "25" = 49.477, "100" = 2328.9),
  variance = c(0.05294, 2.189, 45.01, 2737)
)

# Many of these runs are too short to trust, on purpose.
run <- function(n, sampler, iter, stored = 1000, seed = 1, ...) {
  suppressWarnings(classes = "pdmpsplit_warning", pdmp_sample(
    target_particles(n), sampler,
    iter = iter, thin = max(1, iter %/% stored), keep = "spread", seed = seed, ...
  ))
}

spread_of <- function(fit) matrix(as.array(fit), nrow(as.array(fit)))

seconds_per_step <- function(n, sampler, iter) {
  sampler_stats(run(n, sampler, iter, chains = 1, warmup = 0))$time_sampling / iter
}

percent_errors <- function(n, fit) {
  spread <- spread_of(fit)
  squares <- (spread - mean(spread))^2
  truth <- reference[, as.character(n)]
  100 * c(
    mean = mean(spread) / truth[[1]] - 1, mcse = posterior::mcse_mean(spread) / truth[[1]],
    variance = mean(squares) / truth[[2]] - 1, mcse = posterior::mcse_mean(squares) / truth[[2]]
  )
}

if (wanted("accuracy")) {
  cat("\nErrors of the spread in percent, with their Monte Carlo standard errors\n")
  steps <- c("4" = 2e6, "10" = 1e7, "25" = 2e7, "100" = 4e7)
  print(round(digits = 2, t(sapply(names(steps), function(size) {
    n <- as.integer(size)
    c(
      adjusted = percent_errors(n, run(n, zigzag(), 1e5, stored = 5e4)),
      split = percent_errors(n, run(n, zigzag(0.02, subsample = TRUE), steps[[size]], 5e4))
    )
  }))))
}

if (wanted("scaling")) {
  cat("\nNanoseconds per particle and step, at the paper's step of 0.01\n")
  split <- zigzag(0.01, subsample = TRUE)
  sizes <- c("100" = 100, "1e3" = 1e3, "1e4" = 1e4, "1e5" = 1e5)
  times <- replicate(3, vapply(sizes, function(n) seconds_per_step(n, split, 1e9 / n) / n, 0))
  times <- 1e9 * apply(times, 1, stats::median)
  print(signif(c(times, slowest_over_fastest = max(times) / min(times)), 3))
  cat("A full-force step over a split one, for 1000 particles\n")
  print(round(stats::median(replicate(3, {
    full <- seconds_per_step(1000, zigzag(0.01, adjust = FALSE), 1000)
    full / seconds_per_step(1000, split, 2e5)
  }))))
}

grids <- list(
  zigzag = expand.grid(step_size = c(0.01, 0.02, 0.035, 0.05, 0.075, 0.1)),
  bps = expand.grid(step_size = c(0.0025, 0.005, 0.01, 0.02), refresh_rate = c(0.03, 0.2, 1)),
  hmc = expand.grid(step_size = c(0.03, 0.06, 0.12), n_outer = c(5, 30, 150), n_inner = c(1, 3))
)

make_sampler <- function(name, setting) {
  switch(name,
    zigzag = do.call(zigzag, c(setting, subsample = TRUE)),
    bps = do.call(bps, c(setting, subsample = TRUE, velocity = "gaussian")),
    hmc = do.call(hmc_laplace, as.list(setting))
  )
}

# Relative root mean square errors over chains that each run for `budget` seconds from the default
# start, and drop the first tenth.
errors_in_budget <- function(n, sampler, budget, chains, seed) {
  trial <- ceiling(2e6 / n / prod(sampler$n_outer, sampler$n_inner))
  pace <- min(replicate(2, seconds_per_step(n, sampler, trial)))
  iter <- ceiling(budget / pace)
  spread <- spread_of(run(n, sampler, iter - iter %/% 10,
    warmup = iter %/% 10, chains = chains, seed = seed
  ))
  estimates <- rbind(colMeans(spread), apply(spread, 2, stats::var))
  sqrt(rowMeans((estimates / reference[, as.character(n)] - 1)^2))
}

# The best setting for each statistic is run again with new seeds, so luck in the search is not
# kept.
compare <- function(n, budget) {
  cat("\nRelative RMS error in percent after", budget, "s,", n, "particles\n")
  for (name in names(grids)) {
    settings <- split(grids[[name]], seq_len(nrow(grids[[name]])))
    samplers <- lapply(settings, make_sampler, name = name)
    searched <- sapply(samplers, errors_in_budget, n = n, budget = budget, chains = 12, seed = 1)
    for (k in 1:2) {
      best <- which.min(searched[k, ])
      error <- errors_in_budget(n, samplers[[best]], budget, chains = 50, seed = 2)[k]
      cat(sprintf(
        "%-7s %-9s %6.2f  at %s\n", name, rownames(reference)[k], 100 * error,
        toString(paste(names(settings[[best]]), "=", settings[[best]]))
      ))
    }
  }
}

if (wanted("compare25")) compare(25, budget = 0.03)
if (wanted("compare100")) compare(100, budget = 0.1)
