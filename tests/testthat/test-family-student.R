test_that("the posterior agrees with mgcv's scaled t regression", {
  skip_if_not_installed("mgcv")
  withr::local_seed(1)
  x <- stats::rnorm(3000)
  y <- 100 + 20 * x + 10 * stats::rt(3000, 4)
  fit <- expect_silent(pdmp_glm(y ~ x, mgcv::scat(min.df = 0), seed = 1))
  theirs <- mgcv::gam(y ~ x, mgcv::scat())
  expect_near_estimates(fit, coef(theirs), sqrt(diag(vcov(theirs))))
  own <- colMeans(as.matrix(fit)[, c("df", "sigma")])
  expect_equal(own, theirs$family$getTheta(TRUE), tolerance = 0.02, ignore_attr = TRUE)
})

test_that("a gross outlier leaves the slope alone", {
  withr::local_seed(2)
  x <- stats::rnorm(100)
  y <- replace(2 * x + stats::rnorm(100), 1, 1e6)
  for (df in list(NULL, 3)) {
    fit <- expect_silent(pdmp_glm(y ~ x, student_family(df), seed = 1))
    expect_lt(abs(coef(fit)[["x"]] - 2), 0.5)
  }
  expect_equal(family(fit)$settings$df, 3)
  expect_equal(residuals(fit, "pearson"), residuals(fit))
  expect_refusal(student_family(0), "`df`")
})
