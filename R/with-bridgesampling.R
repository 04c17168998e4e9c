# Bayes factors between models, for bridgesampling and bayestestR. See ?marginal_likelihood.

#' @rawNamespace S3method(bridgesampling::bridge_sampler, pdmp_fit, fit_bridge_sampler)
fit_bridge_sampler <- function(samples, repetitions = 1, silent = FALSE, verbose = FALSE, ...) {
  known <- names(formals(marginal_likelihood))[-1]
  unknown <- setdiff(dot_names(...), known)
  if (length(unknown) > 0) {
    abort("bridge_sampler() cannot take ", quote_arguments(unknown), ". See ?marginal_likelihood.")
  }
  if (check_count(repetitions, "repetitions") > 1 && count_data_sets(samples) > 1) {
    abort("A fit of imputed data has a value for each data set, and takes no `repetitions`.")
  }
  settings <- list(...)
  local_seed(settings[["seed"]])
  settings$seed <- NULL
  run <- function() do.call(marginal_likelihood, c(list(quote(samples)), settings))
  found <- run()
  for (k in seq_len(repetitions - 1)) {
    more <- suppressMessages(run())
    found[c("estimate", "se")] <- Map(c, found[c("estimate", "se")], more[c("estimate", "se")])
  }
  bridge <- as_bridge(found)
  structure(bridge, class = c(if (repetitions == 1) class(found), "pdmp_bridge", class(bridge)))
}

# In bridgesampling's form, and with only its class.
as_bridge <- function(found) {
  count <- length(found$estimate)
  found[c("logml", "method", "repetitions")] <- list(found$estimate, "normal", count)
  structure(found, class = if (count == 1) "bridge" else "bridge_list")
}

#' @rawNamespace S3method(bridgesampling::error_measures, pdmp_marginal_likelihood, evidence_errors)
evidence_errors <- function(bridge_object, ...) {
  se <- bridge_object$se
  if (length(se) > 1) abort("Each imputed data set has its own error, which print() shows.")
  list(re2 = se^2, cv = se, percentage = paste0(signif(100 * se, 2), "%"))
}

# As bridgesampling's objects, from `models` that may be fits or results, and ours or others'.
bridges_of <- function(models, ...) {
  check_same_data(lapply(models, function(model) {
    if (is_regression_fit(model)) {
      scored_data(check_fit(model))
    } else if (is_evidence(model)) {
      model[["data"]]
    }
  }))
  bridges <- with_notes_once(lapply(models, function(model) {
    if (!is_evidence(model) && !inherits(model, c("bridge", "bridge_list"))) {
      model <- bridgesampling::bridge_sampler(model, ...)
    }
    if (is_evidence(model)) as_bridge(model) else model
  }))
  if (length(unique(lengths(lapply(bridges, `[[`, "logml")))) > 1) {
    abort("The models must have as many imputed data sets, or `repetitions`, as each other.")
  }
  bridges
}

is_evidence <- function(x) inherits(x, c("pdmp_marginal_likelihood", "pdmp_bridge"))

# `records` are values of scored_data(), or NULL.
check_same_data <- function(records) {
  records <- Filter(length, records)
  outcomes <- lapply(records, `[[`, "outcomes")
  if (length(unique(lapply(outcomes, `[`, 1))) > 1) {
    abort(
      "A Bayes factor compares models of the same data, and these do not score the same outcomes. ",
      "Rows with missing values may have been dropped from one, or its response transformed. Or ",
      "one gives a probability where another gives a density."
    )
  }
  imputed <- unlist(lapply(unname(records), `[[`, "imputed"))
  if (length(unique(outcomes)) > 1 || any(imputed != imputed[names(imputed)])) {
    abort("The models must all be fitted to the same imputed data sets, or none of them.")
  }
}

with_notes_once <- function(code) {
  seen <- NULL
  withCallingHandlers(code, pdmpsplit_message = function(note) {
    if (conditionMessage(note) %in% seen) invokeRestart("muffleMessage")
    seen <<- c(seen, conditionMessage(note))
  })
}

# The code of a call's arguments, as labels.
code_labels <- function(codes) {
  codes <- as.list(codes)[-1]
  is_code <- vapply(codes, is.language, NA)
  labels <- paste("model", seq_along(codes))
  replace(labels, is_code, vapply(codes[is_code], deparse1, ""))
}

