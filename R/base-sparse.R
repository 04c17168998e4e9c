# Sparse matrix algebra that Ctrl-C can stop (src/sparse). A matrix is a list: its number of `rows`,
# and its compressed columns as `starts`, `index` and `values`, all counted from 0. A symmetric
# matrix is held as its lower triangle.
#
# The Matrix package has all of this, but takes longer to load than most models take to fit.

# `lengths` are the numbers of entries in the columns.
new_sparse <- function(rows, lengths, index, values) {
  list(
    rows = as.integer(rows), starts = c(0L, cumsum(as.integer(lengths))),
    index = as.integer(index), values = as.double(values)
  )
}

# Side by side, as a matrix of that many `rows`.
bind_sparse <- function(rows, matrices) {
  part <- function(read) unlist(lapply(matrices, read))
  new_sparse(rows, part(column_lengths), part(\(a) a$index), part(\(a) a$values))
}

with_values <- function(matrix, values) replace(matrix, "values", list(values))

column_lengths <- function(matrix) diff(matrix$starts)

# The column of each entry, counted from 1.
entry_columns <- function(matrix) rep.int(seq_along(matrix$starts[-1]), column_lengths(matrix))

sparse_diagonal <- function(triangle) triangle$values[utils::head(triangle$starts, -1) + 1]

# The entries `at`, in ascending order, as a matrix of the given size that holds them.
select_entries <- function(matrix, at, rows, columns) {
  lengths <- tabulate(entry_columns(matrix)[at], columns)
  new_sparse(rows, lengths, matrix$index[at], matrix$values[at])
}

# Of a matrix whose entries at one place are adjacent.
sum_duplicates <- function(matrix) {
  is_first <- c(TRUE, diff(matrix$index) != 0 | diff(entry_columns(matrix)) != 0)
  if (all(is_first)) {
    return(matrix)
  }
  count <- length(is_first)
  runs <- new_sparse(count, tabulate(cumsum(is_first)), seq_len(count) - 1L, matrix$values)
  first <- select_entries(matrix, which(is_first), matrix$rows, length(matrix$starts) - 1)
  with_values(first, sparse_product(runs, rep(1, count), transposed = TRUE))
}

sparse_product <- function(matrix, x, transposed = FALSE) {
  .Call(C_sparse_product, matrix, x, transposed)
}

symmetric_product <- function(triangle, x) {
  sparse_product(triangle, x) + sparse_product(triangle, x, TRUE) - sparse_diagonal(triangle) * x
}

# These two give NULL if the result would have more than `most` entries. The first is A W A', for a
# diagonal W.
sparse_gram <- function(matrix, weights, most = .Machine$integer.max) {
  .Call(C_sparse_gram, matrix, weights, most)
}

cholesky_pattern <- function(triangle, most = .Machine$integer.max) {
  .Call(C_cholesky_pattern, triangle, most)
}

# The columns in an order of elimination that keeps the Cholesky factor sparse.
fill_reducing_order <- function(triangle) .Call(C_fill_reducing_order, triangle) + 1L

# The symmetric matrix whose column j is column order[j] of this one.
reorder_triangle <- function(triangle, order) {
  place <- replace(order, order, seq_along(order))
  ends <- list(place[triangle$index + 1L], place[entry_columns(triangle)])
  rows <- do.call(pmax.int, ends)
  columns <- do.call(pmin.int, ends)
  at <- order(columns, rows, method = "radix")
  new_sparse(triangle$rows, tabulate(columns, triangle$rows), rows[at] - 1L, triangle$values[at])
}

# The lower triangular `factor` of H + P on its `pattern`, or NULL unless that sum is positive
# definite. Each column is in a `segment` of adjacent ones, and P lies within these. `schur` is what
# is left of a column of H when the earlier segments are eliminated.
sparse_cholesky <- function(h, p, pattern, segment = integer(pattern$rows)) {
  values <- .Call(C_sparse_cholesky, list(h = h, p = p, pattern = pattern, segment = segment))
  if (!is.null(values)) lapply(values, with_values, matrix = pattern)
}

sparse_solve <- function(triangle, x, transposed = FALSE) {
  .Call(C_sparse_solve, triangle, x, transposed)
}

# For each column of a symmetric matrix, a colour from 0 on: see src/sparse/colouring.h.
colour_columns <- function(triangle, is_hub) {
  .Call(C_colour_columns, triangle, list(is_hub = as.integer(is_hub)))
}
