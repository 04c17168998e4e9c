thinned_families <- list(binomial(), binomial("probit"), poisson(), binomial("cloglog"))

# Rare events, an offset, weights from 0 to huge, and two rows of high leverage.
awkward_target <- function(family, rows = 3001) {
  data <- tall_rows(rows, family, c(if (family$link == "probit") -2.3 else -4.5, 0.4, -0.3))
  data$x.1[1:2] <- c(40, -25)
  data$weight <- rep_len(c(1, 2, 0.5, 0), rows)
  data$weight[3] <- 500
  data$shift <- rep_len(c(0.3, -0.3, 0), rows)
  target_glm(y ~ x.1 + x.2 + offset(shift), family, data, weights = data$weight)
}

# The slope of the potential along the columns of `factor`, by way of the full-data kernels.
whitened_slope <- function(target, x, factor) {
  drop(crossprod(factor, gradient_at(open_engine(target), x, NULL)))
}

test_that("passes in blocks give the density, gradient and curvature of the packed data", {
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (family in thinned_families) {
      plain <- target_glm(y ~ ., family, tall_rows(1030, family, c(0, 0.5, -0.5)))
      for (target in list(plain, awkward_target(family))) {
        packed <- open_engine(target)
        blocks <- open_in_blocks(target)
        x <- c(-1, 0.1, 0.2)
        expect_equal(potential_at(blocks, x), potential_at(packed, x))
        expect_equal(gradient_at(blocks, x, NULL), gradient_at(packed, x, NULL))
        expect_equal(curvature_at(blocks, x), curvature_at(packed, x))
      }
    }
  }
})

test_that("the rates differ by the slope of the whole posterior, near the mode and far off", {
  # Both velocities forget their start at the same rate, so the two chances of a flip give the two
  # rates, whose difference must be the slope.
  for (family in thinned_families) {
    target <- awkward_target(family)
    plan <- plan_subsampling(target)
    covariance <- tcrossprod(constrain_at(open_engine(target), plan$inverse_root))
    sampler <- zigzag(0.1, TRUE, metric = covariance)
    factor <- given_metric(covariance, target)
    for (u in list(c(1.5, -1, 2), c(-4, 1, -3), c(9, 2, 2))) {
      x <- plan$center + drop(plan$inverse_root %*% u)
      slope <- whitened_slope(target, x, factor)
      time <- 0.5 / max(abs(slope))
      flips <- vapply(c(1, -1), function(v) {
        rowMeans(bounce_once(target, sampler, x, v, time, tries = 2500) != v)
      }, numeric(3))
      total <- rowSums(flips)
      expected <- slope * time * total / -log1p(-total)
      error <- sqrt(rowSums(flips * (1 - flips)) / 2500) * (1 + abs(slope) * time)
      expect_lt(max(abs(flips[, 1] - flips[, 2] - expected) / error), most_errors)
    }
  }
})

test_that("subsampled draws match quadrature where the posterior is skewed", {
  # The last two have rare failures instead of rare successes.
  for (case in 1:6) {
    family <- thinned_families[[c(1:4, 1:2)[case]]]
    side <- if (case > 4) -1 else 1
    data <- tall_rows(3000, family, side * c(if (family$link == "probit") -2.6 else -5.5, 0.3))
    target <- target_glm(y ~ x, family, data)
    laplace <- suppressWarnings(summary(stats::glm(y ~ x, family, data))$coefficients)
    axis <- function(k) laplace[k, 1] + side * laplace[k, 2] * seq(-8, 6, length.out = 21)
    grid <- as.matrix(expand.grid(axis(1), axis(2)))
    log_weight <- apply(grid, 1, reference_posterior(cbind(1, data$x), data$y, family))
    weight <- exp(log_weight - max(log_weight))
    centered <- sweep(grid, 2, laplace[, 1])
    moments <- rbind(colSums(centered * weight), colSums(centered^2 * weight)) / sum(weight)
    for (sampler in list(zigzag(subsample = TRUE), bps(subsample = TRUE))) {
      fit <- pdmp_sample(target, sampler, iter = 50000, thin = 10, seed = 1)
      for (k in 1:2) expect_moments(draws_of(fit, k) - laplace[k, 1], moments[, k])
      # The Gaussian alone would not have passed.
      expect_gt(abs(error_in_mcse(draws_of(fit, 1), laplace[1, 1])), most_errors)
      expect_lt(sum(sampler_stats(fit)$n_term) / 2e5, 3000 / 50)
    }
  }
})

test_that("rare events, leverage and weights leave subsampling right and cheap", {
  for (family in thinned_families) {
    target <- awkward_target(family)
    exact <- short_run(target, iter = 2500, warmup = 300)
    fit <- short_run(target, zigzag(subsample = TRUE), iter = 15000, warmup = 500, thin = 5)
    for (k in 1:3) {
      for (power in 1:2) {
        truth <- (draws_of(exact, k) - coef(exact)[k])^power
        values <- (draws_of(fit, k) - coef(exact)[k])^power
        expect_mean(values, mean(truth), posterior::mcse_mean(truth))
      }
    }
    expect_lt(sum(sampler_stats(fit)$n_term) / 60000, 3001 / 20)
  }
})

