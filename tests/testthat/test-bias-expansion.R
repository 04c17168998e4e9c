places <- expand.grid(x = c(-1, -0.4, 0, 0.6, 1), v = c(-1, 1))

test_that("every closed form is the limit of the exact law", {
  cases <- list(
    list(target_gaussian(0.3, cov = 0.64), function(x) dnorm(x, 0.3, 0.8)),
    list(target_quartic(), function(x) exp(-x^4) * 2 / gamma(1 / 4)),
    list(target_cauchy(1.5), function(x) dcauchy(x, scale = 1.5))
  )
  for (case in cases) {
    for (scheme in c(paper_schemes, "DBD")) {
      exact <- f2_from_law(case[[1]], case[[2]], places$x, places$v, scheme, 1.3, step_size = 0.04)
      f2 <- bias_f2(case[[1]], places$x, places$v, scheme, 1.3)
      expect_lt(max(abs(f2 - exact)), 1e-4, label = paste(case[[1]]$kind, scheme))
    }
  }
})

test_that("the general route is the limit of the exact law on a lopsided target", {
  for (scheme in c(paper_schemes, "DBD")) {
    exact <- f2_from_law(lopsided_wells(), wells_density, places$x, places$v, scheme, 1.3)
    f2 <- bias_f2(lopsided_wells(), places$x, places$v, scheme, 1.3)
    expect_lt(max(abs(f2 - exact)), 1e-4, label = scheme)
  }
})

test_that("BDRDB has the corrected values, not the printed ones", {
  expect_equal(round(bias_f2(target_quartic(), c(0, 1), 1, "BDRDB"), 4), c(0.1690, 1.1690))
  expect_equal(round(bias_f2(target_cauchy(1.5), 1, c(1, -1), "BDRDB"), 4), c(0.0290, -0.0657))
})

test_that("total variation has its reference values", {
  tv <- function(target, rate) {
    round(vapply(paper_schemes, function(scheme) bias_tv(target, 0.5, scheme, rate), 0), 5)
  }
  expect_equal(tv(target_gaussian(), 1), c(0, 0.01010, 0.02762, 0.01512), ignore_attr = TRUE)
  expect_equal(tv(target_gaussian(), 3), c(0, 0.03030, 0.12782, 0.01512), ignore_attr = TRUE)
  expect_equal(tv(target_quartic(), 1), c(0.01789, 0.03100, 0.04983, 0.06380), ignore_attr = TRUE)
  expect_equal(tv(target_cauchy(), 1), c(0.00365, 0.01042, 0.04329, 0.00975), ignore_attr = TRUE)
})

test_that("the bias of an expectation agrees with integrals done by hand", {
  steps <- c(0.1, 0.5)
  square <- function(x) x^2
  expect_equal(bias_expectation(target_gaussian(), square, steps, "BDRDB"), steps^2 / 4)
  expect_equal(bias_expectation(target_gaussian(), square, steps, "DBRBD", 2), steps^2 * dnorm(0))
  expect_equal(
    bias_expectation(target_gaussian(), function(x) x > 0.3, steps, "BDRDB"),
    steps^2 * 0.3 * dnorm(0.3) / 8
  )
  expect_equal(24 * bias_expectation(target_cauchy(), cos, 1), exp(-1), tolerance = 1e-3)
})

test_that("the bias of an expectation is the limit of the exact law's", {
  f <- function(x) if (x > 0) x^3 else 0
  truth <- integrate(function(x) x^3 * wells_density(x), 0, 8, rel.tol = 1e-12)$value
  law <- stationary_law(lopsided_wells(), 0.01, "DRBRD", 2)
  expect_equal(
    bias_expectation(lopsided_wells(), f, 1e-2, "DRBRD", 2) / 1e-4,
    (sum(law$prob * pmax(law$x, 0)^3) - truth) / 1e-4,
    tolerance = 1e-3
  )
})

test_that("the second-order density has mass 1 and is closer to the exact law than the target", {
  for (scheme in c("DRBRD", "BDRDB")) {
    law <- stationary_law(lopsided_wells(), 0.05, scheme, 1)
    x <- unique(law$x)
    exact <- colSums(matrix(law$prob, 2)) / 0.05
    density <- bias_density(lopsided_wells(), x, 0.05, scheme, 1)
    expect_equal(sum(density) * 0.05, 1, tolerance = 1e-6)
    expect_lt(sum(abs(density - exact)), sum(abs(wells_density(x) - exact)) / 50)
  }
  x <- c(-1, 4, 1e3)
  expect_equal(bias_density(target_gaussian(2, cov = 9), x, 1), dnorm(x, 2, 3))
})

test_that("without refreshment, a word counts for what is left of it", {
  f2 <- function(scheme) bias_f2(target_quartic(), places$x, places$v, scheme)
  expect_equal(f2("DR_B_DR"), f2("RDBDR"))
  expect_equal(f2("RBDBR"), f2("BDRDB"))
  expect_refusal(bias_f2(target_quartic(), 0, scheme = "RBDBR", refresh_rate = 1), "no formula")
})

test_that("a step too large for the expansion draws a warning", {
  large <- function(code) expect_warning(code, "too large", class = "pdmpsplit_warning")
  large(bias_tv(target_quartic(), c(0.1, 1.5)))
  large(bias_tv(target_gaussian(), 0.5, "DRBRD", 10))
  large(bias_expectation(target_cauchy(), atan, 3))
  large(bias_density(target_gaussian(cov = 1e-4), 0, 0.5, "BDRDB"))
  expect_silent(bias_tv(target_quartic(), 0.5, "BDRDB"))
  expect_silent(bias_tv(target_gaussian(), 10))
})

test_that("a divergent integral is an error", {
  bias <- function(target, f) bias_expectation(target, f, 0.1, "BDRDB")
  expect_refusal(bias(target_cauchy(), function(x) x^2), "diverges in the right tail")
  expect_refusal(bias(target_cauchy(), function(x) min(x, 0)), "diverges in the left tail")
  expect_refusal(bias(target_gaussian(), function(x) exp(x^2)), "diverges")
  expect_refusal(bias(target_gaussian(), function(x) 1 / x^2), "diverges")
  expect_refusal(bias(target_gaussian(), function(x) 1 / (x - 0.3)^2), "diverges")
  expect_refusal(bias(target_gaussian(), function(x) NA), "not finite")
})

test_that("bad arguments are named", {
  normal <- target_gaussian()
  expect_refusal(bias_f2(target_gaussian(c(0, 0)), 0), "2 variables")
  expect_refusal(bias_f2(dnorm, 0), "`target`")
  expect_refusal(bias_f2(normal), "`x` is missing")
  expect_refusal(bias_f2(normal, c(0, NA)), "`x`")
  expect_refusal(bias_f2(normal, 0, v = 0), "`v`")
  expect_refusal(bias_f2(normal, 1:3, v = c(1, -1)), "as many")
  expect_refusal(bias_f2(normal, 0, scheme = "DB"), "`scheme`")
  expect_refusal(bias_f2(normal, 0, refresh_rate = -1), "`refresh_rate`")
  expect_refusal(bias_tv(normal), "`step_size` is missing")
  expect_refusal(bias_tv(normal, 0), "`step_size`")
  expect_refusal(bias_density(normal, 0, c(0.1, 0.2)), "`step_size`")
  expect_refusal(bias_expectation(normal, 2, 0.1), "`f`")
  expect_refusal(bias_expectation(normal, function(x) c(x, x), 0.1), "`f` must return one number")
  expect_error(bias_expectation(normal, function(x) stop("mine"), 0.1), "^mine$")
})
