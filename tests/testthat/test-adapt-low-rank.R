test_that("many variables get a low-rank metric, which undoes a few stiff and wide directions", {
  withr::local_seed(1)
  variances <- c(1e-4, 1e-3, 100, 400)
  model <- spiked(300, variances)
  along <- function(x) c(drop(x %*% model$directions) / sqrt(variances))
  fit <- expect_silent(pdmp_sample(model$target, iter = 2000, keep = along, seed = 1))
  expect_s3_class(fit$tuning$factor, "pdmp_low_rank")
  for (k in 1:4) expect_law(draws_of(fit, k), list(mean = 0, variance = 1, quantile = stats::qnorm))
  diagonal <- short_run(model$target, zigzag(metric = "diagonal"),
    iter = 2000, warmup = 1000, keep = along
  )
  expect_gt(least_ess(fit), 20 * least_ess(diagonal))
})

test_that("independent variables keep a diagonal metric", {
  target <- target_function(\(x) -sum((x / 1:300)^2) / 2, \(x) -x / (1:300)^2, dim = 300)
  expect_true(metric_is_on_axes(short_run(target, warmup = 400)$tuning$factor))
})

test_that("a low-rank metric can be asked for, also between walls", {
  target <- target_gaussian(c(0, 0, 0), cov = matrix(0.99, 3, 3) + diag(0.01, 3))
  fit <- pdmp_sample(target, bps(metric = "low_rank"), seed = 1)
  expect_s3_class(fit$tuning$factor, "pdmp_low_rank")
  expect_law(draws_of(fit), list(mean = 0, variance = 1, quantile = stats::qnorm))
  half <- target_bounded(target, lower = c(0, -Inf, -Inf))
  fit <- pdmp_sample(half, zigzag(metric = "low_rank"), seed = 1)
  expect_mean(draws_of(fit), sqrt(2 / pi))
})
