# The check_*() functions of the performance package. See ?pdmp_performance.

# performance shows its panels of residuals only for a model that is not Bayesian, and reads their
# scale with rstandard(). So a fit that is being checked has a class that stands for its posterior
# means.
at_posterior_means <- function(fit) structure(fit, class = c("pdmp_posterior_means", class(fit)))

observed_regression <- function(fit, user) {
  fit <- checked_regression(fit, user)
  check_observed_response(fit, user)
  fit
}

is_at_means <- function(fit) inherits(fit, "pdmp_posterior_means")

#' @rawNamespace S3method(insight::model_info, pdmp_posterior_means, means_model_info)
means_model_info <- function(x, ...) replace(NextMethod(), "is_bayesian", FALSE)

#' @importFrom stats rstandard
#' @export
rstandard.pdmp_posterior_means <- function(model, ...) standardised_residuals(model)

#' @rawNamespace S3method(performance::check_model, pdmp_fit, fit_check_model)
fit_check_model <- function(model, ..., check = "all", residual_type = NULL) {
  if (is_at_means(model)) {
    return(NextMethod())
  }
  fit <- observed_regression(model, "check_model()")
  is_normal <- has_plain_normal_errors(regression_of(fit))
  types <- c(if (is_normal) "normal", "simulated")
  residual_type <- check_choice(residual_type %||% types, "residual_type", types)
  panels <- suitable_panels(regression_of(fit))
  if (!"all" %in% check) panels <- vapply(check, check_choice, "", "check", panels)
  # performance would say that it failed to simulate residuals which no panel needs.
  if (!"qq" %in% panels) residual_type <- "normal"
  means <- at_posterior_means(fit)
  performance::check_model(means, ..., check = panels, residual_type = residual_type)
}

suitable_panels <- function(model) {
  passes <- function(code) !is.null(on_error(code))
  is_ranked <- passes(ranked_rows(model))
  has_residuals <- passes(check_whole_rows(model, "")) && has_numeric_outcomes(model)
  is_normal <- has_residuals && has_plain_normal_errors(model)
  suits <- c(
    pp_check = passes(check_comparable(model)), qq = is_ranked, normality = is_normal,
    linearity = has_residuals && has_normal_errors(model), ncv = is_normal,
    homogeneity = has_residuals && has_variance_function(model) && !is_binary(model),
    binned_residuals = has_residuals && is_binary(model),
    overdispersion = has_residuals && has_poisson_errors(model) && !has_grouping_factors(model),
    vif = passes(check_several_terms(model)), reqq = has_grouping_factors(model)
  )
  if (!any(suits)) abort("check_model() has no panel for this fit. Use pp_check().")
  names(which(suits))
}

#' @rawNamespace S3method(performance::check_predictions, pdmp_fit, fit_check_predictions)
fit_check_predictions <- function(model, ..., re_formula = NULL) {
  fit <- observed_regression(model, "check_predictions()")
  check_comparable(regression_of(fit))
  # performance hides the reason why a simulation failed, and then tries another `re_formula`.
  stats::simulate(fit, seed = 1, re.form = re_formula)
  NextMethod()
}

check_comparable <- function(model) {
  check_seen_outcomes(model, "check_predictions()")
  check_whole_rows(model, "check_predictions()")
}

# Checks of quantile residuals ---------------------------------------------------------------------

# Without DHARMa's warning that it does not know the class.
quantile_residuals <- function(fit, ...) {
  checked_regression(fit, "This check")
  withCallingHandlers(performance::simulate_residuals(fit, ...), warning = function(warning) {
    if (grepl("class of supported", conditionMessage(warning))) invokeRestart("muffleWarning")
  })
}

fit_check_residuals <- function(x, alternative = "two.sided", ...) {
  performance::check_residuals(quantile_residuals(x, ...), alternative = alternative)
}

#' @rawNamespace S3method(performance::check_overdispersion, pdmp_fit, fit_check_overdispersion)
fit_check_overdispersion <- function(x, alternative = "two.sided", ..., residual_type = NULL,
                                     verbose = TRUE) {
  check_choice(residual_type %||% "simulated", "residual_type", "simulated")
  performance::check_overdispersion(
    quantile_residuals(x, ...),
    alternative = alternative, object_name = deparse1(substitute(x))
  )
}

#' @rawNamespace S3method(performance::check_zeroinflation, pdmp_fit, fit_check_zeroinflation)
fit_check_zeroinflation <- function(x, tolerance = 0.1, alternative = "two.sided", ...) {
  model <- regression_of(checked_regression(x, "check_zeroinflation()"))
  if (!has_whole_outcomes(model) || has_categories(model) || all(model$response != 0)) {
    abort("check_zeroinflation() needs a response of counts, of which some are 0.")
  }
  residuals <- quantile_residuals(x, ...)
  performance::check_zeroinflation(residuals, tolerance = tolerance, alternative = alternative)
}

# Checks for which performance's defaults are right only in some models ----------------------------

