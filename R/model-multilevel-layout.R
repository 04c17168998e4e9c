# The order of a multilevel regression's effects and coefficients in the latent vector x, and the
# sparse patterns that follow from it: see src/models/regression/multilevel/scores.h.

# The finest factor comes first, level by level, and the coefficients last. One factor, or nested
# ones, then leave no fill in the Cholesky factor. Coefficients that are `held` as their own
# coordinates end the vector. A smooth links all rows, so it follows the factors and counts as one
# level. Each column of x has its place among the target's `variables`, a
# `factor` (0 for the `fixed` ones, which are the coefficients and any location), a `level`, and its
# entries of the prior precision.
order_columns <- function(model, held) {
  sizes <- count_group_columns(model$groups)
  levels <- count_group_levels(model$groups)
  term <- rep(seq_along(sizes), sizes * levels)
  within <- sequence(sizes * levels) - 1L
  column <- within %% sizes[term]
  smooth <- are_smooths(model$groups)[term]
  level <- within %/% sizes[term] * !smooth
  factor <- match(group_factors(model$groups), group_factors(model$groups))[term]
  firsts <- cumsum(c(0, triangle_length(sizes)))
  effects <- order(smooth, -levels[term], factor, level)
  fixed <- c(seq_along(held), location_variable(model))
  held <- fixed %in% which(held)
  coefficients <- order(held)
  list(
    variables = c(length(model$scale) + effects, fixed[coefficients]), fixed = fixed,
    mapped = length(term) + sum(!held),
    factor = c(factor[effects], integer(length(held))), level = c(level[effects], coefficients),
    prior_counts = c((sizes[term] - column)[effects], rep(1L, length(held))),
    prior_firsts = as.integer(c(
      (firsts[term] + column * sizes[term] - triangle_length(column - 1))[effects],
      firsts[length(firsts)] + coefficients - 1
    ))
  )
}

# For each row and each column of each term: the predictor's value, and the variable that it
# multiplies, counted from 0.
group_design <- function(model) {
  index <- Map(function(term, at, smooth) {
    if (smooth) rep(at - 1L, each = nrow(term$values)) else t(at - 1L)[term$level, ]
  }, model$groups, effect_variables(model), are_smooths(model$groups))
  values <- unlist(lapply(model$groups, `[[`, "values"))
  # A weight of 0 alone would not silence a row whose loss overflows.
  silent <- likelihood_weights(model) == 0
  list(index = unlist(index), values = if (any(silent)) values * !silent else values)
}

# The whole design, with a column for each row of the data and standardised predictors.
transposed_design <- function(model, variables) {
  rows <- length(model$response)
  groups <- group_design(model)
  fixed <- (t(model$design) - model$center) / model$scale
  location <- location_variable(model)
  places <- rbind(t(matrix(groups$index + 1L, rows)), row(fixed), location)
  values <- rbind(t(matrix(groups$values, rows)), fixed, if (!is.null(location)) -1)
  new_sparse(length(variables), rep(nrow(places), rows), order(variables)[places] - 1L, values)
}

# P, from the list of its distinct entries.
prior_precision <- function(layout, entries) {
  counts <- layout$prior_counts
  new_sparse(
    length(counts), counts, sequence(counts, seq_along(counts) - 1L),
    entries[sequence(counts, layout$prior_firsts + 1L)]
  )
}

# The order of x, with the `design`, the `pattern` of the Cholesky factor and each column's
# `segment`.
new_layout <- function(model, held) {
  layout <- order_columns(model, held)
  layout$design <- transposed_design(model, layout$variables)
  # Set-up holds about 80 bytes for each entry of the factor.
  most <- floor(min(max(max_bytes() / 80, 1e6), .Machine$integer.max))
  gram <- sparse_gram(layout$design, numeric(length(model$response)), most)
  layout$pattern <- (if (!is.null(gram)) cholesky_pattern(gram, most)) %||% refuse_fill(model, most)
  layout$segment <- cut_segments(layout, if (is_linear(model)) 0 else length(layout$design$index))
  layout
}

refuse_fill <- function(model, most) {
  effects <- count_group_levels(model$groups) * count_group_columns(model$groups)
  effects <- rowsum(effects, group_factors(model$groups), reorder = FALSE)[, 1]
  abort(
    "The model is too large: it has ", count_of(length(model$scale), "coefficient"), ", and ",
    list_some(paste0(format_count(effects), " effects of `", names(effects), "`")), ". ",
    "Set-up would need a matrix of over ", format_count(most), " numbers, which grows with the ",
    "square of the effects that are crossed with the finest factor. Drop or coarsen a factor, or ",
    "raise the option `pdmpsplit.max_bytes`."
  )
}

# The last segment is factorised at every step. It takes in as many factors as it can while that
# costs little beside the rest of the step. Each earlier factor is a segment, or has one for each
# level if the fill links its levels.
cut_segments <- function(layout, design_entries) {
  pattern <- layout$pattern
  part <- replace(layout$factor, seq_len(pattern$rows) > layout$mapped, -1L)
  begins <- c(TRUE, diff(part) != 0)
  from <- entry_columns(pattern)
  to <- pattern$index + 1L
  linked <- unique(part[from[part[from] == part[to] & layout$level[from] != layout$level[to]]])
  # Held coefficients are not factorised in a step.
  cost <- rev(cumsum(rev(tabulate(from[to <= layout$mapped], pattern$rows)^2 / 2)))
  budget <- 6000 + 0.5 * (length(to) + 10 * pattern$rows + design_entries / 4)
  last <- match(TRUE, begins & cost <= budget, pattern$rows + 1)
  begins <- begins | part %in% linked & c(TRUE, diff(layout$level) != 0)
  begins[seq_along(begins) > last] <- FALSE
  cumsum(begins | seq_along(begins) == layout$mapped + 1)
}
