# Rows with equal predictors and offset are merged, if that spares enough of them.

expect_reference <- function(x, family, weights, offset, label) {
  y <- simulate_response(family, x[, 2] / 2)
  target <- weighted_glm(y ~ x[, -1], family, weights = weights, offset = offset)
  reference <- reference_posterior(x, y, family, weights %||% 1, offset %||% 0)
  point <- stats::runif(target$dim, 0.2, 0.4)
  expect_density_and_gradient(target, reference, point, label)
}

test_that("the posterior is the same however many rows repeat, in every family and back end", {
  withr::local_seed(1)
  for_each_backend(function(backend) {
    for (family in all_families) {
      for (distinct in c(2, sample(panel_lengths, 3))) {
        weighted <- stats::runif(1) < 0.5
        # The fewest rows that are merged, one fewer, or many more.
        fewest <- if (weighted) distinct + (distinct - 1) %/% 7 else 2 * distinct
        rows <- sample(c(max(fewest - 1, distinct), fewest, 9 * distinct), 1)
        from <- sample(c(seq_len(distinct), sample(distinct, rows - distinct, TRUE)))
        x <- cbind(1, matrix(stats::rnorm(distinct * sample(4, 1)), distinct))[from, ]
        weights <- if (weighted) stats::runif(rows, 0.1, 3)
        offset <- if (stats::runif(1) < 0.5) stats::rnorm(distinct)[from]
        label <- paste(backend, family$family, family$link, distinct, "of", rows)
        expect_reference(x, family, weights, offset, label)
      }
    }
  })
})

test_that("rows that differ in one place only, or by a little, stay apart", {
  withr::local_seed(2)
  for (family in all_families) {
    # Many values fill the hash table, so that unequal rows meet in it.
    for (place in 1:4) {
      cells <- matrix(stats::rnorm(8), 2)[rep(1:2, 200), ]
      cells[, place] <- cells[, place] + 1e-4 * sample(90, 400, TRUE)
      label <- paste(family$family, family$link, "place", place)
      expect_reference(cbind(1, cells[, 1:3]), family, NULL, cells[, 4], label)
    }
  }
})
