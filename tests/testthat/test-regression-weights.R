precise <- function(formula = mpg ~ wt, data = mtcars, ...) {
  target_glm(formula, data = data, ..., precision_weights = TRUE)
}

test_that("the user is told where weights do not mean what they do in glm()", {
  expect_message(target <- target_glm(mpg ~ wt, data = mtcars, weights = rep(9, 32)), "counts.*288")
  expect_output(print(short_run(target)), "`weights` are counts of rows, unlike in lm")
  expect_message(target_glm(mpg ~ wt, Gamma("log"), mtcars, weights = gear), "unlike in glm")
  expect_silent(target_glm(mpg ~ wt, data = mtcars, weights = gear, precision_weights = FALSE))
  expect_silent(target_glm(mpg ~ wt, data = mtcars, weights = am))
  expect_silent(target_glm(carb ~ wt, poisson(), mtcars, weights = gear))
  expect_output(print(short_run(precise(weights = gear))), "`weights` are precisions")
  expect_refusal(precise(carb ~ wt, family = poisson(), weights = gear), "Gaussian family")
  expect_refusal(precise(), "needs `weights`")
})

test_that("precision weights divide the variance", {
  used <- mtcars[mtcars$carb > 1, ]
  w <- used$carb - 1
  s <- stats::sd(used$mpg)
  reference <- function(theta) {
    sum(
      stats::dnorm(used$mpg, theta[1] + theta[2] * used$wt, theta[3] / sqrt(w), log = TRUE),
      stats::dnorm(theta[2], 0, 2.5 * s / stats::sd(used$wt), log = TRUE),
      stats::dnorm(theta[1] + theta[2] * mean(used$wt), mean(used$mpg), 2.5 * s, log = TRUE),
      stats::dexp(theta[3], 1 / (s * sqrt(mean(w))), log = TRUE)
    )
  }
  expect_same_posterior(precise(weights = carb - 1), reference, spread = 5)
  expect_same_posterior(precise(weights = carb - 1, upper = c(wt = 9)), reference, spread = 5)
})

test_that("they give lm()'s estimates and errors, whatever their scale", {
  data <- withr::with_seed(1, within(data.frame(x = stats::rnorm(2000), w = 1:4), {
    y <- x + stats::rnorm(2000, sd = 1 / sqrt(w))
  }))
  for (size in c(1e-6, 1, 1e8)) {
    classic <- stats::lm(y ~ x, data, weights = size * w)
    for (lower in list(NULL, c(x = 0))) {
      target <- precise(y ~ x, data, weights = size * w, lower = lower)
      fit <- expect_silent(pdmp_sample(target, iter = 1000, seed = 1))
      expect_mean(draws_of(fit, "x"), coef(classic)[["x"]])
      expect_mean((draws_of(fit, "x") - coef(classic)[["x"]])^2, vcov(classic)["x", "x"])
      expect_mean(draws_of(fit, "sigma")^2, sigma(classic)^2)
    }
  }
})

test_that("outcomes and likelihoods have each row's own variance", {
  skip_if_not_installed("rstantools")
  fit <- short_run(precise(weights = carb - 1))
  mean <- rstantools::posterior_epred(fit)
  sd <- outer(as.matrix(fit)[, "sigma"], 1 / sqrt(mtcars$carb - 1))
  used <- mtcars$carb > 1
  expected <- stats::dnorm(t(mtcars$mpg - t(mean)), 0, sd, log = TRUE)
  expect_equal(rstantools::log_lik(fit), expected[, used])
  expect_equal(rstantools::log_lik(fit, mtcars[used, ]), expected[, used])

  outcomes <- rstantools::posterior_predict(fit, seed = 1)
  expect_mean(c(((outcomes - mean) / sd)[, used]^2), 1)
  expect_true(all(is.na(outcomes[, !used])))
  expect_equal(rstantools::posterior_predict(fit, mtcars, seed = 1), outcomes)
  expect_equal(
    rstantools::posterior_predict(fit, mtcars["wt"], weights = mtcars$carb - 1, seed = 1), outcomes
  )
  expect_refusal(rstantools::posterior_predict(fit, mtcars["wt"]), "lacks `carb`.*`weights`")
  plain <- short_glm(mpg ~ wt, data = mtcars)
  expect_refusal(rstantools::log_lik(plain, mtcars, weights = 2), "`precision_weights = TRUE`")
  skip_if_not_installed("loo")
  expect_equal(nrow(quietly(loo::loo(short_run(precise(weights = drat))))$pointwise), 32)
})

test_that("weights() gives those of glm()", {
  data <- transform(esoph, age = replace(as.numeric(agegp), 2, NA))
  formula <- cbind(ncases, ncontrols) ~ age
  expect_equal(
    weights(short_glm(formula, binomial(), data, na.action = na.exclude)),
    weights(glm(formula, binomial(), data, na.action = na.exclude))
  )
})
