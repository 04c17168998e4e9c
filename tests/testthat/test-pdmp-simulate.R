batch_error <- function(values) sd(colMeans(matrix(values, ncol = 50))) / sqrt(50)

never <- function(x) 0

test_that("without jumps, the path is the flow", {
  decay <- function(x, time) x * exp(-time)
  path <- pdmp_simulate(decay, never, stop, c(a = 1, b = 2), 0.1, 7, thin = 2)
  expect_equal(attr(path, "time"), c(0, 0.2, 0.4, 0.6))
  expect_equal(attr(path, "jumps"), numeric(4))
  expect_equal(path[, ], outer(exp(-attr(path, "time")), c(a = 1, b = 2)))
})

test_that("jumps happen halfway through the step", {
  # The first jump stamps the time, and switches the rate off.
  path <- pdmp_simulate(
    function(x, time) x + c(time, 0), function(x) if (x[["stamp"]] == 0) 1e9 else 0,
    function(x) c(x[1], x[1]), c(clock = 0, stamp = 0), 0.5, 2
  )
  expect_equal(path[3, ], c(clock = 1, stamp = 0.25))
  expect_equal(attr(path, "jumps"), c(0, 1, 1))
})

test_that("a step holds several jumps, each at the rate that the last one left", {
  # Each step runs a Yule process from 1, whose size at time 1 is geometric.
  path <- pdmp_simulate(function(x, time) 1, identity, function(x) x + 1, 1, 1, 2e4, seed = 1)
  counts <- tabulate(pmin(diff(attr(path, "jumps")), 8) + 1)
  chances <- c(dgeom(0:7, exp(-1)), pgeom(7, exp(-1), lower.tail = FALSE))
  expect_gt(chisq.test(counts, p = chances)$p.value, 1e-4)
})

test_that("a self-exciting process has the mean that the scheme gives it on paper", {
  path <- pdmp_simulate(
    function(x, time) x * exp(-time), function(x) 1 + x / 4, function(x) x + rexp(1),
    state = 1, step_size = 2, iter = 5e4, seed = 1
  )
  level <- path[-1, 1]
  expect_lt(abs(mean(level) - 4 * sinh(1 / 4) / sinh(3 / 4)), most_errors * batch_error(level))
  expect_gt(abs(mean(level) - 4 / 3), 8 * batch_error(level))
})

test_that("the weak error has order 2, with a flow or with a vector field", {
  order_of <- function(steps, error_at) {
    errors <- vapply(steps, function(h) {
      values <- error_at(h)
      c(mean(values), batch_error(values))
    }, numeric(2))
    fitted_order(steps, abs(errors[1, ]), (errors[1, ] / errors[2, ])^2)
  }
  # Gains at speed 1 balance losses of x / 4 at rate 4 x, so the mean of x^2 is 1.
  expect_lt(abs(order_of(c(0.25, 0.5, 1), function(h) {
    path <- pdmp_simulate(`+`, function(x) 4 * x, function(x) 0.75 * x, 1, h, 1e5, seed = 1)
    path[-1, 1]^2 - 1
  }) - 2), 0.2)

  # The mean obeys m' = 1 - m / 4 - 3 m / 4, so it settles at 1.
  expect_lt(abs(order_of(c(0.5, 1, 2), function(h) {
    path <- pdmp_simulate(
      vector_field = function(x) 1 - x / 4, rate = function(x) 3, jump = function(x) 0.75 * x,
      state = 1, step_size = h, iter = 1e5, seed = 1
    )
    path[-1, 1] - 1
  }) - 2), 0.2)
})

test_that("a vector field is followed to second order", {
  steps <- c(0.2, 0.1, 0.05)
  errors <- vapply(steps, function(h) {
    path <- pdmp_simulate(
      vector_field = function(x) c(x[1] * (1 - x[1]), x[1]), rate = never, jump = stop,
      state = c(0.5, log(2)), step_size = h, iter = round(2 / h)
    )
    sum(abs(path[nrow(path), ] - c(plogis(2), log1p(exp(2)))))
  }, 0)
  expect_lt(abs(fitted_order(steps, errors) - 2), 0.05)
})

test_that("a seed fixes the path, and leaves R's stream alone", {
  run <- function(...) pdmp_simulate(`+`, identity, function(x) x * runif(1), 1, 0.5, 50, ...)
  withr::local_seed(3)
  before <- .Random.seed
  expect_identical(run(seed = 1), run(seed = 1))
  expect_identical(.Random.seed, before)
  expect_identical(run(), run(seed = 3))
  expect_false(identical(run(), run()))
  expect_equal(run(seed = 1, thin = 10)[, 1], run(seed = 1)[1 + 10 * 0:5, 1])
})

test_that("a function may keep its argument", {
  seen <- list()
  keep <- function(x) {
    seen[[length(seen) + 1]] <<- x
    0L
  }
  pdmp_simulate(`+`, keep, stop, 0, 1, 3)
  expect_equal(seen, list(0.5, 1.5, 2.5))
})

test_that("bad arguments and bad values are named", {
  run <- function(flow = `+`, rate = function(x) 100, jump = identity, state = 1, iter = 5, ...) {
    pdmp_simulate(flow, rate, jump, state, step_size = 1, iter = iter, seed = 1, ...)
  }
  expect_refusal(pdmp_simulate(`+`, identity, identity), "`state`, `step_size`, `iter`")
  expect_refusal(run(flow = NULL), "either")
  expect_refusal(run(vector_field = identity), "either")
  expect_refusal(run(flow = function(x) -x), "belongs in `vector_field`")
  expect_refusal(run(rate = 1), "`rate` must be a function")
  expect_refusal(run(state = c(1, NA)), "`state`")
  expect_refusal(run(thin = 6), "`thin`")
  expect_refusal(run(iter = 2e9), "GB.*`thin`")
  expect_refusal(run(rate = function(x) 2 - x), "`rate` must not be negative.* in step 2")
  expect_refusal(run(rate = function(x) NA), "`rate` returned a value that is not finite")
  expect_refusal(run(jump = function(x) c(x, x)), "`jump` must return a value of length 1")
  expect_refusal(run(flow = function(x, time) "a"), "`flow` must return numbers")
  expect_refusal(run(rate = function(x) 100 * x^2, jump = function(x) x + 1), "explodes")
  expect_error(run(jump = function(x) stop("mine")), "^mine$")
})