#' @rawNamespace S3method(bridgesampling::bayes_factor, pdmp_fit, fit_bayes_factor)
#' @rawNamespace S3method(bridgesampling::bf, pdmp_fit, fit_bayes_factor)
#' @rawNamespace S3method(bridgesampling::bayes_factor, pdmp_bridge, fit_bayes_factor)
#' @rawNamespace S3method(bridgesampling::bf, pdmp_bridge, fit_bayes_factor)
#' @rawNamespace S3method(bridgesampling::bayes_factor, pdmp_marginal_likelihood, fit_bayes_factor)
#' @rawNamespace S3method(bridgesampling::bf, pdmp_marginal_likelihood, fit_bayes_factor)
fit_bayes_factor <- function(x1, x2, log = FALSE, ...) {
  labels <- code_labels(substitute(list(x1, x2)))
  bridges <- bridges_of(list(x1, x2), ...)
  structure(bridgesampling::bf(bridges[[1]], bridges[[2]], log = log), model_names = labels)
}

#' @rawNamespace S3method(bridgesampling::post_prob, pdmp_fit, fit_post_prob)
#' @rawNamespace S3method(bridgesampling::post_prob, pdmp_bridge, fit_post_prob)
#' @rawNamespace S3method(bridgesampling::post_prob, pdmp_marginal_likelihood, fit_post_prob)
fit_post_prob <- function(x, ..., prior_prob = NULL, model_names = NULL) {
  model_names <- model_names %||% code_labels(substitute(list(x, ...)))
  settings <- list(prior_prob = prior_prob, model_names = model_names)
  do.call(bridgesampling::post_prob, c(unname(bridges_of(list(x, ...))), settings))
}

# bayestestR ---------------------------------------------------------------------------------------

# Over imputed data sets it is the median, as in bridgesampling.
log_bayes_factors <- function(models, denominator, verbose) {
  if (!requireNamespace("bridgesampling", quietly = TRUE)) {
    abort("Bayes factors in bayestestR need the package bridgesampling. Install it.")
  }
  bridges <- if (verbose) bridges_of(models) else suppressMessages(bridges_of(models))
  vapply(bridges, function(own) stats::median(own$logml - bridges[[denominator]]$logml), 0)
}

# It has no constructor for its table, whose `Model` is the right side of each formula.
#' @rawNamespace S3method(bayestestR::bayesfactor_models, pdmp_fit, fit_bayesfactor_models)
fit_bayesfactor_models <- function(..., denominator = 1, verbose = TRUE) {
  models <- stats::setNames(list(...), code_labels(substitute(list(...))))
  if (!is.numeric(denominator)) {
    place <- Position(function(model) identical(model, denominator), models)
    if (is.na(place)) models[[code_labels(substitute(list(denominator)))]] <- denominator
    denominator <- if (is.na(place)) length(models) else place
  }
  denominator <- check_count(denominator, "denominator", upper = length(models))
  is_regression <- vapply(models, is_regression_fit, NA)
  sides <- vapply(models[is_regression], function(fit) deparse1(stats::formula(fit)[[3]]), "")
  table <- data.frame(
    Model = replace(names(models), is_regression, sides),
    log_BF = log_bayes_factors(models, denominator, verbose), row.names = make.unique(names(models))
  )
  structure(table,
    denominator = denominator, BF_method = "marginal likelihoods (bridgesampling)",
    unsupported_models = !all(is_regression), model_names = row.names(table),
    class = c("bayestestRBF", "bayesfactor_models", "see_bayesfactor_models", "data.frame")
  )
}

#' @rawNamespace S3method(bayestestR::weighted_posteriors, pdmp_fit, fit_weighted_posteriors)
fit_weighted_posteriors <- function(..., prior_odds = NULL, missing = 0, verbose = TRUE,
                                    effects = "fixed", component = "conditional",
                                    parameters = NULL) {
  fits <- list(...)
  if (!is.null(prior_odds) && length(prior_odds) != length(fits) - 1) {
    reject_argument("prior_odds", "the odds of each model after the first", prior_odds)
  }
  logs <- log_bayes_factors(fits, 1, verbose) + log(c(1, prior_odds))
  # The odds against the first model must stay finite.
  odds <- exp(logs[-1] - max(max(logs) - 600, 0))
  draws <- lapply(fits, insight::get_parameters,
    effects = effects, component = component, parameters = parameters
  )
  settings <- list(prior_odds = odds, missing = missing, verbose = verbose)
  pooled <- do.call(bayestestR::weighted_posteriors, c(lapply(seq_along(draws), function(k) {
    bquote(draws[[.(k)]])
  }), settings))
  attr(pooled, "weights")$Model <- code_labels(substitute(list(...)))
  pooled
}
