#' Predictions and checks for a model in the BUGS language
#'
#' Methods for the generics of rstantools and bayesplot, for a fit from [pdmp_model()]. They work
#' from the model's statements, so it needs no lines for replicated data or for the log-likelihood.
#' [loo()][loo.pdmp_fit] and `waic()` take such a fit too.
#'
#' @section Predictions:
#' Each observed node is drawn anew from its distribution, given its parents. Unknown parents take
#' their stored draws, and observed parents stay at their data. So replicates share the group
#' effects and latent states of the data, and an autoregression is predicted one step ahead. A fit
#' with `prior_only = TRUE` gives draws from the prior predictive distribution.
#'
#' There is no `newdata`. To predict new cases, add them to the data with `NA` as the response. They
#' are then unknowns, whose draws the fit stores.
#'
#' A censored value is drawn without its censoring. `predictive_error()` gives `NA` for it, and
#' `pp_check()` leaves it out with a warning. Draws of the nodes of a zeros or ones trick say
#' nothing of the real data.
#'
#' @section The log-likelihood:
#' There is a term for each observed node, with all its constants. A vector, as from `dmnorm` or
#' `dmulti`, is one node with the name of its first element, and any missing elements take their
#' draws. A censored value has the log probability of its interval. A node whose probability is 1
#' whatever the unknowns are has no term. `nobs()` counts the terms.
#'
#' * The terms are conditional on all unknowns, and so on the drawn values of discrete ones, even
#'   those that the sampler summed out. Where a node has a latent state nearly to itself, as in a
#'   mixture or an occupancy model, `loo()` may be too optimistic, even with no warning.
#' * If the model defines a variable `log_lik`, that is the default. Use it for terms of your own,
#'   such as one for each site with its state summed out.
#' * The terms of the zeros trick include the constant that you added. Compare such models only if
#'   their constants are the same.
#'
#' @section Size:
#' All of these build a matrix with 8 bytes for each draw and node. One above the option
#' `pdmpsplit.max_bytes` is refused; ask for fewer `draws`.
#'
#' @param object A fit from [pdmp_model()] that stored the unknowns on which the nodes depend, as
#'   the default does.
#' @param variable Names of observed variables, or of elements such as `"y[1,2]"`. The default is
#'   all of them, though predictions leave out those of `dinterval`. `pp_check()` shows one.
#' @inheritParams posterior_predict.pdmp_glm
#' @inheritParams pp_check.pdmp_glm
#' @param draws,ndraws How many draws to use, under either name. The default is all. They are evenly
#'   spaced, so the same number picks the same draws in each of these functions.
#' @param nreps The number of simulated data sets, as in [pp_check.pdmp_glm()].
#' @param ... For `pp_check()`, arguments for the plot, such as `stat`. `group` and `x` are names of
#'   the model's data, or vectors with a value for each element of the variable or for each observed
#'   one. Otherwise not used.
#' @return `posterior_predict()`, `predictive_error()` (the data minus the prediction) and
#'   `log_lik()` give a matrix with a row for each draw, chain after chain, and a named column for
#'   each observed element or term. The first index runs fastest, as in R's arrays.
#'   `predictive_interval()` gives two quantiles in a row for each element, and `pp_check()` a plot.
#' @seealso [pdmp_model()], [loo.pdmp_fit()]
#' @examplesIf requireNamespace("rstantools", quietly = TRUE)
#' fit <- pdmp_model({
#'   dist ~ dnorm(a + b * speed, sd = s)
#'   a ~ dnorm(0, sd = 100)
#'   b ~ dnorm(0, sd = 10)
#'   s ~ dexp(0.05)
#' }, cars, seed = 1)
#' head(rstantools::predictive_interval(fit, seed = 1))
#' mean(rstantools::posterior_predict(fit, seed = 1) < 0) # but no distance is negative
#' @method posterior_predict pdmp_model
#' @rawNamespace S3method(rstantools::posterior_predict, pdmp_model)
posterior_predict.pdmp_model <- function(object, variable = NULL, draws = NULL, ..., # nolint
                                         seed = NULL, ndraws = NULL) {
  check_no_regression_dots(...)
  fit <- check_stored(object, "posterior_predict()")
  nodes <- observed_nodes(fit$target, variable, simulates = TRUE)
  with_seed(seed, node_draws(fit, nodes, draws_asked(draws, ndraws), "posterior_predict()"))
}

#' @rdname simulate.pdmp_glm
#' @export
simulate.pdmp_model <- function(object, nsim = 1, seed = NULL, ..., variable = NULL) {
  check_no_regression_dots(...)
  fit <- check_stored(object, "simulate()")
  nodes <- observed_nodes(fit$target, variable, simulates = TRUE)
  nsim <- check_count(nsim, "nsim", upper = count_draws(fit))
  # A few evenly spaced draws would be the same ones in every call.
  offered <- clamp(1000, nsim, count_draws(fit))
  simulation_frame(seed, nodes$names, {
    outcomes <- unname(node_draws(fit, nodes, offered, "simulate()"))
    lapply(sample.int(offered, nsim), function(draw) outcomes[draw, ])
  })
}

