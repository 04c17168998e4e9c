# Large Gaussian models, whose map is so nearly standard normal that their steps need no gradient.

# Two rows for each level of g, which is nested in h. The data leave the scale of h a long tail.
sizes <- c(h = 8, g = 4000, rows = 8000)
nested <- withr::with_seed(1, {
  data <- data.frame(lapply(sizes[1:2], function(count) gl(count, sizes[["rows"]] / count)))
  cbind(data, y = stats::rnorm(sizes[["g"]])[data$g] + stats::rnorm(sizes[["rows"]]))
})
nested_target <- target_glm(y ~ 0 + (1 | g) + (1 | h), data = nested)

# The analysis of variance gives the likelihood with the effects integrated out. By quadrature over
# the logs of the three scales, this has the log `evidence` and the `means` of nested_values().
nested_truth <- local({
  axes <- list(sigma = seq(-0.1, 0.1, 0.008), g = seq(-0.15, 0.15, 0.01), h = seq(-16, 0, 0.1))
  logs <- expand.grid(axes)
  variances <- exp(2 * logs)
  per_level <- sizes[["rows"]] / sizes
  of_g <- variances$sigma + per_level[["g"]] * variances$g
  of_h <- of_g + per_level[["h"]] * variances$h
  means <- lapply(nested[c("g", "h")], function(factor) stats::ave(nested$y, factor))
  stratum <- function(values, df, variance) {
    -(df * log(2 * pi * variance) + sum(values^2) / variance) / 2
  }
  relative <- as.matrix(logs[-1] - logs$sigma)
  levels <- stratum(nested$y - means$g, sizes[["rows"]] - sizes[["g"]], variances$sigma) +
    stratum(means$g - means$h, sizes[["g"]] - sizes[["h"]], of_g) +
    stratum(means$h, sizes[["h"]], of_h) + rowSums(relative - exp(relative)) +
    stats::dexp(exp(logs$sigma), 1 / stats::sd(nested$y), log = TRUE) + logs$sigma
  shrinkage <- 1 - of_g / of_h
  effect <- shrinkage * means$h[1]
  values <- cbind(logs, logs^2, effect, effect^2 + (1 - shrinkage) * variances$h)
  list(
    evidence = log_total(levels) + sum(log(vapply(axes, function(axis) diff(axis[1:2]), 0))),
    means = colSums(values * exp(levels - log_total(levels)))
  )
})

checked <- c(
  "sigma", sprintf("Sigma[%s:(Intercept),(Intercept)]", c("g", "h")), "b[(Intercept) h:1]"
)

nested_values <- function(fit) {
  draws <- lapply(checked, draws_of, fit = fit)
  logs <- Map(function(values, power) log(values) / power, draws[1:3], c(1, 2, 2))
  c(logs, lapply(logs, `^`, 2), list(draws[[4]], draws[[4]]^2))
}

expect_nested_posterior <- function(fit) {
  errors <- mapply(error_in_mcse, nested_values(fit), nested_truth$means)
  testthat::expect_lt(max(abs(errors)), most_errors)
}

test_that("a default run is short, and has the posterior and the evidence of quadrature", {
  expect_silent(fit <- pdmp_sample(nested_target, seed = 1))
  expect_true(fit$tuning$rough_gradient)
  expect_lt(fit$warmup + steps_taken(fit$state), 1500)
  expect_gt(least_ess(fit), 400)
  expect_nested_posterior(fit)
  found <- withr::with_seed(1, log_evidence(fit, NULL, 1))
  expect_lt(abs(found$estimate - nested_truth$evidence) / found$se, most_errors)
})

test_that("the filter keeps the draws exact where the splines are wrong", {
  target <- nested_target
  quantiles <- target$plan$map$quantiles
  target$plan$map$quantiles <- 0.8 * quantiles + rep(quantiles[7, ] - quantiles[6, ], each = 11) / 2
  fit <- short_run(target, iter = 1500, keep = checked)
  expect_true(fit$tuning$rough_gradient)
  expect_nested_posterior(fit)
})

test_that("the rough gradient is the position, with a bounded force on the hyperparameters", {
  engine <- open_engine(nested_target)
  at <- nested_target$plan$map$hyperparameters + 1
  position <- replace(4 * sin(seq_len(engine$dim)), at, c(-8, 8, -4))
  rough <- .Call(C_rough_gradient, engine$handle, position)
  expect_equal(rough[at], c(-3, 3, -3))
  expect_equal(rough[-at], gradient_at(engine, position, NULL)[-at])
})

test_that("the quadratics take most of the error from the rough gradient", {
  withr::local_seed(1)
  local_replacement("dear_step", 0)
  data <- group_data(rows = 600, levels = 60)
  data$y <- data$y + stats::rnorm(60)[data$g] * data$x
  engine <- open_engine(target_glm(y ~ x + (x | g), data = data))
  points <- matrix(stats::rnorm(40 * engine$dim), engine$dim)
  exact <- gradient_at(engine, points, NULL)
  rough <- .Call(C_rough_gradient, engine$handle, points)
  expect_lt(sum((rough - exact)^2), sum((points - exact)^2) / 2)
})

test_that("chains that start far out follow the true gradient to the mass", {
  at <- nested_target$plan$map$hyperparameters + 1
  position <- replace(numeric(nested_target$dim), at, c(25, -25, 0))
  init <- constrain_at(open_engine(nested_target), position)
  fit <- short_run(nested_target, iter = 300, warmup = 150, init = init, keep = checked)
  expect_false(fit$tuning$rough_gradient)
  expect_nested_posterior(fit)
})

test_that("the draws depend on neither the threads nor the cuts of a run", {
  run <- function(...) short_run(nested_target, warmup = 40, keep = checked, ...)
  halves <- quietly(pdmp_continue(run(iter = 20, cores = 2), iter = 20))
  expect_identical(as.array(halves), as.array(run(iter = 40, cores = 1)))
})

test_that("a posterior that is far from normal keeps its gradient and its even splines", {
  chicks <- datasets::ChickWeight[1:60, ]
  map_of <- function() target_glm(weight ~ Time + (Time | Chick), data = chicks)$plan$map
  usual <- map_of()
  local_replacement("dear_step", 0)
  tried <- map_of()
  expect_false(is_nearly_standard(tried))
  gaps <- diff(tried$quantiles)
  ratios <- c(t(gaps) / apply(gaps, 2, stats::median))
  expect_equal(ratios, clamp(ratios, quantile_fit$even_gaps[1], quantile_fit$even_gaps[2]))
  # Newton's method finds the same centre as the search of a cheap model.
  medians <- function(map) map$hyperparameter_center + map$quantiles[6, ]
  expect_lt(max(abs(medians(tried) - medians(usual)) / gaps[5, ]), 0.5)
})
