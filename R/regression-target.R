# A regression as a target, and what the general code may ask of it under any plan.

regression_fit_class <- "pdmp_glm"

# A plan names the `kind` by which C opens it, and the `classes` on which its methods dispatch.
regression_target <- function(model, plan) {
  new_target(plan$kind, regression_title(model), model$variables$name,
    roles = model$variables$role, model = model, plan = plan,
    class = c(plan$classes, "pdmp_regression")
  )
}

regression_title <- function(model) {
  terms <- terms_with(model, has_effects)
  kind <- if (any(vapply(terms, has_levels, NA))) "multilevel" else "additive"
  paste(c(family_record(model)$title, if (length(terms) > 0) kind, "regression"), collapse = " ")
}

#' @export
target_traits.pdmp_regression <- function(target) { # nolint
  # With a class, each `$` would look for a method.
  target <- unclass(target)
  model <- target$model
  slope_df <- unlist(lapply(model$predictors, function(predictor) predictor$prior$df), FALSE, FALSE)
  df <- c(slope_df, model_vector(model)$prior$df)
  log_concave <- family_record(model)$log_concave && all(df == Inf | df == laplace_df)
  with_traits(default_target_traits,
    has_hessian = TRUE, exact_laplace = is.null(target$region) && log_concave && all(df == Inf),
    multimodal = !log_concave, has_kinks = any(slope_df == laplace_df),
    most_dense = clamp(length(model$response), 500, 1000), has_jumps = TRUE,
    fit_class = regression_fit_class, prior_only = is_prior_only(model)
  )
}

# What C reads of a model's rows and parameters: see src/models/regression/open.c.
regression_parts <- function(model, plan) {
  record <- family_record(model)
  before <- function(variables) c(variables, 1)[1] - 1
  predictors <- lapply(seq_along(model$predictors), function(k) {
    parts <- model$predictors[[k]][c("design", "offset", "center", "scale", "prior")]
    c(parts, first = before(coefficient_variables(model, k)))
  })
  c(record[c("kernel", "mergeable")], list(
    response = record$columns(model, model), weights = likelihood_weights(model),
    predictors = predictors, predicted = record[["predicted"]],
    auxiliary = list(first = before(family_variables(model)), terms = plan$auxiliary_terms),
    vector = model_vector(model)
  ))
}

# For each auxiliary parameter, the terms of its likelihood, its prior and the Jacobian of its
# logarithm.
auxiliary_potentials <- function(model) {
  Map(function(parameter, prior) {
    terms <- parameter$terms(family_data(model))
    terms$power <- terms$power + prior$shape
    terms$rate <- terms$rate + prior$rate
    terms$student <- prior$student
    terms
  }, unname(family_record(model)$auxiliary), model$auxiliary_priors)
}
