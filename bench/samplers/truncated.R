# Effective draws per second on Gaussians cut to the positive orthant, beside hdtg. From the
# project's root:
#   Rscript bench/samplers/truncated.R
# It needs hdtg, and an otherwise idle machine.

source("bench/shared/measure.R")
for (package in c("pdmpsplit", "hdtg", "posterior")) loadNamespace(package)
RcppParallel::setThreadOptions(1)

# Each contender takes a covariance and a seed, and returns iteration x chain x variable draws.
pdmpsplit_with <- function(sampler) {
  function(cov, seed) {
    target <- pdmpsplit::target_bounded(pdmpsplit::target_gaussian(cov = cov), lower = 0)
    as.array(suppressWarnings(pdmpsplit::pdmp_sample(target, sampler, seed = seed, cores = 1)))
  }
}

one_chain <- function(draws) array(draws, c(nrow(draws), 1, ncol(draws)))

harmonic <- function(cov, seed) {
  zero <- numeric(ncol(cov))
  one_chain(hdtg::harmonicHMC(2000, 100, zero, chol(cov), diag(ncol(cov)), zero, zero + 0.5,
    precFlg = FALSE, seed = seed
  ))
}

# Every bound is 0 or infinite, so `precondition` is safe.
zigzag_hmc <- function(nuts) {
  function(cov, seed) {
    zero <- numeric(ncol(cov))
    one_chain(hdtg::zigzagHMC(1000, 100, zero, solve(cov), zero, zero + Inf, zero + 0.5,
      nutsFlg = nuts, precondition = TRUE, seed = seed
    ))
  }
}

contenders <- list(
  pdmpsplit = pdmpsplit_with(pdmpsplit::zigzag()), harmonic = harmonic,
  zigzag_hmc = zigzag_hmc(FALSE), zigzag_nuts = zigzag_hmc(TRUE)
)

ess_per_second <- function(contender, cov) {
  stats::median(vapply(1:3, function(seed) {
    draws <- NULL
    time <- seconds(draws <- contender(cov, seed))
    least_ess(draws) / time
  }, 0))
}

cases <- expand.grid(correlation = c(0.1, 0.9), dim = c(10, 100))
rates <- t(mapply(function(correlation, dim) {
  vapply(contenders, ess_per_second, 0, cov = diag(1 - correlation, dim) + correlation)
}, cases$correlation, cases$dim))
print(cbind(cases, signif(cbind(rates, over_best = rates[, 1] / apply(rates[, -1], 1, max)), 3)))
