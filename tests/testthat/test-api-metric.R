# A new kind of metric needs a case here: the metric, and its root as a plain matrix.
metric_cases <- function(dim) {
  scales <- exp(stats::rnorm(dim))
  root <- diag(scales, dim) + matrix(stats::rnorm(dim^2, 0, 0.1), dim)
  list(
    unit = list(metric = NULL, root = diag(dim)),
    diagonal = list(metric = scales, root = diag(scales, dim)),
    dense = list(metric = root, root = root),
    low_rank = list(
      metric = new_low_rank(scales, root[, 1:2], root[, 2:1] / 9),
      root = diag(scales, dim) + tcrossprod(root[, 1:2], root[, 2:1] / 9)
    )
  )
}

test_that("every kind of metric has a method for every operation", {
  methods <- asNamespace("pdmpsplit")[[".__NAMESPACE__."]]$S3methods
  methods <- methods[startsWith(methods[, 1], "metric_"), ]
  expect_true(all(table(unlist(methods[, 1]), unlist(methods[, 2])) == 1))
  expect_length(metric_cases(2), length(unique(methods[, 2])))
})

test_that("each operation of a metric is that of its root", {
  withr::local_seed(1)
  for (dim in c(2, 9)) {
    for (case in metric_cases(dim)) {
      metric <- case$metric
      root <- case$root
      z <- matrix(stats::rnorm(3 * dim), dim)
      scales <- exp(z[, 1])
      expect_equal(metric_matrix(metric, dim), root)
      expect_equal(metric_times(metric, z), root %*% z)
      expect_equal(drop(metric_times(metric, z[, 1])), drop(root %*% z[, 1]))
      expect_equal(metric_transposed_times(metric, z), crossprod(root, z))
      expect_equal(metric_solve(metric, z), solve(root, z))
      expect_equal(metric_times(metric_inverse(metric), z), solve(root, z))
      expect_equal(metric_after(metric, t(z)), crossprod(z, root))
      expect_equal(metric_matrix(metric_rescale(metric, scales), dim), root %*% diag(scales))
      expect_equal(rep_len(metric_scales(metric), dim), sqrt(rowSums(root^2)))
      expect_equal(rep_len(metric_diagonal(metric), dim), diag(root))
      expect_equal(metric_log_det(metric), log(abs(det(root))))
      expect_equal(metric_is_on_axes(metric), all(root == diag(diag(root))))
    }
  }
})

test_that("C drifts along the columns of the root that R holds", {
  withr::local_seed(2)
  dim <- 9
  flat <- target_function(function(x) 0, function(x) 0 * x, dim = dim)
  fit <- short_run(flat, zigzag(0.5, metric = "unit", jitter = 0, refresh_rate = 0),
    init = numeric(dim), iter = 2, warmup = 0, chains = 1
  )
  for (case in metric_cases(dim)) {
    fit$tuning["factor"] <- list(case$metric)
    draws <- unname(as.matrix(quietly(pdmp_continue(fit, iter = 1))))
    expect_equal(draws[3, ] - draws[2, ], drop(0.5 * case$root %*% fit$state$velocity))
  }
})
