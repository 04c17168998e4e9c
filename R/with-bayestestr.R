# bayestestR's summaries of any fit. Each is that package's own for a data frame of draws, to which
# the fit adds the choice of parameters, its chains, its priors and the scale of its response.

# A method for a `generic` whose result has rows for parameters. One that `has_range` takes a region
# of practical equivalence (ROPE) as its second argument, under either of two names.
draws_summary_method <- function(generic, has_range = FALSE) {
  function(x, ..., effects = "fixed", component = "location", parameters = NULL) {
    draws <- chosen_draws(x, effects, component, parameters, generic, list(...))
    summarise <- getExportedValue("bayestestR", generic)
    with_range <- function(range = "default", ..., threshold = range) {
      summarise(draws, rope_limits(threshold, x, names(draws)), ...)
    }
    result <- if (has_range) with_range(...) else summarise(draws, ...)
    with_parameter_columns(result, x, draws)
  }
}

# bayestestR's argument `range`, with the fit's own in place of each "default".
rope_limits <- function(range, fit, names) {
  if (!is.list(range)) {
    return(if (identical(range, "default")) bayestestR::rope_range(fit) else range)
  }
  if (!is.null(names(range))) {
    defaults <- stats::setNames(rep(list("default"), length(names)), names)
    range <- replace(defaults, select_variables(names(range), names, "range"), range)
  }
  lapply(range, rope_limits, fit)
}

#' @rawNamespace S3method(bayestestR::point_estimate, pdmp_fit, fit_point_estimate)
fit_point_estimate <- draws_summary_method("point_estimate")

#' @rawNamespace S3method(bayestestR::map_estimate, pdmp_fit, fit_map_estimate)
fit_map_estimate <- draws_summary_method("map_estimate")

#' @rawNamespace S3method(bayestestR::hdi, pdmp_fit, fit_hdi)
fit_hdi <- draws_summary_method("hdi")

#' @rawNamespace S3method(bayestestR::eti, pdmp_fit, fit_eti)
fit_eti <- draws_summary_method("eti")

#' @rawNamespace S3method(bayestestR::spi, pdmp_fit, fit_spi)
fit_spi <- draws_summary_method("spi")

#' @rawNamespace S3method(bayestestR::bci, pdmp_fit, fit_bci)
#' @rawNamespace S3method(bayestestR::bcai, pdmp_fit, fit_bci)
fit_bci <- draws_summary_method("bci")

#' @rawNamespace S3method(bayestestR::p_direction, pdmp_fit, fit_p_direction)
fit_p_direction <- draws_summary_method("p_direction")

#' @rawNamespace S3method(bayestestR::p_map, pdmp_fit, fit_p_map)
fit_p_map <- draws_summary_method("p_map")

#' @rawNamespace S3method(bayestestR::estimate_density, pdmp_fit, fit_estimate_density)
fit_estimate_density <- draws_summary_method("estimate_density")

#' @rawNamespace S3method(bayestestR::rope, pdmp_fit, fit_rope)
fit_rope <- draws_summary_method("rope", has_range = TRUE)

#' @rawNamespace S3method(bayestestR::p_rope, pdmp_fit, fit_p_rope)
fit_p_rope <- draws_summary_method("p_rope", has_range = TRUE)

#' @rawNamespace S3method(bayestestR::equivalence_test, pdmp_fit, fit_equivalence_test)
fit_equivalence_test <- function(x, ...) {
  result <- equivalence_of_draws(x, ...)
  # Its plot finds the fit by name.
  class(result) <- sub("^see_equivalence_test_df$", "see_equivalence_test", class(result))
  structure(result, object_name = code_label(substitute(x)))
}

equivalence_of_draws <- draws_summary_method("equivalence_test", has_range = TRUE)

#' @rawNamespace S3method(bayestestR::p_significance, pdmp_fit, fit_p_significance)
fit_p_significance <- draws_summary_method("p_significance", has_range = TRUE)

#' @rawNamespace S3method(bayestestR::ci, pdmp_fit, fit_ci)
fit_ci <- function(x, ci = 0.95, method = "ETI", ...) {
  if (identical(tolower(method), "si")) fit_si(x, ...) else fit_interval(x, ci, method, ...)
}

fit_interval <- draws_summary_method("ci")

# As for any draws, unless the fit has a response. insight gives that as it was in the data, but
# the coefficients of a linear model are on the scale of any transformation.
#' @rawNamespace S3method(bayestestR::rope_range, pdmp_fit, fit_rope_range)
fit_rope_range <- function(x, ...) {
  if (!is_regression_fit(x)) {
    return(c(-0.1, 0.1))
  }
  is_logged <- isTRUE(grepl("log", fit_find_transformation(x)))
  unit <- if (!is_logged) linear_response_sd(x)
  # The default would ask for the data, which this does not need.
  if (insight::model_info(x)$is_logit) unit <- pi / sqrt(3)
  if (is.null(unit)) NextMethod() else c(-0.1, 0.1) * unit
}

