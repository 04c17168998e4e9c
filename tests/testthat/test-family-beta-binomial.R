litters <- withr::with_seed(1, {
  data <- data.frame(x = stats::rnorm(40), n = c(0, sample(2:12, 39, TRUE)), w = 1:2)
  transform(data, y = stats::rbinom(40, n, stats::rbeta(40, 2, 3)))
})

litters_target <- function(formula, data = litters, ...) {
  target_glm(formula, beta_binomial(), data, ...)
}

test_that("the reference is a binomial whose probability has a beta distribution", {
  mixed <- function(p) stats::dbinom(2, 7, p) * stats::dbeta(p, 6 * plogis(1), 6 * plogis(-1))
  exact <- stats::integrate(mixed, 0, 1, rel.tol = 1e-10)$value
  expect_equal(beta_binomial_log_lik(2, 7, 1, 6), log(exact))
})

test_that("the weights of a proportion are its trials, and those of counts repeat rows", {
  some <- litters[-1, ]
  plain <- litters_target(cbind(y, n - y) ~ x)
  expect_same_posterior(litters_target(y / n ~ x, some, weights = n), plain)
  expect_same_posterior(
    litters_target(cbind(y, n - y) ~ 1, weights = w),
    litters_target(cbind(y, n - y) ~ 1, litters[rep(1:40, litters$w), ])
  )
})

test_that("single trials, fractions of trials and other links are refused", {
  expect_refusal(litters_target(y > 2 ~ x), "one trial in every row.*binomial")
  expect_refusal(litters_target(cbind(y, n - y - 1) ~ x), "0 or more|negative")
  expect_refusal(litters_target(y / 13 ~ x), "trials")
  expect_refusal(beta_binomial("probit"), "`link`")
})

test_that("outcomes, scores and residuals have each row's trials", {
  skip_if_not_installed("rstantools")
  some <- litters[-1, ]
  fit <- short_glm(cbind(y, n - y) ~ x, beta_binomial(), some)
  draws <- plain_draws(fit)
  eta <- draws[["(Intercept)"]] + draws$x
  new <- data.frame(x = 1, n = c(1, 20, 5000), y = c(1, 0, 1234))
  exact <- sapply(1:3, function(k) beta_binomial_log_lik(new$y[k], new$n[k], eta, draws$phi))
  expect_equal(rstantools::log_lik(fit, new), exact, ignore_attr = TRUE)
  outcomes <- rstantools::posterior_predict(fit, new[rep(2, 20), ], seed = 1)
  for (count in c(0, 5, 15)) {
    expect_mean(c((outcomes == count) - exp(beta_binomial_log_lik(count, 20, eta, draws$phi))), 0)
  }
  mu <- fitted(fit)
  variance <- mu * (1 - mu) / some$n * (1 + (some$n - 1) / (1 + mean(draws$phi)))
  expect_equal(residuals(fit, "pearson"), (some$y / some$n - mu) / sqrt(variance))
})
