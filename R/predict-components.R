# A regression as packages that report models see it: in *components*, each with its formulas and
# its parameters. The main coefficients are "conditional", those of excess zeros "zero_inflated",
# and any other component has the name of its parameter, such as "sigma".

predictor_components <- function(model) {
  names <- replace(names(model$predictors), main_parameters(model), "conditional")
  replace(names, names == "zero", "zero_inflated")
}

# Of the family's positive parameters, with or without a formula.
positive_names <- function(model) family_record(model)$positives

has_excess_zeros <- function(model) "zero_inflated" %in% predictor_components(model)

# For the main formula and then each other, the code of its `fixed` side and of its `bars`, as in
# x | g. Smooths are on the fixed side, and so is an offset that was an argument.
formula_parts <- function(model) {
  parts <- function(predictor, written = predictor$written) {
    grouped <- Filter(has_levels, predictor$terms)
    codes <- written[setdiff(names(written), vapply(grouped, `[[`, "", "type"))]
    list(fixed = sum_of(do.call(c, unname(codes))), bars = lapply(unname(grouped), term_bar))
  }
  at <- main_predictors(model)
  main <- if (length(at) > 0) parts(model$predictors[[at[1]]]) else list(fixed = 1)
  offset <- model$reader$offset_call
  if (is.language(offset)) main$fixed <- bquote(.(main$fixed) + offset(.(offset)))
  own <- setdiff(seq_along(model$predictors), at)
  # Categories share a component, so their own formulas keep their names.
  names <- if (is_unordered(model)) names(model$predictors) else predictor_components(model)
  c(list(conditional = main), stats::setNames(lapply(model$predictors[own], parts), names[own]))
}

term_bar <- function(term) {
  factors <- term_variables(stats::delete.response(term$readers$levels$terms))
  slopes <- lapply(term$readers[names(term$readers) != "levels"], function(own) own$terms[[3]])
  call("|", c(slopes, 1)[[1]], Reduce(function(a, b) call(":", a, b), factors))
}

# The names in some code that are columns of the data, and not constants.
data_names_in <- function(code, model) {
  setdiff(all.vars(code), ls(environment(model_formula(model)), all.names = TRUE))
}

# A row for each parameter, with covariances as standard deviations and correlations:
#   name        as summary() has it
#   variable    its place among the target's variables, or that of the covariance that it comes from
#   role        "coefficient", "cutpoint", "auxiliary", "baseline", "shrinkage", "effect", or
#               "spread" for any hyperparameter
#   component   see above. The terms that have effects but no levels are "smooth_terms".
#   group       the label of a term with levels, or ""
#   level       that of an effect of such a term, or ""
#   label       its name within its component and group
parameter_table <- function(model) {
  variables <- model$variables
  table <- data.frame(
    name = variables$name, variable = seq_along(variables$name), role = variables$role,
    component = c("", predictor_components(model))[variables$predictor + 1], group = "", level = "",
    label = variables$name
  )
  roles <- c(slope = "coefficient", hyperparameter = "spread")
  table$role <- ifelse(table$role %in% names(roles), roles[table$role], table$role)
  alone <- variables$predictor == 0
  table$component[alone] <- table$role[alone]
  table$component[table$role == "cutpoint"] <- "conditional"
  table$component[table$role == "auxiliary"] <- auxiliary_names(model)
  for (term in all_terms(model$predictors)) table <- with_term_labels(table, model, term)
  # A fit does not store a horseshoe's local scales unless it is asked to.
  table <- with_spreads(table, model)[variables$role != "local scale", ]
  # Cutpoints stand where an intercept would.
  `row.names<-`(table[order(table$role != "cutpoint"), ], NULL)
}

with_term_labels <- function(table, model, term) {
  own <- which(model$variables$term == term$place)
  # Only its prefix tells one category from another.
  if (!is_unordered(model)) table$label[own] <- substring(table$name[own], nchar(term$prefix) + 1)
  random <- variables_of(model, c("effect", "hyperparameter"), term)
  if (!has_levels(term)) {
    table$component[random] <- "smooth_terms"
    table$label[random] <- table$name[random]
    return(table)
  }
  table$group[random] <- term$label
  count <- length(term$columns) * length(term$levels)
  effects <- variables_of(model, "effect", term)[seq_len(count)]
  table$label[effects] <- term$columns
  table$level[effects] <- rep(term$levels, each = length(term$columns))
  table
}

with_spreads <- function(table, model) {
  spreads <- spread_variables(model)
  at <- spreads$covariance
  if (length(at) == 0) {
    return(table)
  }
  rows <- table[at, ]
  rows$name <- spreads$variable
  labels <- ifelse(is.na(spreads$second), spreads$first, paste(spreads$first, "~", spreads$second))
  rows$label <- ifelse(nzchar(rows$group), labels, rows$name)
  table[sort(at), ] <- rows
  table
}

# The fit with some rows of parameter_table() as its stored variables.
parameter_fit <- function(fit, table, user) {
  stored <- stored_places(check_stored(fit, user), table$variable)
  if (anyNA(stored)) refuse_missing_draws(user, quote_names(table$name[is.na(stored)]))
  draws <- fit$draws[, , stored, drop = FALSE]
  derived <- table$name != fit$target$names[table$variable]
  if (any(derived)) {
    spreads <- spread_fit(fit) %||% refuse_missing_draws(user, "all covariances")
    draws[, , derived] <- spreads$draws[, , table$name[derived]]
  }
  dimnames(draws)[[3]] <- table$name
  fit$draws <- draws
  fit$keep <- list(names = table$name, variables = table$variable)
  fit
}

# What a response is, in the properties by which other packages choose their methods.
response_traits <- function(model) {
  record <- family_record(model)
  list(
    is_linear = predictor_parameter(model, 1)$in_response_units,
    is_survival = record$takes_censoring && (has_count_columns(model) || has_baseline(model)),
    is_censored = is_censored(model), is_truncated = has_delayed_entry(model),
    is_meta = record$has_known_sd
  )
}
