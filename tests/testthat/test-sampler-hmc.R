test_that("an iteration has the law of a replay in R", {
  # One term makes the kicks certain, so the momentum alone decides where an iteration ends.
  common <- function(x) -x^3
  target <- target_sum(function(x, j) 0.7 - x, 1, 1, common_gradient = common)
  replay <- function(p, x = 0.4, step = 0.5) {
    for (outer in 1:4) {
      p <- p + step / 2 * (0.7 - x)
      for (inner in 1:3) {
        p <- p + step / 6 * common(x)
        x <- x + step / 3 * sign(p)
        p <- p + step / 6 * common(x)
      }
      p <- p + step / 2 * (0.7 - x)
    }
    x
  }
  levels <- stats::ppoints(1e5)
  expected <- replay(sign(levels - 0.5) * -log(1 - abs(2 * levels - 1)))
  fit <- short_run(target, hmc_laplace(0.5, 4, 3), iter = 1, warmup = 0, chains = 4000, init = 0.4)
  ends <- unique(round(expected, 9))
  found <- round(as.vector(as.array(fit)), 9)
  expect_true(all(found %in% ends))
  expect_chances(outer(ends, found, "=="), rowMeans(outer(ends, round(expected, 9), "==")))
})

test_that("momenta are independent and Laplace on every back end", {
  # Against a constant force of 1 for time 1, a momentum p in (0, 1) ends at 2 p - 1.
  target <- target_sum(function(x, j) 0 * x, 1, 11, common_gradient = function(x) 0 * x - 1)
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    fit <- short_run(target, hmc_laplace(1, 1, 10), iter = 1001, warmup = 0, chains = 1)
    moves <- t(diff(as.matrix(fit)))
    expect_chances(moves > 0.1, exp(-0.55) / 2)
    expect_chances(moves < -0.9, 1 - exp(-0.05) / 2)
    expect_chances(moves[-1, ] > 0.1 & moves[-11, ] > 0.1, (exp(-0.55) / 2)^2)
  }
})

test_that("short steps find the spread of three particles, and a Gaussian with no terms", {
  fit <- pdmp_sample(target_particles(3), hmc_laplace(0.02, 30, 2), keep = "spread", seed = 1)
  expect_moments(draws_of(fit), three_particle_moments())

  fit <- pdmp_sample(target_gaussian(1:2, c(1, 0.25)), hmc_laplace(0.1, 5, 4), seed = 1)
  expect_moments(draws_of(fit, 1) - 1, c(0, 1))
  expect_moments(draws_of(fit, 2) - 2, c(0, 0.25))
})

test_that("an inner step takes one gradient, and an outer step two terms", {
  fit <- short_run(target_particles(6), hmc_laplace(0.05, 5, 3), iter = 100, chains = 1)
  expect_equal(sampler_stats(fit)[c("n_gradient", "n_term")], list(1500, 1000), ignore_attr = TRUE)
  expect_output(print(fit), "Laplace momenta.*subsampled and carry a step-size bias, of first")
})

test_that("HMC continues exactly", {
  expect_reproducible(target_particles(11), hmc_laplace(0.05, 3, 2), keep = "spread")
  expect_reproducible(target_glm(am ~ wt, binomial(), mtcars), hmc_laplace(0.05, 3, 2))
})

test_that("bad settings and gradients are named", {
  expect_refusal(hmc_laplace(0.1), "needs `step_size`, `n_outer` and `n_inner`")
  expect_refusal(hmc_laplace(0, 1, 1), "`step_size`")
  expect_refusal(hmc_laplace(0.1, 1.5, 1), "`n_outer`")
  expect_refusal(hmc_laplace(0.1, 1e4, 1e4), "at most 100,000")
  edited <- hmc_laplace(0.1, 1, 1)
  edited$n_inner <- -1
  expect_refusal(pdmp_sample(target_quartic(), edited), "`n_inner`")
  expect_output(print(hmc_laplace(0.1, 2, 3)), "n_outer +2")

  edge <- target_function(function(x) -x^2 / 2, function(x) if (x > 1) NaN else -x, 1)
  expect_refusal(short_run(edge, hmc_laplace(0.5, 5, 1), init = 0), "gradient is not finite")
})