#' @rawNamespace S3method(bayestestR::sexit_thresholds, pdmp_glm, fit_sexit_thresholds)
fit_sexit_thresholds <- function(x, ...) {
  unit <- linear_response_sd(x) %||% if (is_proportion(regression_of(x))) pi / sqrt(3) else 1
  c(0.05, 0.3) * unit
}

#' @rawNamespace S3method(bayestestR::diagnostic_posterior, pdmp_fit, fit_diagnostic_posterior)
fit_diagnostic_posterior <- function(posterior, diagnostic = "all", effects = "fixed",
                                     component = "location", parameters = NULL,
                                     centrality = "median", ...) {
  fit <- chosen_fit(posterior, effects, component, parameters, "diagnostic_posterior", list(...))
  columns <- c(Rhat = "Rhat", ESS_bulk = "ESS_bulk", ESS = "ESS_tail", MCSE = "MCSE")
  asked <- vapply(diagnostic, check_choice, "", "diagnostic", c("all", names(columns), "ESS_tail"))
  columns <- columns["all" %in% asked | names(columns) %in% asked | columns %in% asked]
  variables <- seq_along(fit$keep$names)
  found <- summarise_variables(fit, variables, 0.5)
  table <- data.frame(
    Parameter = found$variable, Rhat = found$rhat, ESS_bulk = round(found$ess_bulk),
    ESS_tail = round(found$ess_tail), MCSE = found$mcse_mean
  )
  if ("MCSE" %in% columns && !identical(tolower(centrality), "mean")) {
    table$MCSE <- vapply(variables, function(k) posterior::mcse_median(variable_draws(fit, k)), 0)
  }
  table[c("Parameter", columns)]
}

#' @rawNamespace S3method(bayestestR::effective_sample, pdmp_fit, fit_effective_sample)
fit_effective_sample <- function(model, ...) {
  fit_diagnostic_posterior(model, c("ESS_bulk", "ESS_tail"), ...)
}

#' @rawNamespace S3method(bayestestR::mcse, pdmp_fit, fit_mcse)
fit_mcse <- function(model, ...) fit_diagnostic_posterior(model, "MCSE", ...)

#' @rawNamespace S3method(bayestestR::describe_posterior, pdmp_fit, fit_describe_posterior)
fit_describe_posterior <- function(posterior, centrality = "median", dispersion = FALSE, ci = 0.95,
                                   ci_method = "eti", test = c("p_direction", "rope"),
                                   rope_range = "default", ..., bf_prior = NULL,
                                   diagnostic = c("ESS", "Rhat"), priors = FALSE,
                                   effects = "fixed", component = "location", parameters = NULL) {
  fit <- posterior
  draws <- chosen_draws(fit, effects, component, parameters, "describe_posterior", list(...))
  asked <- tolower(c(test, ci_method))
  if (any(asked %in% c("all", "si", "bf", "bayesfactor", "bayes_factor"))) {
    bf_prior <- density_ratio_prior(fit, bf_prior, names(draws), "A Bayes factor")
  }
  if (any(grepl("^(all|ps)$|rope|p_sig|equi", asked))) {
    rope_range <- rope_limits(rope_range, fit, names(draws))
  }
  table <- bayestestR::describe_posterior(draws,
    centrality = centrality, dispersion = dispersion, ci = ci, ci_method = ci_method, test = test,
    rope_range = rope_range, bf_prior = bf_prior, ...
  )
  added <- list(
    fit_diagnostic_posterior(fit, diagnostic, effects, component, parameters, centrality),
    if (check_flag(priors, "priors")) fit_describe_prior(fit)
  )
  for (more in Filter(length, added)) {
    table[names(more)[-1]] <- more[match(table$Parameter, more$Parameter), -1, drop = FALSE]
  }
  table <- with_parameter_columns(table, fit)
  attr(table, "object_name") <- code_label(substitute(posterior))
  for (name in c("Effects", "Component")) {
    if (length(unique(table[[name]])) == 1) table[[name]] <- NULL
  }
  with_first_columns(table, c("Parameter", "Effects", "Component"))
}

# A choice of columns would drop the attributes.
with_first_columns <- function(table, names) {
  order <- union(intersect(names, names(table)), names(table))
  `attributes<-`(unclass(table)[order], replace(attributes(table), "names", list(order)))
}
