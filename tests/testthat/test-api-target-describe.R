# Flat below 0 in `a` and above 0 in `b`.
half_flat <- target_tmb(list(
  par = c(a = 0, b = 0), fn = function(x) (max(x[1], 0)^2 + min(x[2], 0)^2) / 2,
  gr = function(x) c(max(x[1], 0), min(x[2], 0))
))
half_flat$open_tails <- list(lower = 1L, upper = 2L, advice = "Give priors.")

test_that("an improper target has a short run, whose fit names the tails and nothing else", {
  for (min_ess in list(NULL, 1000)) {
    expect_caution(
      fit <- pdmp_sample(half_flat, min_ess = min_ess, seed = 1),
      "Do not trust.*improper.*-Inf in `a`, and towards Inf in `b`. Give priors"
    )
    expect_equal(c(fit$warmup, steps_taken(fit$state)), c(150, 250))
    expect_length(fit$problems, 1)
  }
  expect_false(any(grepl("exact", capture.output(fit))))
  expect_output(print(fit), "Do not trust")
  expect_output(print(half_flat), "improper")
  expect_caution(pdmp_continue(deep_copy(fit), 10), "improper")
})

test_that("the lengths that the user gives hold for an improper target too", {
  fit <- short_run(half_flat, iter = 600, warmup = 20, thin = 3)
  expect_equal(c(fit$warmup, steps_taken(fit$state), nrow(fit$draws)), c(20, 600, 200))
  expect_match(fit$problems, "improper")
  expect_equal(nrow(quietly(pdmp_sample(half_flat, thin = 50, chains = 1, seed = 1))$draws), 20)
})

test_that("only a wall across a tail closes it", {
  left <- function(...) unlist(tails_left_open(target_bounded(half_flat, ...))[1:2])
  expect_identical(left(lower = c(a = -3)), c(upper = 2L))
  expect_identical(left(lower = c(b = -3), upper = c(a = 3)), c(lower = 1L, upper = 2L))
  expect_identical(left(constraints = c(1, 1), limits = 3), c(lower = 1L))
  closed <- target_bounded(half_flat, c(a = -3), c(b = 3))
  fit <- expect_silent(pdmp_sample(closed, seed = 1))
  expect_equal(nrow(fit$draws), 5000)
  expect_mean(draws_of(fit, "a") < 0, 3 / (3 + sqrt(pi / 2)))
})
