# Given the parameters, predictions are independent, so their errors are those of plain means.
expect_standard <- function(z) {
  testthat::expect_lt(abs(mean(z)), 4.5 / sqrt(length(z)))
  testthat::expect_lt(abs(mean(z^2) - 1), 4.5 * sd(z^2) / sqrt(length(z)))
}

test_that("each observed node is drawn given its parents", {
  fit <- fit_case(two_responses)
  d <- as.data.frame(fit)
  slopes <- outer(d$b, two_responses$data$x)
  y <- posterior_predict.pdmp_model(fit, "y", seed = 1)
  expect_equal(colnames(y), sprintf("y[%d]", c(1:2, 4:8)))
  expect_standard((y - d$a - slopes[, -3]) * sqrt(d$tau))
  k <- posterior_predict.pdmp_model(fit, "k", seed = 2)
  expect_standard((k - exp(slopes)) / exp(slopes / 2))
  expect_equal(dim(posterior_predict.pdmp_model(fit, ndraws = 1)), c(1, 15))
})

test_that("observed parents stay at their data, and discrete ones at their draws", {
  code <- "model { for (t in 2:4) { y[t] ~ dnorm(rho * y[t - 1], 1) }; rho ~ dunif(0, 1) }"
  fit <- short_model_fit(code, list(y = c(9, 5, 3, 1)))
  means <- outer(as.data.frame(fit)$rho, c(9, 5, 3))
  expect_standard(posterior_predict.pdmp_model(fit, seed = 1) - means)

  fit <- fit_case(occupancy)
  y <- posterior_predict.pdmp_model(fit, seed = 1)
  is_occupied <- as.matrix(fit, pars = "z")[, rep(1:6, 3)] == 1
  expect_setequal(y[!is_occupied], 0)
  expect_setequal(y[is_occupied], 0:1)
})

test_that("a fit of the prior gives the prior predictive distribution", {
  code <- "model { y ~ dnorm(m, 1 / 9); m ~ dnorm(2, 1 / 16) }"
  fit <- short_model_fit(code, list(y = 100), prior_only = TRUE, iter = 2000)
  expect_standard((posterior_predict.pdmp_model(fit, seed = 1) - 2) / 5)
})

test_that("censored values are predicted without their censoring", {
  fit <- fit_case(censored_times)
  times <- posterior_predict.pdmp_model(fit, seed = 1)
  expect_equal(colnames(times), sprintf("t[%d]", 1:5))
  expect_standard(times * as.data.frame(fit)$rate - 1)
  expect_equal(unname(is.na(predictive_error.pdmp_model(fit)[1, ])), is.na(censored_times$data$t))
})

test_that("intervals and errors are those of the same predictions, and a seed is local", {
  fit <- fit_case(two_responses)
  withr::local_seed(1)
  before <- .Random.seed
  k <- posterior_predict.pdmp_model(fit, "k", seed = 3)
  expect_identical(.Random.seed, before)
  expect_equal(t(predictive_error.pdmp_model(fit, "k", seed = 3)), two_responses$data$k - t(k))
  expect_equal(
    predictive_interval.pdmp_model(fit, 0.5, "k", seed = 3), t(apply(k, 2, quantile, c(0.25, 0.75)))
  )
})

test_that("pp_check() gives bayesplot one variable, with its groups", {
  skip_if_not_installed("bayesplot")
  skip_if_not_installed("loo")
  fit <- fit_case(two_responses)
  data <- two_responses$data
  check <- function(...) bayesplot::pp_check(fit, ..., variable = "y", seed = 1)
  yrep <- posterior_predict.pdmp_model(fit, "y", draws = 50, seed = 1)
  expect_equal(check()$data$value, bayesplot::ppc_dens_overlay(data$y[-3], yrep)$data$value)
  expect_equal(check("intervals", x = "x")$data$x, data$x[-3])
  expect_equal(check("intervals", x = 7:1)$data$x, 7:1)
  expect_s3_class(check("stat_grouped", group = gl(2, 4)), "ggplot")
  expect_s3_class(suppressWarnings(check("loo_intervals")), "ggplot")
  expect_refusal(check("intervals", x = "w"), "`x` names `w`")
  expect_refusal(check("error_binned"), "expected values")
  expect_refusal(check(newdata = cars), "no `newdata`")
  expect_refusal(bayesplot::pp_check(fit), "one of `y`, `k`")
  expect_warning(bayesplot::pp_check(fit_case(censored_times)), "leaves out 2 censored values")
})
