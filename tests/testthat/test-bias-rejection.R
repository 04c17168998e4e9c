test_that("the constants agree with an enumeration of one step's outcomes", {
  x <- rbind(c(0.8, -0.6, 1.1), c(-1.2, 0.9, 0.4), c(0.3, 1.4, -0.9))
  signs <- unname(as.matrix(expand.grid(c(-1, 1), c(-1, 1), c(-1, 1))))
  velocities <- list(zigzag = signs, bps = t(t(signs) * c(0.3, 1.2, 0.7)))
  targets <- list(
    target_function(skewed_log_density, skewed_gradient, dim = 3),
    target_function(skewed_log_density, dim = 3)
  )
  for (process in names(velocities)) {
    v <- velocities[[process]]
    for (row in seq_len(nrow(x))) {
      scaled <- function(h) {
        apply(v, 1, enumerated_rejection, process = process, x = x[row, ], h = h) / h^3
      }
      limit <- 2 * scaled(1e-3) - scaled(2e-3)
      expect_gt(max(limit), 0.1)
      for (target in targets) {
        expect_lt(max(abs(rejection_constant(target, x[row, ], v, process) - limit)), 1e-3)
      }
    }
  }
})

test_that("in one dimension only the third derivative counts", {
  x <- c(-2, -0.5, 0, 1.5)
  expect_equal(rejection_constant(target_quartic(), x, 1), pmax(x, 0))
  expect_equal(rejection_constant(target_quartic(), x, -2, "bps"), pmax(-8 * x, 0))
})

test_that("Zig-Zag never rejects on independent Gaussians, but the Bouncy Particle does", {
  target <- target_gaussian(cov = seq(0.5, 2, length.out = 40))
  x <- sin(1:40)
  expect_lt(rejection_constant(target, x, sign(cos(1:40))), 1e-8)
  # At (1, 1) the gradient is (1, 4), so (1, 0) bounces at rate 1 to (15, -8) / 17.
  expect_equal(
    rejection_constant(target_gaussian(precision = c(1, 4)), c(1, 1), c(1, 0), "bps"),
    ((15^2 + 4 * 8^2) / 17^2 - 1) / 8
  )
})

test_that("the samplers reject at a rate of order 3", {
  target <- target_gaussian(cov = matrix(c(1, 0.7, 0.7, 1), 2))
  steps <- c(0.025, 0.05, 0.1, 0.2)
  for (make in list(zigzag, bps)) {
    rates <- vapply(steps, function(h) {
      sampler <- make(h, refresh_rate = 1, jitter = 0)
      fit <- pdmp_sample(target, sampler, iter = 1e4 / h, keep = FALSE, seed = 1)
      1 - mean(sampler_stats(fit)$accept_rate)
    }, 0)
    expect_lt(abs(fitted_order(steps, rates) - 3), 0.2)
  }
})

test_that("bad arguments are named", {
  target <- target_gaussian(c(0, 0))
  expect_refusal(rejection_constant(target, c(0, 0)), "velocity `v`")
  expect_refusal(rejection_constant(target, 0, c(1, 1)), "`x` must have length 2")
  expect_refusal(rejection_constant(target, c(0, 0), c(1, 1, 1)), "`v` must have length 2")
  expect_refusal(rejection_constant(target, c(0, 0), c(1, 0.5)), "only 1 and -1")
  expect_refusal(rejection_constant(target, c(0, 0), c(0, 0), "bps"), "not be zero")
  expect_refusal(rejection_constant(target, diag(2), matrix(1, 3, 2)), "as many")
  expect_refusal(rejection_constant(target, c(0, 0), c(1, 1), "hmc"), "`process`")
  positive <- target_function(function(x) dexp(x, log = TRUE), dim = 1)
  expect_refusal(rejection_constant(positive, -1, 1), "not finite at `x`")
  expect_refusal(rejection_constant(positive, 0, 1), "no finite derivatives")
})
