fit <- pdmp_glm(mpg ~ wt + hp, data = mtcars, iter = 1000, seed = 1)
variables <- c("(Intercept)", "wt", "hp", "sigma")

test_that("all formats hold the same draws", {
  draws <- as.array(fit)
  expect_equal(dim(draws), c(1000, 4, 4))
  expect_equal(as.matrix(fit)[1001:2000, ], draws[, 2, ], ignore_attr = TRUE)
  expect_named(as.data.frame(fit), variables)
  expect_equal(posterior::as_draws_df(fit)$wt, as.vector(draws[, , "wt"]))
  expect_equal(posterior::variables(posterior::as_draws_matrix(fit)), variables)
  expect_equal(posterior::nchains(posterior::as_draws_rvars(fit)), 4)
  skip_if_not_installed("coda")
  expect_equal(as.matrix(coda::as.mcmc.list(fit)), as.matrix(fit))
})

test_that("the summary agrees with posterior's", {
  columns <- c("variable", "mean", "sd", "rhat", "ess_bulk", "ess_tail")
  theirs <- lapply(posterior::summarise_draws(posterior::as_draws(fit))[columns], as.vector)
  expect_equal(as.list(summary(fit)[columns]), theirs)
  expect_equal(summary(fit, probs = 0.2)$q20[2], unname(stats::quantile(draws_of(fit, 2), 0.2)))
})

test_that("coef, vcov and confint cover the coefficients", {
  draws <- as.matrix(fit)[, 1:3]
  expect_equal(coef(fit), colMeans(draws))
  expect_equal(vcov(fit), stats::cov(draws))
  expect_equal(
    confint(fit, "wt", 0.5)[1, ], stats::quantile(draws[, 2], c(0.25, 0.75)), ignore_attr = TRUE
  )
})

test_that("print says whether the draws are exact", {
  expect_output(print(fit), "The draws are exact")
  expect_output(print(short_run(target_quartic(), zigzag(0.3, adjust = FALSE))), "step-size bias")
  expect_output(print(short_run(target_gaussian(1:25))), "5 more variables")
})

test_that("the statistics count the calls of the user's functions", {
  calls <- c(density = 0, gradient = 0)
  counted <- function(name, value) {
    calls[name] <<- calls[name] + 1
    value
  }
  target <- target_function(\(x) counted("density", -x^4), \(x) counted("gradient", -4 * x^3), 1)
  first <- short_run(target, iter = 1)
  calls[] <- 0
  stats <- sampler_stats(quietly(pdmp_continue(first, 100))) - sampler_stats(first)
  expect_equal(c(density = sum(stats$n_density), gradient = sum(stats$n_gradient)), calls)
  expect_equal(stats$n_gradient, rep(100, 4))
  expect_true(all(sampler_stats(first)[c("time_warmup", "time_sampling")] > 0))
})
