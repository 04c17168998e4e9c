second_moment <- function(law) sum(law$prob * law$x^2)

test_that("RDBDR has the explicit law, to the last digits of its smallest probabilities", {
  for (rate in c(0, 2)) {
    law <- stationary_law(lopsided_wells(), 0.3, "RDBDR", rate, origin = 10.1)
    x <- unique(law$x)
    expect_equal((x - 10.1) / 0.3, round((x - 10.1) / 0.3))
    logs <- cumsum(c(0, 0.3 * wells_gradient(x[-1] - 0.15)))
    expect_equal(log(law$prob), rep(logs - log(2 * sum(exp(logs))), each = 2), tolerance = 1e-12)
  }
})

test_that("the second moments of the normal target have their reference values", {
  moments <- function(scheme) {
    moment <- function(rate) second_moment(stationary_law(target_gaussian(), 0.5, scheme, rate))
    round(vapply(c(0, 1, 3), moment, 0), 6)
  }
  expect_equal(moments("RDBDR"), c(1, 1, 1))
  expect_equal(moments("DBRBD"), c(1, 1.047493, 1.115893))
  expect_equal(moments("DRBRD"), c(1, 1.151065, 1.810049))
  expect_equal(moments("BDRDB"), rep(1.0625, 3))
})

test_that("any word has the law that brute force finds", {
  words <- list(
    BDB = list(c("BR", "D", "BR"), c(2, 4, 2) / 4),
    RBDBR = list(c("R", "B", "D", "B", "R"), c(2, 2, 4, 2, 2) / 4),
    BDRDB = list(c("B", "D", "R", "D", "B"), c(2, 2, 4, 2, 2) / 4),
    BDBDB = list(c("BR", "D", "BR", "D", "BR"), c(1, 2, 2, 2, 1) / 4),
    # This chain has two closed classes.
    DBDBD = list(c("D", "BR", "D", "BR", "D"), c(1, 2, 2, 2, 1) / 4),
    DRDBDRD = list(c("D", "R", "D", "B", "D", "R", "D"), c(1, 2, 1, 4, 1, 2, 1) / 4)
  )
  slope <- function(x) -wells_gradient(x)
  for (scheme in names(words)) {
    word <- words[[scheme]]
    dense <- dense_law(slope, word[[1]], 0.6 * word[[2]], 0.4, tick = 0.15, half_width = 48)
    law <- stationary_law(lopsided_wells(), 0.6, scheme, 0.4)
    rows <- match(paste(round(law$x / 0.15), law$v), paste(round(dense$x / 0.15), dense$v))
    expect_lt(max(abs(law$prob - dense$prob[rows]), na.rm = TRUE), 1e-8, label = scheme)
    expect_equal(sum(dense$prob[rows], na.rm = TRUE), 1, label = scheme)
  }
})

test_that("the samplers visit the grid as often as the law says", {
  for (scheme in c("DRBRD", "BRDRB", "DBD", "RDBDBDR")) {
    sampler <- zigzag(0.6, adjust = FALSE, scheme = scheme, refresh_rate = 1)
    fit <- pdmp_sample(target_quartic(), sampler, 5000, 100, chains = 40, init = 0.1, seed = 1)
    means <- colMeans(as.array(fit)[, , 1]^2)
    law <- stationary_law(target_quartic(), 0.6, scheme, 1, origin = 0.1)
    error <- sd(means) / sqrt(40)
    expect_lt(abs(mean(means) - second_moment(law)), most_errors * error, label = scheme)
  }
})

test_that("the reported truncation is the probability left out", {
  wide <- stationary_law(target_gaussian(), 0.5, "DRBRD", 3)
  narrow <- stationary_law(target_gaussian(), 0.5, "DRBRD", 3, tolerance = 1e-4)
  left_out <- sum(wide$prob[!wide$x %in% narrow$x])
  expect_lt(attr(wide, "truncation"), 1e-14)
  expect_lt(attr(narrow, "truncation"), 1e-4)
  expect_gte(attr(narrow, "truncation") / left_out, 1 - 1e-6)
  expect_equal(sum(narrow$prob), 1)

  expect_warning(
    heavy <- stationary_law(target_cauchy(), 0.1, tolerance = 1e-8, max_points = 1e4),
    "leaves out",
    class = "pdmpsplit_warning"
  )
  expect_lte(nrow(heavy), 2e4)
  expect_equal(attr(heavy, "truncation") / (2 * pcauchy(min(heavy$x))), 1, tolerance = 0.01)
})

test_that("the law crosses a valley that no double can hold", {
  log_density <- function(x) -(abs(x) - 60)^2 / 2 + log1p(exp(-120 * abs(x)))
  target <- target_function(log_density, function(x) 60 * tanh(60 * x) - x, dim = 1)
  law <- stationary_law(target, 0.25)
  expect_equal(sum(law$prob[law$x > 0]), 0.5)
  expect_equal(second_moment(law), 3601)
})

test_that("a gradient may fail only where the chain does not go", {
  failing <- function(limit) {
    target_function(function(x) -x^2 / 2, function(x) if (abs(x) < limit) -x else NaN, dim = 1)
  }
  expect_equal(second_moment(stationary_law(failing(9), 0.5)), 1)
  expect_refusal(stationary_law(failing(3), 0.5), "gradient is not finite at x = -?3.25")
  expect_refusal(stationary_law(failing(0.1), 0.5), "gradient is not finite")
  cut_off <- target_function(function(x) if (x > -1) -x^2 / 2 else -Inf, function(x) -x, dim = 1)
  expect_refusal(stationary_law(cut_off, 0.5), "log density is not finite")
})

test_that("a chain with no grid or no law is an error", {
  expect_refusal(stationary_law(target_gaussian(), 0.5, "DR_B_DR", 1), "no grid")
  expect_equal(second_moment(stationary_law(target_gaussian(), 0.5, "B_DR_B")), 1.0625)
  expect_refusal(stationary_law(target_cauchy(), 0.5, "DRBRD", 6, max_points = 1e4), "not decay")
  steep <- target_function(function(x) -1e4 * (x^2 - 1)^2, function(x) 4e4 * x * (1 - x^2), dim = 1)
  expect_refusal(stationary_law(steep, 0.25), "trap the chain")
})

test_that("bad arguments are named", {
  normal <- target_gaussian()
  expect_refusal(stationary_law(target_gaussian(c(0, 0)), 0.5), "one-dimensional")
  expect_refusal(stationary_law(normal, -1), "`step_size`")
  expect_refusal(stationary_law(normal, 1e-7), "`max_points`")
  expect_refusal(stationary_law(normal, 0.5, origin = NA), "`origin`")
  expect_refusal(stationary_law(normal, 0.5, origin = 1e20), "rounding")
  expect_refusal(stationary_law(normal, 0.5, tolerance = 0), "`tolerance`")
  expect_refusal(stationary_law(normal, 0.5, paste0(strrep("DB", 70), "D")), "too long")
})
