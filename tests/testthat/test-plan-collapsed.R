wide_target <- function(rows, columns, correlation = 0, noise = 1) {
  x <- matrix(stats::rnorm(rows * columns), rows) * sqrt(1 - correlation) +
    stats::rnorm(rows) * sqrt(correlation)
  y <- 3 * x[, 1] - 2 * x[, 2] + stats::rnorm(rows, 0, noise)
  target_glm(y ~ x, data = list(x = x, y = y), prior = prior_horseshoe())
}

test_that("a collapsed horseshoe has the posterior of weighted draws from its prior", {
  withr::local_seed(1)
  x <- matrix(stats::rnorm(4 * 7), 4)
  y <- 1.5 * x[, 1] + stats::rnorm(4, 0, 0.5)
  fit <- pdmp_glm(y ~ 0 + x,
    prior = prior_horseshoe(global_scale = 0.3, slab_scale = 1, autoscale = FALSE),
    prior_aux = prior_normal(1, 0.3), iter = 10000, seed = 1
  )
  expect_s3_class(fit$target, "pdmp_target_collapsed")
  expect_true(fit$tuning$rough_gradient)

  count <- 2e5
  sigma <- stats::qnorm(stats::runif(count, stats::pnorm(0, 1, 0.3)), 1, 0.3)
  global <- 0.3 * sigma * abs(stats::rcauchy(count))
  precisions <- stats::rchisq(count, 4) / 4 + (global * matrix(stats::rcauchy(7 * count), count))^-2
  slopes <- stats::rnorm(7 * count) / sqrt(precisions)
  misfits <- rowSums((tcrossprod(slopes, x) - rep(y, each = count))^2)
  weights <- proportions(exp(-misfits / (2 * sigma^2)) / sigma^4)
  prior <- cbind(x1 = slopes[, 1], x2 = slopes[, 2], sigma = sigma, global_scale = global)
  for (name in colnames(prior)) {
    for (feature in list(atan, \(values) atan(values)^2)) {
      values <- feature(prior[, name])
      truth <- sum(weights * values)
      error <- sqrt(sum((weights * (values - truth))^2))
      expect_mean(feature(draws_of(fit, name)), truth, error, name)
    }
  }
})

test_that("the rough gradient's error is small beside a step's own, on every back end", {
  withr::local_seed(2)
  # These leave partial tiles of every height, and the last has several blocks of heavy columns.
  for (size in list(c(9, 40, 0), c(33, 300, 0.6), c(70, 500, 0))) {
    fit <- short_run(wide_target(size[1], size[2], size[3]), iter = 1, warmup = 100)
    speeds <- fit$tuning$factor * fit$tuning$step_size
    for_each_backend(function(backend) {
      engine <- open_engine(fit$target)
      errors <- apply(fit$state$position, 2, function(position) {
        rough <- .Call(C_rough_gradient, engine$handle, position)
        sqrt(sum((speeds * (rough - gradient_at(engine, position, NULL)))^2))
      })
      # A log ratio with this standard deviation gives the goal of one rejection in ten steps.
      expect_lt(mean(errors), goal_rejection * sqrt(2 * pi))
      expect_gt(min(errors), 0)
    })
  }
})

test_that("the rough gradient is the exact one where floats are too coarse", {
  withr::local_seed(3)
  target <- wide_target(20, 60, noise = 1e-5)
  engine <- open_engine(target)
  position <- replace(numeric(target$dim), c(62, 63, 65, 66), c(-11, -14, 14, 14))
  gradient <- gradient_at(engine, position, NULL)
  expect_true(all(is.finite(gradient)))
  expect_identical(.Call(C_rough_gradient, engine$handle, position), gradient)
})

test_that("a dozen rejections in a row do not restart a collapsed horseshoe", {
  withr::local_seed(4)
  fit <- short_run(wide_target(9, 40))
  fit$state$counts["longest_stall", 1] <- 12
  expect_false(is_stuck(fit, 0))
  fit$state$counts["longest_stall", 1] <- 30
  expect_true(is_stuck(fit, 0))
})
