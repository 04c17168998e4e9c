# What insight, through which the easystats packages read a model, asks about a regression's
# formulas and data. See ?pdmp_reporting.

# insight's default knows which fields its version has, but guesses them from the family's name.
#' @rawNamespace S3method(insight::model_info, pdmp_glm, fit_model_info)
fit_model_info <- function(x, ...) {
  model <- regression_of(x, "x")
  is_beta_binomial <- is_proportion(model) && length(positive_names(model)) > 0
  known <- c(response_traits(model), list(
    is_bayesian = TRUE, is_bernoulli = is_proportion(model) && !has_trials(model),
    is_trial = has_trials(model), is_betabinomial = is_beta_binomial,
    is_beta = if (is_beta_binomial) TRUE,
    is_zeroinf = has_excess_zeros(model), is_zero_inflated = has_excess_zeros(model),
    is_dispersion = length(predicted_positives(model)) > 0,
    is_gam = length(model_smooths(model)) > 0
  ))
  info <- NextMethod()
  utils::modifyList(info, Filter(length, known[intersect(names(known), names(info))]))
}

#' @rawNamespace S3method(insight::find_formula, pdmp_glm, fit_find_formula)
fit_find_formula <- function(x, ...) {
  model <- regression_of(x, "x")
  scope <- environment(stats::formula(x))
  as_formula <- function(...) stats::as.formula(as.call(list(quote(`~`), ...)), scope)
  formulas <- by_component(model, function(part) as_formula(part$fixed), function(bars) {
    if (length(bars) == 1) as_formula(bars[[1]]) else lapply(bars, as_formula)
  })
  formulas$conditional <- as_formula(model$reader$terms[[2]], formulas$conditional[[2]])
  structure(formulas, class = c("insight_formula", "list"))
}

# A list of `fixed(part)` and `random(bars)` for each of formula_parts(), under insight's names.
by_component <- function(model, fixed, random, component = "all") {
  parts <- formula_parts(model)
  found <- lapply(intersect(names(parts), chosen_components(component, model)), function(name) {
    bars <- parts[[name]]$bars
    own <- list(fixed(parts[[name]]), if (length(bars) > 0) random(bars))
    stats::setNames(own, c(name, random_name(name)))
  })
  Filter(length, do.call(c, found))
}

# The defaults of this and the next look in other formulas only for brms and glmmTMB.
#' @rawNamespace S3method(insight::find_random, pdmp_glm, fit_find_random)
fit_find_random <- function(x, split_nested = FALSE, flatten = FALSE, ...) {
  factors <- function(bar) if (split_nested) all.vars(bar[[3]]) else deparse1(bar[[3]])
  random <- function(bars) unique(unlist(lapply(bars, factors)))
  as_found(by_component(regression_of(x, "x"), function(part) NULL, random), flatten)
}

#' @rawNamespace S3method(insight::find_predictors, pdmp_glm, fit_find_predictors)
fit_find_predictors <- function(x, effects = "fixed", component = "all", flatten = FALSE, ...) {
  model <- regression_of(x, "x")
  effects <- check_choice(effects, "effects", c("fixed", "random", "all"))
  names_in <- function(codes) unique(unlist(lapply(codes, data_names_in, model)))
  in_fixed <- names_in(lapply(formula_parts(model), `[[`, "fixed"))
  random <- function(bars) {
    # A slope that is in no fixed side is still needed to predict.
    slopes <- if (effects == "all") setdiff(names_in(lapply(bars, `[[`, 2)), in_fixed)
    if (effects != "fixed") union(slopes, names_in(lapply(bars, `[[`, 3)))
  }
  fixed <- function(part) if (effects != "random") names_in(part["fixed"])
  found <- by_component(model, fixed, random, component)
  # marginaleffects reads only some names, and this is one of them.
  if (component == "all" && effects != "random") {
    others <- setdiff(in_fixed, c(found[["conditional"]], found[["zero_inflated"]]))
    if (length(others) > 0) found$scale <- others
  }
  as_found(found, flatten)
}

fit_find_auxiliary <- function(x, ...) {
  model <- regression_of(x, "x")
  as_found(c(setdiff(predictor_components(model), "conditional"), positive_names(model)), TRUE)
}

