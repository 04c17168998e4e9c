# The designs of the multilevel plan (R/plan-latent.R), without their zeros. The map's Cholesky
# factor follows their entries, and a step reads them all.
#
# Centring would fill a column that is mostly zeros. So where a predictor has many such columns, the
# plan leaves them uncentred, and C reads all its coefficients as it does the effects. The plain
# coordinate of the intercept, or of each location of a family's vector, then lacks their share of
# the mean predictor. C adds that back where it evaluates the priors, which stay as they are.

sparse_design <- list(
  # A column is left uncentred if at most this share of it is not 0.
  most_filled = 0.25,
  # A step of least squares with so many effects is mostly its factorisation, where a full column
  # lengthens that of every effect. So fuller columns are left uncentred, if their zeros are at
  # least this share of the design.
  many_effects = 2000, most_filled_beside_many = 0.5, least_zeros = 1 / 3,
  # The prior of the intercept ties it to all uncentred columns, which the map must ignore. That
  # does no harm if its standard deviation is at least this many units of the predictor.
  narrowest_prior = 0.25,
  # The uncentred intercept may lie this many of the priors' units from its prior mean.
  intercept_spread = 2.5
)

# For each predictor NULL, or the `center` of each column and the standardised design as `rows` of
# pack_rows(). `units` are those of the predictors.
sparse_predictors <- function(model, units) {
  lapply(seq_along(model$predictors), function(k) {
    own <- model$predictors[[k]]
    is_tied <- any(location_precisions(model, k) > (sparse_design$narrowest_prior * units[k])^-2)
    design <- if (!is_tied && !is_prior_only(model)) sparse_if_it_pays(model, own$design)
    if (is.null(design)) {
      return(NULL)
    }
    rows <- design$rows
    center <- own$center * (column_lengths(design) > most_filled(model) * rows)
    centred <- which(center != 0)
    column <- entry_columns(design)
    kept <- center[column] == 0
    row <- c(design$index[kept] + 1L, rep(seq_len(rows), length(centred)))
    column <- c(column[kept], rep(centred, each = rows))
    values <- (c(design$values[kept], own$design[, centred]) - center[column]) / own$scale[column]
    variables <- coefficient_variables(model, k)[column]
    list(center = center, rows = pack_rows(rows, row, variables, values))
  })
}

is_mostly_factorisation <- function(model) {
  is_least_squares(model) && length(variables_of(model, "effect")) >= sparse_design$many_effects
}

most_filled <- function(model) {
  sparse_design[[if (is_mostly_factorisation(model)) "most_filled_beside_many" else "most_filled"]]
}

# A design as a sparse matrix, or NULL unless that pays.
sparse_if_it_pays <- function(model, design) {
  sparse <- if_mostly_zeros(design)
  if (!is.null(sparse) || !is_mostly_factorisation(model)) {
    return(sparse)
  }
  filled <- colMeans(design != 0)
  zeros <- (1 - filled) * (filled <= most_filled(model))
  if (isTRUE(mean(zeros) >= sparse_design$least_zeros)) as_sparse(design)
}

# In each stratum, one coordinate of a family's vector does the work of an intercept, and is as
# strongly tied to the effects. So these are latent variables too. They have a `prior`.
vector_locations <- function(model) {
  vector <- model_vector(model)
  if (!is.null(vector)) family_record(model)$vector$locations(vector)
}

location_variables <- function(model) vector_variables(model)[vector_locations(model)$at]

# The intercept of predictor k, or the variables that take its place.
predictor_locations <- function(model, k) {
  c(
    if (model$predictors[[k]]$intercept) coefficient_variables(model, k)[1],
    if (k == 1) location_variables(model)
  )
}

location_precisions <- function(model, k) {
  own <- model$predictors[[k]]
  c(if (own$intercept) own$prior$precision[1], if (k == 1) vector_locations(model)$prior$precision)
}

# The model with the plan's centres. It serves for coordinates, and not for priors.
as_centred_by <- function(model, plan) {
  for (k in which(lengths(plan[["sparse"]]) > 0)) {
    model$predictors[[k]]$center <- plan$sparse[[k]]$center
  }
  model
}

