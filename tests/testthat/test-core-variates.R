# Neighbouring draws get parameters of all sizes, as they may in a posterior, so that each vector
# mixes the methods that serve these. Every size is then tested by itself.

# Of values that should be independent and uniform. The outer classes are narrow, to test the tails.
expect_uniform <- function(shares, label) {
  cuts <- c(0, 0.002, 0.01, 1:19 / 20, 0.99, 0.998, 1)
  seen <- tabulate(findInterval(shares, cuts, rightmost.closed = TRUE), length(cuts) - 1)
  expect_equal(sum(seen), length(shares), label = label)
  expect_gt(stats::chisq.test(seen, p = diff(cuts))$p.value, 2 * stats::pnorm(-most_errors), label)
}

# `draw(sizes)` gives a value for each size, whose distribution function is `below(x, sizes)`.
expect_laws <- function(sizes, draw, below, is_count = FALSE, each = 2e4) {
  group <- sample(rep(seq_along(sizes), each))
  for_each_backend(function(backend) {
    values <- draw(sizes[group])
    shares <- numeric(length(values))
    for (k in seq_along(sizes)) {
      own <- values[group == k]
      distinct <- unique(own)
      at <- match(own, distinct)
      upper <- below(distinct, sizes[k])[at]
      lower <- if (is_count) below(distinct - 1, sizes[k])[at] else upper
      shares[group == k] <- lower + stats::runif(each) * (upper - lower)
      expect_uniform(shares[group == k], paste(backend, sizes[k]))
    }
    if (is_count) expect_true(all(values == round(values)))
    expect_uniform(shares, backend)
    # These are the distances between neighbours, vectors and blocks of draws.
    for (lag in c(1, 2, 4, 8, 256)) {
      expect_uniform((shares[-seq_len(lag)] + utils::head(shares, -lag)) %% 1, backend)
    }
  })
}

outcomes <- function(key, ...) from_header(families[[key]], "outcome", ...)

test_that("Poisson and binomial variables have their laws at every size", {
  withr::local_seed(1)
  expect_laws(
    c(0.02, 1, 31.9, 32.1, 70.5, 1e3, 1e6, 1e12, 9e14, 2e15),
    \(mean) outcomes("poisson log", log(mean)), stats::ppois, TRUE
  )
  for (trials in c(1, 2, 31, 257, 1e7)) {
    expect_laws(
      c(1e-5, 0.003, 0.3, 0.495, 0.5, 0.95),
      \(chance) outcomes("binomial logit", stats::qlogis(chance), weight = trials),
      \(k, chance) stats::pbinom(k, trials, chance), TRUE, 1e4
    )
  }
})

test_that("gamma variables, and those made from them, have their laws at every shape", {
  withr::local_seed(2)
  shapes <- c(0.02, 0.9, 1, 7, 1e6)
  expect_laws(
    shapes, \(shape) outcomes("Gamma log", 0, list(shape)),
    \(x, shape) stats::pgamma(x, shape, shape)
  )
  expect_laws(
    shapes, \(size) outcomes("neg_binomial_2 log", 3, list(size)),
    \(k, size) stats::pnbinom(k, size, mu = exp(3)), TRUE
  )
  expect_laws(c(0.1, 1, 4, 1e6), \(df) outcomes("student identity", 0, list(1, df)), stats::pt,
    each = 1e4
  )
  expect_laws(
    c(0.5, 3, 1e4), \(phi) outcomes("beta logit", stats::qlogis(0.1), list(phi)),
    \(x, phi) stats::pbeta(x, 0.1 * phi, 0.9 * phi),
    each = 1e4
  )
})

test_that("normal variables, and times far below 1, have their laws", {
  withr::local_seed(3)
  expect_laws(c(0, 1e3), \(mean) outcomes("gaussian identity", mean, list(1)), stats::pnorm)
  expect_laws(c(0, -650), \(eta) outcomes("weibull log", eta, list(2)), function(x, eta) {
    stats::pweibull(x, 1 / 2, exp(eta))
  })
})

test_that("counts beyond a hurdle have their laws at every mean", {
  withr::local_seed(4)
  above_zero <- function(above) \(k, mean) 1 - above(k, mean) / above(0, mean)
  means <- c(1e-9, 0.1, 3, 800)
  expect_laws(
    means, \(mean) outcomes("hurdle_poisson log", log(mean), list(-Inf)),
    above_zero(\(k, mean) stats::ppois(k, mean, lower.tail = FALSE)), TRUE, 1e4
  )
  expect_laws(
    means, \(mean) outcomes("hurdle_neg_binomial_2 log", log(mean), list(0.4, -Inf)),
    above_zero(\(k, mean) stats::pnbinom(k, 0.4, mu = mean, lower.tail = FALSE)), TRUE, 1e4
  )
})

test_that("every family has the same law on every back end", {
  withr::local_seed(5)
  for_each_family(function(record, key) {
    auxiliary <- some_auxiliary(record)
    eta <- stats::runif(5001, -1, 1)
    theirs <- draw_outcomes(record, eta, auxiliary)
    for_each_backend(function(backend) {
      ours <- outcomes(key, eta, auxiliary) / (reference_of(record)[["trials"]] %||% 1)
      # The product with eta shows an outcome that took another draw's parameters.
      expect_mean(sign(ours - theirs), 0, label = paste(key, backend))
      expect_mean(sign(ours - theirs) * eta, 0, label = paste(key, backend))
    })
  })
})

test_that("outcomes at the limits of their parameters are certain, at any number of draws", {
  for_each_backend(function(backend) {
    for (count in c(1, 3, 255, 257)) {
      limits <- rep_len(c(-Inf, Inf, NA), count)
      expected <- function(...) rep_len(c(...), count)
      expect_equal(outcomes("binomial logit", limits), expected(0, 1, NA))
      expect_equal(outcomes("binomial logit", limits, weight = 9), expected(0, 9, NA))
      expect_equal(outcomes("binomial logit", expected(1), weight = 0), expected(0))
      expect_equal(outcomes("poisson log", limits), expected(0, Inf, NA))
      expect_equal(outcomes("neg_binomial_2 log", limits, list(2)), expected(0, Inf, NA))
      expect_equal(outcomes("Gamma log", expected(0), list(NaN)), expected(NaN))
    }
  })
})
