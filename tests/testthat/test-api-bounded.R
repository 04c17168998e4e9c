test_that("truncated normals have exact moments and quantiles", {
  for (walls in list(c(0, Inf), c(-Inf, -1), c(-0.5, 2), c(25, Inf))) {
    target <- target_bounded(target_gaussian(), walls[1], walls[2])
    for (sampler in list(zigzag(), bps(velocity = "gaussian"))) {
      draws <- draws_of(pdmp_sample(target, sampler, iter = 10000, seed = 1))
      expect_true(all(draws >= walls[1] & draws <= walls[2]))
      expect_law(draws, truncated_normal_law(walls[1], walls[2]))
    }
  }
})

test_that("a correlated Gaussian in a box is exact under every metric, at long steps", {
  cov <- ar_matrix(4, 0.7)
  lower <- c(0, -Inf, -1, -Inf)
  upper <- c(Inf, 1, 0.5, Inf)
  reference <- rejection_draws(numeric(4), cov, \(x) colSums(t(x) > lower & t(x) < upper) == 4)
  target <- target_bounded(target_gaussian(cov = cov), lower, upper)
  samplers <- list(
    tuned = zigzag(), unit = zigzag(1.2), diagonal = zigzag(1, metric = c(1, 0.3, 4, 2)),
    dense = zigzag(1.5, metric = cov), smooth = zigzag(1, metric = cov, rates = "smooth"),
    bouncy = bps(), bouncy_unit = bps(2), bouncy_dense = bps(2, metric = cov, velocity = "gaussian")
  )
  for (name in names(samplers)) {
    fit <- quietly(pdmp_sample(target, samplers[[name]], iter = 30000, seed = 1))
    expect_like_draws(fit, reference, name)
  }
})

test_that("walls cost no rejection on an independent Gaussian, at long steps and on any back end", {
  lower <- rep(c(-1, 0.5, -Inf), 3)
  upper <- rep(c(Inf, 2, 0.3), 3)
  target <- target_bounded(target_gaussian(numeric(9)), lower, upper)
  for_each_backend(function(backend) {
    fit <- pdmp_sample(target, zigzag(1.5, metric = rep(c(1, 0.5, 0.8), 3)), seed = 1)
    counts <- rowSums(fit$state$counts)
    expect_gt(counts[["wall_hits"]], counts[["steps"]])
    expect_lt(counts[["rejections"]], 1e-6)
    for (k in 1:3) expect_law(draws_of(fit, k), truncated_normal_law(lower[k], upper[k]))
  })
})

test_that("linear constraints hold, and give the exact law", {
  simplex <- target_bounded(
    target_function(\(x) 0, \(x) 0 * x, 3), 0, constraints = c(1, 1, 1), limits = 1
  )
  ordered <- target_bounded(target_gaussian(numeric(4)), constraints = -diff(diag(4)))
  wedge <- target_bounded(
    target_gaussian(c(a = 0, b = 0)), constraints = cbind(b = -1, a = -1), limits = -6
  )
  for (sampler in list(bps(), zigzag(), zigzag(0.8, refresh_rate = 0.2))) {
    fit <- pdmp_sample(simplex, sampler, iter = 10000, seed = 1)
    expect_lte(max(rowSums(as.matrix(fit))), 1)
    expect_law(draws_of(fit, 2), beta_law(1, 3))
    fit <- quietly(pdmp_sample(ordered, sampler, iter = 10000, seed = 1))
    expect_law(stats::pnorm(draws_of(fit, 2)), beta_law(2, 3))
    fit <- quietly(pdmp_sample(wedge, sampler, iter = 10000, seed = 1))
    expect_law(draws_of(fit, 1) + draws_of(fit, 2), truncated_normal_law(6, Inf, sd = sqrt(2)))
  }
})

test_that("a box far narrower than the step is crossed many times", {
  target <- target_bounded(target_gaussian(c(0, 0)), c(1, -Inf), c(1 + 1e-6, Inf))
  for (sampler in list(zigzag(1), bps(1), zigzag(1, adjust = FALSE, jitter = 0.5))) {
    fit <- pdmp_sample(target, sampler, seed = 1)
    expect_gt(min(sampler_stats(fit)$n_wall), 1e5 * 5000)
    expect_law((draws_of(fit) - 1) * 1e6, beta_law(1, 1))
  }
  expect_gt(least_ess(pdmp_sample(target, seed = 1)), 2000)
  slanted <- zigzag(1, adjust = FALSE, metric = ar_matrix(2, 0.5))
  expect_refusal(pdmp_sample(target, slanted), "over 100,000 times")
})

