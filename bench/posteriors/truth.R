# Computes the quantiles with which runs on the suite of cases.R are compared, and writes
# them to posteriors/truth.csv. From the project's root:
#   Rscript bench/posteriors/truth.R [case ...]
# Only the rows of the named cases are replaced. It needs rstan, posterior and bridgesampling.
# See bench/shared/stan-cache.R for how to compile only once.
#
# The column `ess` is the effective sample size of the indicator of a draw's being below the
# quantile, so the quantile's true probability has the standard error sqrt(prob (1 - prob) / ess).
# It is Inf where the quantile comes from quadrature.

source("bench/posteriors/cases.R")
source("bench/posteriors/quadrature.R")
source("bench/shared/stan-cache.R")

truth_file <- "bench/posteriors/truth.csv"
wanted_ess <- 4000

# Long runs of NUTS --------------------------------------------------------------------------------

nuts_settings <- function(case) {
  usual <- list(draws = 2000, most_chains = 16, adapt_delta = 0.95)
  utils::modifyList(usual, switch(case$model,
    # The curvature changes with the scales in either form, so these need shorter steps.
    latent_gp = ,
    stochastic_volatility = ,
    one_compartment = ,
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
      init = case$modes[1] %||% "random", control = list(adapt_delta = settings$adapt_delta)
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
  if (!is.null(case$modes)) check_other_modes(name, program, data, case$modes)
  list(quantile = apply(done, 3, stats::quantile, probs), ess = round(ess))
}

# The reference stays in the first mode, which serves only if the others hold next to no mass.
check_other_modes <- function(name, program, data, modes, most_share = 0.002) {
  masses <- vapply(modes, function(init) {
    fit <- suppressWarnings(rstan::sampling(
      program, data,
      chains = 1, seed = 1, warmup = 500, iter = 4500, init = list(init), refresh = 0
    ))
    bridgesampling::bridge_sampler(fit, silent = TRUE)$logml
  }, 0)
  share <- sum(exp(masses[-1] - masses[1]))
  cat(sprintf("%s: the other modes hold %.2g of the first one's mass\n", name, share))
  stopifnot(share < most_share)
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
