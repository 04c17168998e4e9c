# Computes the quantiles with which runs on the suite of cases.R are compared, and writes
# them to posteriors/truth.csv. From the project's root:
#   Rscript bench/posteriors/truth.R [case ...]
# Only the rows of the named cases are replaced. It needs rstan and posterior. See
# bench/shared/stan-cache.R for how to compile only once.
#
# The column `ess` is the effective sample size of the indicator of a draw's being below the
# quantile, so the quantile's true probability has the standard error sqrt(prob (1 - prob) / ess).
# It is Inf where the quantile comes from quadrature.

source("bench/posteriors/cases.R")
source("bench/shared/stan-cache.R")

truth_file <- "bench/posteriors/truth.csv"
probs <- c(0.05, 0.25, 0.5, 0.75, 0.95)
wanted_ess <- 4000

# Quadrature ---------------------------------------------------------------------------------------

invert <- function(cdf, range) {
  vapply(probs, function(p) stats::uniroot(function(q) cdf(q) - p, range, tol = 1e-10)$root, 0)
}

mixture_quantiles <- function(weights, means, sds) {
  invert(function(q) sum(weights * stats::pnorm(q, means, sds)) / sum(weights), c(-1e3, 1e3))
}

funnel_quantiles <- function(data) {
  v <- seq(-25, 25, by = 0.01)
  # Rounding clears the root finder's error from the median, which is 0.
  x <- round(mixture_quantiles(stats::dnorm(v, 0, 3), 0, exp(v / 2)), 8)
  effects <- stats::setNames(rep(list(x), data$J), sprintf("x[%d]", seq_len(data$J)))
  c(list(v = stats::qnorm(probs, 0, 3)), effects)
}

# Given tau the posterior is normal, so one grid over log tau serves every variable.
normal_means_quantiles <- function(data) {
  step <- 0.001
  log_tau <- seq(-20, 8, by = step)
  tau <- exp(log_tau)
  precision <- 1 / outer(tau^2, data$se^2, "+")
  mu_variance <- 1 / (rowSums(precision) + 1 / data$prior_scale^2)
  mu_mean <- mu_variance * drop(precision %*% data$y)
  log_mass <- log_tau + stats::dcauchy(tau, 0, data$prior_scale, log = TRUE) + 0.5 * (
    rowSums(log(precision)) + log(mu_variance) + mu_mean^2 / mu_variance -
      drop(precision %*% data$y^2)
  )
  mass <- exp(log_mass - max(log_mass))
  tau_cdf <- stats::approxfun(log_tau + step / 2, cumsum(mass) / sum(mass), rule = 2)
  theta <- lapply(seq_len(data$J), function(j) {
    pooling <- data$se[j]^2 * precision[, j]
    means <- pooling * mu_mean + (1 - pooling) * data$y[j]
    mixture_quantiles(mass, means, sqrt(pooling * tau^2 + pooling^2 * mu_variance))
  })
  c(
    list(mu = mixture_quantiles(mass, mu_mean, sqrt(mu_variance))),
    list(tau = exp(invert(tau_cdf, range(log_tau)))),
    stats::setNames(theta, sprintf("theta[%d]", seq_len(data$J)))
  )
}

by_quadrature <- list(neal_funnel = funnel_quantiles, normal_means = normal_means_quantiles)

# Long runs of NUTS --------------------------------------------------------------------------------

nuts_settings <- function(case) {
  usual <- list(draws = 2000, most_chains = 16, adapt_delta = 0.95)
  utils::modifyList(usual, switch(case$model,
    # The curvature changes with the scales in either form, so these need shorter steps.
    latent_gp = ,
    stochastic_volatility = ,
    gamma_poisson = list(adapt_delta = 0.99),
    # The dearest runs. Hundreds of areas pin the scales down, which leaves no funnel.
    disease_map = list(adapt_delta = 0.9, most_chains = if (case$data$N > 1000) 4 else 8),
    list()
  ))
}

# Adds chains until every quantile has the wanted ESS, with at least four to compare.
nuts_truth <- function(name, case) {
  program <- cached_stan_model(sprintf("bench/posteriors/%s.stan", case$model))
  data <- if (is.null(case$reference_data)) case$data else case$reference_data
  settings <- nuts_settings(case)
  warmup <- 500
  draws <- array(NA_real_, c(settings$draws, settings$most_chains, length(case$checked)))
  divergences <- 0
  for (chain in seq_len(settings$most_chains)) {
    # rstan's warnings are about one chain. The line printed below covers them all.
    fit <- suppressWarnings(rstan::sampling(
      program, data,
      pars = unique(sub("\\[.*", "", case$checked)), chains = 1, chain_id = chain, seed = 1,
      warmup = warmup, iter = warmup + settings$draws, save_warmup = FALSE, refresh = 0,
      control = list(adapt_delta = settings$adapt_delta)
    ))
    draws[, chain, ] <- as.matrix(fit)[, case$checked]
    divergences <- divergences + rstan::get_num_divergent(fit)
    done <- draws[, seq_len(chain), , drop = FALSE]
    ess <- apply(done, 3, posterior::ess_quantile, probs)
    if (chain >= 4 && min(ess) >= wanted_ess) break
  }
  cat(sprintf(
    "%s: %d chains, least ESS %.0f, greatest R-hat %.3f, %d divergences\n",
    name, chain, min(ess), max(apply(done, 3, posterior::rhat)), divergences
  ))
  list(quantile = apply(done, 3, stats::quantile, probs), ess = round(ess))
}

# The file -----------------------------------------------------------------------------------------

truth_rows <- function(name, case) {
  exact <- by_quadrature[[case$model]]
  truth <- if (is.null(exact)) {
    nuts_truth(name, case)
  } else {
    list(quantile = unlist(exact(case$data)[case$checked], use.names = FALSE), ess = Inf)
  }
  data.frame(
    case = name, variable = rep(case$checked, each = length(probs)), prob = probs,
    quantile = signif(as.vector(truth$quantile), 7), ess = as.vector(truth$ess)
  )
}

chosen <- commandArgs(trailingOnly = TRUE)
if (length(chosen) == 0) chosen <- names(posterior_cases)
unknown <- setdiff(chosen, names(posterior_cases))
if (length(unknown) > 0) stop("No such case: ", toString(unknown), call. = FALSE)

# The file is written after each case, so that an interrupted run keeps what it has done.
for (name in chosen) {
  rows <- truth_rows(name, posterior_cases[[name]])
  old <- if (file.exists(truth_file)) utils::read.csv(truth_file)
  rows <- rbind(old[old$case != name, ], rows)
  rows <- rows[order(match(rows$case, names(posterior_cases))), ]
  utils::write.csv(rows, truth_file, row.names = FALSE)
}
