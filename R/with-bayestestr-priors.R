# What insight and bayestestR ask about a regression's priors, and the Bayes factors of parameters,
# which compare draws of the prior with those of the posterior.

#' @rawNamespace S3method(insight::get_priors, pdmp_glm, fit_get_priors)
fit_get_priors <- function(x, ...) {
  priors <- parameter_priors(check_fit(x, "x")$target)
  table <- data.frame(
    Parameter = row.names(priors), Distribution = sub("flat$", "uniform", priors$dist),
    Location = priors$location, Scale = priors$scale, df = priors$df
  )
  table[priors$dist == "flat", c("Location", "Scale")] <- NA
  table$df[!endsWith(priors$dist, "student_t")] <- NA
  table[c(rep(TRUE, 4), !all(is.na(table$df)))]
}

#' @rawNamespace S3method(bayestestR::describe_prior, pdmp_glm, fit_describe_prior)
fit_describe_prior <- function(model, parameters = NULL, ...) {
  table <- insight::get_priors(model)
  names(table)[-1] <- paste0("Prior_", names(table)[-1])
  if (is.null(parameters)) table else table[table$Parameter %in% parameters, ]
}

# It needs neither the data nor the call, so the priors are exactly those of the fit.
#' @rawNamespace S3method(bayestestR::unupdate, pdmp_glm, fit_unupdate)
fit_unupdate <- function(model, ...) {
  fit <- check_stored(model, "unupdate()")
  if (is_prior_fit(fit)) {
    return(fit)
  }
  target <- with_fit_fields(prior_target(fit$target), variables = fit[["variables"]])
  pdmp_sample(target, progress = FALSE)
}

#' @rawNamespace S3method(bayestestR::simulate_prior, pdmp_glm, fit_simulate_prior)
fit_simulate_prior <- function(model, n = 1000, ...) {
  draws <- fit_get_parameters(fit_unupdate(model), ...)
  at <- ceiling(seq_len(check_count(n, "n", upper = nrow(draws))) * nrow(draws) / n)
  `row.names<-`(draws[at, , drop = FALSE], NULL)
}

# The two rules are those of ?bayestestR::check_prior.
#' @rawNamespace S3method(bayestestR::check_prior, pdmp_glm, fit_check_prior)
fit_check_prior <- function(model, method = "gelman", simulate_priors = TRUE, ...) {
  rule <- switch(check_choice(method, "method", c("gelman", "lakeland")),
    gelman = function(prior, posterior) {
      if (stats::sd(posterior) > stats::sd(prior) / 10) "informative" else "uninformative"
    },
    lakeland = function(prior, posterior) {
      limits <- bayestestR::hdi(prior, ci = 0.95)
      inside <- mean(posterior >= limits$CI_low & posterior <= limits$CI_high)
      if (inside > 0.99) "informative" else "misinformative"
    }
  )
  draws <- fit_get_parameters(model, ...)
  quality <- Map(rule, fit_get_parameters(fit_unupdate(model), ...), draws)
  data.frame(Parameter = names(draws), Prior_Quality = unlist(quality, use.names = FALSE))
}

# The prior's draws of the parameters with these `names`. `prior` is bayestestR's argument: NULL, a
# fit or a data frame of draws.
bayes_factor_prior <- function(fit, prior, names, user) {
  if (is_regression_fit(fit) && is_prior_fit(fit)) {
    abort(user, " needs a posterior, but this fit has `prior_only = TRUE`.")
  }
  if (is.null(prior) && !is_regression_fit(fit)) {
    abort(user, " needs draws of this model's prior. Give a fit of it, or a data frame of them.")
  }
  prior <- prior %||% fit
  if (is_regression_fit(prior)) {
    check_priors_for_bayes_factor(prior)
    prior <- fit_unupdate(prior)
  }
  if (inherits(prior, "pdmp_fit")) {
    table <- reported_parameters(prior)
    prior <- fit_of_parameters(prior, table[table$name %in% names, ], user)
  }
  prior <- as.data.frame(prior)
  if (!all(names %in% names(prior))) {
    abort("The prior has no draws of ", quote_names(setdiff(names, names(prior))), ".")
  }
  prior[names]
}

# The same, for a ratio of densities. bayestestR estimates those as smooth on the whole line.
density_ratio_prior <- function(fit, prior, names, user) {
  rough <- if (is_regression_fit(fit)) setdiff(names, smooth_parameters(check_fit(fit)$target))
  if (length(rough) > 0) {
    abort(
      user, " compares smooth densities, but that of ", quote_names(rough), " has a bound, a ",
      "spike or a pole. Choose other `parameters`, or compare two fits by marginal_likelihood()."
    )
  }
  bayes_factor_prior(fit, prior, names, user)
}

density_ratio_method <- function(generic) {
  function(posterior, prior = NULL, ..., effects = "fixed", component = "location",
           parameters = NULL) {
    draws <- chosen_draws(posterior, effects, component, parameters, generic, list(...))
    prior <- density_ratio_prior(posterior, prior, names(draws), paste0(generic, "()"))
    result <- getExportedValue("bayestestR", generic)(draws, prior = prior, ...)
    with_parameter_columns(result, posterior)
  }
}

#' @rawNamespace S3method(bayestestR::bayesfactor_parameters, pdmp_fit, fit_bf_parameters)
fit_bf_parameters <- density_ratio_method("bayesfactor_parameters")

#' @rawNamespace S3method(bayestestR::si, pdmp_fit, fit_si)
fit_si <- density_ratio_method("si")

#' @rawNamespace S3method(bayestestR::bayesfactor_restricted, pdmp_fit, fit_bf_restricted)
fit_bf_restricted <- function(posterior, hypothesis, prior = NULL, ..., effects = "fixed",
                              component = "all") {
  draws <- chosen_draws(posterior, effects, component, NULL, "bayesfactor_restricted", list(...))
  prior <- bayes_factor_prior(posterior, prior, names(draws), "bayesfactor_restricted()")
  bayestestR::bayesfactor_restricted(draws, hypothesis = hypothesis, prior = prior, ...)
}
