# A factor of 30 levels makes a design sparse. `x` is far from 0, so that it stays centred.
many_levels <- function(rows = 240) {
  data <- data.frame(x = stats::rnorm(rows, 1), z = stats::rnorm(rows))
  data[c("g", "h")] <- list(sample(rep_len(1:7, rows)), sample(rep_len(1:3, rows)))
  data$y <- 0.3 * data$x + stats::rnorm(7)[data$g] + stats::rnorm(rows)
  data$f <- factor(sample(c(1:30, sample(30, rows - 30, TRUE, prob = 30:1))))
  data$w <- rep_len(c(1, 2, 0, 1, 1), rows)
  data
}

dense_twin <- function(target) {
  regression_target(target$model, latent_plan(target$model, NULL, holds_slopes = TRUE))
}

# The densities of two plans at draws of the first, and the variables that they report.
expect_same_model <- function(target, label, dense = dense_twin(target)) {
  testthat::expect_gt(sum(lengths(target$plan$sparse)), 0, label = label)
  testthat::expect_null(dense$plan$sparse)
  engine <- open_engine(target)
  positions <- matrix(stats::rnorm(2 * target$dim, 0, 0.3), ncol = 2)
  points <- t(constrain_at(engine, positions))
  position <- sampler_coordinates(target, points[1, ])$position
  testthat::expect_equal(position, positions[, 1], label = label)
  levels <- lapply(list(target, dense), \(own) diff(apply(points, 1, log_density, target = own)))
  testthat::expect_equal(levels[[1]], levels[[2]], label = label)
  slopes <- lapply(list(target, dense), grad_log_density, points[1, ])
  testthat::expect_equal(slopes[[1]], slopes[[2]], label = label)
}

test_that("a sparse plan has the density of the dense one, in every family", {
  withr::local_seed(1)
  for_each_family(function(record, key) {
    data <- many_levels(rows = 90)
    data$y <- as_response(record, draw_outcomes(record, 0.3 * data$x))
    given <- with_example(record, list(y ~ x + f + (1 | g), data = data))
    expect_same_model(quietly(do.call(target_glm, given)), key)
  })
})

test_that("so it has with weights, strata, several predictors and any prior, on every back end", {
  withr::local_seed(2)
  data <- many_levels()
  data$count <- stats::rpois(240, 2)
  heavy <- prior_student_t(3, 1, 2)
  targets <- quietly(list(
    weighted_glm(y ~ f * z + (x | g), data = data, weights = w, prior_intercept = heavy),
    target_glm(count ~ f + (1 | h), poisson(), data, offset = z, weights = w, prior = heavy),
    target_glm(count ~ 0 + f + (0 + factor(h) | g), poisson(), data),
    target_glm(list(y ~ x + (1 | g), sigma ~ f), data = data),
    target_glm(list(y ~ f + (1 | g), sigma ~ f + x), data = data)
  ))
  twins <- lapply(targets, dense_twin)
  for_each_backend(function(backend) {
    for (k in seq_along(targets)) expect_same_model(targets[[k]], paste(backend, k), twins[[k]])
  })
  skip_if_not_installed("survival")
  formula <- survival::Surv(exp(y), z < 1) ~ x + f + strata(h) + (1 | g)
  expect_same_model(target_glm(formula, cox_family(), data), "strata")
})

test_that("a sparse plan samples the posterior of the dense one", {
  data <- withr::with_seed(3, many_levels())
  fit <- function(...) {
    prior <- prior_normal(2, 0.5)
    pdmp_glm(y ~ x + f + (1 | g), data = data, prior_intercept = prior, seed = 1, ...)
  }
  fits <- expect_silent(list(fit(), fit(lower = c(x = -50))))
  expect_equal(lengths(lapply(fits, function(own) own$target$plan$sparse)), c(1, 0))
  tables <- lapply(fits, summary)
  errors <- sqrt(tables[[1]]$mcse_mean^2 + tables[[2]]$mcse_mean^2)
  expect_lt(max(abs(tables[[1]]$mean - tables[[2]]$mean) / errors), most_errors)
})

test_that("walls, a horseshoe and a narrow prior on the intercept keep the dense plan", {
  data <- withr::with_seed(4, many_levels())
  plan_of <- function(...) target_glm(y ~ f + (1 | g), data = data, ...)$plan
  expect_null(plan_of(lower = c(f2 = 0))$sparse)
  expect_null(plan_of(prior = prior_horseshoe())$regression$sparse)
  expect_null(plan_of(prior_intercept = prior_normal(0, 0.01))$sparse)
})

test_that("beside many effects, least squares leaves even a few dummy columns uncentred", {
  data <- withr::with_seed(7, group_data(rows = 4000, levels = 2000))
  target <- target_glm(y ~ f + (1 | g), data = data)
  withr::with_seed(7, expect_same_model(target, "many effects"))
  expect_lt(length(target$plan$map$live$index), 4 * 2000)
  expect_null(target_glm(y ~ f + (1 | h), data = data)$plan$sparse)
})

test_that("a row holds the basis of its own level only", {
  skip_if_not_installed("mgcv")
  data <- withr::with_seed(5, many_levels(rows = 600))
  target <- target_glm(y > 0 ~ f + s(x, by = f, k = 5), binomial(), data)
  # Three penalised columns, a straight line, the level and the intercept.
  expect_length(effect_designs(target$model, target$plan)[[1]]$values, 600 * 6)
  expect_same_model(target, "by")
})

test_that("the checks of a sparse design find what those of a dense one do", {
  data <- withr::with_seed(6, many_levels())
  data$level <- as.integer(data$f)^2
  expect_refusal(target_glm(level ~ f + (1 | g), data = data), "fits the response `level` exactly")
  flat <- function(formula) target_glm(formula, data = data, prior = prior_flat())
  expect_refusal(flat(y ~ f + level + (1 | g)), "cannot determine `level`")
  expect_silent(flat(y ~ f + x + (1 | g)))
  for (formula in list(~ f + x, ~ f + level, ~ f * factor(g), ~ f + I(x + 2000) + I(0 * x))) {
    design <- stats::model.matrix(formula, data)
    found <- normal_equations(design)
    expect_equal(found$residuals(data$y), qr.resid(qr(design), data$y), tolerance = 1e-4)
    expect_equal(aliased_columns(design), sort(qr(design)$pivot[-seq_len(qr(design)$rank)]))
  }
})
