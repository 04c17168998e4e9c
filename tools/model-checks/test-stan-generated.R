predictive <- target_stan(cached_stan_model("predictive.stan"), list(shape = 3))

test_that("random generated quantities follow the seed, also when continued or on workers", {
  fit <- pdmp_sample(predictive, seed = 1)
  noise <- draws_of(fit, "noisy[2]") - draws_of(fit, "rate[2]")
  expect_law(noise, list(mean = 0, variance = 1, quantile = qnorm))
  expect_lt(abs(cor(noise[, 1], noise[, 2])), 4.5 / sqrt(nrow(noise)))
  whole <- short_run(predictive, iter = 400)
  continued <- quietly(pdmp_continue(short_run(predictive), 200))
  expect_identical(as.array(continued), as.array(whole))
  expect_identical(posterior_moments(continued), posterior_moments(whole))
  expect_equal(posterior_moments(whole)$sd, apply(as.matrix(whole), 2, sd))

  future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(future::sequential))
  expect_identical(as.array(short_run(predictive, iter = 400, future = TRUE)), as.array(whole))
})

test_that("a thinned run has the moments of its draws, also of those that are generated again", {
  fit <- short_run(predictive, iter = 1003, thin = 5)
  expect_equal(posterior_moments(fit)$mean, colMeans(as.matrix(fit)))
  expect_equal(posterior_moments(fit)$sd, apply(as.matrix(fit), 2, sd), tolerance = 1e-3)
  continued <- quietly(pdmp_continue(short_run(predictive, iter = 202, thin = 5), 801))
  expect_identical(posterior_moments(continued), posterior_moments(fit))
})
