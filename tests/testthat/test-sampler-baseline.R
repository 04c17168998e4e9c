# The stationary covariance of z' = A z + noise of covariance Q.
lyapunov <- function(a, q) matrix(solve(diag(length(a)) - kronecker(a, a), c(q)), nrow(a))

# Of the position, on a normal law of this precision. The noise of U is integrated numerically.
ubu_variance <- function(precision, step, friction) {
  flow <- function(t) matrix(c(1, 0, -expm1(-friction * t) / friction, exp(-friction * t)), 2)
  times <- step / 2 * (seq_len(2000) - 0.5) / 2000
  pushes <- vapply(times, function(t) flow(t)[, 2], numeric(2))
  noise <- 2 * friction * tcrossprod(pushes) * step / 2 / length(times)
  rest <- flow(step / 2) %*% matrix(c(1, -step * precision, 0, 1), 2)
  lyapunov(rest %*% flow(step / 2), rest %*% noise %*% t(rest) + noise)[1, 1]
}

tilted <- target_gaussian(c(1, -2), ar_matrix(2, 0.6))

# On its principal axes, whose variances are 1.6 and 0.4, `variance` gives the sampler's own.
expect_tilted_law <- function(sampler, variance = identity, iter = 2e4) {
  fit <- pdmp_sample(tilted, sampler, iter = iter, seed = 1)
  x <- draws_of(fit, 1) - 1
  y <- draws_of(fit, 2) + 2
  expect_law((x + y) / sqrt(2), normal_law(0, sqrt(variance(1.6))))
  expect_law((x - y) / sqrt(2), normal_law(0, sqrt(variance(0.4))))
}

test_that("each baseline has its known law on a Gaussian", {
  expect_tilted_law(ula(0.4), function(variance) variance / (1 - 0.2 / variance))
  expect_tilted_law(mala(0.4))
  for (friction in c(2, 10)) {
    variance <- function(variance) ubu_variance(1 / variance, 0.9, friction)
    expect_tilted_law(ubu(0.9, friction), variance, iter = 5e4)
  }
  expect_tilted_law(zigzag_thinning(2.5))
})

test_that("UBU keeps its law at very low friction", {
  # Autocorrelations oscillate and mislead the usual standard error, so chains are the replicates.
  fit <- short_run(target_gaussian(0, 0.4), ubu(0.9, 0.015), iter = 4000, warmup = 2000,
    chains = 200, keep = FALSE
  )
  expect_mean(c(fit$state$squares / 4000 + fit$state$mean^2), ubu_variance(2.5, 0.9, 0.015))
})

test_that("the exact baselines are exact on other laws", {
  fit <- pdmp_sample(target_quartic(), mala(0.2), iter = 2e4, seed = 1)
  expect_law(draws_of(fit), quartic_law)
  logistic <- target_function(function(x) stats::dlogis(x, log = TRUE), function(x) -tanh(x / 2), 1)
  fit <- pdmp_sample(logistic, zigzag_thinning(0.5), seed = 1)
  expect_law(draws_of(fit), list(mean = 0, variance = pi^2 / 3, quantile = stats::qlogis))
})

test_that("the baselines step in the user's variables of a regression", {
  data <- data.frame(y = mtcars$am, x = (mtcars$wt - 3) / 2)
  target <- target_glm(y ~ x, binomial(), data, prior = prior_normal(0, 1))
  exact <- draws_of(pdmp_sample(target, iter = 2e4, seed = 1), 2)
  for (sampler in list(mala(0.1), ula(0.005), ubu(0.1), zigzag_thinning(12))) {
    found <- draws_of(pdmp_sample(target, sampler, iter = 2e4, seed = 1), 2)
    for (power in 1:2) {
      expect_mean(found^power, mean(exact^power), posterior::mcse_mean(exact^power))
    }
  }
})

test_that("the noise is independent and normal on every back end, however long the vector", {
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    # With a step of 1, ULA forgets its position on a standard normal target.
    target <- target_gaussian(numeric(20011))
    fit <- short_run(target, ula(1), iter = 3, warmup = 0, chains = 1, init = numeric(20011))
    noise <- c(t(as.matrix(fit))) / sqrt(2)
    expect_law(noise, normal_law())
    expect_equal(anyDuplicated(noise), 0)
    for (lag in c(1, 2, 4, 8, 20011)) {
      expect_mean(utils::head(noise, -lag)^2 * utils::tail(noise, -lag)^2, 1)
    }
  }
})

