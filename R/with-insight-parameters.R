# insight's view of the parameters of any fit, as `effects` and `component` choose them.

# The columns of parameter_table(), and whether each parameter `is_random`. A fit that is no
# regression has only the variables that it stored.
reported_parameters <- function(fit) {
  if (!is_regression_fit(fit)) {
    names <- check_stored(fit, "This function")$keep$names
    return(data.frame(
      name = names, role = "coefficient", component = "conditional", group = "", level = "",
      label = names, is_random = FALSE
    ))
  }
  table <- parameter_table(regression_of(fit))
  cbind(table, is_random = table$role %in% c("effect", "spread"))
}

# Those of a model's components, or of the names of its formulas, for which insight's word stands.
# `model` is NULL for a fit that is no regression.
chosen_components <- function(component, model) {
  positives <- if (!is.null(model)) positive_names(model)
  main <- c("conditional", if (is_unordered(model)) names(model$predictors))
  location <- c(main, "zero_inflated", "smooth_terms")
  others <- c(positives, "baseline", "shrinkage")
  meanings <- list(
    all = c(location, others), location = location, conditional = main, zi = "zero_inflated",
    dispersion = positives, distributional = others, auxiliary = others
  )
  # Other packages try these on any model.
  known <- unique(c(names(meanings), meanings$all, "sigma", "instruments", "correlation", "scale"))
  component <- check_choice(component, "component", known)
  if (component %in% names(meanings)) meanings[[component]] else component
}

# Rows of reported_parameters(). `patterns` are regular expressions, one of which a name must match.
chosen_parameters <- function(fit, effects, component, patterns = NULL) {
  table <- reported_parameters(fit)
  effects <- check_choice(effects, "effects", c(
    "fixed", "random", "all", "full", "random_variance", "grouplevel"
  ))
  is_level <- table$role == "effect"
  chosen <- switch(effects,
    fixed = !table$is_random, random = table$is_random, all = !is_level, full = TRUE,
    random_variance = table$is_random & !is_level, grouplevel = is_level
  )
  model <- if (is_regression_fit(fit)) regression_of(fit)
  chosen <- chosen & table$component %in% chosen_components(component, model)
  table <- table[chosen & (is.null(patterns) | matches_any(table$name, patterns)), ]
  # The fixed parameters of each component come first, and then the random ones.
  table[order(table$is_random, match(table$component, table$component)), ]
}

matches_any <- function(names, patterns) {
  Reduce(`|`, lapply(patterns, grepl, names, perl = TRUE), FALSE)
}

# The fit with the chosen parameters as its stored variables, for a `generic` that was also `given`
# some other arguments.
chosen_fit <- function(fit, effects, component, patterns, generic, given) {
  user <- paste0(generic, "()")
  refuse_other_parts(given, NULL, user)
  fit <- check_stored(fit, user)
  table <- chosen_parameters(fit, effects, component, patterns)
  if (nrow(table) == 0) {
    abort(
      user, " finds no parameter of this fit with the `effects` \"", effects, "\" and the ",
      "`component` \"", component, "\"", if (!is.null(patterns)) " that matches `parameters`", "."
    )
  }
  fit_of_parameters(fit, table, user)
}

chosen_draws <- function(...) as.data.frame(chosen_fit(...))

fit_of_parameters <- function(fit, table, user) {
  if (is_regression_fit(fit)) {
    return(parameter_fit(fit, table, user))
  }
  fit$draws <- as.array(fit, pars = table$name)
  fit$keep <- list(names = table$name, transform = identity)
  fit
}

random_name <- function(component) {
  ifelse(component == "conditional", "random", paste0(component, "_random"))
}

# As insight's find_*() functions give a list: NULL if it is empty.
as_found <- function(found, flatten) {
  if (length(found) > 0) if (flatten) unique(unlist(found, use.names = FALSE)) else found
}

#' @rawNamespace S3method(insight::find_parameters, pdmp_fit, fit_find_parameters)
fit_find_parameters <- function(x, effects = "all", component = "location", flatten = FALSE,
                                parameters = NULL, ...) {
  table <- chosen_parameters(x, effects, component, parameters)
  parts <- table$component
  parts[nzchar(table$group)] <- random_name(parts[nzchar(table$group)])
  as_found(split(table$name, factor(parts, unique(parts))), flatten)
}

