test_that("densities and gradients are right for every family, back end and shape", {
  withr::local_seed(1)
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (family in all_families) {
      for (rows in c(9, 16, 63, 64, 65, 200)) {
        x <- cbind(1, matrix(stats::rnorm(rows * sample(1:7, 1), 1), rows))
        y <- simulate_response(family, x[, 2] - 1)
        weights <- if (stats::runif(1) < 0.5) stats::runif(rows, 0.1, 3)
        offset <- if (stats::runif(1) < 0.5) stats::rnorm(rows)
        target <- weighted_glm(y ~ x[, -1], family, weights = weights, offset = offset)
        reference <- reference_posterior(x, y, family, weights %||% 1, offset %||% 0)
        expect_same_posterior(target, reference)

        point <- stats::runif(target$dim, 0.2, 0.4)
        slope <- apply(diag(1e-6, target$dim), 1, \(h) reference(point + h) - reference(point - h))
        expect_equal(grad_log_density(target, point), slope / 2e-6, tolerance = 1e-6)
      }
    }
  }
})

test_that("binomial densities stay right far out in the tails", {
  x <- cbind(1, seq(-3, 3, length.out = 150))
  y <- rep_len(c(0, 1, 1), 150)
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (family in all_families[1:2]) {
      for (spread in c(10, 1e3, 1e6)) {
        target <- target_glm(y ~ x[, 2], family)
        expect_same_posterior(target, reference_posterior(x, y, family), spread)
        expect_true(all(check_gradient(target, c(1, spread))$ok))
      }
    }
  }
})

test_that("the single-precision gradient and the curvature match the gradient", {
  withr::local_seed(2)
  x <- matrix(stats::rnorm(300 * 5), 300)
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (family in all_families[-4]) {
      y <- simulate_response(family, x[, 1])
      target <- weighted_glm(y ~ x, family, offset = x[, 2], weights = 1 + (x[, 3] > 0))
      engine <- open_engine(target)
      point <- stats::rnorm(engine$dim, 0, 0.3)
      gradient <- gradient_at(engine, point, NULL)
      expect_equal(.Call(C_rough_gradient, engine$handle, point), gradient, tolerance = 1e-5)
      hessian <- difference_hessian(engine, point, rep(1e-4, engine$dim))
      expect_equal(curvature_at(engine, point)[1:6, 1:6], hessian[1:6, 1:6], tolerance = 1e-6)
    }
  }
})

test_that("with more columns than rows, chains start where the noise has its mass", {
  withr::local_seed(1)
  x <- matrix(stats::rnorm(25 * 40), 25)
  y <- exp(x[, 1] + stats::rnorm(25))
  # This is the same model, and its coordinates have no funnel.
  truth <- draws_of(pdmp_glm(log(y) ~ x,
    prior = prior_normal(0, 0.3), prior_intercept = prior_normal(0, 2),
    prior_aux = prior_exponential(1), seed = 1
  ), "sigma")
  fit <- quietly(pdmp_glm(y ~ x, lognormal_family(),
    prior = prior_normal(0, 0.3), prior_intercept = prior_normal(0, 2), iter = 20000, seed = 1
  ))
  expect_mean(draws_of(fit, "sigma") < stats::median(truth), 0.5, 0.5 / sqrt(length(truth) / 4))
  for (family in list(student_family(), weibull_family())) {
    fit <- short_glm(y ~ x, family)
    expect_gt(min(draws_of(fit, "sigma")), 1e-3)
  }
})
