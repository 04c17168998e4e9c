
test_that("a heavy tail does not round the interval away", {
  table <- data.frame(
    variable = "tau", mean = 7e5, sd = 4e7, q2.5 = 0.44, q97.5 = 1634, rhat = 1, ess_bulk = 900,
    ess_tail = 900
  )
  expect_equal(as.numeric(format_summary(table, 3)$q97.5), 1630)
})
