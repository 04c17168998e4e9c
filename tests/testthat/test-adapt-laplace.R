quadratic_target <- function(precision, mean) {
  slope <- function(x) -drop(precision %*% (x - mean))
  target_function(function(x) sum((x - mean) * slope(x)) / 2, slope, dim = length(mean))
}

random_precision <- function(dim, links, hubs) {
  entries <- matrix(0, dim, dim)
  entries[sample(dim^2, links)] <- stats::rnorm(links)
  entries[, sample(dim, hubs)] <- stats::rnorm(dim * hubs)
  entries <- entries + t(entries)
  units <- exp(stats::rnorm(dim, 0, 2))
  (entries + diag(rowSums(abs(entries)) + 0.1)) * tcrossprod(units)
}

test_that("any sparse normal law is found exactly, given any of its variables", {
  withr::local_seed(1)
  for (trial in 1:20) {
    dim <- sample(c(3, 12, 40, 130), 1)
    precision <- random_precision(dim, sample(dim, 1), sample(0:2, 1))
    mean <- stats::rnorm(dim) / sqrt(diag(precision))
    engine <- open_engine(quadratic_target(precision, mean))
    held <- sample(dim, 2)
    layout <- holding(laplace_layout(engine, 2 * mean, 1 / sqrt(diag(precision))), held)
    found <- far_laplace(engine, layout, rough_laplace(layout, 2 * mean))
    inner <- precision[-held, -held, drop = FALSE]
    given <- replace(2 * mean, -held, mean[-held] - solve(inner, precision[-held, held] %*% mean[held]))
    expect_equal(found$x, given, tolerance = 1e-6)
    level <- potential_at(engine, given) + (determinant(inner)$modulus[1] + dim - 2) / 2
    expect_equal(found$level, level, tolerance = 1e-6)
    expect_true(is_normal(engine, layout, found))
  }
})

test_that("a series with a common mean takes few gradients, however long it is", {
  slope <- function(x) {
    steps <- diff(x[-1])
    gaps <- x[-1] - x[1]
    c(sum(gaps) - x[1], c(steps, 0) - c(0, steps) - gaps)
  }
  engine <- open_engine(target_function(function(x) sum(x * slope(x)) / 2, slope, dim = 400))
  layout <- laplace_layout(engine, sin(1:400), rep(1, 400))
  expect_lte(layout$colour_count, 6)
  expect_lte(length(layout$pattern$index), 3 * 400)
})

test_that("a Hessian that is too dense gives no layout", {
  target <- target_function(\(x) -sum(x^2, sum(x)^2) / 2, \(x) -x - sum(x), dim = 700)
  expect_null(laplace_layout(open_engine(target), sin(1:700), rep(1, 700)))
})

test_that("a scale among the latent variables is put near its mass, and not at its mode", {
  withr::local_seed(1)
  # Thirty pairs share a log variance, whose mode is at half the variance. x[1] is only held.
  y <- matrix(stats::rnorm(60), 30)
  target <- target_function(
    function(x) -x[1]^2 / 2 - 30 * x[2] - sum((y - x[-(1:2)])^2) * exp(-x[2]) / 2,
    function(x) {
      errors <- y - x[-(1:2)]
      c(-x[1], sum(errors^2) * exp(-x[2]) / 2 - 30, rowSums(errors) * exp(-x[2]))
    },
    dim = 32
  )
  engine <- open_engine(target)
  layout <- holding(laplace_layout(engine, stats::rnorm(32), rep(0.5, 32)), 1L)
  found <- far_laplace(engine, layout, rough_laplace(layout, numeric(32)))
  exact <- log(sum((y - rowMeans(y))^2) / 2) - digamma(15)
  expect_lt(abs(found$x[2] - exact), sqrt(trigamma(15)))
  expect_false(is_normal(engine, layout, found))
  mode <- far_laplace(engine, replace(layout, "noise", NULL), found)
  expect_gt(exact - mode$x[2], 2 * sqrt(trigamma(15)))
})