#' @rawNamespace S3method(insight::get_parameters, pdmp_fit, fit_get_parameters)
fit_get_parameters <- function(x, effects = "fixed", component = "location", parameters = NULL,
                               summary = FALSE, centrality = "mean", ...) {
  # Its hypotheses() would read the first two columns of draws as names and estimates.
  if (environmentName(topenv(parent.frame())) == "marginaleffects") {
    return(data.frame(Parameter = names(fixef(x)), Estimate = unname(fixef(x))))
  }
  draws <- chosen_draws(x, effects, component, parameters, "get_parameters", list(...))
  if (!check_flag(summary, "summary")) {
    return(draws)
  }
  centre <- switch(check_choice(centrality, "centrality", c("mean", "median")),
    mean = mean, median = stats::median
  )
  data.frame(Parameter = names(draws), Estimate = unname(vapply(draws, centre, 0)))
}

#' @rawNamespace S3method(insight::clean_parameters, pdmp_fit, fit_clean_parameters)
fit_clean_parameters <- function(x, ...) {
  table <- chosen_parameters(x, "full", "all")
  has_level <- nzchar(table$level)
  heading <- ifelse(has_level, table$label, ifelse(table$role == "spread", "SD/Cor", "Other"))
  cleaned <- data.frame(
    Parameter = table$name, Effects = ifelse(table$is_random, "random", "fixed"),
    Component = table$component,
    Group = ifelse(nzchar(table$group), paste0(heading, ": ", table$group), ""),
    Cleaned_Parameter = ifelse(has_level, paste0(table$group, ":", table$level), table$label)
  )
  if (!any(nzchar(table$group))) cleaned$Group <- NULL
  structure(cleaned, class = c("clean_parameters", "data.frame"))
}

# The columns and attributes by which easystats prints a `result` in parts, and plots it.
with_parameter_columns <- function(result, fit, draws = NULL) {
  cleaned <- fit_clean_parameters(fit)
  at <- match(result$Parameter, cleaned$Parameter)
  result$Effects <- cleaned$Effects[at]
  result$Component <- cleaned$Component[at]
  # With a name, plots would look for that object and not at the `data`.
  structure(result, clean_parameters = cleaned, object_name = NULL, data = draws)
}

#' @rawNamespace S3method(insight::n_parameters, pdmp_fit, fit_n_parameters)
fit_n_parameters <- function(x, effects = "full", component = "all", ...) {
  nrow(chosen_parameters(x, effects, component))
}

#' @rawNamespace S3method(insight::get_varcov, pdmp_fit, fit_get_varcov)
fit_get_varcov <- function(x, component = "conditional", ..., effects = "fixed", vcov = NULL) {
  refuse_other_covariance(vcov)
  stats::cov(chosen_draws(x, effects, component, NULL, "get_varcov", list(...)))
}

#' @rawNamespace S3method(insight::get_intercept, pdmp_glm, fit_get_intercept)
fit_get_intercept <- function(x, ...) {
  fit_get_parameters(x, component = "conditional")[["(Intercept)"]] %||% NA
}

#' @rawNamespace S3method(insight::find_algorithm, pdmp_fit, fit_find_algorithm)
fit_find_algorithm <- function(x, ...) {
  fit <- check_fit(x, "x")
  list(
    algorithm = "sampling", chains = ncol(fit$draws),
    iterations = fit$warmup + nrow(fit$draws) * fit$thin, warmup = fit$warmup
  )
}

# As for rstanarm and brms: a posterior has no test statistic.
#' @rawNamespace S3method(insight::find_statistic, pdmp_fit, fit_find_statistic)
fit_find_statistic <- function(x, ...) NULL

#' @rawNamespace S3method(insight::get_statistic, pdmp_fit, refuse_frequentist)
#' @rawNamespace S3method(parameters::bootstrap_model, pdmp_fit, refuse_frequentist)
#' @rawNamespace S3method(parameters::simulate_model, pdmp_fit, refuse_frequentist)
refuse_frequentist <- function(...) {
  abort("A posterior has no test statistic or sampling distribution. Use get_parameters().")
}

# The residual ones are counted as for lm(). No test or interval of a posterior needs any.
#' @rawNamespace S3method(insight::get_df, pdmp_fit, fit_get_df)
fit_get_df <- function(x, type = "residual", ...) {
  if (identical(type, "model")) {
    fit_n_parameters(x)
  } else if (is_regression_fit(x) && isTRUE(type %in% c("residual", "analytical"))) {
    max(nobs(x) - fit_n_parameters(x, "all", "location"), 0)
  } else {
    Inf
  }
}

#' @rawNamespace S3method(insight::is_converged, pdmp_fit, fit_is_converged)
fit_is_converged <- function(x, ...) length(check_fit(x, "x")$problems) == 0
