first_approximation <- function(target) {
  approximate_truncated(target$mean, target$precision, target$region, chains = 1)
}

# An equicorrelated Gaussian is a common factor plus independent noise. Given the factor, its
# variables in the positive orthant are independent truncated normals, so one integral gives the
# `mean` and `variance` of each, and the `variance_of_sum`.
orthant_moments <- function(dim, correlation) {
  factor <- seq(-1, 6, by = 0.002)
  sd <- sqrt(1 - correlation)
  weights <- stats::dnorm(factor, 0, sqrt(correlation)) * stats::pnorm(factor / sd)^dim
  average <- function(values) stats::weighted.mean(values, weights)
  given <- lapply(factor, \(mean) truncated_normal_law(0, Inf, mean, sd))
  means <- vapply(given, `[[`, 0, "mean")
  within <- average(vapply(given, `[[`, 0, "variance"))
  between <- average((means - average(means))^2)
  list(
    mean = average(means), variance = within + between,
    variance_of_sum = dim * within + dim^2 * between
  )
}

test_that("independent variables get their own moments, in far tails and narrow boxes too", {
  lower <- c(0, 25, -0.5, 1, -Inf)
  upper <- c(Inf, Inf, 2, 1 + 1e-7, Inf)
  found <- first_approximation(target_bounded(target_gaussian(numeric(5)), lower, upper))
  laws <- Map(truncated_normal_law, lower[1:3], upper[1:3])
  means <- c(vapply(laws, `[[`, 0, "mean"), 1 + 5e-8, 0)
  sds <- sqrt(c(vapply(laws, `[[`, 0, "variance"), 1e-14 / 12, 1))
  expect_lt(max(abs(found$centers - means) / sds), 2 * propagation_tolerance)
  expect_lt(max(abs(found$metric / sds - 1)), 2 * propagation_tolerance)
})

test_that("slanted walls give about the moments of order statistics", {
  ordered <- target_bounded(target_gaussian(rep(3, 5)), constraints = -diff(diag(5)))
  found <- first_approximation(ordered)
  draws <- withr::with_seed(1, t(apply(matrix(stats::rnorm(5 * 2e4, 3), 5), 2, sort)))
  expect_lt(max(abs(found$centers - colMeans(draws))), 0.05)
  whitened <- stats::cov(t(metric_solve(found$metric, t(draws))))
  expect_lt(max(abs(log(eigen(whitened)$values))), log(1.5))
})

test_that("100 variables in the orthant are exact and mix quickly, after a short warm-up", {
  for (correlation in c(0.1, 0.9)) {
    truth <- orthant_moments(100, correlation)
    target <- target_bounded(target_gaussian(cov = diag(1 - correlation, 100) + correlation), 0)
    fit <- expect_silent(pdmp_sample(target, seed = 1))
    expect_lt(fit$warmup, 200)
    expect_equal(is.matrix(fit$tuning$factor), correlation > 0.5)
    expect_gt(min(quick_mixing(fit$draws)$ess), 2500)
    sums <- rowSums(as.array(fit), dims = 2)
    expect_mean(sums, 100 * truth$mean)
    expect_mean((sums - 100 * truth$mean)^2, truth$variance_of_sum)
    expect_mean(rowMeans((as.array(fit) - truth$mean)^2, dims = 2), truth$variance)
  }
})

test_that("a metric that the user names is still learnt", {
  target <- target_bounded(target_gaussian(cov = diag(0.7, 10) + 0.3), 0)
  fit <- pdmp_sample(target, zigzag(metric = "dense"), seed = 1)
  expect_equal(fit$warmup, 1000)
  expect_true(is.matrix(fit$tuning$factor))
})
