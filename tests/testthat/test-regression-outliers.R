# Levels that differ by far more than their rows do.
repeated_measures <- function(levels = 40, rows = 2) {
  data <- data.frame(g = gl(levels, rows), x = stats::rnorm(levels * rows))
  data$y <- stats::rnorm(levels, 100, 8)[data$g] + stats::rnorm(nrow(data), 0, 0.2)
  data
}

missed_share <- function(fit) {
  problem <- grep("miss a mode", fit$problems, value = TRUE)
  as.numeric(sub(".*roughly ([0-9.]+)%.*", "\\1", problem)) / 100
}

test_that("two rows of a level that conflict give a warning, with the weight of the other mode", {
  withr::local_seed(1)
  data <- repeated_measures()
  data$y[5:6] <- c(93, 112)
  fit <- quietly(pdmp_glm(y ~ 1 + (1 | g), student_family(3), data, seed = 1))
  expect_match(fit$problems, "`b[(Intercept) g:3]`", fixed = TRUE, all = FALSE)
  # The two modes have one shape, so their weights are the prior densities at the two rows.
  draws <- as.matrix(fit)
  densities <- vapply(data$y[5:6], function(y) {
    mean(stats::dnorm(y, draws[, 1], sqrt(draws[, "Sigma[g:(Intercept),(Intercept)]"])))
  }, 0)
  missed <- which.max(abs(data$y[5:6] - fitted(fit)[5]))
  modes <- missed_modes(fit$target, fit)
  expect_length(modes, 1)
  expect_equal(modes[[1]]$weight, densities[missed] / sum(densities), tolerance = 0.15)
  expect_equal(missed_share(fit), signif(modes[[1]]$weight, 1))
})

test_that("conflicts are found in slopes, in factors, under any prior and with no stored draws", {
  withr::local_seed(2)
  data <- repeated_measures()
  data$y[5:6] <- c(93, 108)
  data$batch <- sample(gl(5, 16))
  expect_conflict <- function(formula, name, ...) {
    fit <- quietly(pdmp_glm(formula, student_family(2), data, iter = 300, seed = 1, ...))
    expect_match(fit$problems, name, fixed = TRUE, all = FALSE)
  }
  expect_conflict(y ~ x + (1 | g) + (1 | batch), "b[(Intercept) g:3]", keep = FALSE)
  expect_conflict(y ~ x + (1 | g), "b[(Intercept) g:3]", prior = prior_horseshoe())
  expect_conflict(y ~ g + (1 | batch), "the predictor of row")
  data$one <- 1
  expect_conflict(y ~ 1 + (0 + one | g), "b[one g:3]")
})

test_that("so are those in a factor's first level, at an extreme predictor and under a smooth", {
  withr::local_seed(3)
  data <- data.frame(f = factor(rep(1:3, c(2, 30, 30))), g = gl(8, 1, 62), u = stats::runif(62))
  data$y <- stats::rnorm(8)[data$g] + stats::rnorm(62, 0, 0.1) + c(-6, 6, numeric(60))
  data$x <- c(4, 4, stats::rnorm(60, 0, 0.01))
  data$u[1:2] <- 3
  fit <- function(formula) pdmp_glm(formula, student_family(4), data, seed = 1)
  # By symmetry the two modes have about one weight.
  expect_equal(missed_share(quietly(fit(y ~ f + (1 | g)))), 0.5, tolerance = 0.4)
  for (formula in list(y ~ x + (1 | g), y ~ x + g)) {
    expect_caution(fit(formula), "miss a mode|disagree")
  }
  skip_if_not_installed("mgcv")
  data$y <- c(-4, 4, sin(4 * data$u[-(1:2)]) + stats::rnorm(60, 0, 0.1))
  expect_caution(fit(y ~ s(u)), "miss a mode|disagree")
})

test_that("an outlier that the other rows outvote raises no alarm", {
  withr::local_seed(4)
  data <- repeated_measures(rows = 4)
  data$y[c(5, 30)] <- data$y[c(5, 30)] + c(20, -9)
  expect_silent(pdmp_glm(y ~ x + (1 | g), student_family(3), data, seed = 1))
  expect_silent(pdmp_glm(y ~ x + g, student_family(3), data, seed = 1))
})

test_that("a coefficient that never leaves its atom is passed over", {
  withr::local_seed(6)
  data <- data.frame(f = gl(4, 10), y = replace(stats::rnorm(40), 15, 30))
  prior <- prior_spike_slab(1e-12)
  fit <- expect_silent(pdmp_glm(y ~ f, student_family(3), data, prior = prior, seed = 1))
  expect_true(all(draws_of(fit, "f2") == 0))
})

test_that("an outlier of any size leaves a multilevel fit as it is", {
  withr::local_seed(5)
  data <- group_data(rows = 300, levels = 15)
  fits <- lapply(c(1e3, 1e9, -1e15), function(outlier) {
    data$y[7] <- outlier
    expect_silent(pdmp_glm(y ~ x + (1 | g), student_family(4), data, seed = 1))
  })
  first <- draws_of(fits[[1]], "x")
  for (fit in fits[-1]) expect_mean(draws_of(fit, "x"), mean(first), posterior::mcse_mean(first))
})
