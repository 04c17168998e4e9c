test_that("the posterior agrees with mgcv's beta regression", {
  skip_if_not_installed("mgcv")
  withr::local_seed(1)
  x <- stats::rnorm(2000)
  y <- draw_outcomes(families[["beta logit"]], x / 2 - 1, list(phi = 8))
  fit <- expect_silent(pdmp_glm(y ~ x, mgcv::betar(), seed = 1))
  theirs <- mgcv::gam(y ~ x, mgcv::betar())
  expect_near_estimates(fit, coef(theirs), sqrt(diag(vcov(theirs))))
  expect_equal(mean(draws_of(fit, "phi")), theirs$family$getTheta(TRUE), tolerance = 0.01)
})

test_that("shares that are nearly constant, or nearly 0 and 1, are fitted", {
  withr::local_seed(2)
  x <- stats::rnorm(200)
  for (phi in c(0.5, 1e6)) {
    y <- pmin(draw_outcomes(families[["beta logit"]], x / 2, list(phi = phi)), 1 - 1e-16)
    fit <- expect_silent(pdmp_glm(y ~ x, beta_family(), seed = 1))
    expect_lt(abs(coef(fit)[["x"]] - 0.5) / sqrt(vcov(fit)["x", "x"]), most_errors)
  }
})

test_that("a response on or beyond a limit is refused, with the row and the remedy", {
  fit <- function(y) target_glm(y ~ 1, beta_family())
  expect_refusal(fit(c(0.2, 0.3, 1)), "1 in row 3, but a beta variable is never 0 or 1.*binomial")
  expect_refusal(fit(c(0.2, 0)), "0 in row 2")
  expect_refusal(fit(c(20, 30)), "20 in row 1 .*percentages")
})
