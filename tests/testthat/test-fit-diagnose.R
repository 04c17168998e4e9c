test_that("chains in different modes are reported, stored or not", {
  modes <- target_function(function(x) log(stats::dnorm(x, -8) + stats::dnorm(x, 8)), dim = 1)
  for (keep in list(NULL, FALSE)) {
    expect_caution(
      fit <- pdmp_sample(modes, init = list(-8, 8), chains = 2, iter = 500, keep = keep, seed = 1),
      "chains disagree on `x`"
    )
  }
  expect_output(print(fit), "Do not trust")
})

test_that("slow mixing is reported with what to try", {
  expect_caution(
    pdmp_sample(target_gaussian(), zigzag(0.002), seed = 1),
    "`step_size` to be tuned"
  )
})

test_that("improper targets end, with a warning", {
  level <- target_function(function(x) -x[1]^2 / 2, function(x) c(-x[1], 0), dim = 2)
  expect_caution(pdmp_sample(level, seed = 1), "infinite mass")
  expect_caution(
    pdmp_sample(target_function(identity, function(x) 1, 1), seed = 1), "infinite mass"
  )
})

test_that("a funnel with no finite mode ends, with a warning", {
  effects <- c(28, 8, -3, 7, -1, 1, 18, 12)
  errors <- c(15, 10, 16, 11, 9, 11, 10, 18)
  schools <- target_function(
    function(x) {
      -sum((effects - x[-1])^2 / errors^2, x[-1]^2 * exp(-2 * x[1])) / 2 - 7 * x[1] - exp(x[1]) / 5
    },
    function(x) {
      pull <- x[-1] * exp(-2 * x[1])
      c(sum(x[-1] * pull) - 7 - exp(x[1]) / 5, (effects - x[-1]) / errors^2 - pull)
    },
    dim = 9
  )
  as_written <- zigzag(reparameterise = FALSE)
  for (seed in 1:3) {
    expect_caution(pdmp_sample(schools, as_written, iter = 5000, seed = seed), "Do not trust")
  }
})

test_that("a stuck chain is reported, and can still be summarised", {
  expect_caution(
    fit <- pdmp_sample(target_quartic(), zigzag(1e3, jitter = 0.1), init = 0.3, seed = 1),
    "Do not trust"
  )
  expect_silent(table <- summary(fit))
  expect_equal(table$mean, 0.3)
})

test_that("a very short run says that it is too short", {
  expect_caution(pdmp_sample(target_quartic(), iter = 5, seed = 1), "too short")
})

test_that("a stored value that is always 0 raises no warning", {
  expect_silent(
    fit <- pdmp_sample(target_quartic(), keep = function(x) c(x = x, zero = 0), seed = 1)
  )
  expect_silent(table <- summary(fit))
  expect_equal(table$sd[2], 0)
})

test_that("the quick effective size agrees with theory", {
  withr::local_seed(1)
  # Repeating each draw 10 times divides the effective size of any function by 10.
  draws <- array(rep(stats::rnorm(4 * 2000 * 30), each = 10), c(20000, 4, 30))
  expect_equal(stats::median(quick_mixing(draws)$ess), 8000, tolerance = 0.2)
})

test_that("a particle that can be trapped is reported, and refreshment frees it", {
  square <- target_function(function(x) sum(stats::dunif(x, log = TRUE)), dim = 2)
  expect_caution(pdmp_sample(square, init = c(0.5, 0.5), iter = 500, seed = 1), "flat along `x")
  freed <- quietly(pdmp_sample(square, zigzag(refresh_rate = NULL), init = c(0.5, 0.5), seed = 1))
  inside <- abs(draws_of(freed, 1) - 0.5) < 0.25 & abs(draws_of(freed, 2) - 0.5) > 0.25
  # Between refreshments the path is periodic, which hides its long memory from the usual error.
  expect_mean(rowsum(inside + 0, rep(1:20, each = 250)) / 250, 0.25)
  expect_caution(pdmp_sample(target_gaussian(1:2), bps(refresh_rate = 0)), "Without refreshment")
})

test_that("a run that cannot be checked says so", {
  expect_caution(pdmp_sample(target_quartic(), chains = 1, keep = FALSE), "cannot be checked")
})

test_that("few but independent draws raise no alarm", {
  for (seed in 1:5) expect_silent(pdmp_sample(target_gaussian(1:20), thin = 20, seed = seed))
})

test_that("chains on different grids are not taken for chains in different modes", {
  for (seed in 1:10) {
    expect_silent(pdmp_sample(target_quartic(), zigzag(0.5, adjust = FALSE), seed = seed))
  }
  expect_caution(pdmp_sample(target_gaussian(), zigzag(0.001, adjust = FALSE), seed = 1), "tuned")
})

test_that("a run warns exactly when summary() shows a low ESS, and gives that number", {
  warned <- vapply(1:30, function(seed) {
    fit <- quietly(pdmp_sample(target_gaussian(1:3), zigzag(0.1), iter = 1200, seed = seed))
    least <- least_ess(fit)
    if (max(summary(fit)$rhat) <= most_rhat) {
      expect_identical(length(fit$problems) > 0, least < 200)
      if (least < 200) expect_match(fit$problems, paste("has about", floor(least), "effective"))
    }
    length(fit$problems) > 0
  }, NA)
  expect_true(any(warned) && !all(warned))
})
