# The whole normal density of a term's effects.

# A function of the precision's `values` and of the effects. `pattern` and `constraints` are as
# R/term.R describes them. Under constraints A'x = 0, the density is with respect to the measure
# delta(A'x) dx, as that of the map is.
effects_density <- function(pattern, constraints, size) {
  triangle_at <- function(values) {
    summed_triangle(pattern$rows, pattern$columns, pattern$weights * values[pattern$values], size)
  }
  normals <- if (!is.null(constraints)) dense_columns(constraints)
  function(values, effects) {
    triangle <- triangle_at(values)
    squares <- sum(effects * symmetric_product(triangle, effects))
    rank <- size - if (is.null(normals)) 0 else ncol(normals)
    (constrained_log_det(triangle, normals) - squares - rank * log(2 * pi)) / 2
  }
}

dense_columns <- function(matrix) {
  dense <- matrix(0, matrix$rows, length(matrix$starts) - 1)
  replace(dense, cbind(matrix$index + 1L, entry_columns(matrix)), matrix$values)
}

# Of a precision Q where it is orthogonal to the `normals` A, times det(A'A). Q may be singular, so
# one effect for each constraint is pinned by more precision: M = Q + B B' stays sparse. The
# determinant lemma takes the pins out again. NA if rounding leaves no Cholesky factor.
constrained_log_det <- function(triangle, normals) {
  pinned <- if (!is.null(normals)) independent_rows(normals)
  added <- replace(numeric(triangle$rows), pinned, sparse_diagonal(triangle)[pinned])
  ordered <- ordered_triangle(triangle, function(...) abort("A term ", ...))
  factor <- factor_with_diagonal(ordered$triangle, ordered$pattern, added[ordered$order])
  if (is.null(factor)) {
    return(NA_real_)
  }
  log_det <- 2 * sum(log(sparse_diagonal(factor)))
  if (is.null(normals)) {
    return(log_det)
  }
  pins <- replace(0 * normals, cbind(pinned, seq_along(pinned)), sqrt(added[pinned]))
  sides <- cbind(normals, pins)[ordered$order, , drop = FALSE]
  inner <- self_product(t(apply(sides, 2, sparse_solve, triangle = factor)))
  log_det + metric_log_det(inner - diag(rep(0:1, each = length(pinned))))
}

# As many rows as there are columns, and as far from dependent as pivoting finds them.
independent_rows <- function(matrix) qr(t(matrix), LAPACK = TRUE)$pivot[seq_len(ncol(matrix))]
