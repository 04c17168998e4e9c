test_that("every plot draws, and leaves the graphical parameters as they were", {
  fit <- short_glm(mpg ~ wt + hp, data = mtcars)
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  settings <- function() graphics::par(c("mfrow", "mar", "mgp", "cex"))
  before <- settings()
  single <- short_run(target_gaussian(1:2), iter = 1, chains = 1)
  for (type in c("overview", "trace", "density", "intervals", "pairs", "path")) {
    for (shown in list(fit, single)) {
      expect_identical(plot(shown, type), shown)
      expect_gt(length(grDevices::recordPlot()[[1]]), 5)
      expect_equal(settings(), before)
    }
  }
  expect_refusal(plot(fit, "path", variables = "wt"), "needs two")
  expect_refusal(plot(fit, variables = "other"), "`variables` names `other`")
  expect_message(plot(short_run(target_gaussian(1:10))), "8 of 10")
})

test_that("a density keeps its height at a bound, even one that the target does not declare", {
  logarithm <- target_function(function(x) x - exp(x), function(x) 1 - exp(x), dim = 1)
  fit <- pdmp_sample(logarithm, keep = exp, iter = 20000, seed = 1)
  curves <- lapply(calls_of("plotXY", plot(fit, "density")), `[[`, 2)
  expect_length(curves, 4)
  expect_gt(mean(vapply(curves, function(curve) curve$y[1], 0)), 0.85)
})

test_that("chains in distant modes keep their own narrow densities", {
  signs <- target_function(function(x) -(x^2 - 25)^2 / 2, function(x) -2 * x * (x^2 - 25), dim = 1)
  fit <- suppressWarnings(pdmp_sample(signs, init = list(-5, -5, 5, 5), iter = 1000, seed = 1))
  peaks <- vapply(calls_of("plotXY", plot(fit, "density")), function(call) max(call[[2]]$y), 0)
  expect_equal(peaks, rep(stats::dnorm(0, sd = 0.1), 4), tolerance = 0.15)
})

test_that("an atom is drawn as a spike of its probability, beside a curve of the rest", {
  fit <- pdmp_sample(target_sticky(target_gaussian(), rate = 0.1), seed = 1)
  zero <- mean(as.matrix(fit) == 0)
  expect_gt(zero, 0.7)
  spike <- calls_of("segments", plot(fit, "density"))[[1]]
  expect_equal(unlist(spike[2:5]), c(0, 0, 0, zero), ignore_attr = TRUE)
  heights <- sapply(calls_of("plotXY", plot(fit, "density")), function(call) call[[2]]$y)
  expect_equal(max(rowMeans(heights)), 1 - zero)
})

test_that("a fit that selects variables shows those that it includes", {
  withr::local_seed(1)
  x <- matrix(stats::rnorm(60 * 20), 60)
  y <- 2 * x[, 17] + stats::rnorm(60)
  fit <- short_glm(y ~ x, prior = prior_spike_slab(0.1))
  titles <- suppressMessages(vapply(calls_of("title", plot(fit)), `[[`, "", 2))
  expect_setequal(unique(titles)[1:3], c("(Intercept)", "x17", "sigma"))
})
