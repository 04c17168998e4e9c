# A regression's parameters and their priors, as the rows of a report.

# A row for each parameter, with covariances as standard deviations and correlations:
#   name        as summary() has it
#   variable    its place among the target's variables, or that of the covariance that it comes from
#   role        "coefficient", "cutpoint", "auxiliary", "baseline", "shrinkage", "effect", or
#               "spread" for any hyperparameter
#   component   see R/predict-components.R. Terms with effects but no levels are "smooth_terms".
#   group       the label of a term with levels, or ""
#   level       that of an effect of such a term, or ""
#   label       its name within its component and group
#   title       its name, but "SD (x)" and "Cor (x~z)" as in tables of lme4's fits. By these
#               modelsummary sets fits side by side, and knows what not to exponentiate.
parameter_table <- function(model) {
  variables <- model$variables
  table <- data.frame(
    name = variables$name, variable = seq_along(variables$name), role = variables$role,
    component = c("", predictor_components(model))[variables$predictor + 1], group = "", level = "",
    label = variables$name, title = variables$name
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
  columns <- gsub(" ~ ", "~", gsub("[(](Intercept|All)[)]", "\\1", labels))
  rows$title <- paste0(
    ifelse(is.na(spreads$second), "SD (", "Cor ("),
    ifelse(nzchar(rows$group), columns, spreads$factor), ")"
  )
  table[sort(at), ] <- rows
  others <- structure_variables(model)
  table$title[others$variable[others$parameter == "cor"]] <- "Cor (All)"
  table
}

# The fit with some rows of parameter_table() as its stored variables.
parameter_fit <- function(fit, table, user) {
  fit <- check_stored(fit, user)
  stored <- stored_places(fit, table$variable)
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

# The rows of prior_tables() that are for one parameter each, in the order of parameter_table().
parameter_priors <- function(target) {
  model <- target$model
  tables <- Filter(function(table) !is.null(table[["dist"]]), prior_tables(target))
  columns <- c("dist", "df", "location", "scale")
  priors <- do.call(rbind, unname(lapply(tables, function(table) {
    if (has_atoms(target)) table$dist[which(table$inclusion < 1)] <- "spike_and_slab"
    table[columns]
  })))
  rows <- parameter_table(model)
  rows <- rows[rows$name %in% row.names(priors), ]
  priors <- priors[match(rows$name, row.names(priors)), ]
  is_cut <- is_bounded(model)[rows$variable] | rows$role == "auxiliary" & !is.na(priors$location)
  priors$dist[is_cut] <- paste0("truncated_", priors$dist[is_cut])
  priors
}

is_bounded <- function(model) is.finite(model$bounds$lower) | is.finite(model$bounds$upper)

# The names of those whose prior has a smooth and finite density on the whole line.
smooth_parameters <- function(target) {
  priors <- parameter_priors(target)
  rough <- row.names(priors)[grepl("^(truncated|horseshoe|spike)", priors$dist)]
  table <- parameter_table(target$model)
  setdiff(table$name[table$role %in% c("coefficient", "cutpoint", "effect", "baseline")], rough)
}

is_prior_fit <- function(fit) is_prior_only(regression_of(fit))

prior_target <- function(target) {
  planned_target(without_likelihood(target$model), target$constraints)
}