# For each variable, the greatest precision that the map may assume for its prior.
most_precisions <- function(model, plan) {
  most <- rep(Inf, count_variables(model))
  for (k in which(lengths(plan[["sparse"]]) > 0)) {
    if (any(plan$sparse[[k]]$center != model$predictors[[k]]$center)) {
      spread <- sparse_design$intercept_spread * prior_unit(model, k)
      most[predictor_locations(model, k)] <- spread^-2
    }
  }
  most
}

# What the priors see of predictor k: each of its `locations` gains the sum of its coefficients
# times their `weights`.
prior_shear <- function(k, model, plan) {
  own <- model$predictors[[k]]
  vector <- if (k == 1) family_record(model)$vector
  weights <- (own$center - plan$sparse[[k]]$center) / own$scale
  list(
    locations = as.integer(predictor_locations(model, k) - 1),
    weights = if (is.null(vector)) weights else -vector$shift_sign * weights
  )
}

# Entries as the `rows` of R/term.R, as narrow as the fullest of `count` rows allows.
pack_rows <- function(count, row, index, values) {
  lengths <- tabulate(row, count)
  sorted <- order(row, method = "radix")
  at <- row[sorted] + as.double(count) * (sequence(lengths) - 1)
  list(
    index = replace(matrix(index[1], count, max(lengths)), at, index[sorted]),
    values = replace(matrix(0, count, max(lengths)), at, values[sorted])
  )
}

# The `parts` are such rows, of the variables in their `places`. Those with zeros become one, if
# that is narrower.
without_zeros <- function(parts) {
  found <- lapply(parts, function(own) if (any(own$values == 0)) nonzero_entries(own$values))
  has_zeros <- lengths(found) > 0
  joined <- function(read) unlist(Map(read, parts[has_zeros], found[has_zeros]))
  row <- joined(function(own, entries) entries$row)
  width <- sum(joined(function(own, entries) ncol(own$values)))
  if (length(row) > 0 && max(tabulate(row)) < width) {
    index <- joined(\(own, entries) own$places[own[["index"]][entries$at] %||% entries$column])
    values <- joined(function(own, entries) own$values[entries$at])
    return(c(parts[!has_zeros], list(pack_rows(nrow(parts[[1]]$values), row, index, values))))
  }
  parts
}

# For each predictor, the rows of its effects and of any sparse coefficients, side by side. The
# `index` is among all variables, and counted from 0.
effect_designs <- function(model, plan = NULL) {
  # A weight of 0 alone would not silence a row whose loss overflows.
  silent <- likelihood_weights(model) == 0
  lapply(seq_along(model$predictors), function(k) {
    parts <- lapply(Filter(has_effects, model$predictors[[k]]$terms), function(term) {
      c(term$rows, list(places = variables_of(model, "effect", term)))
    })
    parts <- c(without_zeros(parts), Filter(length, list(plan[["sparse"]][[k]]$rows)))
    index <- lapply(parts, function(own) own[["places"]][effect_index(own)] %||% own$index)
    values <- as.double(unlist(lapply(parts, `[[`, "values")))
    if (any(silent)) values <- values * !silent
    list(index = as.integer(unlist(index)) - 1L, values = values)
  })
}

# The design of predictor k as the map takes it, from that of its `effects`.
whole_design <- function(k, effects, model, plan) {
  own <- model$predictors[[k]]
  rows <- length(model$response)
  is_dense <- is.null(plan[["sparse"]][[k]])
  columns <- if (is_dense) coefficient_variables(model, k) - 1L else integer()
  sign <- if (k == 1) family_record(model)$vector$shift_sign
  places <- rbind(
    t(matrix(effects$index, rows)), matrix(columns, length(columns), rows),
    if (!is.null(sign)) location_variables(model)[model[["stratum"]] %||% 1] - 1L
  )
  values <- rbind(
    t(matrix(effects$values, rows)), if (is_dense) (t(own$design) - own$center) / own$scale,
    if (!is.null(sign)) -sign
  )
  kept <- values != 0
  new_sparse(count_variables(model), colSums(kept), places[kept], values[kept])
}
