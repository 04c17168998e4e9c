# Effective draws per gradient and per second beside rstan's NUTS, on posteriors other than
# regressions. From the project's root:
#   Rscript bench/models/run.R [case ...]
# It needs rstan and an otherwise idle machine. See bench/shared/stan-cache.R for how to compile
# only once.
#
# Every sampler runs four chains with its defaults on one core. Times and counts cover the whole
# run: the search for the mode, the gradient check and warm-up too, but not compiling. NUTS gets a
# log density with each gradient. Zig-Zag needs its own, at another point, so `per_call` charges
# each density as a whole gradient. ESS is the least of bulk and tail over all parameters.

library(pdmpsplit)
source("bench/shared/measure.R")
source("bench/models/cases.R")
source("bench/shared/stan-cache.R")

seeds <- seq_len(as.integer(Sys.getenv("SEEDS", 3)))

run_nuts <- function(program, data, seed) {
  run <- timed_run(rstan::sampling(program, data, seed = seed, refresh = 0, cores = 1))
  draws <- as.array(run$fit)
  steps <- rstan::get_sampler_params(run$fit, inc_warmup = TRUE)
  gradients <- sum(vapply(steps, function(chain) sum(chain[, "n_leapfrog__"]), 0))
  c(run, list(draws = draws[, , dimnames(draws)[[3]] != "lp__"], gradients = gradients))
}

run_stan <- function(target, seed) {
  run <- timed_run(pdmp_sample(target, seed = seed, cores = 1))
  c(run, list(draws = as.array(run$fit)))
}

# The C models work on the unconstrained scale, and Stan maps their draws back, untimed.
run_c <- function(target, constrain, seed) {
  take_counts <- function() .C("take_counts", counts = numeric(2))$counts
  take_counts()
  run <- timed_run(pdmp_sample(target, seed = seed, cores = 1))
  counts <- take_counts()
  draws <- aperm(apply(as.array(run$fit), 1:2, constrain), c(2, 3, 1))
  c(run, list(draws = draws, densities = counts[1], gradients = counts[2]))
}

# The largest difference of two means, in its standard errors.
disagreement <- function(ours, theirs) {
  variance <- function(draws) suppressWarnings(apply(draws, 3, posterior::mcse_mean))^2
  gaps <- colMeans(ours, dims = 2) - colMeans(theirs, dims = 2)
  max(abs(gaps) / sqrt(variance(ours) + variance(theirs)))
}

check_same_model <- function(from_c, from_stan) {
  points <- matrix(stats::runif(3 * from_c$dim, -1, 1), 3)
  stopifnot(
    all.equal(grad_log_density(from_c, points), grad_log_density(from_stan, points), 1e-6),
    all.equal(diff(log_density(from_c, points)), diff(log_density(from_stan, points)), 1e-6)
  )
}

measure <- function(case) {
  program <- cached_stan_model(file.path("bench/models", paste0(case$model, ".stan")))
  from_stan <- target_stan(program, case$data)
  from_c <- target_compiled("bench/models/models.c", case$data, model = case$model)
  check_same_model(from_c, from_stan)
  sapply(seeds, function(seed) {
    nuts <- run_nuts(program, case$data, seed)
    stan <- run_stan(from_stan, seed)
    in_c <- run_c(from_c, nuts$fit@.MISC$stan_fit_instance$constrain_pars, seed)
    ess <- vapply(list(nuts, stan, in_c), function(run) least_ess(run$draws), 0)
    gaps <- vapply(list(stan, in_c), function(run) disagreement(run$draws, nuts$draws), 0)
    warned <- c(stan$warned, in_c$warned)
    c(
      dim = from_c$dim, nuts_per_gradient = ess[1] / nuts$gradients,
      per_gradient = ess[3] / in_c$gradients,
      per_call = ess[3] / (in_c$gradients + in_c$densities),
      nuts_per_second = ess[1] / nuts$time, stan_per_second = ess[2] / stan$time,
      c_per_second = ess[3] / in_c$time, worst_gap = max(gaps), nuts_warned = nuts$warned,
      we_warned = sum(warned), silent = sum(gaps > 4.5 & !warned)
    )
  })
}

set.seed(1)
for (package in c("rstan", "posterior")) loadNamespace(package)
chosen <- commandArgs(trailingOnly = TRUE)
if (length(chosen) == 0) chosen <- names(model_cases)
results <- lapply(model_cases[chosen], measure)
over_seeds <- function(rows, combine) {
  t(sapply(results, function(runs) apply(runs[rows, , drop = FALSE], 1, combine)))
}

rates <- over_seeds(1:7, stats::median)
ratios <- cbind(rates[, 3:4, drop = FALSE] / rates[, 2], rates[, 6:7, drop = FALSE] / rates[, 5])
# Neither sampler is right on the funnel, so its ESS means nothing.
sound <- ratios[rownames(ratios) != "funnel", , drop = FALSE]
cat("Effective draws: medians of", length(seeds), "seeds\n")
print(signif(rates, 3))
cat("\nOver NUTS\n")
print(round(rbind(ratios, `geometric mean, without funnel` = exp(colMeans(log(sound)))), 2))
cat("\nRuns that warned, of", length(seeds), "for NUTS and twice as many for us, and runs whose",
  "means differ from NUTS's by 4.5 standard errors in silence\n")
print(cbind(over_seeds(9:11, sum), worst_gap = round(over_seeds(8:9, max)[, 1], 1)))
