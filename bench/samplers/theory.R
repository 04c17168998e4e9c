# Measures the theory of the bias: the speed of a one-dimensional step against plain R, the orders
# of the weak error and of the rejection rate, and the paper's normal-target experiment in full.
#
# From the project's root: Rscript bench/samplers/theory.R [cores]
library(pdmpsplit)
cores <- as.integer(c(commandArgs(trailingOnly = TRUE), 1)[1])
source("bench/shared/measure.R")

# RDBDR as one would first write it. Returns the average of x^2.
plain_loop <- function(steps, h, rate, gradient) {
  x <- 0
  v <- 1
  total <- 0
  turn <- (1 - exp(-rate * h / 2)) / 2
  for (step in seq_len(steps)) {
    if (rate > 0 && runif(1) < turn) v <- -v
    x <- x + v * h / 2
    if (runif(1) < 1 - exp(-h * max(0, v * gradient(x)))) v <- -v
    x <- x + v * h / 2
    if (rate > 0 && runif(1) < turn) v <- -v
    total <- total + x^2
  }
  total / steps
}

# The same for the normal target alone, with the gradient written in and random numbers drawn ahead.
tuned_loop <- function(steps, h, rate) {
  x <- 0
  v <- 1
  total <- 0
  turns <- function() if (rate > 0) runif(steps) < (1 - exp(-rate * h / 2)) / 2 else logical(steps)
  before <- turns()
  after <- turns()
  budgets <- rexp(steps) / h
  for (step in seq_len(steps)) {
    if (before[step]) v <- -v
    x <- x + v * h / 2
    if (budgets[step] < v * x) v <- -v
    x <- x + v * h / 2
    if (after[step]) v <- -v
    total <- total + x^2
  }
  total / steps
}

package_loop <- function(steps, h, rate) {
  sampler <- zigzag(h, adjust = FALSE, refresh_rate = rate)
  fit <- suppressWarnings(
    pdmp_sample(target_gaussian(), sampler, steps, 0, chains = 1, init = 0, keep = FALSE)
  )
  moments <- posterior_moments(fit)
  moments$mean^2 + moments$sd^2
}

cat("A step of RDBDR on the standard normal, h = 0.5, one thread; medians of 5 rounds\n")
set.seed(1)
speeds <- t(vapply(c(0, 1), function(rate) {
  rounds <- replicate(5, 1e9 * c(
    package = seconds(package_loop(2e7, 0.5, rate)) / 2e7,
    plain = seconds(plain_loop(3e5, 0.5, rate, function(x) x)) / 3e5,
    tuned = seconds(tuned_loop(2e6, 0.5, rate)) / 2e6
  ))
  ns <- apply(rounds, 1, median)
  c(refresh_rate = rate, ns = ns, ratio = ns[-1] / ns[[1]])
}, numeric(6)))
print(as.data.frame(signif(speeds, 3)), row.names = FALSE)

report_order <- function(title, steps, values, errors) {
  weights <- (values / errors)^2
  fit <- summary(lm(log(values) ~ log(steps), weights = weights))
  cat(sprintf(
    "%s: order %.3f (Monte Carlo standard error %.3f)\n", title, coef(fit)[2, 1],
    sqrt(fit$cov.unscaled[2, 2])
  ))
}

cat("\nOrders in the step size\n")
steps <- 2^seq(-2, 0, by = 0.5)
weak <- vapply(steps, function(h) {
  path <- pdmp_simulate(`+`, function(x) 4 * x, function(x) 0.75 * x, 1, h, 1e6)
  batches <- colMeans(matrix(path[-1, ]^2 - 1, ncol = 50))
  c(mean(batches), sd(batches) / sqrt(50))
}, numeric(2))
report_order("Weak error of DJD, h from 0.25 to 1", steps, weak[1, ], weak[2, ])

steps <- 0.025 * 2^(0:3)
correlated <- target_gaussian(cov = matrix(c(1, 0.7, 0.7, 1), 2))
for (process in c("zigzag", "bps")) {
  rejected <- vapply(steps, function(h) {
    sampler <- match.fun(process)(h, refresh_rate = 1, jitter = 0)
    fit <- pdmp_sample(correlated, sampler, iter = 2e5, chains = 20, keep = FALSE, cores = cores)
    rates <- 1 - sampler_stats(fit)$accept_rate
    c(mean(rates), sd(rates) / sqrt(20))
  }, numeric(2))
  title <- paste0("Rejection rate of ", process, ", h from 0.025 to 0.2")
  report_order(title, steps, rejected[1, ], rejected[2, ])
}

cat("\nThe normal target: 300 runs of 2e5 steps, four schemes, seven rates\n")
elapsed <- seconds(result <- compare_schemes(
  target_gaussian(), 0.5, seq(0, 3, by = 0.5),
  iter = 2e5, replicates = 300, seed = 1, cores = cores
))
result$z <- (result$bias_simulated - result$bias_exact) / result$bias_se
shown <- c("refresh_rate", "tv", "bias_exact", "bias_simulated", "z", "rmse", "rmse_se")
print(data.frame(scheme = result$scheme, round(result[shown], 5)), row.names = FALSE)
cat(sprintf(
  "%.1f s on %d thread(s), %.1f ns per step. Largest |z| of simulated against exact bias: %.2f\n",
  elapsed, cores, 1e9 * elapsed / (nrow(result) * 300 * 2e5), max(abs(result$z))
))