#' @rdname posterior_predict.pdmp_model
#' @method predictive_interval pdmp_model
#' @rawNamespace S3method(rstantools::predictive_interval, pdmp_model)
predictive_interval.pdmp_model <- function(object, prob = 0.9, variable = NULL, # nolint
                                           draws = NULL, ..., seed = NULL, ndraws = NULL) {
  check_no_regression_dots(...)
  probs <- central_probs(prob, "prob")
  fit <- check_stored(object, "predictive_interval()")
  nodes <- observed_nodes(fit$target, variable, simulates = TRUE)
  draws <- draws_asked(draws, ndraws)
  source <- with_seed(seed, node_source(fit, nodes, draws, "predictive_interval()"))
  `dimnames<-`(source_quantiles(source, probs), list(nodes$names, paste0(100 * probs, "%")))
}

#' @rdname posterior_predict.pdmp_model
#' @method predictive_error pdmp_model
#' @rawNamespace S3method(rstantools::predictive_error, pdmp_model)
predictive_error.pdmp_model <- function(object, variable = NULL, draws = NULL, ..., # nolint
                                        seed = NULL, ndraws = NULL) {
  check_no_regression_dots(...)
  fit <- check_stored(object, "predictive_error()")
  nodes <- observed_nodes(fit$target, variable, simulates = TRUE)
  errors <- with_seed(seed, {
    node_draws(fit, nodes, draws_asked(draws, ndraws), "predictive_error()")
  })
  for (k in seq_along(nodes$observed)) errors[, k] <- nodes$observed[k] - errors[, k]
  errors
}

#' @rdname posterior_predict.pdmp_model
#' @method log_lik pdmp_model
#' @rawNamespace S3method(rstantools::log_lik, pdmp_model)
log_lik.pdmp_model <- function(object, variable = NULL, draws = NULL, ..., ndraws = NULL) { # nolint
  check_no_regression_dots(...)
  fit <- check_stored(object, "log_lik()")
  model_log_lik(fit, variable, draws_asked(draws, ndraws), "log_lik()")
}

#' @rdname posterior_predict.pdmp_model
#' @method pp_check pdmp_model
#' @rawNamespace S3method(bayesplot::pp_check, pdmp_model)
pp_check.pdmp_model <- function(object, plotfun = "dens_overlay", nreps = NULL, # nolint
                                seed = NULL, ..., variable = NULL, ndraws = NULL) {
  kind <- check_plot_kind(plotfun)
  if (kind == "error_binned" || startsWith(kind, "calibration")) {
    abort("The plot \"", kind, "\" needs expected values, and so a fit from pdmp_glm().")
  }
  arguments <- list(...)
  refuse_regression_arguments(arguments)
  fit <- check_stored(object, "pp_check()")
  nodes <- plotted_nodes(fit$target, variable)
  nreps <- check_nreps(draws_asked(nreps, ndraws), kind, fit, length(nodes$names))
  for (name in intersect(names(arguments), c("group", "x"))) {
    arguments[[name]] <- values_of_nodes(arguments[[name]], name, fit$target, nodes)
  }
  if (startsWith(kind, "loo_")) {
    arguments <- c(arguments, importance_arguments(kind, terms_of_nodes(fit, nodes, nreps)))
  }
  yrep <- with_seed(seed, node_draws(fit, nodes, nreps, "pp_check()"))
  if (!all(is.finite(yrep))) {
    abort("Some simulated values are not finite, as happens under very vague priors.")
  }
  call_ppc(kind, c(list(y = nodes$observed, yrep = yrep), arguments))
}

plotted_nodes <- function(target, variable) {
  nodes <- observed_nodes(target, variable, simulates = TRUE)
  stems <- unique(nodes$stems)
  if (length(stems) > 1) {
    abort("pp_check() shows one variable. Give `variable` as one of ", quote_names(stems), ".")
  }
  is_censored <- is.na(nodes$observed)
  if (all(is_censored)) abort("Every value of `", stems, "` is censored, so none can be shown.")
  if (any(is_censored)) {
    warn(
      "This plot leaves out ", count_of(sum(is_censored), "censored value"), ", but simulates ",
      "the others with no censoring. So even a good model will seem to differ from the data."
    )
  }
  some_nodes(nodes, which(!is_censored))
}

values_of_nodes <- function(values, name, target, nodes) {
  count <- length(nodes$names)
  if (is.character(values) && length(values) == 1 && count > 1) {
    values <- target$data[[values]] %||% reject_names(name, values, names(target$data), "data")
  }
  values <- plain_numbers(values)
  dim(values) <- NULL
  if (length(values) == length(target$data[[nodes$stems[1]]])) {
    return(values[nodes$place])
  }
  if (length(values) != count) {
    expected <- paste0("a vector with a value for each element of `", nodes$stems[1], "`")
    reject_argument(name, expected, values)
  }
  values
}

# The log-likelihood of the same elements, in the same order.
terms_of_nodes <- function(fit, nodes, nreps) {
  terms <- log_lik_terms(fit$target, fit, nreps, "pp_check()", nodes$stems[1])
  at <- match(nodes$names, terms$names)
  if (anyNA(at)) {
    abort(
      "This plot needs a term of the log-likelihood for each element, and `",
      nodes$names[is.na(at)][1], "` has none of its own."
    )
  }
  list(source = some_columns(terms$source, at), names = nodes$names)
}
