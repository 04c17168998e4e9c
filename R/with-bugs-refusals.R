# What only a regression can do. A fit from pdmp_model() says so, and what to use instead, where R
# would find no method or a default that returns NULL.

regression_arguments <- c("trials", "weights", "offset", "re.form", "re_formula", "fun")

refuse_regression_arguments <- function(arguments) {
  given <- names(Filter(Negate(is.null), arguments))
  if ("newdata" %in% given) refuse_new_data()
  refused <- intersect(given, regression_arguments)
  if (length(refused) > 0) {
    abort("`", refused[1], "` is for a fit from pdmp_glm(), and not one from pdmp_model().")
  }
}

# Other packages pass a regression's arguments on as NULL.
check_no_regression_dots <- function(...) {
  refuse_regression_arguments(list(...))
  unknown <- dot_names(...)[!dot_names(...) %in% c("newdata", regression_arguments)]
  if (length(unknown) > 0) abort("Unknown argument: ", quote_arguments(unknown), ".")
}

refuse_regression_method <- function(advice) {
  abort("This function needs a fit from pdmp_glm(), and not one from pdmp_model(). ", advice)
}

#' @rawNamespace S3method(predict, pdmp_model, refuse_fitted_values)
#' @rawNamespace S3method(fitted, pdmp_model, refuse_fitted_values)
#' @rawNamespace S3method(residuals, pdmp_model, refuse_fitted_values)
#' @rawNamespace S3method(rstantools::posterior_epred, pdmp_model, refuse_fitted_values)
#' @rawNamespace S3method(rstantools::bayes_R2, pdmp_model, refuse_fitted_values)
#' @rawNamespace S3method(rstantools::posterior_linpred, pdmp_model, refuse_fitted_values)
#' @rawNamespace S3method(rstantools::loo_predict, pdmp_model, refuse_fitted_values)
#' @rawNamespace S3method(generics::augment, pdmp_model, refuse_fitted_values)
refuse_fitted_values <- function(...) {
  refuse_regression_method(paste(
    "Give the quantity a name in the model, as in `mu[i] <- a + b * x[i]`, and read its draws.",
    "rstantools::posterior_predict() simulates the observed nodes."
  ))
}

#' @rawNamespace S3method(fixef, pdmp_model, refuse_model_parts)
#' @rawNamespace S3method(ranef, pdmp_model, refuse_model_parts)
#' @rawNamespace S3method(sigma, pdmp_model, refuse_model_parts)
#' @rawNamespace S3method(rstantools::prior_summary, pdmp_model, refuse_model_parts)
#' @rawNamespace S3method(VarCorr, pdmp_model, refuse_model_parts)
#' @rawNamespace S3method(formula, pdmp_model, refuse_model_parts)
#' @rawNamespace S3method(generics::glance, pdmp_model, refuse_model_parts)
refuse_model_parts <- function(...) {
  refuse_regression_method("summary() has every stored variable, and `fit$target` the model.")
}

#' @rawNamespace S3method(loo::kfold, pdmp_model, refuse_kfold)
refuse_kfold <- function(...) {
  refuse_regression_method("Use loo(), or set some of the data to NA and fit again.")
}
