line_target <- function(...) target_function(..., dim = 1)

test_that("quadrature agrees with the closed forms at any place and scale", {
  z <- c(-30, -2, 0, 0.7, 5)
  agree <- function(general, closed, center, scale, scheme = "DRBRD") {
    expect_equal(
      bias_f2(general, center + scale * z, 1, scheme, 2 / scale) * scale^2,
      bias_f2(closed, z, 1, scheme, 2),
      tolerance = 1e-7
    )
  }
  agree(line_target(function(x) -x^4), target_quartic(), 0, 1)
  agree(line_target(function(x) -x^4), target_quartic(), 0, 1, "BDRDB")
  agree(line_target(function(x) -(x - 1e6)^2 / 2), target_gaussian(), 1e6, 1)
  agree(line_target(function(x) -(1e8 * x - 3)^2 / 2), target_gaussian(), 3e-8, 1e-8)
  agree(line_target(function(x) -(x / 1e8 + 3)^2 / 2), target_gaussian(), -3e8, 1e8)
  agree(line_target(function(x) log(dnorm(x, 50))), target_gaussian(), 50, 1)
  far_cauchy <- line_target(
    function(x) -log1p((x + 12345.6)^2), function(x) -2 * (x + 12345.6) / (1 + (x + 12345.6)^2)
  )
  agree(far_cauchy, target_cauchy(), -12345.6, 1)
})

# Under RDBDR, 24 f2(x) + psi''(x) is the Fisher information for location.
test_that("tails far heavier than Cauchy's are integrated to their end", {
  df <- 0.2
  student <- line_target(function(x) dt(x, df, log = TRUE))
  expect_equal(24 * bias_f2(student, 0) + (df + 1) / df, (df + 1) / (df + 3), tolerance = 1e-7)
})

test_that("a support may end where the density falls smoothly to 0", {
  gamma <- line_target(function(x) dgamma(x, 6, log = TRUE), function(x) 5 / x - 1)
  expect_equal(bias_f2(gamma, 2), (1 / 4 - 5 / 4) / 24, tolerance = 1e-7)
  expect_equal(bias_density(gamma, -1, 0.1), 0)
  expect_refusal(bias_f2(gamma, -1), "outside the target's support")
})

test_that("a log density may stop with an error outside its support", {
  guarded <- line_target(function(x) if (x > 0) 5 * log(x) - x else stop("not positive"))
  expect_equal(bias_f2(guarded, 2), (1 / 4 - 5 / 4) / 24, tolerance = 1e-7)
})

test_that("a low, narrow bump is resolved", {
  density <- function(x) 0.999 * dnorm(x) + 0.001 * dnorm(x, 0.3, 0.01)
  slope <- function(x) -0.999 * x * dnorm(x) - 10 * (x - 0.3) * dnorm(x, 0.3, 0.01)
  x <- seq(-10, 10, by = 1e-3)
  information <- 1e-3 * sum(slope(x)^2 / density(x))
  target <- line_target(function(x) log(density(x)))
  expect_equal(24 * bias_f2(target, -1) + 1, information, tolerance = 1e-6)
})

test_that("modes that are far from 0 and from each other are all found", {
  means <- c(1000, 1100, -5e4)
  sds <- c(1, 0.5, 2)
  weights <- c(0.2, 0.3, 0.5)
  mixture <- line_target(function(x) {
    parts <- log(weights) + dnorm(x, means, sds, log = TRUE)
    max(parts) + log(sum(exp(parts - max(parts))))
  })
  expect_equal(bias_f2(mixture, means), (sum(weights / sds^2) - 1 / sds^2) / 24, tolerance = 1e-7)
})

test_that("a regression with one coefficient is expanded in the user's variable", {
  model <- target_glm(am ~ 0 + wt, binomial(), mtcars, prior = prior_normal(0, 2))
  by_hand <- line_target(function(x) {
    sum(plogis((2 * mtcars$am - 1) * mtcars$wt * x, log.p = TRUE)) - x^2 / 8
  })
  expect_equal(bias_f2(model, c(-0.4, 0)), bias_f2(by_hand, c(-0.4, 0)), tolerance = 1e-6)
})

test_that("a target that the theory does not cover is refused, with the cause", {
  refused <- function(target, pattern) expect_refusal(bias_tv(target, 0.1), pattern)
  refused(line_target(function(x) 0), "no highest point")
  refused(line_target(function(x) x^4 / 1e4 - x^2), "no highest point")
  refused(line_target(function(x) -log1p(x^2) / 2), "total mass diverges")
  refused(line_target(function(x) dgamma(x, 2, log = TRUE)), "diverges at an end")
  refused(line_target(function(x) -abs(x), function(x) -sign(x)), "smooth")
  refused(line_target(function(x) -abs(x - 1) - x^2), "smooth")
  refused(line_target(function(x) dexp(x, log = TRUE)), "smooth")
  refused(line_target(function(x) -x^2, function(x) -x), "wrong gradient")
  refused(target_gaussian(1e12, cov = 1e-16), "double precision")
  refused(line_target(function(x) -Inf), "not finite at any")
  expect_error(bias_tv(line_target(function(x) stop("mine")), 0.1), "^mine$")
})