test_that("a step folds as a mirror would", {
  flat <- target_bounded(target_function(function(x) 0, function(x) 0, 1), 0, 1)
  fit <- short_run(
    flat, zigzag(2.3, adjust = FALSE), init = 0.25, warmup = 0, iter = 20, chains = 1
  )
  fold <- function(x) 1 - abs(x %% 2 - 1)
  heading <- if (abs(draws_of(fit)[1] - 0.55) < 1e-9) 1 else -1
  expect_equal(drop(draws_of(fit)), fold(0.25 + heading * 2.3 * 1:20))
})

test_that("a flat box is filled with no tuning", {
  target <- target_bounded(target_function(function(x) 0, function(x) 0 * x, 2), 0, 1)
  expect_silent(fit <- pdmp_sample(target, init = c(0.5, 0.5), seed = 1))
  expect_mean(abs(draws_of(fit, 1) - 0.5) < 0.25 & abs(draws_of(fit, 2) - 0.5) > 0.25, 0.25)
})

test_that("functions are never called outside, where the density is 0 or unbounded at walls", {
  for (shapes in list(c(3, 2), c(0.7, 0.7), c(0.6, 4))) {
    guard <- function(x) if (any(x < 0 | x > 1)) outside <<- outside + 1
    outside <- 0
    density <- function(x) {
      guard(x)
      sum(stats::dbeta(x, shapes[1], shapes[2], log = TRUE))
    }
    gradient <- function(x) {
      guard(x)
      (shapes[1] - 1) / x - (shapes[2] - 1) / (1 - x)
    }
    for (given in list(gradient, NULL)) {
      target <- target_bounded(target_function(density, given, dim = 2), 0, 1)
      expect_law(draws_of(quietly(pdmp_sample(target, seed = 1))), beta_law(shapes[1], shapes[2]))
      expect_equal(log_density(target, c(2, 0.5)), -Inf)
      grad_log_density(target, rbind(c(2, 0.5), c(1e-9, 0.5)))
    }
    expect_equal(outside, 0)
  }
})

test_that("the unadjusted error falls with the step", {
  target <- target_bounded(target_gaussian(), 1)
  truth <- truncated_normal_law(1, Inf)$mean
  for (process in list(zigzag, bps)) {
    error <- vapply(c(1, 0.5, 0.25), function(step) {
      sampler <- process(step, adjust = FALSE, jitter = 0.3, refresh_rate = 0)
      fit <- pdmp_sample(target, sampler, iter = 5e5, keep = FALSE, seed = 1)
      posterior_moments(fit)$mean - truth
    }, 0)
    expect_true(all(abs(error[-1]) < abs(error[-3]) / 2))
  }
})

test_that("walls on a regression cut its posterior off", {
  for (family in list(binomial(), gaussian())) {
    model <- function(...) pdmp_glm(am ~ wt + hp, family, mtcars, seed = 1, ...)
    free <- as.matrix(model(iter = 2e5, thin = 8))
    cuts <- apply(free, 2, stats::median)
    inside <- free[, "hp"] > cuts[["hp"]] & free[, 1] < cuts[[1]] + stats::sd(free[, 1])
    fit <- model(lower = cuts["hp"], upper = cuts[1] + stats::sd(free[, 1]))
    expect_like_draws(fit, free[inside, ], family$family)
    expect_output(print(fit), "With walls on \\(Intercept\\), hp")
  }
  draws <- as.matrix(pdmp_glm(mpg ~ wt + hp, data = mtcars, lower = 0, seed = 1))
  expect_gte(min(draws), 0)
  expect_lte(max(draws_of(pdmp_glm(mpg ~ wt, data = mtcars, upper = c(sigma = 2), seed = 1), 3)), 2)
})

