# The log density of a regression's priors at its draws, up to a constant. It leaves out those that
# other parameters govern: of effects, and under a horseshoe of the slopes and their local scales.
#
# A power of a density depends on the scale that it is taken on. Each is on the scale on which the
# help states it, such as a standard deviation, and not the variance that a fit stores.

# Draw x kind, for those kinds that the model has: the `intercept`, which includes any cutpoints or
# baseline, the `slopes`, the `aux` parameters, and the hyperparameters of the `effects`.
log_prior_by_kind <- function(fit, user) {
  model <- fit$target$model
  if (has_atoms(fit$target)) {
    abort(user, " needs a prior with a density, but a spike-and-slab prior has a mass at 0.")
  }
  draws_of <- function(variables) {
    unname(stored_columns(fit, needed_places(fit, variables, user, "all parameters with a prior")))
  }
  auxiliary <- lapply(variables_of(model, "auxiliary"), draws_of)
  sigma <- if (is_least_squares(model)) drop(auxiliary[[1]])
  coefficients <- lapply(seq_along(model$predictors), coefficient_log_priors, model, draws_of)
  parts <- list(
    intercept = c(lapply(coefficients, `[[`, "intercept"), list(vector_log_prior(model, draws_of))),
    slopes = c(
      lapply(coefficients, `[[`, "slopes"), list(horseshoe_log_prior(model, draws_of, sigma))
    ),
    aux = Map(positive_log_prior, model$auxiliary_priors, auxiliary),
    effects = lapply(terms_with(model, has_effects), function(term) {
      draws <- draws_of(variables_of(model, "hyperparameter", term))
      variances <- draws_of(unique(variance_variables(model, term)))
      spread_log_prior(term$prior, variances / if (term$in_sigma) sigma^2 else 1) +
        correlation_log_prior(term, draws) + term_type(term)$log_prior(term, draws)
    })
  )
  sums <- lapply(parts, function(own) Reduce(`+`, lapply(Filter(length, own), as.vector)))
  do.call(cbind, sums)
}

coefficient_log_priors <- function(k, model, draws_of) {
  predictor <- model$predictors[[k]]
  variables <- coefficient_variables(model, k)
  if (length(variables) == 0) {
    return(NULL)
  }
  standard <- to_standard(predictor, t(draws_of(variables)))
  terms <- log_coefficient_prior(predictor$prior, standard)
  sum_of_rows <- function(wanted) if (any(wanted)) colSums(terms[wanted, , drop = FALSE])
  is_intercept <- seq_along(variables) <= predictor$intercept
  is_shrunk <- !is.null(model[["horseshoe"]]) & model$variables$role[variables] == "slope"
  list(intercept = sum_of_rows(is_intercept), slopes = sum_of_rows(!is_intercept & !is_shrunk))
}

# Its prior is that of its values at centred predictors.
vector_log_prior <- function(model, draws_of) {
  vector <- model_vector(model)
  if (is.null(vector)) {
    return(NULL)
  }
  shifts <- family_record(model)$vector$shift_sign * model$predictors[[1]]$center
  shift <- if (length(shifts) > 0) drop(draws_of(coefficient_variables(model)) %*% shifts) else 0
  colSums(log_coefficient_prior(vector$prior, t(draws_of(vector_variables(model)) - shift)))
}

positive_log_prior <- function(prior, x) {
  if (is.finite(typical_auxiliary(prior))) whole_auxiliary_prior(prior, drop(x))
}

# The global scale is half Student t, and the slab's variance inverse Gamma.
horseshoe_log_prior <- function(model, draws_of, sigma) {
  prior <- model[["horseshoe"]]
  if (is.null(prior)) {
    return(NULL)
  }
  scales <- draws_of(variables_of(model, "shrinkage"))
  global <- scales[, 1] / (prior$relative_scale * prior$slab_scale * (sigma %||% 1))
  slab <- (scales[, 2] / prior$slab_scale)^2
  stats::dt(global, prior$global_df, log = TRUE) -
    (prior$slab_df / 2 + 1) * log(slab) - prior$slab_df / 2 / slab
}

# The root of the mean of the `variances` is Gamma, and their shares are Dirichlet.
spread_log_prior <- function(prior, variances) {
  spread <- sqrt(rowMeans(variances))
  stats::dgamma(spread, prior$shape, scale = prior$scale, log = TRUE) +
    (prior$concentration - 1) * rowSums(log(variances / rowSums(variances)))
}

# The LKJ density is a power of the determinant of the correlations.
correlation_log_prior <- function(term, draws) {
  roots <- covariance_roots(term_covariances(term, draws))
  shares <- lapply(roots, function(row) log(row[, ncol(row)]^2 / rowSums(row^2)))
  (term$prior$regularization - 1) * Reduce(`+`, shares)
}
