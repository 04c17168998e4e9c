test_that("scales from 1e-6 to 1e6 and strong correlation cost no efficiency", {
  scales <- 10^seq(-6, 6, length.out = 8)
  precision <- solve(ar_matrix(8, 0.999)) / tcrossprod(scales)
  center <- 100 * scales
  target <- target_function(
    function(x) -sum((x - center) * precision %*% (x - center)) / 2,
    function(x) -drop(precision %*% (x - center)),
    dim = 8
  )
  expect_silent(fit <- pdmp_sample(target, seed = 1))
  expect_gt(least_ess(fit), 5000)
  for (k in c(1, 8)) expect_law(draws_of(fit, k), normal_law(center[k], scales[k]))
})

test_that("a far start is forgotten", {
  expect_silent(fit <- pdmp_sample(log_gamma_target(2, diag(2)), init = c(-1e5, 300), seed = 1))
  expect_law(draws_of(fit, 2), log_gamma_law(2))
})

test_that("a kink at the mode is no obstacle", {
  fit <- pdmp_sample(target_function(function(x) -sum(abs(x)), function(x) -sign(x), 3), seed = 1)
  quantile <- function(p) -sign(p - 0.5) * log1p(-abs(2 * p - 1))
  expect_law(draws_of(fit), list(mean = 0, variance = 2, quantile = quantile))
})

test_that("the metric is dense for few variables and diagonal for many", {
  target <- target_gaussian(cov = ar_matrix(5, 0.8))
  dense <- pdmp_sample(target, seed = 1)$tuning$factor
  expect_equal(stats::cov2cor(tcrossprod(dense)), ar_matrix(5, 0.8), tolerance = 0.01)
  expect_false(is.matrix(short_run(target, zigzag(metric = "diagonal"))$tuning$factor))

  scales <- exp(seq(-3, 3, length.out = 600))
  wide <- target_function(function(x) -sum((x / scales)^2) / 2, function(x) -x / scales^2, 600)
  factor <- short_run(wide, warmup = 1000, keep = FALSE)$tuning$factor
  expect_lt(diff(range(log(factor / scales))), 0.1)
})

test_that("the step is tuned to an acceptance near 0.9, and capped on a Gaussian", {
  skewed <- pdmp_sample(log_gamma_target(1, diag(60)), keep = FALSE, seed = 1)
  expect_equal(mean(sampler_stats(skewed)$accept_rate), 0.9, tolerance = 0.05)
  normal <- pdmp_sample(target_gaussian(numeric(5)), seed = 1)
  expect_equal(normal$tuning$step_size * normal$tuning$factor, rep(1.3, 5), tolerance = 0.1)
})

test_that("settings that were given are left alone", {
  fit <- short_run(target_gaussian(1:3), bps(0.25, refresh_rate = 0.7, metric = "auto"))
  expect_equal(sampler_stats(fit)$step_size, rep(0.25, 4))
  expect_equal(sampler_stats(fit)$refresh_rate, rep(0.7, 4))
})

test_that("a tuned unadjusted step leaves a bias below the Monte Carlo error", {
  samplers <- list(
    zigzag(adjust = FALSE), bps(adjust = FALSE), zigzag(adjust = FALSE, scheme = "BDB"),
    bps(adjust = FALSE, scheme = "DRBRD")
  )
  for (sampler in samplers) {
    fit <- pdmp_sample(log_gamma_target(1, diag(2)), sampler, iter = 10000, seed = 1)
    expect_mean(draws_of(fit), digamma(1))
    expect_mean((draws_of(fit) - digamma(1))^2, trigamma(1))
  }
  step <- function(iter) {
    fit <- short_run(target_quartic(), samplers[[1]], iter = iter, warmup = 1000, keep = FALSE)
    fit$tuning$step_size
  }
  expect_lt(step(1e5), step(1e3) / 2)
  expect_refusal(pdmp_sample(target_quartic(), samplers[[1]], warmup = 0), "needs a `step_size`")
})

test_that("any length of warm-up runs", {
  for (warmup in c(0, 1, 7, 100, 101, 4001)) {
    fit <- short_run(target_gaussian(cov = ar_matrix(3, 0.5)), warmup = warmup, chains = 1)
    expect_equal(fit$warmup, warmup)
    expect_true(all(is.finite(as.array(fit))))
  }
})

test_that("what a window stores does not grow with its length", {
  state <- list(position = matrix(0, 10, 4))
  size <- function(steps) length(new_window_store(state, steps, dense = TRUE)$sites)
  expect_lte(size(1e8), 1.5 * size(1e3))
})

test_that("a flat variable does not spoil the metric of the others", {
  target <- target_function(function(x) stats::dunif(x[1], log = TRUE) - x[2]^2 / 2, dim = 2)
  fit <- quietly(pdmp_sample(target, seed = 1))
  expect_gt(least_ess(fit), 100)
  expect_mean(draws_of(fit, 2)^2, 1)
})

test_that("warm-up ends early only where the metric from the mode already serves", {
  steps <- function(formula, data, ...) {
    fit <- pdmp_glm(formula, binomial(), data, ..., seed = 1)
    expect_gt(least_ess(fit), 1000)
    mean(sampler_stats(fit)$n_gradient_warmup)
  }
  expect_lt(steps(type ~ ., MASS::Pima.tr), 200)
  expect_gte(steps(type ~ ., MASS::Pima.tr, warmup = 3000), 450)
  expect_gte(steps(type ~ ., MASS::Pima.tr, prior = prior_student_t(3, autoscale = TRUE)), 1000)
  expect_gte(steps(I(Species == "setosa") ~ ., iris), 1000)
})
