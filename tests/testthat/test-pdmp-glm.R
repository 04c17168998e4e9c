test_that("default posteriors match rstanarm's", {
  source(test_path("fixtures", "rstanarm-models.R"), local = TRUE)
  expect_rstanarm_posteriors(rstanarm_models, "rstanarm.csv")
})

test_that("a skewed logistic posterior matches quadrature, for both samplers", {
  x <- cbind(1, c(-2, -1, 0, 1, 2, 3))
  y <- c(0, 0, 1, 0, 1, 1)
  grid <- as.matrix(expand.grid(seq(-12, 10, 0.25), seq(-4, 10, 0.2)))
  weight <- exp(apply(grid, 1, reference_posterior(x, y, binomial())))
  for (sampler in list(zigzag(), bps())) {
    fit <- pdmp_glm(y ~ x[, 2], binomial(), sampler = sampler, seed = 1)
    for (power in 1:3) {
      expect_mean(draws_of(fit, 2)^power, stats::weighted.mean(grid[, 2]^power, weight))
    }
  }
})

test_that("sigma matches its marginal law when there are more columns than rows", {
  withr::local_seed(1)
  x <- matrix(stats::rnorm(10 * 25), 10)
  y <- stats::rnorm(10)
  marginal <- Vectorize(function(sigma) {
    cov <- 0.2^2 * tcrossprod(x) + diag(sigma^2, 10)
    exp(-sigma / stats::sd(y) - sum(y * solve(cov, y)) / 2) / sqrt(det(cov))
  })
  mass <- function(upper) stats::integrate(marginal, 0, upper, abs.tol = 0)$value
  expect_silent(fit <- pdmp_glm(y ~ 0 + x, prior = prior_normal(0, 0.2), seed = 1))
  for (cut in c(0.02, 0.3, 1)) expect_mean(draws_of(fit, "sigma") < cut, mass(cut) / mass(20))
})

test_that("predictors at any scale, and calendar years, mix like standardised ones", {
  withr::local_seed(1)
  z <- matrix(stats::rnorm(400 * 2), 400)
  data <- data.frame(
    tiny = 1e-8 * z[, 1], huge = 1e8 * (z[, 2] + 50), year = sample(1990:2020, 400, TRUE)
  )
  for (family in all_families) {
    data$y <- simulate_response(family, 0.5 * z[, 1])
    fit <- pdmp_glm(y ~ tiny + huge + year + I(year^2), family, data, iter = 2000, seed = 1)
    expect_gt(least_ess(fit), 2500)
    counts <- family$family == "neg_binomial_2"
    classical <- if (counts) MASS::glm.nb(y ~ ., data) else stats::glm(y ~ ., family, data)
    expect_equal(coef(fit)[["tiny"]], stats::coef(classical)[["tiny"]], tolerance = 0.1)
  }
})

test_that("a given metric refers to the user's coefficients", {
  for (family in list(binomial(), gaussian())) {
    target <- target_glm(I(type == "Yes") ~ glu + bmi, family, MASS::Pima.tr)
    draws <- as.matrix(pdmp_sample(target, seed = 1))
    if (family$family == "gaussian") draws[, "sigma"] <- log(draws[, "sigma"])
    expect_gt(least_ess(pdmp_sample(target, zigzag(1, metric = stats::cov(draws)), seed = 1)), 5000)
  }
})