#' @rawNamespace S3method(performance::check_normality, pdmp_fit, fit_check_normality)
fit_check_normality <- function(x, ..., effects = "fixed") {
  check_choice(effects, "effects", "fixed")
  check_normal_model(x, "check_normality()")
  if (is_at_means(x)) NextMethod() else performance::check_normality(at_posterior_means(x), ...)
}

# The score test of Breusch and Pagan, against a variance that changes with the fitted values.
#' @rawNamespace S3method(performance::check_heteroscedasticity, pdmp_fit, fit_check_variance)
fit_check_variance <- function(x, ...) {
  check_normal_model(x, "check_heteroscedasticity()")
  squares <- standardised_residuals(x)^2
  explained <- qr.fitted(qr(cbind(1, stats::fitted(x))), squares / mean(squares)) - 1
  structure(stats::pchisq(sum(explained^2) / 2, 1, lower.tail = FALSE),
    data = at_posterior_means(x), object_name = deparse1(substitute(x)),
    class = c("check_heteroscedasticity", "see_check_heteroscedasticity", "numeric")
  )
}

check_normal_model <- function(fit, user) {
  model <- regression_of(observed_regression(fit, user))
  if (!has_normal_errors(model)) abort(user, " needs a Gaussian model. Use check_residuals().")
  check_whole_rows(model, user)
}

#' @rawNamespace S3method(performance::check_outliers, pdmp_fit, fit_check_outliers)
fit_check_outliers <- function(x, method = "pareto", ...) {
  check_whole_rows(regression_of(observed_regression(x, "check_outliers()")), "check_outliers()")
  if (identical(method, "cook")) abort("A fit has no Cook's distances. Use `method = \"pareto\"`.")
  NextMethod()
}

# performance's test is that of Durbin and Watson, for least squares on the fixed term alone.
#' @rawNamespace S3method(performance::check_autocorrelation, pdmp_fit, fit_check_autocorrelation)
fit_check_autocorrelation <- function(x, ...) {
  user <- "check_autocorrelation()"
  model <- regression_of(observed_regression(x, user))
  if (!has_plain_normal_errors(model) || has_any_effects(model)) {
    abort(
      user, " needs a Gaussian model with no groups or smooths. For another, give it the result ",
      "of simulate_residuals()."
    )
  }
  check_whole_rows(model, user)
  NextMethod()
}

#' @rawNamespace S3method(performance::r2_mckelvey, pdmp_fit, fit_r2_mckelvey)
fit_r2_mckelvey <- function(model) {
  own <- regression_of(observed_regression(model, "r2_mckelvey()"))
  if (!is_binary(own) && !has_ordinal_outcomes(own)) {
    abort("r2_mckelvey() needs a binary or ordinal response.")
  }
  check_whole_rows(own, "r2_mckelvey()")
  NextMethod()
}

#' @rawNamespace S3method(performance::check_distribution, pdmp_fit, with_plain_rows)
#' @rawNamespace S3method(performance::check_homogeneity, pdmp_fit, with_plain_rows)
#' @rawNamespace S3method(performance::r2_efron, pdmp_fit, with_plain_rows)
#' @rawNamespace S3method(performance::r2_tjur, pdmp_fit, with_plain_rows)
with_plain_rows <- function(...) {
  user <- paste0(.Generic, "()") # nolint: object_usage_linter.
  check_plain_rows(regression_of(observed_regression(..1, user)), user)
  NextMethod()
}

# Collinearity -------------------------------------------------------------------------------------

#' @rawNamespace S3method(performance::check_collinearity, pdmp_fit, fit_check_collinearity)
fit_check_collinearity <- function(x, ..., component = "conditional") {
  if (inherits(x, "pdmp_fixed_term")) {
    return(NextMethod())
  }
  fit <- checked_regression(x, "check_collinearity()")
  check_choice(component, "component", "conditional")
  check_several_terms(regression_of(fit))
  performance::check_collinearity(structure(fit, class = c("pdmp_fixed_term", class(fit))), ...)
}

# performance takes the first column to be any intercept, and pairs the others with the terms of the
# whole formula. Under this class a fit shows it only the fixed term, with no cutpoints or smooths.
#' @rawNamespace S3method(insight::get_varcov, pdmp_fixed_term, fixed_term_covariance)
fixed_term_covariance <- function(x, ...) {
  slopes <- stats::cov(fixed_slopes(x, "check_collinearity()")$draws)
  if (insight::has_intercept(x)) rbind(0, cbind(0, slopes)) else slopes
}

#' @rawNamespace S3method(insight::get_modelmatrix, pdmp_fixed_term, fixed_term_columns)
fixed_term_columns <- function(x, ...) {
  labels <- labels(stats::terms(insight::find_formula(x)$conditional))
  terms <- match(fixed_slopes(x, "check_collinearity()")$terms, labels)
  terms <- c(if (insight::has_intercept(x)) 0, terms)
  structure(matrix(0, 0, length(terms)), assign = terms)
}
