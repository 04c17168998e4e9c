skip_if_not_installed("bayesplot")
skip_if_not_installed("rstantools")
pp_check <- bayesplot::pp_check

fit <- short_glm(Ozone ~ Temp, data = airquality)
observed <- function(plot) plot$data$value[plot$data$is_y]
expect_drawn <- function(plot) {
  withr::local_pdf(NULL)
  # Some versions of bayesplot use what some versions of ggplot2 deprecate.
  withr::local_options(lifecycle_verbosity = "quiet")
  testthat::expect_s3_class(suppressMessages(print(plot)), "ggplot")
}

test_that("the plot holds the data and draws of posterior_predict()", {
  plot <- pp_check(fit, seed = 1)
  expect_equal(observed(plot), c(stats::na.omit(airquality$Ozone)))
  simulated <- rstantools::posterior_predict(fit, draws = 50, seed = 1)
  expect_equal(plot$data$value[!plot$data$is_y], c(simulated))
  expect_drawn(plot)
})

test_that("groups follow the rows that were fitted", {
  known <- !is.na(airquality$Ozone)
  plot <- pp_check(fit, "ppc_dens_overlay_grouped", nreps = 2, group = airquality$Month)
  expect_equal(plot$data$group[plot$data$is_y], factor(airquality$Month[known]))
  expect_refusal(pp_check(fit, "stat_grouped", group = 1:3), "each of 116 rows")
  expect_refusal(pp_check(fit, "nothing"), "available_ppc")
  expect_refusal(pp_check(fit, nreps = 1e4), "`nreps` must be")
})

test_that("trials give proportions, and weights repeat rows", {
  rows <- data.frame(yes = c(1, 4, 0, 3), no = c(3, 1, 0, 3), w = c(2, 1, 1, 0))
  shares <- short_glm(cbind(yes, no) ~ 1, binomial(), rows, weights = w)
  plot <- pp_check(shares)
  expect_equal(observed(plot), c(0.25, 0.25, 0.8))
  expect_lte(max(plot$data$value), 1)
  expect_equal(pp_check(shares, "bars")$data$y_obs[c(2, 5)], c(2, 1))
})

test_that("plots that need more than outcomes get it", {
  skip_if_not_installed("loo")
  expect_drawn(pp_check(short_glm(am ~ wt, binomial(), mtcars), "error_binned"))
  long <- pdmp_glm(mpg ~ qsec, data = mtcars, seed = 1)
  expect_drawn(suppressMessages(pp_check(long, "loo_pit_qq")))
  expect_drawn(pp_check(long, "loo_intervals"))
})

test_that("bayesplot's plots of draws take a fit", {
  expect_equal(bayesplot::mcmc_trace_data(fit), bayesplot::mcmc_trace_data(as.array(fit)))
  expect_drawn(bayesplot::mcmc_intervals(fit, pars = "Temp"))
  table <- summary(fit)
  expect_equal(bayesplot::rhat(fit), stats::setNames(table$rhat, table$variable))
  expect_equal(bayesplot::neff_ratio(fit, "Temp"), c(Temp = table$ess_bulk[2] / 800))
})

test_that("the dot plot of later versions of bayesplot gets few panels", {
  expect_equal(default_nreps("dots", 100), default_nreps("hist", 100))
})
