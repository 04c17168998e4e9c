# Pointwise results from C (src/glue/criteria.c), and the objects that loo makes of such. Its
# versions differ in details, and these follow the one that is installed.

loo_is_from <- function(version) {
  !requireNamespace("loo", quietly = TRUE) || package_version(getNamespaceVersion("loo")) >= version
}

# The terms of the log-likelihood, as log_lik_terms() gives them. `repeats` has the term of each
# observation.
likelihood_terms <- function(fit, draws, user, variable = NULL) {
  fit <- check_stored(fit, user)
  chains <- ncol(fit$draws) * count_data_sets(fit)
  draws <- chains * ceiling(length(spaced_draws(fit, draws)) / chains)
  if (draws < 2 * chains) abort(user, " needs at least 2 draws from each chain.")
  terms <- log_lik_terms(fit$target, fit, draws, user, variable)
  c(terms, list(repeats = rep(seq_along(terms$names), terms$copies)))
}

# A list of vectors with a value for each term, of which the first is `lpd`.
named_results <- function(values, names, terms) {
  broken <- which(is.na(values[1, ]))
  if (length(broken) > 0) {
    abort("The log-likelihood of `", terms$names[broken[1]], "` is not finite at some draws.")
  }
  lapply(stats::setNames(seq_along(names), names), function(k) values[k, ])
}

predictive_densities <- function(terms) {
  each <- lapply(source_parts(terms$source), function(source) .Call(C_predictive_densities, source))
  named_results(Reduce(`+`, each) / length(each), c("lpd", "variance"), terms)
}

leave_one_out <- function(terms, chains, save_weights = FALSE) {
  each <- lapply(source_parts(terms$source), function(source) {
    smoothed_sampling(replace(terms, "source", list(source)), chains, save_weights)
  })
  if (is.null(terms$source[["parts"]])) each[[1]] else averaged_sampling(each, terms$source)
}

# Of `each` imputed data set. The weights of each add up to an equal share, and the Monte Carlo
# error includes that of having only so many data sets.
averaged_sampling <- function(each, source) {
  count <- length(each)
  values <- function(name) do.call(cbind, lapply(each, `[[`, name))
  averaged <- stats::setNames(nm = c("lpd", "elpd", "pareto_k", "r_eff"))
  psis <- lapply(averaged, function(name) rowMeans(values(name)))
  between <- rowSums((values("elpd") - psis$elpd)^2) / max(count - 1, 1)
  log_weights <- function(k) sweep(each[[k]]$log_weights, 2, each[[k]]$log_total + log(count))
  c(psis, list(
    n_eff = rowSums(values("n_eff")), tail_len = rowSums(values("tail_len")),
    mcse = sqrt(pmax.int(between, rowMeans(values("mcse")^2)) / count), log_total = 0 * psis$lpd,
    log_weights = if (!is.null(each[[1]]$log_weights)) joined_parts(source, log_weights)
  ))
}

smoothed_sampling <- function(terms, chains, save_weights) {
  split <- loo_is_from("2.9.0") && terms$source$count >= 6 * chains
  settings <- list(chains = chains, split = split, save_weights = save_weights)
  found <- .Call(C_leave_one_out, terms$source, settings)
  psis <- named_results(found[[1]], terms = terms, c(
    "lpd", "elpd", "pareto_k", "r_eff", "tail_len", "log_total", "squared_weights",
    "relative_variance", "range"
  ))
  # A term that no draw changes has an exact estimate, but no tail to which k could be fitted.
  psis$pareto_k[!is.finite(psis$pareto_k) & psis$range < 1e-8] <- 0
  psis$n_eff <- psis$r_eff / psis$squared_weights
  psis$mcse <- elpd_mcse(psis$relative_variance, psis$r_eff)
  psis$log_weights <- found[[2]]
  psis
}

elpd_mcse <- function(variance, r_eff) {
  if (loo_is_from("2.7.0")) {
    return(sqrt(log1p(variance / r_eff)))
  }
  # Older loo uses the spread of the logarithms of 1,000 normal quantiles. Where they lie close
  # together, two terms of a series give that.
  z <- stats::qnorm(stats::ppoints(1000, 3 / 8))
  spread <- variance * (mean(z^2) + variance * (11 / 12 * mean(z^4) - mean(z^2)^2 / 4)) / 0.999
  wide <- which(variance > 1e-5)
  spread[wide] <- vapply(sqrt(variance[wide]), \(sd) stats::var(log1p(sd * z[sd * z > -1])), 0)
  sqrt(spread / r_eff)
}

psis_diagnostics <- function(psis) psis[c("pareto_k", "n_eff", if (loo_is_from("2.7.0")) "r_eff")]

psis_object <- function(psis) {
  structure(
    list(log_weights = psis$log_weights, diagnostics = psis_diagnostics(psis)),
    norm_const_log = psis$log_total, tail_len = psis$tail_len, r_eff = psis$r_eff,
    dims = dim(psis$log_weights), method = "psis", class = c("psis", "importance_sampling", "list")
  )
}

# The columns of `pointwise` that are `summed` have estimates. loo keeps a second copy of those,
# under deprecated names.
criterion_object <- function(pointwise, summed, draws, class, others = NULL) {
  values <- pointwise[, summed, drop = FALSE]
  errors <- sqrt(nrow(values) * apply(values, 2, stats::var))
  estimates <- cbind(Estimate = colSums(values), SE = errors)
  copies <- stats::setNames(as.list(estimates), c(summed, paste0("se_", summed)))
  structure(
    c(list(estimates = estimates, pointwise = pointwise), others, copies),
    dims = c(draws, nrow(pointwise)), class = c(class, "loo")
  )
}

# loo_compare() warns unless the hashes of the responses agree. This is the one that rstanarm takes.
label_criterion <- function(result, terms, code) {
  has_hash <- !is.null(terms[["response"]]) && requireNamespace("digest", quietly = TRUE)
  hash <- if (has_hash) digest::sha1(terms$response)
  structure(result, model_name = model_name(code), yhash = hash)
}

model_name <- function(code) if (is.language(code)) deparse(code, nlines = 1)
