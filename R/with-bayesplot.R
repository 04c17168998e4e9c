#' Compare the data with outcomes simulated from the fit
#'
#' A method for `bayesplot::pp_check()`, with the arguments of rstanarm's. bayesplot's `mcmc_*()`
#' plots take any fit as it is.
#'
#' Binomial outcomes are shown as proportions of their trials, except by `"bars"` and
#' `"rootogram"`, which need counts. The calibration plots of bayesplot 1.16 need a binary
#' response. A row of weight 0 is left out, as is one whose response was imputed. If all other
#' `weights` are whole numbers, each row is shown that many times, and otherwise once.
#'
#' Categories are shown by their numbers, for which `"bars"` is best, and counts of them as single
#' observations. `"km_overlay"` allows for times that are censored on the right, and any other plot
#' of censored times warns. With `Surv(start, stop, event)` the plots show the time since `start`.
#'
#' @param object A fit from [pdmp_glm()] that stored all variables.
#' @param plotfun One of `bayesplot::available_ppc()`, with or without its `"ppc_"`.
#' @param nreps,ndraws The number of simulated data sets, under either name. The default is 50 for
#'   overlays, 8 or 3 for plots with a panel for each, and otherwise up to 1,000, or 4,000 for the
#'   `"loo_"` plots.
#' @param seed A whole number, which leaves R's own random stream as it was. With `NULL`, the
#'   outcomes follow [set.seed()].
#' @param ... Arguments for the plot, such as `stat`. `group` and `x` are names of variables of
#'   the data, or vectors with a value for each row, with or without the rows dropped for missing
#'   values.
#' @param re.form The group effects to include, as in [predict.pdmp_glm()].
#' @return A ggplot.
#' @seealso [posterior_predict.pdmp_glm()], [loo.pdmp_fit()]
#' @examplesIf requireNamespace("bayesplot", quietly = TRUE)
#' fit <- pdmp_glm(breaks ~ wool * tension, family = poisson(), data = warpbreaks, seed = 1)
#' bayesplot::pp_check(fit)
#' bayesplot::pp_check(fit, "stat_grouped", stat = "sd", group = "wool", binwidth = 0.5)
#' bayesplot::mcmc_intervals(fit, regex_pars = "tension")
#' @method pp_check pdmp_glm
#' @rawNamespace S3method(bayesplot::pp_check, pdmp_glm)
pp_check.pdmp_glm <- function(object, plotfun = "dens_overlay", nreps = NULL, # nolint
                              seed = NULL, ..., re.form = NULL, # nolint: object_name_linter.
                              ndraws = NULL) {
  kind <- check_plot_kind(plotfun)
  object <- check_stored(object, "pp_check()")
  rows <- outcome_rows(object$target$model, re_form = re.form)
  rows$copies[is_imputed_outcome(object, "copies")] <- 0
  at <- counted_rows(rows)
  if (length(at) == 0) check_observed_response(object, "pp_check()")
  if (!is.null(rows[["shares"]])) {
    if (startsWith(kind, "loo_")) abort("The \"loo_\" plots cannot take counts of categories.")
    at <- rep(at, rows$trials[at])
  }
  nreps <- check_nreps(draws_asked(nreps, ndraws), kind, object, length(at))

  arguments <- list(...)
  for (name in intersect(names(arguments), c("group", "x"))) {
    arguments[[name]] <- values_of_rows(arguments[[name]], name, object, rows)[at]
  }
  arguments <- c(arguments, censoring_arguments(kind, rows, at, names(arguments)))
  if (startsWith(kind, "loo_")) {
    source <- log_lik_source(object, rows, nreps, "pp_check()", at)
    arguments <- c(arguments, importance_arguments(kind, list(source = source, names = names(at))))
  }
  outcomes <- with_seed(seed, plotted_outcomes(kind, object, rows, at, nreps))
  call_ppc(kind, c(outcomes, arguments))
}

ppc_function <- function(kind) getExportedValue("bayesplot", paste0("ppc_", kind))

# By name, since a plot may label an axis with the code of its argument.
call_ppc <- function(kind, arguments) {
  if (!all(nzchar(names(arguments)))) abort("The arguments for the plot must be named.")
  scope <- list2env(arguments, parent = environment(ppc_function(kind)))
  do.call(paste0("ppc_", kind), sapply(names(arguments), as.name), envir = scope)
}

