many_columns <- function(rows, columns, levels = 12) {
  data <- data.frame(g = gl(levels, 1, rows), u = stats::runif(rows))
  data$x <- matrix(stats::rnorm(rows * columns), rows)
  data$eta <- 1.2 * data$x[, 1] + stats::rnorm(levels, 0, 0.7)[data$g]
  data$y <- data$eta + stats::rnorm(rows)
  data
}

test_that("many coefficients with distant bounds have the posterior of unbounded ones", {
  withr::local_seed(1)
  data <- many_columns(90, 60)
  free <- expect_silent(pdmp_glm(y ~ x + (1 | g), data = data, seed = 1))
  held <- expect_silent(pdmp_glm(y ~ x + (1 | g), data = data, lower = -50, seed = 1))
  for (name in c("x1", "sigma", "b[(Intercept) g:1]", "Sigma[g:(Intercept),(Intercept)]")) {
    truth <- draws_of(free, name)
    expect_mean(draws_of(held, name), mean(truth), posterior::mcse_mean(truth), label = name)
  }
  # At the coefficients' mode alone, sigma would be about half as large.
  expect_equal(exp(held$target$plan$map$hyperparameter_center[1]), sigma(free), tolerance = 0.25)
})

test_that("shrinkage of many columns finds the one effect beside a group term or a smooth", {
  skip_if_not_installed("mgcv")
  withr::local_seed(2)
  data <- many_columns(160, 45)
  for (prior in list(prior_horseshoe(), prior_spike_slab(0.05, 1))) {
    for (formula in list(y ~ x + (1 | g), y ~ x + s(u, k = 5))) {
      fit <- expect_silent(pdmp_glm(formula, data = data, prior = prior, seed = 1))
      limits <- confint(fit, level = 0.999)[paste0("x", 1:45), ]
      expect_equal(which(limits[, 1] > 0 | limits[, 2] < 0), c(x1 = 1))
      expect_lt(abs(fixef(fit)[["x1"]] - 1.2) / stats::sd(draws_of(fit, "x1")), most_errors)
    }
  }
})

test_that("a horseshoe beside a group term takes fewer events than columns", {
  skip_if_not_installed("survival")
  withr::local_seed(3)
  data <- many_columns(120, 40, levels = 6)
  data$time <- exp(data$eta) * stats::rexp(120)
  limit <- stats::quantile(data$time, 0.2)
  formula <- survival::Surv(pmin(time, limit), time < limit) ~ x + (1 | g)
  fit <- expect_silent(pdmp_glm(formula, weibull_family(), data, prior = hs(), seed = 1))
  for (truth in list(list("x1", 1.2), list("sigma", 1))) {
    draws <- draws_of(fit, truth[[1]])
    expect_lt(abs(mean(draws) - truth[[2]]) / stats::sd(draws), most_errors)
  }
})

test_that("the hyperparameters can move although the data hardly hold the effects", {
  withr::local_seed(4)
  for (round in 1:6) {
    data <- many_columns(40, 45)
    target <- target_glm(y > 0 ~ x + (u | g), binomial("cloglog"), data)
    expect_gt(min(diff(target$plan$map$quantiles)), 0.01)
  }
})
