# Checks and indices of a fit to imputed data (R/run-pooled.R). Any other fit has one data set.

# Of the numbers that `of(fit)` gives.
mean_over_data_sets <- function(fit, of, ...) {
  Reduce(`+`, lapply(separate_fits(fit), of, ...)) / count_data_sets(fit)
}

refuse_imputed <- function(user, what) {
  abort(user, " cannot take ", what, ". Use it on each of imputation_fits(fit).")
}

check_one_data_set <- function(fit, user) {
  if (count_data_sets(fit) > 1) refuse_imputed(user, "a fit to several imputed data sets")
}

check_observed_response <- function(fit, user) {
  if (any(is_imputed_outcome(fit, "copies"))) refuse_imputed(user, "an imputed response or weight")
}

# For results that have the same `fields` of fitted_outcomes() in all draws.
check_same_in_data_sets <- function(fit, fields, user) {
  each <- lapply(data_set_models(fit), function(model) fitted_outcomes(model)[fields])
  if (length(unique(each)) > 1) refuse_imputed(user, "imputed trials, weights or times of entry")
}