#' @rawNamespace S3method(insight::get_data, pdmp_glm, fit_get_data)
fit_get_data <- function(x, effects = "all", component = "all", ...,
                         additional_variables = NULL) {
  data <- fit_data(x, "This function")
  wants_all <- isTRUE(additional_variables)
  others <- if (wants_all || is.character(additional_variables)) found_data(x)
  added <- setdiff(names(others), names(data))
  for (name in added[wants_all | added %in% additional_variables]) data[[name]] <- others[[name]]
  # marginaleffects fails on a column that is a matrix, and needs no response.
  terms <- regression_of(x, "x")$reader$terms
  response <- setdiff(all.vars(terms[[2]]), all.vars(terms[[3]]))
  data <- data[!(names(data) %in% response & vapply(data, NCOL, 0) > 1)]
  if (identical(effects, "all") && identical(component, "all")) {
    return(data)
  }
  chosen <- fit_find_predictors(x, effects, component, flatten = TRUE)
  data[intersect(c(if (effects != "random") response, chosen), names(data))]
}

# The default reads get_data(), which has no response that is a matrix.
#' @rawNamespace S3method(insight::get_response, pdmp_glm, fit_get_response)
fit_get_response <- function(x, select = NULL, ...) {
  code <- regression_of(x, "x")$reader$terms[[2]]
  values <- if (is.name(code)) fit_data(x, "get_response()")[[as.character(code)]]
  if (NCOL(values) == 1 || is.null(values)) {
    return(NextMethod())
  }
  values <- as.data.frame(unclass(values))
  if (is.null(select)) values else values[, select]
}

#' @rawNamespace S3method(insight::n_obs, pdmp_glm, fit_n_obs)
fit_n_obs <- function(x, disaggregate = FALSE, ...) {
  model <- regression_of(x, "x")
  if (disaggregate && has_trials(model)) as.integer(round(sum(model$weights))) else nobs(x)
}

# The default takes only the classes on insight's own list. Its reader of text sees a function
# wherever that stands, so a response such as 2 * log(y) is left as unknown.
#' @rawNamespace S3method(insight::find_transformation, pdmp_glm, fit_find_transformation)
fit_find_transformation <- function(x, include_all = FALSE, ...) {
  if (include_all) {
    return(lapply(insight::find_terms(x), function(terms) {
      found <- lapply(terms, insight::find_transformation)
      unlist(stats::setNames(found, insight::clean_names(terms)))
    }))
  }
  model <- regression_of(x, "x")
  code <- model$reader$terms[[2]]
  if (is_proportion(model) || has_categories(model) || has_count_columns(model)) {
    return("identity")
  }
  called <- setdiff(all.names(code), c(all.vars(code), "(", "I"))
  if (length(called) < 2 || !called[1] %in% c("+", "-", "*", "/", "^")) {
    insight::find_transformation(deparse1(code))
  }
}

# The default would lose the structure of a term such as ar1().
#' @rawNamespace S3method(insight::null_model, pdmp_glm, fit_null_model)
fit_null_model <- function(model, ...) {
  data <- lapply(separate_fits(model), fit_data, "null_model()")
  change <- null_formula(regression_of(model, "model"))
  refit_to(model, data, change, prior = NULL, lower = NULL, upper = NULL)
}

# update() for other packages, from whose code the names in a fit's call may be lost, or now mean
# something else. So the family is the fit's own, and the `data` are its fitted rows.
refit_to <- function(fit, data, ...) {
  fit$call <- call_with_family(recorded_call(fit), regression_of(fit))
  do.call(stats::update, list(fit, ..., data = data, subset = NULL), envir = globalenv())
}

# insight's defaults would give NULL.
#' @rawNamespace S3method(insight::model_info, pdmp_fit, refuse_description)
#' @rawNamespace S3method(insight::find_formula, pdmp_fit, refuse_description)
#' @rawNamespace S3method(insight::get_data, pdmp_fit, refuse_description)
#' @rawNamespace S3method(insight::get_deviance, pdmp_fit, refuse_description)
#' @rawNamespace S3method(insight::get_family, pdmp_fit, refuse_description)
#' @rawNamespace S3method(insight::get_predicted, pdmp_fit, refuse_description)
#' @rawNamespace S3method(insight::get_priors, pdmp_fit, refuse_description)
#' @rawNamespace S3method(insight::get_residuals, pdmp_fit, refuse_description)
#' @rawNamespace S3method(insight::link_function, pdmp_fit, refuse_description)
#' @rawNamespace S3method(insight::link_inverse, pdmp_fit, refuse_description)
#' @rawNamespace S3method(insight::n_obs, pdmp_fit, refuse_description)
#' @rawNamespace S3method(datawizard::standardize, pdmp_fit, refuse_description)
refuse_description <- function(x, ...) {
  if (is_regression_fit(x)) {
    return(NextMethod())
  }
  abort("This function needs a fit from pdmp_glm(). Others have only draws: see ?pdmp_reporting.")
}
