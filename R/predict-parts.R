# The parts of a model for which other packages ask.

# Those of the fits that have these parts.
predicting_classes <- function() regression_fit_class

is_regression_fit <- function(fit) inherits(fit, regression_fit_class)

# Predictor k on the `rows`, without its offset, as a `design` times the `draws` of some variables.
# Cutpoints are taken away at their mean.
linear_basis <- function(fit, rows, k, user) {
  model <- fit$target$model
  own <- rows$predictors[[k]]
  cutpoints <- if (k == 1) variables_of(model, "cutpoint")
  parts <- c(
    list(list(own$design, stored_columns(fit, coefficient_places(fit, k, user)))),
    lapply(own$effects, effect_basis, fit, user),
    list(list(
      matrix(-1 / length(cutpoints), nrow(own$design), length(cutpoints)),
      stored_columns(fit, needed_places(fit, cutpoints, user, "the cutpoints"))
    ))
  )
  stats::setNames(do.call(Map, c(list(cbind), unname(parts))), c("design", "draws"))
}

# The design and the draws of those effects of a term that some rows have.
effect_basis <- function(own, fit, user) {
  variables <- variables_of(fit$target$model, "effect", own$term)
  index <- effect_index(own)
  known <- sort(unique(index[index <= length(variables)]))
  new <- new_effect_draws(fit, own, NULL, user)
  used <- c(known, length(variables) + seq_len(count_new_effects(own)))
  own$index <- array(match(index, used), dim(index))
  draws <- stored_columns(fit, needed_places(fit, variables[known], user, "the smooths"))
  list(dense_rows(own, length(used)), cbind(draws, new))
}

# Whether the data leave some of the `predictors` undetermined, for each of the `rows`.
are_uninformed <- function(model, rows, predictors) {
  found <- lapply(predictors, function(k) {
    own <- with_ones(model, k, rows$predictors[[k]]$design, rows[["stratum"]])
    beyond_rows(informing_design(model, k), own)
  })
  Reduce(`|`, found) & !is_prior_only(model)
}

# The record of the parameter that predictor k is for.
predictor_parameter <- function(model, k) family_record(model)$parameters[[k]]

# The numbers of the predictors that have the model's main formula, and its offset or NULL.
main_formula <- function(model) {
  list(predictors = main_predictors(model), offset = main_offset(model))
}

# Whether the expected response is no more than the inverse link of the first predictor.
is_inverse_link <- function(model) !family_record(model)$mean_needs_auxiliary

has_baseline <- function(model) length(variables_of(model, "baseline")) > 0

includes_group_effects <- function(model, re_form) {
  terms <- terms_with(model, has_levels)
  any(lengths(chosen_columns(terms, re_form)) > 0)
}

grouping_variables <- function(model) {
  factors <- function(term) all.vars(stats::delete.response(term$readers$levels$terms))
  unlist(lapply(terms_with(model, has_levels), factors))
}

model_smooths <- function(model) names(terms_by_curve(all_terms(model$predictors)))

# mgcv's `exclude`: the fit with the coefficients of these smooths at 0 in every draw.
without_smooths <- function(fit, exclude, user) {
  if (length(exclude) == 0) {
    return(fit)
  }
  model <- fit$target$model
  labels <- model_smooths(model)
  if (!all(exclude %in% labels)) {
    abort(
      "`exclude` names ", quote_names(setdiff(exclude, labels)), ", but takes only smooths, and ",
      "this model has ", if (length(labels) > 0) quote_names(labels) else "none", ". To leave ",
      "out group terms, use `re.form`."
    )
  }
  terms <- do.call(c, terms_by_curve(all_terms(model$predictors))[exclude])
  variables <- lapply(terms, function(term) variables_of(model, c("coefficient", "effect"), term))
  fit$draws[, , needed_places(fit, unlist(variables), user, "the smooths")] <- 0
  fit
}

# A function of the means `mu` of the `rows` numbered `at`, as draw x row, for the variance of their
# responses at `count` draws. NULL where that is no function of the mean.
response_variance <- function(fit, rows, count, user) {
  model <- fit$target$model
  family <- family_record(model)
  if (is.null(family$variance)) {
    return(NULL)
  }
  draws <- stored_columns(fit, auxiliary_places(fit, user), spaced_draws(fit, count))
  function(mu, at) {
    by_row <- \(name) source_draws(parameter_source(fit, rows, name, FALSE, count, user, at))
    own <- c(
      sapply(predicted_positives(model), by_row, simplify = FALSE),
      lapply(known_parameters(model), function(values) rep(values[at], each = nrow(mu))),
      auxiliary_list(model, draws)
    )
    family$variance(mu, own) * family$dispersion(own)
  }
}

# The positions among the stored draws of the family's own parameters, under their names.
family_places <- function(fit, user) {
  names <- c(auxiliary_names(fit$target$model), model_vector(fit$target$model)$names)
  stats::setNames(auxiliary_places(fit, user), names)
}
