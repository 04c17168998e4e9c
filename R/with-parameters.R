# The tables of the parameters package, which modelsummary reads too, and standardised coefficients.

#' @rawNamespace S3method(parameters::model_parameters, pdmp_fit, fit_model_parameters)
fit_model_parameters <- function(model, centrality = "median", dispersion = FALSE, ci = 0.95,
                                 ci_method = "eti", test = "pd", ..., priors = NULL,
                                 effects = "fixed", component = NULL, exponentiate = FALSE,
                                 standardize = NULL, group_level = FALSE, keep = NULL,
                                 drop = NULL, vcov = NULL) {
  refuse_other_covariance(vcov)
  name <- code_label(substitute(model))
  if (!is.null(standardize)) {
    check_choice(standardize, "standardize", "refit")
    model <- datawizard::standardize(model)
  }
  info <- if (is_regression_fit(model)) insight::model_info(model)
  if (check_flag(group_level, "group_level")) {
    effects <- switch(effects, random = "grouplevel", all = "full", effects)
  }
  # A table without the coefficients of a formula would mislead.
  component <- component %||% if (isTRUE(info$is_dispersion)) "all" else "location"
  table <- fit_describe_posterior(model, centrality, dispersion, ci, ci_method, test, ...,
    priors = priors %||% !is.null(info), effects = effects, component = component
  )
  table[c("ROPE_CI", "ROPE_low", "ROPE_high")] <- NULL
  if (length(ci) > 1) {
    table <- datawizard::reshape_ci(table)
    # print() labels these columns in the order of `ci`.
    ci <- as.numeric(sub("CI_low_", "", grep("^CI_low_", names(table), value = TRUE)))
  }
  table <- matching_rows(table, keep, drop)
  rows <- reported_parameters(model)
  rows <- rows[match(table$Parameter, rows$name), ]
  if (identical(exponentiate, "nongaussian")) exponentiate <- isFALSE(info$is_linear)
  if (check_flag(exponentiate, "exponentiate")) {
    table <- exponentiated(table, rows)
  } else {
    # modelsummary shows this column unless it is asked for another.
    table$SE <- table[["MAD"]] %||% table[["SD"]]
  }
  rows$group[rows$component == "smooth_terms"] <- "smooth"
  if (any(rows$is_random)) table[c("Parameter", "Group")] <- rows[c("title", "group")]
  if (all(nzchar(rows$level))) table[c("Parameter", "Level")] <- rows[c("label", "level")]
  labels <- ifelse(rows$is_random, table$Parameter, rows$label)
  structure(table,
    row.names = seq_len(nrow(table)), object_name = name, ci = ci, ci_method = toupper(ci_method),
    pretty_names = stats::setNames(labels, table$Parameter), is_bayesian = TRUE,
    exponentiate = exponentiate, model_class = class(model), effects = effects, ran_pars = TRUE,
    linear_model = isTRUE(info$is_linear), mixed_model = isTRUE(info$is_mixed), n_obs = info$n_obs,
    digits = list(...)[["digits"]] %||% 2,
    class = union(c("parameters_model", "see_parameters_model"), class(table))
  )
}

# The rows whose parameter matches any of the patterns to `keep`, and none of those to `drop`.
matching_rows <- function(table, keep, drop) {
  kept <- (is.null(keep) | matches_any(table$Parameter, keep)) & !matches_any(table$Parameter, drop)
  if (!any(kept)) abort("`keep` and `drop` leave no parameter.")
  table[kept, ]
}

# Only what is on the scale of a linear predictor: never a standard deviation or a correlation.
exponentiated <- function(table, rows) {
  at <- rows$role %in% c("coefficient", "cutpoint", "effect", "baseline")
  columns <- grep("^(Median|Mean|MAP|CI_)", names(table))
  table[at, columns] <- exp(table[at, columns])
  table
}

#' @rawNamespace S3method(parameters::standard_error, pdmp_fit, fit_standard_error)
fit_standard_error <- function(model, effects = "fixed", component = "all", ..., vcov = NULL) {
  refuse_other_covariance(vcov)
  draws <- fit_get_parameters(model, effects, component, ...)
  data.frame(Parameter = names(draws), SE = unname(vapply(draws, stats::sd, 0)))
}

# As for rstanarm and brms, twice the probability of the less likely sign.
#' @rawNamespace S3method(parameters::p_value, pdmp_fit, fit_p_value)
fit_p_value <- function(model, ...) {
  found <- fit_p_direction(model, ...)
  data.frame(Parameter = found$Parameter, p = bayestestR::pd_to_p(found$pd))
}

# The fit of the same call to standardised data. The default would return the fit as it is.
#' @rawNamespace S3method(datawizard::standardize, pdmp_glm, fit_standardize)
fit_standardize <- function(x, robust = FALSE, two_sd = FALSE, weights = TRUE, verbose = TRUE,
                            include_response = TRUE, ...) {
  model <- regression_of(x, "x")
  refuse_imputed_scales(x)
  data <- fit_data(x, "standardize()")
  variables <- scalable_variables(model, include_response)
  counts <- if (weights && !has_trials(model)) model$weights
  for (name in unlist(variables)) {
    data[[name]] <- as.vector(datawizard::standardize(data[[name]],
      robust = robust, two_sd = two_sd && name %in% variables$predictors, weights = counts
    ))
  }
  own <- intersect(names(x[["call"]]), c("prior", "prior_intercept", "prior_aux", "lower", "upper"))
  if (verbose && length(own) > 0) {
    warn(quote_names(own), " will now be read on the scale of the standardised variables.")
  }
  refit_to(x, data)
}

refuse_imputed_scales <- function(fit) {
  if (count_data_sets(fit) > 1) {
    abort("Each imputed data set has its own scales. Standardise the data, and fit them again.")
  }
}

#' @rawNamespace S3method(parameters::standardize_parameters, pdmp_glm, fit_standardize_parameters)
fit_standardize_parameters <- function(model, method = "refit", ...) {
  check_choice(method, "method", c("refit", "basic"))
  NextMethod()
}

# The scales by which the method "basic" multiplies coefficients. They depend only on the data,
# which the default would take from a model frame. So a linear model of the same data gives them.
#' @rawNamespace S3method(parameters::standardize_info, pdmp_glm, fit_standardize_info)
fit_standardize_info <- function(model, ..., include_pseudo = FALSE, model_info = NULL) {
  refuse_imputed_scales(model)
  regression <- regression_of(model, "model")
  names <- fit_find_parameters(model, "all", "all")
  is_plain <- length(regression$predictors) == 1 && !has_baseline(regression) &&
    is.null(names$smooth_terms) && identical(names$conditional, colnames(model.matrix(model)))
  if (include_pseudo || !is_plain) {
    abort(
      "Only the `method` \"refit\" can standardise a model with cutpoints, a baseline hazard or ",
      "several linear predictors, and none is \"pseudo\"."
    )
  }
  formula <- stats::update(fit_find_formula(model)$conditional, .response ~ .)
  data <- cbind(fit_data(model, "Standardising"), .response = regression$response)
  linear <- do.call(stats::lm, list(formula, data, weights = regression$weights))
  scales <- parameters::standardize_info(linear, ...)
  if (!response_traits(regression)$is_linear) scales[grep("_Response_", names(scales))] <- 1
  scales[names(scales) != "Deviation_SDy"]
}
