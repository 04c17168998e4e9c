# Extracted from test-with-loo.R:62

# setup ------------------------------------------------------------------------
library(testthat)
test_env <- simulate_test_env(package = "pdmpsplit", path = "..")
attach(test_env, warn.conflicts = FALSE)

# prequel ----------------------------------------------------------------------
skip_if_not_installed("loo")
skip_if_not_installed("rstantools")
skip_if_not_installed("digest")
source(test_path("fixtures", "elpd-models.R"), local = TRUE)
elpd <- function(result) result$estimates[1, "Estimate"]
line <- pdmp_glm(dist ~ speed, data = cars, iter = 1500, thin = 3, seed = 1)

# test -------------------------------------------------------------------------
withr::local_seed(1)
for_each_backend(function(backend) {
    for (rows in c(6, 25, 1000)) {
      z <- matrix(stats::filter(stats::rnorm(2 * rows * 6), 0.6, "recursive"), 2 * rows)
      values <- cbind(
        1e-4 * z[, 1], z[, 2] - 50, -z[, 3]^2, -3 * z[, 4]^4, -round(z[, 5]^2, 1), -exp(z[, 6])
      )
      r_eff <- loo::relative_eff(exp(values), rep(1:2, each = rows))
      theirs <- suppressWarnings(loo::loo(values, r_eff = r_eff, save_psis = TRUE))
      source <- new_source(array(values, c(rows, 2, 6)), 1:6)
      ours <- leave_one_out(list(source = source), 2, save_weights = TRUE)
      expect_equal(ours$r_eff, r_eff)
      expect_equal(ours$pareto_k, theirs$diagnostics$pareto_k, tolerance = 1e-6)
      expect_equal(ours$n_eff / theirs$diagnostics$n_eff, rep(1, 6), tolerance = 1e-6)
      # Of equal draws, either may get the larger weight.
      expect_equal(psis_object(ours)$log_weights[, -5], theirs$psis_object$log_weights[, -5])
      expect_equal(attributes(psis_object(ours)), attributes(theirs$psis_object))
      expect_equal(ours$elpd, unname(theirs$pointwise[, "elpd_loo"]))
      errors <- unname(theirs$pointwise[-4, "mcse_elpd_loo"])
      expect_equal(ours$mcse[-4] / errors, rep(1, 5), tolerance = 1e-5)
    }
  })
