test_that("fits of every format version open whole, and continue", {
  for (version in seq_len(format_version)) {
    for (saved in readRDS(test_path("fixtures", sprintf("format-%d.rds", version)))) {
      fit <- saved$fit
      expect_identical(as.array(fit), saved$draws)
      expect_equal(posterior_moments(fit), saved$moments)
      expect_equal(diff(log_density(fit$target, saved$points)), saved$density_gap)
      if (inherits(fit, "pdmp_glm")) expect_equal(predict(fit, mtcars[1:3, ]), saved$predicted)
      expect_output(print(fit), "2 chains of 25 steps")

      longer <- as.array(quietly(pdmp_continue(fit, 25)))
      expect_equal(nrow(longer), 2 * nrow(saved$draws))
      expect_identical(longer[seq_len(nrow(saved$draws)), , , drop = FALSE], saved$draws)
      expect_true(all(is.finite(longer)))
    }
  }
})
