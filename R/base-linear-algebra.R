# Matrix algebra that Ctrl-C can stop (src/glue/dense.c), which that of base R cannot. A vector
# counts as a column, and results are matrices.

product <- function(left, right) .Call(C_product, left, right, chosen_backend())

self_product <- function(matrix) product(matrix, t(matrix))

# `r`, and Q as Householder `reflectors`. A column is not `independent`, and adds no row to `r`, if
# those before it leave less than `tolerance` of its length.
householder_qr <- function(matrix, tolerance = 0) {
  .Call(C_householder_qr, matrix, tolerance, chosen_backend())
}

# Q x or Q'x, with a square Q.
reflect <- function(reflectors, x, transposed = FALSE) {
  .Call(C_reflect, reflectors, x, transposed, chosen_backend())
}

# NULL unless the matrix is positive definite.
try_cholesky <- function(matrix) .Call(C_cholesky, matrix, chosen_backend())

# `root` is upper triangular.
solve_triangular <- function(root, x = diag(nrow(root)), transposed = FALSE) {
  .Call(C_solve_triangular, root, x, transposed, chosen_backend())
}

invert_positive <- function(matrix) self_product(solve_triangular(try_cholesky(matrix)))

solve_square <- function(matrix, x = diag(nrow(matrix))) {
  parts <- householder_qr(matrix)
  solve_triangular(parts$r, reflect(parts$reflectors, x, transposed = TRUE))
}

# Of U diag(d) V': `d` in no order, with a value for each column, a square `v`, and U'y as `y`. A
# wide matrix and its `y` are first filled up with rows of zeros.
singular_parts <- function(matrix, y = numeric(nrow(matrix))) {
  parts <- .Call(C_singular_values, matrix, y, chosen_backend())
  list(d = drop(parts$d), v = parts$v, y = drop(parts$y))
}

spectral_norm <- function(matrix) max(singular_parts(matrix)$d)

# Some work holds about ten square matrices at once. Up to 1,000 rows are always allowed, since
# the package may choose that size by itself.
check_square_size <- function(size, work, advice) {
  most <- max(floor(sqrt(max_bytes() / 80)), 1000)
  if (size > most) {
    abort(
      work, " needs matrices of ", format_count(size), " x ", format_count(size), ", above the ",
      "limit of ", format_count(most), " rows. ", advice, ", or raise the option ",
      "`pdmpsplit.max_bytes` to ", signif(81 * size^2, 3), "."
    )
  }
}

# The singular values are the sizes of the eigenvalues. Those that rounding has made tiny are raised
# to a floor.
symmetric_power <- function(matrix, power, floor = 1e-14) {
  parts <- singular_parts(matrix)
  values <- pmax.int(parts$d, floor * max(parts$d))
  self_product(parts$v * rep(values^(power / 2), each = nrow(matrix)))
}

# A positive vector stands for a diagonal matrix.
check_covariance <- function(value, name) {
  if (!is.matrix(value)) {
    return(as.vector(check_numbers(value, name, positive = TRUE)))
  }
  value <- unname(check_numbers(value, name))
  if (nrow(value) != ncol(value)) abort("`", name, "` must be a square matrix.")
  if (any(diag(value) <= 0)) abort("`", name, "` must be positive definite.")
  correlation <- value / tcrossprod(sqrt(diag(value)))
  if (max(abs(correlation - t(correlation))) > 1e-6) abort("`", name, "` must be symmetric.")
  if (is.null(try_cholesky(correlation))) abort("`", name, "` must be positive definite.")
  (value + t(value)) / 2
}

# The positive definite S that solves S B S = A, which is the geometric mean of A and the inverse of
# B. NULL if B is singular, or if the numbers overflow.
solve_riccati <- function(a, b) {
  root <- try_cholesky(b)
  inner <- if (!is.null(root)) product(root, product(a, t(root)))
  if (is.null(root) || !is.finite(sum(inner^2))) {
    return(NULL)
  }
  inverse <- solve_triangular(root)
  result <- product(inverse, product(symmetric_power(inner, 0.5), t(inverse)))
  if (is.finite(sum(result^2))) result
}

# The rows of `values`, less their projections on the orthonormal columns of `basis`.
without_span <- function(values, basis) values - product(product(values, basis), t(basis))
