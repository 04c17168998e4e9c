# Each test follows the advice of a warning.

banana <- function(bend) {
  target_function(
    function(x) -x[1]^2 / 2 - (x[2] - bend * x[1]^2)^2 / 2,
    function(x) c(-x[1] + 2 * bend * x[1] * (x[2] - bend * x[1]^2), bend * x[1]^2 - x[2]),
    dim = 2
  )
}

standard_normal <- list(mean = 0, variance = 1, quantile = stats::qnorm)

test_that("`min_ess` or more steps cure slow mixing", {
  expect_caution(fit <- pdmp_sample(banana(1), iter = 200, seed = 1), "min_ess = 400")
  # About half of such long runs meet the narrow tails, and rightly say that a chain was stuck.
  continued <- quietly(pdmp_continue(fit, 20000))
  expect_length(grep("was stuck", continued$problems, invert = TRUE), 0)
  expect_gte(least_ess(continued), 400)
  expect_law(draws_of(continued), standard_normal)
  longer <- expect_silent(pdmp_sample(banana(1), iter = 200, seed = 1, min_ess = 400))
  expect_gte(least_ess(longer), 400)
  expect_law(draws_of(longer), standard_normal)
})

test_that("a tuned step, or learnt coordinates, free a stuck chain", {
  target <- neal_funnel(5)
  law <- list(mean = 0, variance = 9, quantile = \(p) stats::qnorm(p, 0, 3))
  init <- c(-6, 0, 0, 0, 0)
  expect_caution(pdmp_sample(target, zigzag(2), init = init, seed = 1), "`step_size` to be tuned")
  expect_law(draws_of(expect_silent(pdmp_sample(target, init = init, seed = 1))), law)
  fit <- quietly(pdmp_sample(target, zigzag(reparameterise = FALSE), iter = 5000, seed = 1))
  expect_match(stall_advice(fit), "Leave out `reparameterise = FALSE`")
})

test_that("a transform cures a heavy tail that is seldom visited", {
  heavy <- target_function(\(x) -sum(log1p(x^2)), \(x) -2 * x / (1 + x^2), dim = 5)
  expect_caution(pdmp_sample(heavy, iter = 5000, seed = 1), "heavy tail")
  light <- target_function(\(u) -sum(log(cosh(u))), \(u) -tanh(u), dim = 5)
  fit <- expect_silent(pdmp_sample(light, keep = sinh, seed = 1))
  expect_mean(abs(draws_of(fit)) > stats::qcauchy(0.995), 0.01)
})
