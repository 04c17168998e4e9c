# Each of these fails without one rule of warm-up: see tools/shared/warmup-rules.R.

# A diagonal metric leaves this target one direction that is 500 times as wide as the others.
slow_run <- function(...) {
  ridge <- log_gamma_target(1, diag(20) - 0.0499)
  quietly(pdmp_sample(ridge, zigzag(metric = "diagonal"), ..., seed = 1))
}

test_that("chains that stay slow get a step that is rejected less often", {
  rejected <- 1 - mean(sampler_stats(slow_run(iter = 1000, warmup = 1000))$accept_rate)
  # The usual goal is 0.1, and theirs is 0.04.
  expect_lt(rejected, 0.07)
})

test_that("warm-up goes on while the chains mix poorly, unless its length was given", {
  steps <- slow_run(iter = 20)$warmup
  expect_gt(steps, 2000)
  expect_lte(steps, 6000)
  expect_equal(slow_run(iter = 20, warmup = 1000)$warmup, 1000)
})

test_that("warm-up ends early under a map that leaves nothing to learn", {
  fit <- expect_silent(pdmp_sample(neal_funnel(), iter = 1000, seed = 1))
  expect_lt(fit$warmup, 500)
  expect_gt(least_ess(fit), 1000)
})

test_that("under a given metric the step suits the narrowest variable", {
  sds <- c(0.05, rep(1, 9))
  fit <- short_run(normal_target(sds), zigzag(metric = "unit"), iter = 2000, warmup = 300)
  expect_equal(fit$tuning$step_size / sds[1], 2, tolerance = 0.25)
  expect_gt(least_ess(fit), 100)
})

test_that("the huge gradients of rejected proposals do not distort the metric", {
  # The variables are alike and independent, so the best metric has a condition number of 1.
  fit <- short_run(power_target(20, 5), iter = 10, warmup = 1000)
  expect_lt(kappa(as.matrix(fit$tuning$factor), exact = TRUE), sqrt(2))
})

test_that("a variable whose gradient is constant gets its scale from its draws", {
  fit <- short_run(slab_target(0), iter = 1000, warmup = 1000)
  expect_gt(least_ess(fit), 100)
  expect_mean(draws_of(fit, 2)^2, 1)
})

test_that("a dense metric leaves out correlations that are noise", {
  withr::local_seed(1)
  draws <- array(log(stats::rexp(150 * 4 * 40)), c(150, 4, 40))
  store <- list(sites = draws, gradients = exp(draws) - 1)
  metric <- metric_from_gradients(diag(40), store, "dense")
  correlations <- stats::cov2cor(tcrossprod(metric))[upper.tri(metric)]
  # This is half the standard error of one correlation among the draws.
  expect_lt(max(abs(correlations)), 0.5 / sqrt(600))
})

test_that("a few stiff and wide directions do not distort the diagonal of a low-rank metric", {
  withr::local_seed(1)
  model <- spiked(100, c(1e-4, 1e-3, 100, 400))
  fit <- short_run(model$target, zigzag(metric = "low_rank"), iter = 500, warmup = 400)
  expect_gt(min(quick_mixing(as.array(fit))$ess), 200)
})

test_that("chains start nearer to the mass of a funnel than its mode is", {
  withr::local_seed(1)
  starts <- choose_starts(open_engine(local_scales_target(6)), NULL, 4, TRUE, TRUE, TRUE)
  # Each log scale is N(0, 2^2), and the joint mode has it at -4.
  expect_gt(mean(starts$positions[1:6, ]), -3)
})

test_that("the search for a mode gives up in a funnel that has no bottom", {
  withr::local_seed(1)
  engine <- open_engine(normal_means()$target)
  log_scales <- replicate(4, find_mode(engine, stats::runif(10, -2, 2))$x[2])
  # Without a stop it goes on until the scale underflows, at a log of -745.
  expect_gt(min(log_scales), -100)
})

test_that("chains that have seen only a sliver of a funnel's neck climb out", {
  model <- normal_means()
  init <- c(0, -30, exp(-30) * sin(1:8))
  # Half of such runs get out by chance.
  for (seed in 1:4) {
    fit <- short_run(model$target, init = init, iter = 500, warmup = 1000, seed = seed)
    expect_gt(least_ess(fit), 100)
    expect_mean(draws_of(fit, 2) < -1, model$below(-1))
  }
})
