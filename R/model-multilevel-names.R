# The sizes and names of the terms that R/model-multilevel-groups.R describes.

count_group_levels <- function(groups) vapply(groups, function(term) length(term$levels), 0L)

count_group_columns <- function(groups) vapply(groups, function(term) length(term$columns), 0L)

group_factors <- function(groups) vapply(groups, `[[`, "", "factor")

is_smooth_term <- function(term) !is.null(term[["smooth"]])

are_smooths <- function(groups) vapply(groups, is_smooth_term, NA)

has_grouping_factors <- function(model) !all(are_smooths(model$groups))

# As rstanarm names them.
effect_names <- function(groups) {
  unlist(lapply(groups, function(term) {
    if (is_smooth_term(term)) {
      return(paste0(term$factor, ".", term$levels))
    }
    levels <- rep(gsub(" ", "_", term$levels, fixed = TRUE), each = length(term$columns))
    paste0("b[", term$columns, " ", term$factor, ":", levels, "]")
  }))
}

covariance_names <- function(groups) {
  unlist(lapply(groups, function(term) {
    if (is_smooth_term(term)) {
      return(paste0("Sigma[", term$factor, "]"))
    }
    pairs <- triangle_pairs(length(term$columns))
    sprintf("Sigma[%s:%s,%s]", term$factor, term$columns[pairs$row], term$columns[pairs$column])
  }))
}

# The places in a lower triangle that is packed by columns.
triangle_pairs <- function(size) {
  list(row = sequence(size:1, seq_len(size)), column = rep(seq_len(size), size:1))
}

triangle_length <- function(size) (size * (size + 1L)) %/% 2L

# A piece for each term, of a vector that runs over the covariances of all.
by_term <- function(model, values) {
  lengths <- triangle_length(count_group_columns(model$groups))
  unname(split(values, rep(seq_along(lengths), lengths)))
}

triangle_size <- function(packed) round((sqrt(8 * length(packed) + 1) - 1) / 2)

unpack_lower <- function(packed) {
  matrix <- diag(triangle_size(packed))
  replace(matrix, lower.tri(matrix, diag = TRUE), packed)
}

unpack_symmetric <- function(packed) {
  lower <- unpack_lower(packed)
  lower + t(lower) * upper.tri(lower)
}

pack_lower <- function(matrix) matrix[lower.tri(matrix, diag = TRUE)]
