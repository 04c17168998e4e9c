random_matrix <- function(rows, columns) matrix(stats::rnorm(rows * columns), rows)

# Shapes on both sides of a vector, a block of columns and a strip of rows.
on_each_shape <- function(check) {
  withr::local_seed(1)
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (rows in c(1, 2, 9, 33, 70)) for (columns in c(1, 3, 16, 35)) check(rows, columns)
  }
}

test_that("products and the QR decomposition match base R's", {
  on_each_shape(function(rows, columns) {
    x <- random_matrix(rows, columns)
    expect_equal(self_product(x), tcrossprod(x), tolerance = 1e-13)
    parts <- householder_qr(x)
    expect_equal(abs(parts$r), abs(qr.R(qr(x))), tolerance = 1e-11)
    filled <- rbind(parts$r, matrix(0, rows - nrow(parts$r), columns))
    expect_equal(reflect(parts$reflectors, filled), x, tolerance = 1e-13)
    expect_equal(reflect(parts$reflectors, x, transposed = TRUE), filled, tolerance = 1e-13)
  })
})

test_that("dependent columns are those that qr() finds, at any scale", {
  withr::local_seed(1)
  x <- random_matrix(30, 40)
  x[, c(2, 5, 18)] <- cbind(0, x[, 1] - x[, 3], x[, 17] + 1e-13 * x[, 19])
  theirs <- qr(x, tol = 1e-11)
  for (scale in c(1e-200, 1, 1e200)) {
    found <- householder_qr(x * scale, 1e-11)$independent
    expect_identical(which(found), theirs$pivot[seq_len(theirs$rank)])
  }
})

test_that("roots, solutions and determinants match base R's", {
  on_each_shape(function(size, columns) {
    square <- random_matrix(size, size)
    positive <- crossprod(square) + diag(size)
    right <- random_matrix(size, columns)
    root <- chol(positive)
    expect_equal(try_cholesky(positive), root, tolerance = 1e-12)
    expect_equal(solve_triangular(root, right), backsolve(root, right), tolerance = 1e-12)
    expect_equal(solve_triangular(root, right, TRUE), solve(t(root), right), tolerance = 1e-12)
    expect_equal(solve_square(square, right), solve(square, right), tolerance = 1e-10)
    expect_equal(metric_log_det(square), log(abs(det(square))), tolerance = 1e-10)
    expect_null(try_cholesky(replace(positive, size^2, 0)))
    expect_null(try_cholesky(replace(positive, size^2, NaN)))
  })
})

expect_singular_parts <- function(x) {
  y <- stats::rnorm(nrow(x))
  parts <- singular_parts(x, y)
  theirs <- c(svd(x)$d, numeric(max(ncol(x) - nrow(x), 0)))
  size <- max(theirs, 1e-300)
  rotated <- x %*% parts$v / size
  errors <- c(
    (sort(parts$d, TRUE) - theirs) / size, crossprod(parts$v) - diag(ncol(x)),
    crossprod(rotated) - diag((parts$d / size)^2, ncol(x)), sum(parts$y^2) / sum(y^2) - 1,
    crossprod(rotated, y) - parts$d / size * parts$y[seq_len(ncol(x))]
  )
  testthat::expect_lt(max(abs(errors)), 1e-13)
}

test_that("singular values and vectors are right, also when repeated, graded or 0", {
  on_each_shape(function(rows, columns) {
    x <- random_matrix(rows, columns)
    parts <- svd(x)
    count <- length(parts$d)
    spectra <- list(1, 1 - 1e-15 * seq_len(count), 10^-seq_len(count), rep_len(1:0, count), 0)
    for (values in spectra) expect_singular_parts(parts$u %*% (values * t(parts$v)))
    for (scale in c(1e-200, 1, 1e200)) expect_singular_parts(scale * x)
    expect_singular_parts(x * (x > 1))
  })
  expect_refusal(singular_parts(diag(c(1, NaN))), "too extreme")
})

test_that("a power of a symmetric matrix takes the sizes of its eigenvalues", {
  axes <- qr.Q(qr(withr::with_seed(1, random_matrix(4, 4))))
  with_values <- function(values) axes %*% (values * t(axes))
  expect_equal(symmetric_power(with_values(c(9, 4, -4, 1)), -0.5), with_values(1 / c(3, 2, 2, 1)))
})
