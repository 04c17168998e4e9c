# Each contender takes a case and a seed, fits it on one core, and returns a function that gives
# the draws as iteration x chain x variable. Extracting the draws is not timed.

fit_pdmpsplit <- function(case, seed) {
  fit <- do.call(pdmpsplit::pdmp_glm, c(case, seed = seed, cores = 1))
  function() as.array(fit)
}

# Stan's chains share nothing, so on one core four give the ESS per second of one. One is run where
# four would take minutes.
rstanarm_with <- function(...) {
  function(case, seed) {
    chains <- if (prod(dim(case$data)) > 1e4) 1 else 4
    settings <- list(chains = chains, cores = 1, seed = seed, refresh = 0, ...)
    # Its random starts often fail with these links and raw predictors.
    if (case$family$link %in% c("probit", "cloglog")) settings$init <- 0
    fit <- do.call(rstanarm::stan_glm, c(case, settings))
    function() as.array(fit)
  }
}

# The default prior of pdmp_glm(), as a mean and a precision matrix of the raw coefficients.
joint_prior <- function(case) {
  frame <- stats::model.frame(case$formula, case$data)
  x <- stats::model.matrix(case$formula, frame)
  y <- stats::model.response(frame)
  unit <- switch(case$family$link, identity = stats::sd(y), probit = 1.6, 1)
  standardise <- diag(c(1, apply(x[, -1], 2, stats::sd)))
  standardise[1, ] <- colMeans(x)
  list(
    b0 = c(if (case$family$link == "identity") mean(y) else 0, numeric(ncol(x) - 1)),
    B0 = crossprod(standardise) / (2.5 * unit)^2
  )
}

# MCMCregress() and MCMCnegbin() keep their own vague priors on sigma and the dispersion. The
# random-walk samplers get the best scale for a Gaussian, since their default fails beyond a few
# coefficients. MCMCpack has no Gamma family, no cloglog link and no offset.
fit_mcmcpack <- function(case, seed) {
  prior <- case$joint_prior
  walk <- list(tune = 2.38 / sqrt(length(prior$b0)))
  arguments <- c(list(case$formula, data = case$data, seed = seed), prior)
  stopifnot(!"offset" %in% all.names(case$formula))
  fit <- switch(paste(case$family$family, case$family$link),
    "binomial logit" = do.call(MCMCpack::MCMClogit, c(arguments, walk)),
    "binomial probit" = do.call(MCMCpack::MCMCprobit, arguments),
    "poisson log" = do.call(MCMCpack::MCMCpoisson, c(arguments, walk)),
    "neg_binomial_2 log" = do.call(MCMCpack::MCMCnegbin, arguments),
    "gaussian identity" = do.call(MCMCpack::MCMCregress, arguments),
    stop("MCMCpack has no such model.")
  )
  function() array(fit, c(nrow(fit), 1, ncol(fit)))
}

contenders <- list(
  pdmpsplit = fit_pdmpsplit,
  rstanarm = rstanarm_with(),
  rstanarm_qr = rstanarm_with(QR = TRUE),
  rstanarm_dense = rstanarm_with(control = list(metric = "dense_e")),
  mcmcpack = fit_mcmcpack
)
