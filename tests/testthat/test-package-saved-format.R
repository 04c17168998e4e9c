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

test_that("images of format version 1 open whole, and continue", {
  saved_images <- readRDS(test_path("fixtures", "format-1-images.rds"))
  expect_length(saved_images, 4)
  for (name in names(saved_images)) {
    saved <- saved_images[[name]]
    result <- saved$result
    expect_output(print(result), "2 chains of 25 steps")
    fit <- result$channels[[1]] %||% result
    expect_equal(posterior_moments(fit), saved$moments)
    expect_equal(diff(log_density(fit$target, saved$points)), saved$density_gap)

    longer <- quietly(pdmp_continue(result, 25))
    expect_identical(class(longer), class(result))
    expect_identical(longer$tv_weight, result$tv_weight)
    expect_identical(dim(longer$sd), dim(result$sd))
    expect_output(print(longer), "2 chains of 50 steps")
    # As the release that saved them continued, with AVX-512. In so few steps, back ends differ only
    # by rounding, except that the order of ULA's normal variables follows the width of a vector.
    if (name != "smoothed" || pdmp_backends()[1] == "avx512") {
      expect_equal(posterior_moments(longer$channels[[1]] %||% longer)$mean, saved$later_mean)
    }
  }
})

test_that("multilevel fits of format version 1 open whole, and continue", {
  fixture <- readRDS(test_path("fixtures", "format-1-multilevel.rds"))
  expect_length(fixture$models, 2)
  for (saved in fixture$models) {
    expect_output(print(saved$fit), "2 chains of 20 steps")
    expect_equal(predict(saved$fit, fixture$data[1:3, ]), saved$predicted)
    expect_equal(ranef(saved$fit), saved$effects)
    # Back ends differ in the rounding of the single-precision gradient.
    expect_equal(as.array(quietly(pdmp_continue(saved$fit, 5))), saved$later, tolerance = 1e-6)
  }
})

test_that("fits of the other families, priors, coordinates and metrics open whole, and continue", {
  skip_if_not_installed("mgcv")
  skip_if_not_installed("survival")
  fixture <- readRDS(test_path("fixtures", "format-1-models.rds"))
  expect_length(fixture$models, 14)
  for (name in names(fixture$models)) {
    saved <- fixture$models[[name]]
    fit <- saved$fit
    expect_identical(as.array(fit), saved$draws, label = name)
    expect_output(print(fit), "2 chains of 20 steps")
    expect_equal(diff(log_density(fit$target, saved$points)), saved$density_gap, label = name)
    if (inherits(fit, "pdmp_glm")) {
      expect_equal(predict(fit, fixture$data[1:3, ], "response"), saved$predicted, label = name)
    }
    later <- as.array(quietly(pdmp_continue(fit, 5)))
    expect_equal(later, saved$later, tolerance = 1e-6, label = name)
  }
})
