test_that("defaults follow from the step size and the filter", {
  expect_equal(
    zigzag()[c("adjust", "metric", "jitter")], list(TRUE, "auto", 0.3), ignore_attr = TRUE
  )
  plain <- zigzag(0.5, adjust = FALSE)
  expect_equal(plain[c("metric", "jitter", "refresh_rate")], list("unit", 0, 0), ignore_attr = TRUE)
  expect_null(bps()$refresh_rate)
  expect_output(print(bps()), "Bouncy Particle.*refresh_rate +tuned in warm-up")
})

test_that("every letter of a random palindrome runs for one step in all", {
  withr::local_seed(1)
  for (trial in 1:100) {
    half <- sample(c("D", "B", "R", sample(c("D", "B", "R"), sample(0:4, 1), TRUE)))
    word <- parse_scheme(paste(c(half, rev(half)[-1]), collapse = ""))
    expect_equal(as.vector(tapply(word$shares, word$moves, sum)), c(1, 1, 1))
    expect_equal(word$shares, rev(word$shares))
  }
})

test_that("the bias of a random palindrome is small at a small step", {
  withr::local_seed(2)
  for (trial in 1:6) {
    half <- sample(c("D", "B", "R", sample(c("D", "B"), 1)))
    scheme <- paste(c(half, rev(half)[-1]), collapse = "")
    process <- list(zigzag, bps)[[1 + trial %% 2]]
    sampler <- process(0.05, adjust = FALSE, scheme = scheme, refresh_rate = 0.5)
    target <- target_gaussian(cov = ar_matrix(2, 0.5))
    fit <- pdmp_sample(target, sampler, iter = 2e5, thin = 20, seed = trial)
    expect_mean(draws_of(fit, 1) * draws_of(fit, 2), 0.5, label = scheme)
  }
})

test_that("a word that is no scheme is refused", {
  refuse <- function(scheme, reason) expect_refusal(zigzag(scheme = scheme, adjust = FALSE), reason)
  refuse("DB", "palindrome")
  refuse("DXD", "only the letters")
  refuse("RDR", "both a drift D and a bounce B")
  refuse("", "both a drift")
  refuse("DR_D_B_D_DR", "both on its own and together")
  refuse(NA, "one word")
})

test_that("a scheme that cannot be adjusted is refused with the reason", {
  expect_refusal(zigzag(scheme = "BDB"), "cannot be adjusted: .*single bounce")
  expect_refusal(bps(scheme = "DRBRD"), "cannot be adjusted: it refreshes")
  expect_refusal(bps(scheme = "DR_B_DR", refresh_rate = 1), "cannot be adjusted")
  expect_true(zigzag(scheme = "DRBRD")$adjust)
})

test_that("bad settings are named", {
  for (value in list(0, -1, NA, Inf, "1", 1:2)) expect_refusal(zigzag(value), "`step_size`")
  expect_refusal(bps(refresh_rate = -1), "`refresh_rate`")
  expect_refusal(zigzag(jitter = 1.5), "`jitter`")
  expect_refusal(zigzag(adjust = NA), "`adjust`")
  expect_refusal(zigzag(rates = "other"), "`rates`")
  expect_refusal(bps(velocity = "cube"), "`velocity`")
  expect_refusal(zigzag(metric = matrix(c(1, 2, 2, 1), 2)), "positive definite")
  expect_refusal(zigzag(metric = matrix(c(1, 0.5, 0, 1), 2)), "symmetric")
  expect_refusal(zigzag(subsample = TRUE, adjust = TRUE), "cannot go with")
  expect_refusal(pdmp_sample(target_quartic(), zigzag(metric = c(1, 2))), "`metric` has size 2")
  expect_refusal(pdmp_sample(target_quartic(), zigzag), "`sampler`")
})

test_that("a given metric sets the length of a step", {
  sampler <- zigzag(0.5, adjust = FALSE, metric = c(4, 100))
  fit <- short_run(target_gaussian(cov = c(4, 100)), sampler, init = c(0, 0))
  expect_setequal(diff(draws_of(fit, 1)), c(-1, 0, 1))
  expect_setequal(diff(draws_of(fit, 2)), c(-5, 0, 5))
})
