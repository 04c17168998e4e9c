test_that("repeated rows that the model fits exactly are refused, in every continuous family", {
  withr::local_seed(1)
  data <- data.frame(y = stats::runif(12, 0.2, 0.8), id = 1:12, u = stats::runif(12), w = 2)
  data$x <- matrix(stats::rnorm(12 * 14), 12)
  noisy <- Filter(\(record) !is.null(record$noise) && is.null(record$parameters$zero), families)
  expect_length(noisy, 7)
  for_each_family(records = noisy, function(record, key) {
    target <- function(formula, ...) {
      weighted_glm(formula, example_family(record), data, prior_aux = prior_student_t(1), ...)
    }
    expect_refusal(target(y ~ x, weights = data$w), "fits the response `y` exactly.*weight 2")
    expect_s3_class(target(y ~ x), "pdmp_target")
    expect_s3_class(target(y ~ x[, 1:9], weights = data$w), "pdmp_target")
    if (!record$least_squares) expect_refusal(target(y ~ (1 | id), weights = data$w), "exactly")
  })
  # An exponential prior holds a precision down, and bounds may keep the fit away.
  expect_s3_class(weighted_glm(y ~ x, Gamma("log"), data, weights = w), "pdmp_target")
  bounded <- weighted_glm(y ~ x, student_family(), data, weights = w, lower = 0)
  expect_s3_class(bounded, "pdmp_target")
  expect_refusal(target_glm(0 * y + 3 ~ u, lognormal_family(), data), "Is the response constant")
  skip_if_not_installed("mgcv")
  expect_refusal(weighted_glm(y ~ x[, 1:5] + s(u), data = data, weights = w), "exactly")
})
