test_that("Gaussian densities agree with R's on every back end and vector tail", {
  withr::local_seed(1)
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (dim in c(1:9, 15:17, 33, 70, 127)) {
      cov <- crossprod(matrix(stats::rnorm(dim * (dim + 3)), ncol = dim))
      mean <- stats::rnorm(dim)
      x <- stats::rnorm(dim)
      target <- target_gaussian(mean, cov)
      expect_equal(log_density(target, x), -stats::mahalanobis(x, mean, cov) / 2)
      expect_equal(grad_log_density(target, x), solve(cov, mean - x))
      diagonal <- target_gaussian(mean, precision = diag(cov))
      expect_equal(grad_log_density(diagonal, x), diag(cov) * (mean - x))
    }
  }
})

test_that("quartic and Cauchy densities are right, for several points at once", {
  x <- c(-2, 0, 0.5)
  expect_equal(log_density(target_quartic(), x), -x^4)
  expect_equal(grad_log_density(target_quartic(), x), -4 * x^3)
  expect_equal(diff(log_density(target_cauchy(3), x)), diff(stats::dcauchy(x, 0, 3, log = TRUE)))
  expect_true(check_gradient(target_cauchy(3), 1.2)$ok)
  points <- rbind(c(1, 2), c(3, 4), c(0, 0))
  expect_equal(grad_log_density(target_gaussian(c(0, 0)), points), -points)
})

test_that("bad arguments are named", {
  expect_refusal(target_gaussian(NA_real_), "`mean`")
  expect_refusal(target_gaussian(1:3, diag(2)), "`mean` has length 3")
  expect_refusal(target_gaussian(cov = 1, precision = 1), "not both")
  expect_refusal(target_gaussian(cov = matrix(1, 2, 2)), "`cov` must be positive definite")
  expect_refusal(target_cauchy(0), "`scale`")
  expect_refusal(log_density(target_gaussian(1:2), 1:3), "`x` must have length 2")
  expect_refusal(log_density(sum, 1), "`target`")
  withr::local_options(pdmpsplit.backend = "other")
  expect_refusal(log_density(target_quartic(), 1), "back end \"other\"")
})
