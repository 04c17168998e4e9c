# What kind of errors a regression has around its mean, for checks that suit only some kinds.

has_normal_errors <- function(model) {
  record <- family_record(model)
  record$parameters[[1]]$in_response_units && is.null(record$residual_loss)
}

# With one variance for all rows.
has_plain_normal_errors <- function(model) is_least_squares(model) && !has_precision_weights(model)

has_only_a_mean <- function(model) length(model$predictors) + length(family_variables(model)) == 1

has_binomial_errors <- function(model) is_proportion(model) && has_only_a_mean(model)

has_poisson_errors <- function(model) {
  has_whole_outcomes(model) && has_only_a_mean(model) && !is_proportion(model) &&
    !has_categories(model)
}

is_binary <- function(model) is_proportion(model) && !has_trials(model)

has_ordinal_outcomes <- function(model) family_record(model)$has_cutpoints && !has_trials(model)

has_any_effects <- function(model) length(terms_with(model, has_effects)) > 0

# Whether the outcomes are counts or categories.
has_whole_outcomes <- function(model) {
  record <- family_record(model)
  is.null(record$noise) && !record$takes_censoring && !record$has_known_sd
}

# Beside the fixed term, there are only group terms with a whole covariance and independent levels.
has_only_plain_terms <- function(model) {
  all(vapply(model$predictors[[1]]$terms[-1], function(term) {
    has_independent_levels(term) && is.null(term[["variances"]] %||% term[["slope_column"]])
  }, NA))
}

has_variance_function <- function(model) !is.null(family_record(model)$variance)

# The residuals over their standard deviations under the model, at the posterior means.
standardised_residuals <- function(fit) {
  model <- fit$target$model
  rows <- fitted_outcomes(model)
  own <- mean_parameters(fit)
  record <- family_record(model)
  variance <- record$variance(stats::fitted(fit), own) * record$dispersion(own)
  stats::residuals(fit) * sqrt((rows[["precision"]] %||% rows$trials) / variance)
}
