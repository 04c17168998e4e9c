# test-package-densities.R has the density.

modes <- c("walk", "bus", "car")

trips <- withr::with_seed(1, {
  data <- data.frame(x = stats::rnorm(150), z = stats::rnorm(150), g = gl(5, 30))
  odds <- exp(cbind(0, data$x, 0.5 - data$x))
  data$mode <- factor(apply(odds, 1, \(own) sample(modes, 1, prob = own)), modes)
  data$counts <- `colnames<-`(t(apply(odds, 1, stats::rmultinom, n = 1, size = 5)), modes)
  data
})

trips_target <- function(formula, data = trips, ...) {
  target_glm(formula, categorical_family(), data, ...)
}

trips_fit <- quietly(pdmp_glm(mode ~ x, categorical_family(), trips, iter = 250, seed = 1))
counts_fit <- quietly(pdmp_glm(counts ~ x, categorical_family(), trips, iter = 250, seed = 1))

# Draw x category.
chances_at <- function(fit, x) {
  draws <- as.matrix(fit)
  proportions(exp(cbind(0, draws[, 1:2] %*% c(1, x), draws[, 3:4] %*% c(1, x))), 1)
}

test_that("labels, numbers, weighted rows and counts have one likelihood", {
  plain <- trips_target(mode ~ x)
  expect_equal(plain$names, c("bus_(Intercept)", "bus_x", "car_(Intercept)", "car_x"))
  expect_same_posterior(trips_target(as.integer(mode) ~ x), plain)
  expect_same_posterior(trips_target(c("a", "B", "c")[mode] ~ x), plain)
  expect_same_posterior(trips_target(diag(3)[mode, ] ~ x), plain)
  long <- data.frame(x = trips$x, mode = gl(3, 150), n = c(trips$counts))
  wide <- prior_normal(0, 1e6)
  expect_same_posterior(
    trips_target(counts ~ x, prior = wide, prior_intercept = wide),
    trips_target(mode ~ x, long, weights = n, prior = wide, prior_intercept = wide)
  )
  logistic <- target_glm(x > z ~ g, binomial(), trips)
  expect_same_posterior(trips_target(x > z ~ g), logistic)
})

test_that("with flat enough priors, the probabilities have a Dirichlet posterior", {
  counts <- cbind(a = 9, b = 4, c = 15, d = 6)
  fit <- expect_silent(
    pdmp_glm(counts ~ 1, categorical_family(), prior_intercept = prior_normal(0, 1e4), seed = 1)
  )
  chances <- predict(fit, type = "probs", draws = TRUE)
  for (k in 1:4) {
    share <- counts[k] / 34
    expect_law(matrix(chances[, 1, k], ncol = 4), list(
      mean = share, variance = share * (1 - share) / 35,
      quantile = function(p) stats::qbeta(p, counts[k], 34 - counts[k])
    ))
  }
})

test_that("a category takes a formula and a prior by its label, or by brms's name for it", {
  target <- trips_target(list(mode ~ x, car ~ z + (1 | g)))
  expect_equal(target$names[1:4], c("bus_(Intercept)", "bus_x", "car_(Intercept)", "car_z"))
  expect_same_posterior(trips_target(list(mode ~ x, mucar ~ z + (1 | g))), target)
  expect_same_posterior(trips_target(list(mode ~ z + (1 | g), bus ~ x)), target)
  expect_refusal(trips_target(list(mode ~ x, walk ~ z)), "`walk`.*`bus`.*`car`")
  priors <- prior_tables(trips_target(mode ~ x, prior = list(car = prior_normal(1, 0.2))))
  expect_equal(priors[["prior"]]["bus_x", "scale"], 2.5 / sd(trips$x))
  expect_equal(unlist(priors[["prior"]]["car_x", 3:4]), c(location = 1, scale = 0.2))
  changed <- quietly(update(trips_fit, car ~ . + z, iter = 5))
  expect_same_posterior(changed$target, trips_target(list(mode ~ x, car ~ x + z)))
})

test_that("a category with no rows is kept and named, unless it is the first", {
  expect_message(target <- trips_target(factor(mode, c(modes, "tram")) ~ x), "`tram`")
  expect_length(target$names, 6)
  expect_message(trips_target(cbind(counts, tram = 0) ~ x), "`tram`")
  expect_refusal(trips_target(factor(mode, c("tram", modes)) ~ x), "first category, `tram`")
  expect_refusal(trips_target(mode ~ x, weights = 0 + (mode != "walk")), "first category, `walk`")
})

test_that("responses and priors that cannot be fitted are refused", {
  expect_refusal(trips_target(z ~ x), "in row 1.*labels or whole numbers")
  expect_refusal(trips_target(rep("a", 150) ~ x), "only one category")
  expect_refusal(trips_target(counts - 1 ~ x), "counts")
  expect_refusal(trips_target(counts / 2 ~ x), "counts|whole")
  expect_refusal(trips_target(cbind(counts, bus = 1) ~ x), "two with one label")
  expect_refusal(trips_target(y ~ 1, list(y = 1:501)), "501 categories")
  expect_refusal(trips_target(mode ~ x, prior = prior_horseshoe()), "for `bus`, not horseshoe")
  expect_refusal(trips_target(mode ~ x, prior = prior_flat()), "flat")
  expect_refusal(trips_target(mode ~ x, lower = 0), "several categories")
})

