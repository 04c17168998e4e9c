# Logistic variable selection beside rjpdmp, under the same prior. From the project's root:
#   Rscript bench/regression/selection.R
# It needs rjpdmp, from CRAN's archive, and an otherwise idle machine.

source("bench/shared/measure.R")
for (package in c("pdmpsplit", "rjpdmp")) loadNamespace(package)

# 200 rows, neighbouring columns correlated by 0.5, and five effects from strong to faint. There is
# no intercept, because rjpdmp would give it a spike too.
simulate_problem <- function(columns) {
  set.seed(1)
  x <- matrix(stats::rnorm(200 * columns), 200)
  for (j in 2:columns) x[, j] <- 0.5 * x[, j - 1] + sqrt(0.75) * x[, j]
  eta <- x[, c(1, 11, 21, 31, 41)] %*% c(2, -1.5, 1, 0.75, -0.5)
  list(x = x, y = stats::rbinom(200, 1, stats::plogis(eta)), inclusion = 5 / columns)
}

# Each contender returns a function that gives the inclusion probabilities, which is not timed. The
# peers run for two seconds, and their first sixth is dropped, as our warm-up is.
fit_pdmpsplit <- function(problem) {
  prior <- pdmpsplit::prior_spike_slab(problem$inclusion, sd = 1)
  fit <- pdmpsplit::pdmp_glm(y ~ 0 + x, stats::binomial(), problem, prior = prior, cores = 1)
  function() unname(pdmpsplit::inclusion_probs(fit))
}

reversible_jump <- function(sampler) {
  function(problem) {
    zero <- numeric(ncol(problem$x))
    path <- sampler(2, problem$x, problem$y, 1, zero, zero,
      ppi = problem$inclusion, nmax = 4e7 / ncol(problem$x)
    )
    function() {
      times <- as.vector(path$times)
      spells <- c(diff(pmax(times, max(times) / 6)), 0)
      drop((abs(path$theta) > 1e-12) %*% spells) / sum(spells)
    }
  }
}

fit_gibbs <- function(problem) {
  zero <- numeric(ncol(problem$x))
  chain <- rjpdmp::gibbs_logit(problem$x, problem$y, zero, zero, problem$inclusion,
    nsamples = 5000, maxTime = 2, prior_sigma2 = 1
  )
  function() rowMeans(chain$gamma[, -seq_len(ncol(chain$gamma) %/% 6 + 1)])
}

contenders <- list(
  pdmpsplit = fit_pdmpsplit, rj_zigzag = reversible_jump(rjpdmp::zigzag_logit),
  rj_bps = reversible_jump(rjpdmp::bps_n_logit), gibbs = fit_gibbs
)

repeat_runs <- function(contender, problem) {
  runs <- sapply(1:10, function(seed) {
    set.seed(seed)
    result <- NULL
    utils::capture.output(time <- seconds(result <- contender(problem)))
    # rjpdmp also spends time on reserving room for its path, which is not held against it.
    c(if (identical(contender, fit_pdmpsplit)) time else min(time, 2), result())
  })
  list(
    seconds = mean(runs[1, ]), mean = rowMeans(runs[-1, ]),
    variance = sum(apply(runs[-1, ], 1, stats::var))
  )
}

for (columns in c(100, 2000)) {
  results <- lapply(contenders, repeat_runs, problem = simulate_problem(columns))
  table <- t(sapply(results, function(result) {
    c(
      seconds = result$seconds, variance_x_seconds = result$variance * result$seconds,
      largest_gap_to_ours = max(abs(result$mean - results$pdmpsplit$mean))
    )
  }))
  cat("\np =", columns, "\n")
  print(signif(cbind(table, over_ours = table[, 2] / table[1, 2]), 3))
}
