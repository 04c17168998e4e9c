# The p-value of counts against their distribution function, in up to 20 classes.
fit_of_counts <- function(counts, probability) {
  cuts <- unique(stats::quantile(counts, 1:19 / 20, type = 1))
  cuts <- cuts[probability(cuts) < 1]
  seen <- tabulate(findInterval(counts, cuts, left.open = TRUE) + 1, length(cuts) + 1)
  suppressWarnings(stats::chisq.test(seen, p = diff(c(0, probability(cuts), 1))))$p.value
}

outcomes <- function(key, eta, ...) from_header(families[[key]], "outcome", rep(eta, 1e5), ...)

test_that("Poisson, binomial and Gamma variables have their laws at every size", {
  withr::local_seed(1)
  for (mean in c(0.02, 1, 15.9, 16, 40.5, 1e3, 1e6, 1e12)) {
    counts <- outcomes("poisson log", log(mean))
    expect_gt(fit_of_counts(counts, \(k) stats::ppois(k, mean)), 1e-5, label = mean)
    expect_mean(counts, mean)
  }
  for (trials in c(1, 2, 31, 33, 500, 1e7)) {
    for (chance in c(0.003, 0.3, 0.5, 0.95)) {
      counts <- outcomes("binomial logit", stats::qlogis(chance), weight = trials)
      expect_gt(fit_of_counts(counts, \(k) stats::pbinom(k, trials, chance)), 1e-5, label = trials)
      expect_true(all(counts %in% 0:min(trials, 500)) || trials > 500)
    }
  }
  for (shape in c(0.05, 0.9, 1, 7, 1e6)) {
    values <- outcomes("Gamma log", 0, list(shape))
    expect_gt(fit_of_counts(values, \(x) stats::pgamma(x, shape, shape)), 1e-5, label = shape)
  }
})

test_that("outcomes at the limits of their parameters are certain", {
  limits <- c(-Inf, Inf, NA)
  logit <- families[["binomial logit"]]
  expect_equal(from_header(logit, "outcome", limits, weight = 9), c(0, 9, NA))
  expect_equal(from_header(logit, "outcome", 1, weight = 0), 0)
  expect_equal(from_header(families[["poisson log"]], "outcome", limits), c(0, Inf, NA))
})
