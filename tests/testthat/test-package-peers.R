# Beside other packages' estimates. tools/peer-checks has many more such comparisons.

test_that("a steep baseline does not move a Cox model's slope from the partial likelihood's", {
  skip_if_not_installed("survival")
  withr::local_seed(1)
  x <- stats::rnorm(2000)
  hazard <- stats::rexp(2000) / exp(1.5 * x)
  data <- data.frame(x, time = stats::qlnorm(-hazard, lower.tail = FALSE, log.p = TRUE))
  formula <- survival::Surv(time) ~ x
  theirs <- survival::coxph(formula, data, timefix = FALSE)
  gap <- function(family) {
    ours <- draws_of(quietly(pdmp_glm(formula, family, data, iter = 300, seed = 1)), "x")
    abs(mean(ours) - stats::coef(theirs)[[1]]) / stats::sd(ours)
  }
  expect_lt(gap(cox_family()), 0.5)
  # As many events in each interval leave the last one too long.
  expect_gt(gap(cox_family(breaks = 25)), 0.5)
})
