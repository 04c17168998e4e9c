# Designs that are mostly zeros, as that of a factor with many levels is. A QR decomposition of one
# costs rows x columns^2. Its normal equations are sparse, and though they are less precise, they
# most often show that there is nothing for that decomposition to find.

# An entry of a sparse row costs about as much as this many of a dense one.
sparse_entry_cost <- 4

fewest_sparse_columns <- 24

# The entries of a matrix that are not 0, column by column.
nonzero_entries <- function(matrix) {
  at <- which(matrix != 0)
  count <- nrow(matrix)
  list(at = at, row = (at - 1L) %% count + 1L, column = (at - 1L) %/% count + 1L)
}

as_sparse <- function(matrix, found = nonzero_entries(matrix)) {
  new_sparse(nrow(matrix), tabulate(found$column, ncol(matrix)), found$row - 1L, matrix[found$at])
}

# A matrix as a sparse one, or NULL unless that pays.
if_mostly_zeros <- function(matrix) {
  count <- ncol(matrix)
  most <- count / sparse_entry_cost
  some <- if (count >= fewest_sparse_columns && nrow(matrix) > 0) evenly_spaced(nrow(matrix), 20)
  if (is.null(some) || any(rowSums(matrix[some, , drop = FALSE] != 0) > most)) {
    return(NULL)
  }
  found <- nonzero_entries(matrix)
  if (length(found$at) > 0 && max(tabulate(found$row)) <= most) as_sparse(matrix, found)
}

# NULL unless the design is mostly zeros. Otherwise which columns are `empty`, whether the others
# `are_independent` beyond doubt, and a function that gives the `residuals` of a response.
normal_equations <- function(design, ridge = 1e-12, least_pivot = 1e-7) {
  sparse <- if_mostly_zeros(design)
  if (is.null(sparse)) {
    return(NULL)
  }
  count <- ncol(design)
  lengths <- column_lengths(sparse)
  column <- entry_columns(sparse)
  sizes <- sqrt(sparse_product(with_values(sparse, sparse$values^2), rep(1, sparse$rows), TRUE))
  # Eliminating the fullest columns last keeps the factor sparse.
  place <- rank(lengths, ties.method = "first")
  by_row <- order(sparse$index, method = "radix")
  rows <- new_sparse(
    count, tabulate(sparse$index + 1L, sparse$rows), place[column[by_row]] - 1L,
    (sparse$values / sizes[column])[by_row]
  )
  gram <- sparse_gram(rows, rep(1, sparse$rows))
  ridges <- new_sparse(count, rep(1, count), seq_len(count) - 1L, rep(ridge, count))
  factor <- sparse_cholesky(gram, ridges, cholesky_pattern(gram))$factor
  if (!is.null(factor)) {
    list(
      empty = which(lengths == 0),
      are_independent = all(sparse_diagonal(factor)[place]^2 > least_pivot | lengths == 0),
      residuals = function(y) {
        standardised <- sparse_solve(factor, sparse_product(rows, y))
        y - sparse_product(rows, sparse_solve(factor, standardised, TRUE), TRUE)
      }
    )
  }
}