test_that("bad walls are named", {
  target <- target_gaussian(c(a = 0, b = 0))
  expect_refusal(target_bounded(target, c(0, 1), 1), "for `b` they are 1 and 1")
  expect_refusal(target_bounded(target_bounded(target, 2), upper = 1), "`lower` must be below")
  expect_refusal(target_bounded(target, c(z = 0)), "`lower` names `z`")
  expect_refusal(target_bounded(target, upper = 1:3), "`upper` must have length 1 or 2")
  expect_refusal(target_bounded(target, NA), "`lower`")
  expect_refusal(target_bounded(target, 0, constraints = c(1, 1), limits = -1), "No point lies")
  expect_refusal(target_bounded(target, constraints = rbind(c(1, 1), -1)), "No point lies")
  expect_refusal(target_bounded(target, constraints = 1:3), "2 columns")
  expect_refusal(
    pdmp_sample(target_bounded(target, 0), init = c(1, -1)), "outside the target's walls"
  )
  expect_refusal(pdmp_sample(target_bounded(target, 0), hmc_laplace(0.1, 1, 1)), "knows no walls")
  expect_refusal(bias_tv(target_bounded(target_gaussian(), 0), 0.5), "does not cover walls")
  expect_refusal(compare_schemes(target_sticky(target, 1), 0.5), "does not cover walls")
  expect_refusal(target_bounded(target_particles(3), 0), "no fixed origin")
  expect_refusal(pdmp_glm(mpg ~ wt, data = mtcars, lower = c(0, 0)), "named after coefficients")
  expect_refusal(pdmp_glm(mpg ~ wt, data = mtcars, lower = c(weight = 0)), "`weight`")
})

test_that("a nearly flat box with a given step is reported", {
  target <- target_bounded(target_gaussian(cov = c(1e4, 1e4)), 0, 1)
  expect_caution(pdmp_sample(target, zigzag(0.5), seed = 1), "flat along")
  expect_silent(pdmp_sample(target, zigzag(0.5, refresh_rate = 0.5), seed = 1))
})

test_that("walls far from the data work, or say why they cannot", {
  fit <- without_notes(pdmp_glm(carb ~ hp, poisson(), mtcars, lower = c(hp = 5), seed = 1))
  # Only the strongest car then counts, and the slope's excess over its wall is exponential.
  expect_equal(coef(fit)[["hp"]] - 5, stats::sd(draws_of(fit, 2)), tolerance = 0.1)
  expect_refusal(pdmp_sample(target_bounded(target_gaussian(1:2), 0, 1e-200)), "too close together")
})

test_that("subsampling follows a wall that is far from the free mode", {
  withr::local_seed(1)
  data <- data.frame(a = stats::rnorm(2e4), y = stats::rbinom(2e4, 1, 0.3))
  data$b <- data$a + stats::rnorm(2e4, 0, 0.5)
  target <- target_glm(y ~ a + b, binomial(), data, lower = c(a = 1))
  exact <- summary(pdmp_sample(target, iter = 1000, seed = 1))
  fit <- pdmp_sample(target, zigzag(subsample = TRUE), seed = 1)
  for (k in 1:3) expect_mean(draws_of(fit, k), exact$mean[k], exact$mcse_mean[k])
})

test_that("walls can make a flat prior proper", {
  data <- data.frame(x = 1:10, twin = 1:10, y = 1:10 > 5)
  flat <- function(...) target_glm(data = data, prior = prior_flat(), ...)
  expect_silent(flat(y ~ x, binomial(), upper = 3))
  expect_refusal(flat(y ~ x, binomial(), lower = 0), "separated")
  for (family in list(binomial(), gaussian())) {
    draws <- as.matrix(short_run(flat(y ~ x + twin, family, lower = -1, upper = 3)))
    expect_true(all(draws[, "x"] >= -1 & draws[, "x"] <= 3))
  }
})

test_that("a start on the intercept's wall is inside", {
  for (wall in c(17.3, 0.7, 20.1)) {
    target <- target_glm(mpg ~ wt + drat, data = mtcars, lower = c(`(Intercept)` = wall))
    expect_gte(min(draws_of(short_run(target, init = c(wall, -3, 3.3, 3.1)))), wall)
  }
})

test_that("steps that meet too many walls are reported as that", {
  cov <- ar_matrix(2, 0.9)
  target <- target_bounded(target_gaussian(cov = cov), c(0, -Inf), c(1e-8, Inf))
  expect_caution(
    pdmp_sample(target, zigzag(1, metric = cov), iter = 20, warmup = 0, chains = 1), "meeting walls"
  )
})
