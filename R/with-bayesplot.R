#' Compare the data with outcomes simulated from the fit
#'
#' A method for `bayesplot::pp_check()`, with the arguments of rstanarm's. bayesplot's `mcmc_*()`
#' plots take any fit as it is.
#'
#' Binomial outcomes are shown as proportions of their trials, except by `"bars"` and
#' `"rootogram"`, which need counts. A row of weight 0 is left out. If all other `weights` are whole
#' numbers, each row is shown that many times, and otherwise once.
#'
#' @param object A fit from [pdmp_glm()] that stored all variables.
#' @param plotfun One of `bayesplot::available_ppc()`, with or without its `"ppc_"`.
#' @param nreps The number of simulated data sets. The default is 50 for overlays, 8 or 3 for plots
#'   with a panel for each, and otherwise up to 1,000, or 4,000 for the `"loo_"` plots.
#' @param seed A whole number, which leaves R's own random stream as it was. With `NULL`, the
#'   outcomes follow [set.seed()].
#' @param ... Arguments for the plot, such as `stat`. `group` and `x` are vectors with a value for
#'   each row of the data, with or without the rows dropped for missing values.
#' @param re.form The group effects to include, as in [predict.pdmp_glm()].
#' @return A ggplot.
#' @seealso [posterior_predict.pdmp_glm()], [loo.pdmp_fit()]
#' @examplesIf requireNamespace("bayesplot", quietly = TRUE)
#' fit <- pdmp_glm(breaks ~ wool * tension, family = poisson(), data = warpbreaks, seed = 1)
#' bayesplot::pp_check(fit)
#' bayesplot::pp_check(fit, "stat_grouped", stat = "sd", group = warpbreaks$wool, binwidth = 0.5)
#' bayesplot::mcmc_intervals(fit, regex_pars = "tension")
#' @method pp_check pdmp_glm
#' @rawNamespace S3method(bayesplot::pp_check, pdmp_glm)
pp_check.pdmp_glm <- function(object, plotfun = "dens_overlay", nreps = NULL, # nolint
                              seed = NULL, ..., re.form = NULL) { # nolint: object_name_linter.
  kind <- check_plot_kind(plotfun)
  plot <- getExportedValue("bayesplot", paste0("ppc_", kind))
  target <- check_fit(object, "object")$target
  rows <- with_groups(observed_rows(target), target, NULL, re.form)
  copies <- if (has_whole_copies(rows)) round(rows$copies) else rows$copies > 0
  stored <- count_draws(check_stored(object, "pp_check()"))
  nreps <- check_count(nreps %||% min(default_nreps(kind, sum(copies)), stored), "nreps", 1, stored)
  check_prediction_size(nreps, sum(copies), "The plot", "Ask for a smaller `nreps`.")
  at <- rep(seq_along(copies), copies)
  parameters <- parameter_draws(object, rows, nreps, "pp_check()")

  arguments <- list(...)
  for (name in intersect(names(arguments), c("group", "x"))) {
    arguments[[name]] <- values_of_rows(arguments[[name]], name, rows)[at]
  }
  if (startsWith(kind, "loo_")) {
    arguments <- c(arguments, importance_arguments(plot, target, rows, at, parameters))
  }
  outcomes <- with_seed(seed, plotted_outcomes(kind, target, rows, at, parameters))
  # By name, since a plot may label an axis with the code of its argument.
  arguments <- c(outcomes, arguments)
  if (!all(nzchar(names(arguments)))) abort("The arguments for the plot must be named.")
  scope <- list2env(arguments, parent = environment(plot))
  do.call(paste0("ppc_", kind), sapply(names(arguments), as.name), envir = scope)
}

check_plot_kind <- function(plotfun) {
  kinds <- sub("^ppc_", "", as.character(bayesplot::available_ppc()))
  if (!is.character(plotfun) || !isTRUE(sub("^ppc_", "", plotfun) %in% kinds)) {
    reject_argument("plotfun", "a name from bayesplot::available_ppc()", plotfun)
  }
  sub("^ppc_", "", plotfun)
}

default_nreps <- function(kind, observations) {
  if (kind %in% c("hist", "dens", "dots", "boxplot", "freqpoly")) {
    8
  } else if (grepl("^(freqpoly_grouped|error_(binned|hist.*|scatter)|scatter)$", kind)) {
    3
  } else if (grepl("^(dens|ecdf|km)_overlay", kind)) {
    50
  } else {
    # bayesplot makes several copies of the outcomes, in long form.
    clamp(5e6 %/% observations, 100, if (startsWith(kind, "loo_")) 4000 else 1000)
  }
}

values_of_rows <- function(values, name, rows) {
  values <- plain_numbers(values)
  count <- length(rows$names)
  dropped <- rows$na_action
  if (length(dropped) > 0 && length(values) == count + length(dropped)) values <- values[-dropped]
  if (length(values) != count) {
    expected <- paste("a vector with a value for each of", count_of(count, "row"))
    reject_argument(name, expected, values)
  }
  values
}

plotted_outcomes <- function(kind, target, rows, at, parameters) {
  y <- rows$response[at]
  if (kind == "error_binned") {
    inverse <- inverse_link(target)
    return(list(y = y, yrep = by_row(rows, parameters, function(row, eta) inverse(eta), at)))
  }
  outcome <- random_outcome(target, rows, parameters)
  if (grepl("^(bars|rootogram)", kind)) {
    if (has_trials(target)) y <- round(y * rows$trials[at])
    return(list(y = y, yrep = by_row(rows, parameters, outcome, at)))
  }
  share <- function(row, eta) outcome(row, eta) / rows$trials[row]
  list(y = y, yrep = by_row(rows, parameters, share, at))
}

# The leave-one-out weights, in the form that `plot` takes.
importance_arguments <- function(plot, target, rows, at, parameters) {
  if (!requireNamespace("loo", quietly = TRUE)) abort("This plot needs the loo package.")
  log_lik <- by_row(rows, parameters, row_log_lik(target, rows, parameters), at)
  psis <- loo::psis(-log_lik, r_eff = rep(1, length(at)))
  if ("psis_object" %in% names(formals(plot))) {
    list(psis_object = psis)
  } else {
    list(lw = stats::weights(psis))
  }
}

#' @rawNamespace S3method(bayesplot::rhat, pdmp_fit, fit_bayesplot_rhat)
fit_bayesplot_rhat <- function(object, ...) fit_rhat(object, ...)

#' @rawNamespace S3method(bayesplot::neff_ratio, pdmp_fit, fit_neff_ratio)
fit_neff_ratio <- function(object, pars = NULL, ...) {
  check_no_dots(...)
  summary_column(object, "ess_bulk", pars, "neff_ratio()") / count_draws(object)
}