test_that("bounds hold on every back end, and under metrics that do not fit", {
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (family in thinned_families) {
      target <- awkward_target(family)
      samplers <- list(
        zigzag(subsample = TRUE, metric = "diagonal"), bps(subsample = TRUE, metric = "unit"),
        zigzag(subsample = TRUE, metric = c(1, 1e-4, 1) * diag(3) + 5e-5)
      )
      for (sampler in samplers) {
        # A term above its bound would end the run with an error.
        fit <- short_run(target, sampler, iter = 4000, chains = 1, keep = FALSE)
        expect_gt(fit$state$counts[["terms", 1]], 0)
      }
    }
  }
})

test_that("a start far from the mode falls back on all rows, or is moved while tuning", {
  target <- target_glm(y ~ x, poisson(), tall_rows(2000, poisson(), c(0, 0.5)))
  kept <- short_run(target, zigzag(0.01, TRUE), iter = 800, warmup = 0, init = c(5, 2))
  mode <- drop(constrain_at(open_engine(target), kept$tuning$split$center))
  expect_equal(as.array(kept)[100, , 1], rep(4, 4), tolerance = 0.01, ignore_attr = TRUE)
  expect_lt(max(abs(t(as.array(kept)[800, , ]) - mode)), 0.15)
  expect_true(all(kept$state$counts["bulk_terms", ] > 100 * 2000))

  moved <- short_run(target, zigzag(subsample = TRUE), init = c(50, 2))
  expect_lt(max(abs(coef(moved) - mode)), 0.05)
})

test_that("odd designs subsample like the plain ones that they equal", {
  data <- tall_rows(2000, binomial(), c(0.3, 0.5))
  draws_for <- function(formula, ...) {
    target <- target_glm(formula, binomial(), data, ...)
    fit <- short_run(target, zigzag(subsample = TRUE), iter = 3000, warmup = 300)
    function(k) draws_of(fit, k)
  }
  plain <- draws_for(y ~ x)(2)
  expect_slope <- function(draws) expect_mean(draws, mean(plain), posterior::mcse_mean(plain))
  expect_slope(draws_for(y ~ I(1e8 * x))(2) * 1e8)
  expect_slope(draws_for(cbind(y, 1 - y) ~ x + I(0 * x))(2))
  expect_slope(draws_for(y ~ x, prior = prior_flat())(2))
  twice <- draws_for(y ~ x + I(x + 0))
  expect_slope(twice(2) + twice(3))
  # Under a flat prior on the log odds, the chance has a beta law.
  chance <- stats::plogis(draws_for(y ~ 1, prior_intercept = prior_flat())(1))
  expect_mean(chance, mean(data$y))
})

test_that("a step reads fewer rows the more there are", {
  rows_read <- vapply(c(2e3, 2e5), function(rows) {
    data <- tall_rows(rows, binomial(), c(0, 0.5, -0.5, 0.2))
    fit <- pdmp_glm(y ~ ., binomial(), data, sampler = zigzag(subsample = TRUE), seed = 1)
    sum(sampler_stats(fit)$n_term) / 20000 / fit$tuning$step_size
  }, 0)
  # The bound falls with the square root of the number of rows.
  expect_equal(log10(rows_read[1] / rows_read[2]), 1, tolerance = 0.15)
})

test_that("users are told when subsampling does not pay", {
  sampler <- zigzag(subsample = TRUE)
  expect_caution(
    fit <- pdmp_glm(am ~ wt, binomial(), mtcars, sampler = sampler, iter = 20000, seed = 1),
    "does not pay.*too far from Gaussian"
  )
  expect_output(print(fit), "does not pay")
  expect_caution(pdmp_glm(mpg ~ wt, data = mtcars, sampler = sampler, seed = 1), "does not pay")

  data <- tall_rows(2e4, poisson(), c(0, 0.3))
  expect_silent(fit <- pdmp_glm(y ~ x, poisson(), data, sampler = sampler, seed = 1))
  expect_output(print(fit), "Rows read in an average step.*subsampled and carry a step-size bias")
})

test_that("subsampled regressions continue exactly", {
  target <- awkward_target(poisson())
  expect_reproducible(target, zigzag(subsample = TRUE))
  expect_reproducible(target, bps(subsample = TRUE, scheme = "BDRDB"))
})

test_that("a plan of subsampling that was edited is an error", {
  fit <- short_run(awkward_target(poisson()), zigzag(subsample = TRUE))
  edit <- function(name, value) {
    fit$tuning$split[name] <- list(value)
    suppressMessages(pdmp_continue(fit, 500))
  }
  expect_refusal(edit("root", 1), "edited by hand")
  expect_refusal(edit("center", 1), "edited by hand")
  expect_refusal(edit("center", NULL), "edited by hand")
  # Rows then seem shorter than they are, so their bounds fail.
  expect_refusal(edit("inverse_root", fit$tuning$split$inverse_root / 3), "above its `bound`")
})
