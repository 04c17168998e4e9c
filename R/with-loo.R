#' Compare models by cross-validation
#'
#' Methods for the loo package. `loo()` estimates how well a model predicts a row that it has not
#' seen, by Pareto-smoothed importance sampling, and `waic()` gives the widely applicable
#' information criterion. `loo::loo_compare()` and `loo::loo_model_weights()` take the results, also
#' beside those of rstanarm. The second needs the same number of `draws` for every model.
#'
#' The log-likelihood is computed for a few rows at a time, so memory does not grow with draws times
#' rows. Time does: for many thousands of rows, use fewer `draws` or more `cores`. `loo()` allows
#' for the autocorrelation of the chains through the relative efficiency of each row.
#'
#' @section Weights:
#' A binomial row is left out with all its trials. A row with other `weights` stands for that many
#' observations, which are left out one at a time, so the result is that of the data with the rows
#' repeated. Such weights must be whole numbers. To leave out whole weighted rows instead, give the
#' matrix of [log_lik.pdmp_fit()] to `loo()`.
#'
#' @section Groups:
#' In a multilevel model, a row is left out while the others of its groups stay. So the estimate is
#' for a new row of the same groups. Where a level has one or two rows, these sway its effect, and
#' their Pareto k is often high.
#'
#' @section A model of your own:
#' Store the log-likelihood of each observation as `log_lik[1]`, `log_lik[2]` and so on, or as
#' `log_lik1`, `log_lik2`, which are the names from `keep = function(x) c(x, log_lik = ...)`.
#'
#' @param x A fit from [pdmp_glm()] that stored all variables, or any that stored `log_lik`.
#' @param ... For `loo_compare()`, more fits or results of `loo()`. Otherwise not used.
#' @param draws How many evenly spaced draws to use, rounded up to the same number from each chain.
#'   The default is all.
#' @param save_psis Whether to keep the importance weights, which take 8 bytes a draw and row.
#' @param cores The number of processes among which loo shares the rows.
#' @return The objects that `loo::loo()`, `loo::waic()` and `loo::loo_compare()` describe. A warning
#'   names the rows whose Pareto k is too high for their estimate to be trusted.
#' @seealso [pp_check.pdmp_glm()], [update.pdmp_glm()]
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' line <- pdmp_glm(dist ~ speed, data = cars, seed = 1)
#' curve <- update(line, . ~ poly(speed, 2))
#' loo::loo(line)
#' loo::loo_compare(line, curve)
#' @method loo pdmp_fit
#' @rawNamespace S3method(loo::loo, pdmp_fit)
loo.pdmp_fit <- function(x, ..., draws = NULL, save_psis = FALSE, # nolint
                         cores = getOption("mc.cores", 1)) {
  check_no_dots(...)
  cores <- check_count(cores, "cores")
  terms <- likelihood_terms(x, draws, "loo()")
  if (check_flag(save_psis, "save_psis")) {
    advice <- "Ask for fewer `draws`."
    check_prediction_size(terms$draws, length(terms$repeats), "`save_psis = TRUE`", advice)
    terms[c("data", "repeats")] <- list(cbind(terms$repeats), seq_along(terms$repeats))
  }
  chains <- ncol(x$draws)
  # The scale is arbitrary, and this one cannot underflow.
  likelihood <- function(data_i, draws) {
    values <- terms$log_lik(data_i)
    exp(values - max(values))
  }
  r_eff <- loo::relative_eff(
    likelihood,
    chain_id = rep(seq_len(chains), each = terms$draws / chains), data = terms$data, draws = NA,
    cores = cores
  )
  # loo would warn once for each row.
  result <- suppressWarnings(loo::loo(
    terms$log_lik,
    data = terms$data, draws = NA, r_eff = replace(r_eff, !is.finite(r_eff), 1),
    save_psis = save_psis, cores = cores
  ))
  result <- pass_constant_terms(result, terms)
  warn_of_pareto_k(result$diagnostics$pareto_k, terms$names[terms$data], terms$draws)
  label_criterion(repeat_terms(result, terms$repeats), x, substitute(x))
}

