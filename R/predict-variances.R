# The variance of a regression's response in parts, on the scale of its linear predictor (Nakagawa,
# Johnson and Schielzeth, J. R. Soc. Interface 14, 2017). All are at the posterior means.

# The terms of the main predictor that have an effect for each level of a factor.
grouped_terms <- function(model, user) {
  if (length(main_parameters(model)) > 1) {
    abort(user, " needs one linear predictor for the mean, but each category has its own.")
  }
  terms <- Filter(has_levels, model$predictors[[1]]$terms)
  if (length(terms) == 0) {
    abort(user, " needs group terms for the mean, such as (1 | g). This fit has none.")
  }
  terms
}

# Their mean covariances, under the names of their factors.
group_covariances <- function(fit, user) {
  places <- function(terms) vapply(terms, `[[`, 0, "place")
  model <- fit$target$model
  at <- match(places(grouped_terms(model, user)), places(terms_with(model, has_covariance)))
  unclass(VarCorr(fit))[at]
}

# Over the observations, each of which counts as often as its `copies`.
counted_variance <- function(values, copies) {
  center <- stats::weighted.mean(values, copies)
  sum(copies * (values - center)^2) / (sum(copies) - 1)
}

# That of all other terms, such as smooths, but not of an offset.
fixed_variance <- function(fit, user) {
  rows <- outcome_rows(fit$target$model, re_form = NA, offset = 0)
  counted_variance(mean_predictor(fit, rows, user), rows$copies)
}

# The variance that the effects give an observation, on average (Johnson, Methods Ecol. Evol. 5,
# 2014). Independent effects with a level for each row are its `dispersion`, where the family has no
# noise of its own, and the others are `random`.
effect_variances <- function(fit, user) {
  model <- fit$target$model
  terms <- grouped_terms(model, user)
  copies <- fitted_outcomes(model)$copies
  variances <- unlist(Map(function(term, covariance) {
    values <- term$rows$values
    stats::weighted.mean(rowSums(values %*% covariance * values), copies) *
      (term[["structure"]]$variance %||% 1)
  }, terms, group_covariances(fit, user)))
  is_own <- vapply(terms, function(term) {
    has_independent_levels(term) && length(term$levels) == length(copies)
  }, NA) & !predictor_parameter(model, 1)$in_response_units
  c(random = sum(variances[!is_own]), dispersion = sum(variances[is_own]))
}

# That of the errors of a latent response, which falls into a category by its size.
latent_variances <- c(logit = pi^2 / 3, probit = 1, cloglog = pi^2 / 6)

# That which the family adds. `null_fit()` gives a fit with only the intercept and the group terms,
# at whose mean a log link is approximated.
distribution_variance <- function(fit, approximation, null_fit, user) {
  model <- fit$target$model
  record <- family_record(model)
  rows <- fitted_outcomes(model)
  parameter <- predictor_parameter(model, 1)
  refuse <- function() {
    abort(
      user, " needs one residual variance on the scale of the linear predictor, and this ",
      fit$target$title, " has none. VarCorr() gives the variances of the groups."
    )
  }
  if (length(model$predictors) > 1 || record$has_known_sd || !is.null(rows[["precision"]])) refuse()
  if (record$has_cutpoints || record$has_trials && length(record$auxiliary) == 0) {
    if (is.na(latent_variances[model$link])) refuse()
    trials <- if (record$has_trials) stats::weighted.mean(rows$trials, rows$copies) else 1
    return(latent_variances[[model$link]] / trials)
  }
  if (is.null(record$variance)) refuse()
  own <- mean_parameters(fit)
  variance <- function(mu) unname(record$variance(mu, own) * record$dispersion(own))
  if (parameter$in_response_units) {
    return(variance(0))
  }
  if (!parameter$may_overflow) refuse()
  # Only for counts does the ratio depend on the mean.
  mu <- if (has_whole_outcomes(model)) null_mean(null_fit(), user) else 1
  relative <- variance(mu) / mu^2
  switch(approximation,
    lognormal = log1p(relative), delta = relative, trigamma = trigamma(1 / relative)
  )
}

# The mean over all levels, under a log link.
null_mean <- function(fit, user) {
  if (!is_regression_fit(fit) || !identical(names(fixef(fit)), "(Intercept)")) {
    abort("`null_model` must be a fit from pdmp_glm() with only an intercept and the group terms.")
  }
  exp(fixef(fit)[[1]] + effect_variances(fit, user)[["random"]] / 2)
}

# For variance inflation factors.
check_several_terms <- function(model) {
  if (length(main_parameters(model)) > 1 || !identical(main_predictors(model)[1], 1L)) {
    abort("check_collinearity() needs one linear predictor for the mean.")
  }
  if (length(attr(model$reader$terms, "term.labels")) < 2) {
    abort("check_collinearity() needs two or more terms, beside any smooths and group terms.")
  }
  model
}

# The `draws` of the coefficients of the fixed term, but for the intercept, and the labels of the
# `terms` of the formula that they come from.
fixed_slopes <- function(fit, user) {
  model <- fit$target$model
  fixed <- model$predictors[[1]]$terms[[1]]
  frame <- new_frame(model$reader, read_newdata(model$reader, fit_data(fit, user)))
  terms <- attr(frame, "terms")
  from <- attr(stats::model.matrix(terms, frame, fixed$contrasts), "assign")
  variables <- utils::tail(variables_of(model, c("coefficient", "slope"), fixed), sum(from > 0))
  list(
    draws = stored_columns(fit, needed_places(fit, variables, user, "all coefficients")),
    terms = attr(terms, "term.labels")[from]
  )
}