test_that("each type of prediction is that of the draws", {
  new <- data.frame(x = c(-3, 3, NA))
  chances <- predict(trips_fit, new, "probs", draws = TRUE)
  expect_equal(dimnames(chances)[[3]], modes)
  expect_equal(chances[, 1, ], chances_at(trips_fit, -3), ignore_attr = TRUE)
  expect_true(all(is.na(chances[, 3, ])))
  expect_equal(predict(trips_fit, new, "response"), colMeans(chances))
  expect_equal(predict(trips_fit, new, draws = TRUE), log(chances[, , -1] / c(chances[, , 1])))
  expect_equal(unname(predict(trips_fit, new, "class")), factor(c("car", "bus", NA), modes))
  limits <- predict(trips_fit, new, "probs", interval = "credible", level = 0.5)[2, "bus", -1]
  expect_equal(unname(limits), unname(stats::quantile(chances[, 2, "bus"], c(0.25, 0.75))))
  expect_equal(dim(fitted(trips_fit)), c(150, 3))
  expect_equal(unname(predict(trips_fit, data.frame(x = 1e4), "probs")[1, ]), c(0, 1, 0))
  expect_refusal(residuals(trips_fit), "is a category")
})

test_that("outcomes are labels or counts from the multinomial distribution", {
  skip_if_not_installed("rstantools")
  new <- data.frame(x = rep(0.7, 20))
  labels <- rstantools::posterior_predict(trips_fit, new, seed = 1)
  expect_equal(attr(labels, "levels"), modes)
  counts <- rstantools::posterior_predict(counts_fit, new, trials = 9, seed = 1)
  expect_true(all(rowSums(counts, dims = 2) == 9))
  chances <- chances_at(counts_fit, 0.7)
  errors <- sweep(counts, c(1, 3), 9 * chances)
  for (k in 1:3) {
    expect_mean(c((labels == k) - chances_at(trips_fit, 0.7)[, k]), 0)
    expect_mean(c(errors[, , k]), 0)
    expect_mean(c(errors[, , k] * errors[, , 2] - 9 * chances[, k] * ((k == 2) - chances[, 2])), 0)
  }
  expect_refusal(rstantools::predictive_interval(trips_fit), "have an order")
  expect_refusal(rstantools::predictive_error(trips_fit), "have an order")
  expect_refusal(rstantools::bayes_R2(trips_fit), "no categories")
})

test_that("new responses are matched to the categories by their labels", {
  skip_if_not_installed("rstantools")
  found <- rstantools::log_lik(trips_fit, data.frame(x = 1, mode = c("car", "walk", NA)))
  expect_equal(found, log(chances_at(trips_fit, 1)[, c(3, 1, NA)]), ignore_attr = TRUE)
  expect_refusal(rstantools::log_lik(trips_fit, data.frame(x = 1, mode = "tram")), "level `tram`")
  new <- data.frame(x = 1)
  new$counts <- cbind(car = 4, walk = 0, bus = 2)
  exact <- apply(chances_at(counts_fit, 1), 1, \(p) stats::dmultinom(c(0, 2, 4), 6, p, log = TRUE))
  expect_equal(c(rstantools::log_lik(counts_fit, new)), exact)
  new$counts <- cbind(car = 4, tram = 0, bus = 2)
  expect_refusal(rstantools::log_lik(counts_fit, new), "must have the columns")
})

test_that("plots, checks and marginal means have each category", {
  bands <- drawn_bands(plot(trips_fit, "conditional"))
  expect_length(bands, 3)
  expect_band(bands[[3]], sapply(bands[[3]]$x, \(x) chances_at(trips_fit, x)[, 3]))
  expect_output(print(trips_fit), "Multinomial logistic.*walk.*car_x")

  skip_if_not_installed("emmeans")
  means <- summary(emmeans::emmeans(trips_fit, "mode", at = list(x = 1)))
  expect_equal(means[[2]], apply(chances_at(trips_fit, 1), 2, stats::median))
  odds <- summary(emmeans::emmeans(trips_fit, "x", at = list(x = 1), dpar = "car"))
  expect_equal(odds[[2]], stats::median(rowSums(as.matrix(trips_fit)[, 3:4])))

  skip_if_not_installed("bayesplot")
  observed <- function(fit) bayesplot::pp_check(fit, "bars", nreps = 5, seed = 1)$data$y_obs
  expect_equal(observed(trips_fit), as.vector(table(trips$mode)), ignore_attr = TRUE)
  expect_equal(observed(counts_fit), colSums(trips$counts), ignore_attr = TRUE)
})

test_that("the family may be a name, and one category's prior overrides that of all", {
  priors <- list(mu = prior_normal(0, 3), car = prior_normal(0, 0.5))
  for (family in list("categorical", categorical_family)) {
    table <- prior_tables(target_glm(mode ~ x, family, trips, prior = priors))$prior
    expect_equal(table[c("bus_x", "car_x"), "scale"], c(3, 0.5))
  }
  twice <- list(car = prior_normal(), mucar = prior_normal())
  expect_refusal(trips_target(mode ~ x, prior = twice), "twice for `car`")
})