#' @rdname loo.pdmp_fit
#' @method waic pdmp_fit
#' @rawNamespace S3method(loo::waic, pdmp_fit)
waic.pdmp_fit <- function(x, ..., draws = NULL) { # nolint
  check_no_dots(...)
  terms <- likelihood_terms(x, draws, "waic()")
  result <- loo::waic(terms$log_lik, data = terms$data, draws = NA)
  label_criterion(repeat_terms(result, terms$repeats), x, substitute(x))
}

#' @rdname loo.pdmp_fit
#' @method loo_compare pdmp_fit
#' @rawNamespace S3method(loo::loo_compare, pdmp_fit)
loo_compare.pdmp_fit <- function(x, ...) { # nolint
  results <- Map(function(model, code) {
    if (loo::is.loo(model)) {
      return(model)
    }
    if (!is.object(model)) reject_argument("...", "fits or results of loo()", model)
    structure(loo::loo(model), model_name = model_name(code))
  }, list(x, ...), as.list(substitute(list(x, ...)))[-1])
  loo::loo_compare(results)
}

# The terms of the log-likelihood, in the form that loo's methods for functions take: `log_lik`
# gives the `draws` values of the term in a row of `data`. `repeats` has the term of each
# observation.
likelihood_terms <- function(fit, draws, user) {
  check_stored(fit, user)
  chains <- ncol(fit$draws)
  draws <- chains * ceiling(length(spaced_draws(fit, draws)) / chains)
  if (draws < 2 * chains) abort(user, " needs at least 2 draws from each chain.")
  terms <- log_lik_terms(fit$target, fit, draws, user)
  log_lik <- function(data_i, draws) {
    values <- terms$values(data_i[1])
    if (!is.finite(sum(values))) {
      abort("The log-likelihood of `", terms$names[data_i[1]], "` is not finite at some draws.")
    }
    values
  }
  each <- seq_along(terms$names)
  list(
    log_lik = log_lik, data = cbind(each), draws = draws, names = terms$names,
    repeats = rep(each, terms$copies)
  )
}

# A term that no draw changes has an exact estimate, but no tail to which loo could fit k.
pass_constant_terms <- function(result, terms) {
  for (k in which(!is.finite(result$diagnostics$pareto_k))) {
    if (diff(range(terms$log_lik(terms$data[k]))) < 1e-8) {
      result$diagnostics$pareto_k[k] <- 0
      result$pointwise[k, "influence_pareto_k"] <- 0
    }
  }
  result
}

# The limit is that of loo 2.7 and later.
warn_of_pareto_k <- function(k, names, draws) {
  limit <- min(1 - 1 / log10(draws), 0.7)
  high <- unique(names[is.na(k) | k > limit])
  if (length(high) > 0) {
    warn(
      "Pareto k is above ", round(limit, 2), " for ", count_of(length(high), "row"), ": ",
      quote_names(high), ". The estimate for such a row is unreliable, and probably too good. ",
      "Refit without it and use log_lik(newdata = ), or try a model that it sways less."
    )
  }
}

repeat_terms <- function(result, repeats) {
  if (length(repeats) == nrow(result$pointwise)) {
    return(result)
  }
  parts <- unclass(result)
  parts$pointwise <- parts$pointwise[repeats, , drop = FALSE]
  if (!is.null(parts$diagnostics)) parts$diagnostics <- lapply(parts$diagnostics, `[`, repeats)
  for (name in rownames(parts$estimates)) {
    values <- parts$pointwise[, name]
    parts$estimates[name, ] <- c(sum(values), sqrt(length(values) * stats::var(values)))
    # loo keeps a second copy, under deprecated names.
    parts[paste0(c("", "se_"), name)] <- as.list(parts$estimates[name, ])
  }
  attr(parts, "dims")[2] <- length(repeats)
  structure(parts, class = class(result))
}

model_name <- function(code) if (is.language(code)) deparse(code, nlines = 1)

label_criterion <- function(result, fit, code) {
  structure(result, model_name = model_name(code), yhash = response_hash(fit$target))
}

# loo_compare() warns unless the hashes of the responses agree. This is the one that rstanarm takes.
response_hash <- function(target) {
  response <- if (requireNamespace("digest", quietly = TRUE)) observed_response(target)
  if (!is.null(response)) digest::sha1(response)
}