check_plot_kind <- function(plotfun) {
  kinds <- sub("^ppc_", "", as.character(bayesplot::available_ppc()))
  if (!is.character(plotfun) || !isTRUE(sub("^ppc_", "", plotfun) %in% kinds)) {
    reject_argument("plotfun", "a name from bayesplot::available_ppc()", plotfun)
  }
  sub("^ppc_", "", plotfun)
}

# Only the Kaplan-Meier plots allow for censoring, and only on the right.
censoring_arguments <- function(kind, rows, at, given) {
  censoring <- rows[["censoring"]][at]
  allows <- startsWith(kind, "km_")
  if (any(censoring != 0 & (censoring != Inf | !allows))) {
    warn(
      "This plot shows censored times as if they were events, beside outcomes with no censoring. ",
      "For censoring on the right, use `plotfun = \"km_overlay\"`."
    )
  }
  if (allows && !is.null(censoring) && !"status_y" %in% given) {
    list(status_y = as.double(censoring != Inf))
  }
}

check_nreps <- function(nreps, kind, fit, observations) {
  stored <- count_draws(fit)
  nreps <- nreps %||% min(default_nreps(kind, observations), stored)
  nreps <- check_count(nreps, "nreps", 1, stored)
  check_prediction_size(nreps, observations, "The plot", "Ask for a smaller `nreps`.")
  nreps
}

default_nreps <- function(kind, observations) {
  if (kind %in% c("hist", "dens", "dots", "boxplot", "freqpoly")) {
    8
  } else if (grepl("^(freqpoly_grouped|error_(binned|hist.*|scatter)|scatter)$", kind)) {
    3
  } else if (grepl("^(dens|ecdf|km|calibration)_overlay", kind)) {
    50
  } else {
    # bayesplot makes several copies of the outcomes, in long form.
    clamp(5e6 %/% observations, 100, if (startsWith(kind, "loo_")) 4000 else 1000)
  }
}

plotted_outcomes <- function(kind, fit, rows, at, nreps) {
  draws_of <- function(quantity) {
    prediction_draws(prediction_source(fit, rows, quantity, nreps, "pp_check()", at))
  }
  y <- rows$response[at]
  trials <- rows$trials[at]
  model <- fit$target$model
  if (!is.null(rows[["shares"]])) {
    counts <- round(t(rows$shares * rows$trials)[, counted_rows(rows)])
    return(list(y = rep(row(counts), counts), yrep = draws_of("outcome")))
  }
  if (!is.null(rows[["entry"]])) {
    entry <- rows$entry[at]
    rows <- surviving_until(rows, rows$entry)
    return(list(y = y - entry, yrep = draws_of("later_outcome") - rep(entry, each = nreps)))
  }
  if (grepl("calibration", kind) && !all(y %in% 0:1, trials == 1, is_proportion(model))) {
    abort("A calibration plot needs a binomial model of 0s and 1s. Try \"error_binned\".")
  }
  if (kind == "error_binned") {
    list(y = y, yrep = draws_of("mean"))
  } else if (startsWith(kind, "calibration")) {
    list(y = y, prep = draws_of("mean"))
  } else if (grepl("^(bars|rootogram)", kind)) {
    list(y = observed_outcomes(model, rows)[at], yrep = draws_of("outcome"))
  } else {
    list(y = y, yrep = draws_of("outcome") / rep(trials, each = nreps))
  }
}

# The leave-one-out weights, in the form that the plot takes.
importance_arguments <- function(kind, terms) {
  need_package("loo", "This plot")
  nreps <- terms$source$count
  if (nreps < 2) abort("This plot needs an `nreps` of 2 or more.")
  psis <- leave_one_out(terms, chains = 1, save_weights = TRUE)
  warn_of_pareto_k(psis$pareto_k, terms$names, nreps, can_refit = FALSE)
  if ("psis_object" %in% names(formals(ppc_function(kind)))) {
    list(psis_object = psis_object(psis))
  } else {
    list(lw = stats::weights(psis_object(psis)))
  }
}

#' @rawNamespace S3method(bayesplot::rhat, pdmp_fit, fit_bayesplot_rhat)
fit_bayesplot_rhat <- function(object, ...) fit_rhat(object, ...)

#' @rawNamespace S3method(bayesplot::neff_ratio, pdmp_fit, fit_neff_ratio)
fit_neff_ratio <- function(object, pars = NULL, ...) {
  check_no_dots(...)
  summary_column(object, "ess_bulk", pars, "neff_ratio()") / count_draws(object)
}
