# The cost of a step on a small Stan model, in leapfrog steps of rstan's NUTS. The two take turns,
# and times are of the processor, so that other work on the machine affects both alike.

source("bench/shared/stan-cache.R")
library(pdmpsplit)

model <- cached_stan_model("bench/models/schools.stan")
data <- list(
  J = 8, y = c(28, 8, -3, 7, -1, 1, 18, 12), sigma = c(15, 10, 16, 11, 9, 11, 10, 18), centred = 0
)
target <- target_stan(model, data)
print(target)

processor_seconds <- function(code) sum(system.time(code)[c("user.self", "sys.self")])

# Both include warm-up and the work that R does after the run.
leapfrog_cost <- function(seed) {
  seconds <- processor_seconds(fit <- suppressWarnings(
    rstan::sampling(model, data, chains = 1, iter = 40000, refresh = 0, seed = seed)
  ))
  seconds / sum(rstan::get_sampler_params(fit)[[1]][, "n_leapfrog__"])
}

step_cost <- function(seed, thin) {
  seconds <- processor_seconds(
    fit <- suppressWarnings(pdmp_sample(target, iter = 2e5, thin = thin, chains = 1, seed = seed))
  )
  seconds / (2e5 + fit$warmup)
}

costs <- vapply(1:5, function(seed) {
  c(leapfrog = leapfrog_cost(seed), step = step_cost(seed, 1), step_thin_10 = step_cost(seed, 10))
}, numeric(3))
medians <- apply(costs, 1, stats::median)
print(round(cbind(microseconds = 1e6 * medians, leapfrogs = medians / medians[["leapfrog"]]), 2))
