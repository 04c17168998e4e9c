# A regression's parameters are named blocks, in the user's variables and in the sampler's
# coordinates alike. Blocks follow from the model, and are not saved.

positive_names <- function(model) as.character(names(family_record(model)$auxiliary))

auxiliary_names <- function(model) c(positive_names(model), model[["vector"]]$names)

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

# The two parts of the auxiliary block.
positive_variables <- function(model) {
  parameter_block(model, "auxiliary")[seq_along(positive_names(model))]
}

vector_variables <- function(model) {
  setdiff(parameter_block(model, "auxiliary"), positive_variables(model))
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

# The coefficients that `prior` is for. Those of smooths come last.
is_slope <- function(model) {
  positions <- seq_len(sum(block_sizes(model)))
  positions > model$intercept & positions <= length(model$scale) - count_smooth_columns(model)
}

count_smooth_columns <- function(model) sum(lengths(lapply(model[["smooths"]], `[[`, "names")))

zero_variables <- function(model) if (!has_cutpoints(model)) vector_variables(model)
