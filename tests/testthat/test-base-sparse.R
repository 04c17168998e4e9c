as_dense <- function(matrix) {
  dense <- matrix(0, matrix$rows, length(matrix$starts) - 1)
  replace(dense, cbind(matrix$index + 1, entry_columns(matrix)), matrix$values)
}

from_dense <- function(dense) {
  new_sparse(nrow(dense), colSums(dense != 0), row(dense)[dense != 0] - 1, dense[dense != 0])
}

test_that("sparse algebra agrees with R's dense algebra", {
  withr::local_seed(1)
  for (trial in 1:30) {
    size <- sample(c(1, 2, 9, 30), 1)
    dense <- matrix(stats::rnorm(size * 20) * (stats::runif(size * 20) < stats::runif(1)^2), size)
    weights <- stats::runif(20)
    x <- stats::rnorm(size)
    a <- from_dense(dense)
    expect_equal(sparse_product(a, weights), drop(dense %*% weights))
    expect_equal(sparse_product(a, x, transposed = TRUE), drop(x %*% dense))

    h <- sparse_gram(a, weights)
    full <- dense %*% (weights * t(dense))
    expect_equal(as_dense(h), full * lower.tri(full, diag = TRUE))
    expect_equal(symmetric_product(h, x), drop(full %*% x))

    ridge <- diag(stats::runif(size), size)
    pattern <- cholesky_pattern(h)
    later <- seq_len(size) > size / 2
    parts <- sparse_cholesky(h, from_dense(ridge), pattern, as.integer(later))
    root <- t(chol(full + ridge))
    expect_equal(as_dense(parts$factor), root)
    expect_equal(length(pattern$index), sum(root != 0))
    schur <- (full - tcrossprod(root[, !later, drop = FALSE]))[later, later, drop = FALSE]
    expect_equal(as_dense(parts$schur)[later, later, drop = FALSE], schur * lower.tri(schur, TRUE))
    expect_equal(sparse_solve(parts$factor, x), drop(solve(root, x)))
    expect_equal(sparse_solve(parts$factor, x, transposed = TRUE), drop(solve(t(root), x)))
  }
})

test_that("a result that is too large or not positive definite is NULL", {
  arrow <- from_dense(cbind(1, diag(5)[, -1]))
  expect_length(cholesky_pattern(arrow, most = 15)$index, 15)
  expect_null(cholesky_pattern(arrow, most = 14))
  expect_null(sparse_gram(arrow, rep(1, 5), most = 14))
  expect_null(sparse_cholesky(arrow, from_dense(diag(0.1, 5)), cholesky_pattern(arrow)))
  expect_refusal(sparse_solve(from_dense(matrix(1, 2, 2)), c(1, 1)), "lower triangle")
})
