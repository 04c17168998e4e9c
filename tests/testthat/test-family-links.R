dispersed_families <- list(negative_binomial(), Gamma("log"))

test_that("the density is right for any dispersion, and for huge counts", {
  withr::local_seed(1)
  x <- cbind(1, stats::rnorm(70))
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (family in dispersed_families) {
      for (level in c(-1, 3, 16)) {
        y <- simulate_response(family, level + x[, 2])
        target <- target_glm(y ~ x[, 2], family)
        points <- cbind(level, 1, 10^c(-200, -8, -1, 0, 1, 4))
        reference <- apply(points, 1, reference_posterior(x, y, family))
        expect_equal(diff(log_density(target, points)), diff(reference), tolerance = 1e-9)
        for (row in 3:6) expect_true(all(check_gradient(target, points[row, ])$ok))
        expect_equal(log_density(target, c(level, 1, 0)), -Inf)
      }
    }
  }
})

test_that("the cloglog density is right for rare and for nearly certain events", {
  x <- cbind(1, seq(-1, 1, length.out = 40))
  y <- rep_len(c(0, 1, 1), 40)
  family <- binomial("cloglog")
  points <- cbind(c(-300, -40, -12, -3, -2, 0, 2, 5), 1)
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    target <- target_glm(y ~ x[, 2], family)
    reference <- apply(points, 1, reference_posterior(x, y, family))
    expect_equal(diff(log_density(target, points)) / diff(reference), rep(1, 7), tolerance = 1e-11)
    for (row in 1:8) expect_true(all(check_gradient(target, points[row, ])$ok))
  }
})

test_that("rows with equal predictors are merged without changing the posterior", {
  withr::local_seed(1)
  x <- cbind(1, sample(0:2, 300, TRUE), sample(c(-0.5, 0.5), 300, TRUE))
  for (family in all_families) {
    y <- simulate_response(family, x[, 3])
    for (weights in list(NULL, ifelse(x[, 2] == 1 & x[, 3] > 0, 0, stats::runif(300)))) {
      offset <- sample(c(0, 0.3), 300, TRUE)
      used <- if (is.null(weights)) TRUE else weights > 0
      target <- weighted_glm(y ~ x[, -1], family, weights = weights, offset = offset)
      reference <- reference_posterior(
        x[used, ], y[used], family, weights[used] %||% 1, offset[used]
      )
      expect_same_posterior(target, reference)
      expect_same_posterior(target_sticky(target, 1), reference)
    }
  }
})

test_that("a dispersion goes with walls and atoms", {
  withr::local_seed(1)
  x <- drop(scale(stats::rnorm(25)))
  slopes <- c(0, seq(-1.98, 1.98, 0.04))
  grid <- expand.grid(level = seq(-1.5, 2.5, 0.1), slope = slopes, size = seq(0.55, 2.95, 0.1))
  mean <- exp(tcrossprod(cbind(1, x), as.matrix(grid[1:2])))
  size <- rep(grid$size, each = 25)
  for (family in dispersed_families) {
    y <- simulate_response(family, 0.5 + 0.3 * x)
    terms <- if (family$family == "Gamma") {
      stats::dgamma(y, size, size / mean, log = TRUE)
    } else {
      stats::dnbinom(y, size, mu = mean, log = TRUE)
    }
    weight <- exp(colSums(matrix(terms, 25)) - grid$size) * stats::dnorm(grid$level) *
      ifelse(grid$slope == 0, 1, stats::dnorm(grid$slope) * 0.04)
    name <- auxiliary_names(family)
    fit <- pdmp_glm(y ~ x, family,
      prior = prior_spike_slab(0.5, 1), prior_intercept = prior_normal(0, 1),
      lower = stats::setNames(0.5, name), upper = stats::setNames(3, name), seed = 1
    )
    expect_mean(draws_of(fit, "x") != 0, stats::weighted.mean(grid$slope != 0, weight))
    expect_mean(draws_of(fit, name), stats::weighted.mean(grid$size, weight))
    expect_named(inclusion_probs(fit), c("(Intercept)", "x"))
    expect_named(coef(fit), c("(Intercept)", "x"))
  }
})

test_that("responses on any scale and with any spread need no tuning", {
  withr::local_seed(1)
  x <- stats::rnorm(500)
  mean <- exp(0.5 * x)
  cases <- list(
    list(Gamma("log"), 1e-6 * mean * stats::rgamma(500, 0.1)),
    list(Gamma("log"), 1e6 * mean * stats::rgamma(500, 1e4, 1e4)),
    list(negative_binomial(), stats::rpois(500, 20 * mean)),
    list(negative_binomial(), stats::rnbinom(500, 0.05, mu = mean)),
    list(negative_binomial(), stats::rnbinom(500, 3, mu = 1e8 * mean))
  )
  for (case in cases) {
    y <- case[[2]]
    expect_silent(fit <- without_notes(pdmp_glm(y ~ x, case[[1]], iter = 2000, seed = 1)))
    expect_gt(least_ess(fit), 2000)
    expect_lt(abs(coef(fit)[["x"]] - 0.5), 4.5 * sqrt(vcov(fit)["x", "x"]))
  }
})

test_that("what these families cannot take is refused", {
  expect_refusal(target_glm(am ~ wt, Gamma("log"), mtcars), "`am` must be above 0")
  expect_refusal(target_glm(mpg ~ wt, Gamma(), mtcars), "inverse link .* Gamma\\(\"log\"\\)")
  expect_refusal(target_glm(mpg ~ wt, negative_binomial, mtcars), "`mpg` must hold counts")
  expect_refusal(target_glm(carb ~ wt, MASS::negative.binomial(2), mtcars), "negative_binomial")
  expect_refusal(negative_binomial("sqrt"), "`link`")
  expect_refusal(
    pdmp_glm(carb ~ wt, "negative_binomial", mtcars, sampler = zigzag(subsample = TRUE)),
    "`reciprocal_dispersion`"
  )
  expect_refusal(
    target_glm(I(am * carb) ~ am, negative_binomial(), mtcars,
      prior = prior_flat(), prior_intercept = prior_flat()
    ),
    "separated"
  )
  expect_refusal(target_glm(mpg ~ wt, Gamma("log"), mtcars, upper = c(shape = 0)), "`shape`")
})