test_that("thinning gives exact time averages", {
  # From far out, the particle turns at once and runs straight towards the mode.
  fit <- short_run(target_gaussian(), zigzag_thinning(1, 2), iter = 3, warmup = 1, chains = 1,
    init = 50
  )
  ends <- as.vector(as.array(fit))
  expect_equal(diff(ends), c(-2, -2))
  expect_equal(unlist(posterior_moments(fit)), c(ends[3] + 3, sqrt(3)), ignore_attr = TRUE)

  # One long step holds many flips, and its ends say nothing of the average.
  fit <- short_run(tilted, zigzag_thinning(2.5, 500), iter = 1, warmup = 1, chains = 200)
  expect_mean(fit$state$mean[2, ], -2)
  expect_mean(fit$state$squares[2, ] + (fit$state$mean[2, ] + 2)^2, 1)
  expect_lt(stats::sd(fit$state$mean[2, ]), 0.3)
  # Each coordinate flips at the mean of the positive part of its force.
  expect_mean(sampler_stats(fit)$n_bounce / 500, 2 / sqrt(2 * pi * 0.64))
})

test_that("a step takes one gradient, and the fit says whether it is exact", {
  samplers <- list(ula(0.1), mala(0.1), ubu(0.1))
  said <- c("bias, of first order\\.", "acceptance.*exact", "order of its square")
  for (k in 1:3) {
    fit <- short_run(tilted, samplers[[k]], chains = 1)
    expect_equal(sampler_stats(fit)$n_gradient, 200)
    expect_output(print(fit), said[k])
  }
  expect_output(print(short_run(tilted, zigzag_thinning(3))), "exact, provided")
  expect_output(print(zigzag_thinning(3)), "step_size +chosen for the target")
})

test_that("the baselines continue exactly, and run on R functions", {
  plain <- target_function(function(x) -sum(x^2) / 2, dim = 2)
  for (sampler in list(ula(0.01), mala(0.05), ubu(0.1), zigzag_thinning(200))) {
    expect_reproducible(target_gaussian(1:11), sampler)
    expect_reproducible(target_glm(am ~ vs, binomial(), mtcars), sampler)
    expect_equal(
      as.array(short_run(plain, sampler, init = c(0, 1), iter = 20, warmup = 0)),
      as.array(short_run(target_gaussian(c(0, 0)), sampler, init = c(0, 1), iter = 20, warmup = 0)),
      tolerance = 1e-5
    )
  }
})

test_that("divergence is an error even if it is too slow to overflow, and a far start is none", {
  expect_refusal(pdmp_sample(target_gaussian(), ula(2.01), seed = 1), "diverged.*than 2.01")
  expect_refusal(pdmp_sample(target_gaussian(), ubu(2.001, 0.01), seed = 1), "fallen to.*ubu")
  for (sampler in list(ula(1.99), ubu(1.5, 0.01))) {
    expect_equal(nrow(as.array(short_run(target_gaussian(), sampler, init = 1e8))), 200)
  }
})

test_that("divergence and bad settings are named", {
  expect_refusal(pdmp_sample(target_gaussian(), ula(2.5)), "diverged.*ula\\(\\).*than 2.5")
  expect_refusal(pdmp_sample(target_quartic(), ubu(3)), "diverged.*ubu\\(\\)")
  expect_caution(pdmp_sample(target_quartic(), mala(1e4), seed = 1), "stuck")
  expect_refusal(pdmp_sample(tilted, zigzag_thinning(0.1), seed = 1), "`lipschitz` is too small")
  expect_refusal(pdmp_sample(tilted, zigzag_thinning(1, 1e6)), "thousands of proposals")
  for (make in list(ula, mala, ubu)) {
    expect_refusal(make(), "needs a `step_size`")
    expect_refusal(make(-1), "`step_size`")
  }
  expect_refusal(ubu(1, friction = 0), "`friction`")
  expect_refusal(zigzag_thinning(), "`lipschitz`")
  expect_refusal(zigzag_thinning(NA), "`lipschitz`")
})
