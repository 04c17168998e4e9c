found_starts <- function(target, seed, chains = 4) {
  withr::with_seed(seed, choose_starts(open_engine(target), NULL, chains, TRUE, TRUE, TRUE))
}

test_that("chains start in both of two equal modes, wherever those lie", {
  pairs <- list(
    list(7, -7), list(rep(4, 3), rep(-4, 3)), list(rep(1.5, 20), rep(-1.5, 20)), list(10, 25),
    list(rep(10, 3), rep(22, 3)), list(c(3, 15, 1), c(15, 3, 1))
  )
  for (pair in pairs) {
    for (seed in 1:8) {
      starts <- found_starts(do.call(normal_mixture, pair), seed)
      nearer <- colSums((starts$positions - pair[[1]])^2 - (starts$positions - pair[[2]])^2) < 0
      expect_equal(sum(nearer), 2)
      expect_equal(starts$modes$weights, c(0.5, 0.5), tolerance = 0.01)
    }
  }
})

test_that("modes are weighed by their mass, and not by their height", {
  # This spike is e^14 times as high as the other mode.
  spike <- normal_mixture(rep(-5, 5), rep(5, 5), weight = 1e-4, width = 0.01)
  for (seed in 1:4) expect_lt(max(colMeans(found_starts(spike, seed)$positions)), 0)
  fit <- expect_silent(pdmp_sample(spike, iter = 1000, seed = 1))
  expect_mean(draws_of(fit), -5)
  narrow <- found_starts(normal_mixture(rep(-5, 5), rep(5, 5), weight = 0.2, width = 0.1), 1)
  expect_equal(narrow$modes$weights, c(0.8, 0.2), tolerance = 0.01)
})

test_that("a run on two modes warns, with one chain or no stored draws too", {
  wells <- target_function(function(x) -(x^2 - 16)^2, function(x) -4 * x * (x^2 - 16), dim = 1)
  for (seed in 1:6) expect_caution(pdmp_sample(wells, iter = 300, seed = seed), "disagree")
  expect_caution(pdmp_sample(wells, chains = 1, seed = 1), "miss a mode that holds roughly 50%")
  expect_caution(pdmp_sample(wells, iter = 300, chains = 1, keep = FALSE, seed = 1), "miss a mode")
  walled <- target_bounded(wells, lower = -6, upper = 5)
  expect_caution(pdmp_sample(walled, iter = 300, chains = 1, seed = 1), "miss a mode")
  expect_silent(pdmp_sample(target_bounded(wells, lower = 0), iter = 1000, seed = 1))
  # No one variable tells these apart.
  diagonal <- normal_mixture(rep(1.5, 20), rep(-1.5, 20))
  expect_caution(pdmp_sample(diagonal, iter = 500, chains = 1, seed = 1), "miss a mode")
})

test_that("modes that the chains have all left for a better one are not missed", {
  fit <- pdmp_sample(target_gaussian(c(0, 0)), iter = 200, seed = 1)
  fit$tuning$modes <- list(points = cbind(c(20, 0), c(0, -30)), weights = c(0.6, 0.4))
  expect_null(mode_problem(fit))
  fit$tuning$modes$points[, 1] <- 0
  expect_match(mode_problem(fit), "roughly 40%.*`x.2.` is near -30")
})

test_that("modes between which the chains move raise no alarm", {
  near <- normal_mixture(-2.6, 2.6)
  fit <- expect_silent(pdmp_sample(near, seed = 1))
  expect_length(fit$tuning$modes$weights, 2)
  expect_mean(draws_of(fit) > 0, 0.5)
})

test_that("the points of a funnel are not taken for modes", {
  for (target in list(normal_means()$target, neal_funnel(30))) {
    for (seed in 1:12) expect_null(found_starts(target, seed)$modes)
  }
})

test_that("the chains' own starts, which alone search a funnel, come in opposite pairs", {
  starts <- withr::with_seed(1, first_points(open_engine(neal_funnel()), NULL, 5))
  expect_equal(starts[, c(2, 4)], -starts[, c(1, 3)])
  expect_equal(qr(starts)$rank, 3)
})

test_that("modes are found that are labels of a mixture, have kinks, or have heavy tails", {
  y <- c(stats::qnorm(stats::ppoints(30), -2, 0.7), stats::qnorm(stats::ppoints(20), 3))
  mixture <- target_function(function(x) {
    parts <- stats::dnorm(outer(x[1:2], y, `-`), 0, exp(x[3:4])) * stats::plogis(c(1, -1) * x[5])
    sum(log(colSums(parts)), stats::dnorm(x, 0, c(5, 5, 0.5, 0.5, 1), log = TRUE))
  }, dim = 5)
  twins <- function(level) target_function(function(x) max(level(x - 9), level(x + 9)), dim = 3)
  for (target in list(mixture, twins(\(x) -sum(abs(x))), twins(\(x) -3 * sum(log1p(x^2))))) {
    for (seed in 1:3) {
      expect_equal(found_starts(target, seed)$modes$weights, c(0.5, 0.5), tolerance = 0.3)
    }
  }
})

test_that("the search costs a few percent of a run's gradients", {
  calls <- 0
  target <- target_function(function(x) -sum(log(cosh(x)), (x[1] - x[2])^2), function(x) {
    calls <<- calls + 1
    -tanh(x) - 2 * (x[1] - x[2]) * c(1, -1, 0, 0, 0)
  }, dim = 5)
  expect_null(found_starts(target, 1)$modes)
  expect_lt(calls, 0.05 * 4 * 6000)
})

test_that("a regression whose errors or priors have heavy tails shows each of its modes", {
  withr::local_seed(1)
  data <- data.frame(f = gl(12, 2), y = rep(stats::rnorm(12, 50, 10), each = 2))
  data$y <- replace(data$y + stats::rnorm(24, 0, 0.1), 3:4, c(40, 60))
  for (seed in 1:3) {
    expect_caution(pdmp_glm(y ~ 0 + f, student_family(2), data, seed = seed), "`f2`|row [34] ")
  }
  # The counts put the log rate near 2, and the prior near 0.
  counts <- data.frame(y = rep(7:8, 6))
  grid <- seq(-0.5, 3, by = 1e-4)
  prior <- prior_student_t(40, 0, 0.025)
  conflict <- target_glm(y ~ 1, poisson(), counts, prior_intercept = prior)
  levels <- 90 * grid - 12 * exp(grid) + stats::dt(grid / 0.025, 40, log = TRUE)
  share <- stats::weighted.mean(grid > 0.5, exp(levels - max(levels)))
  expect_gt(min(share, 1 - share), 0.05)
  fit <- quietly(pdmp_sample(conflict, seed = 1))
  expect_match(fit$problems, "disagree", all = FALSE)
  expect_equal(fit$tuning$modes$weights[fit$tuning$modes$points > 0.5], share, tolerance = 0.2)
})
