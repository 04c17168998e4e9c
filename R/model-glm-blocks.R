# A regression's parameters are named blocks, in the user's variables and in the sampler's
# coordinates alike. Blocks follow from the model, and are not saved.

auxiliary_names <- function(model) as.character(names(family_record(model)$auxiliary))

block_sizes <- function(model) {
  columns <- count_group_columns(model$groups)
  c(
    coefficients = length(model$scale), effects = sum(columns * count_group_levels(model$groups)),
    auxiliary = length(auxiliary_names(model)), covariances = sum(triangle_length(columns))
  )
}

# The positions in a block.
parameter_block <- function(model, name) {
  sizes <- block_sizes(model)
  seq_len(sizes[[name]]) + (cumsum(sizes) - sizes)[[name]]
}

# As C reads them.
block_ranges <- function(model) {
  sizes <- block_sizes(model)
  Map(function(size, end) list(first = end - size, count = size), sizes, cumsum(sizes))
}

regression_names <- function(model) {
  make.unique(c(
    model$coefficient_names, effect_names(model$groups), auxiliary_names(model),
    covariance_names(model$groups)
  ))
}

# For each group term, the positions of its effects, with a column for each level.
effect_variables <- function(model) {
  columns <- count_group_columns(model$groups)
  term <- rep(seq_along(columns), columns * count_group_levels(model$groups))
  unname(Map(matrix, split(parameter_block(model, "effects"), term), columns))
}

# A predictor may have taken the name that the family gives one of them.
auxiliary_variables <- function(target) {
  stats::setNames(target$names[parameter_block(target, "auxiliary")], auxiliary_names(target))
}

is_slope <- function(model) {
  positions <- seq_len(sum(block_sizes(model)))
  positions > model$intercept & positions %in% parameter_block(model, "coefficients")
}

# The rest is about the terms that R/model-multilevel-groups.R describes.

count_group_levels <- function(groups) vapply(groups, function(term) length(term$levels), 0L)

count_group_columns <- function(groups) vapply(groups, function(term) length(term$columns), 0L)

group_factors <- function(groups) vapply(groups, `[[`, "", "factor")

# As rstanarm names them.
effect_names <- function(groups) {
  unlist(lapply(groups, function(term) {
    levels <- rep(gsub(" ", "_", term$levels, fixed = TRUE), each = length(term$columns))
    paste0("b[", term$columns, " ", term$factor, ":", levels, "]")
  }))
}

covariance_names <- function(groups) {
  unlist(lapply(groups, function(term) {
    pairs <- triangle_pairs(length(term$columns))
    paste0("Sigma[", term$factor, ":", term$columns[pairs$row], ",", term$columns[pairs$column], "]")
  }))
}

# The places in a lower triangle that is packed by columns.
triangle_pairs <- function(size) {
  list(row = sequence(size:1, seq_len(size)), column = rep(seq_len(size), size:1))
}

triangle_length <- function(size) (size * (size + 1L)) %/% 2L
