# The law of one row's outcome, for each family and link.

log_cloglog <- function(eta) {
  # Far down, exp() underflows, and the answer is eta to rounding.
  ifelse(eta < -40, eta, log(-expm1(-exp(eta))))
}

# The `inverse` of each link and, for those of the binomial family, the log probabilities of a
# `success` and a `failure`, which stay finite where the inverse rounds to 0 or 1.
links <- list(
  identity = list(inverse = identity),
  log = list(inverse = exp),
  logit = list(
    inverse = function(eta) 1 / (1 + exp(-eta)),
    success = function(eta) stats::plogis(eta, log.p = TRUE),
    failure = function(eta) stats::plogis(-eta, log.p = TRUE)
  ),
  probit = list(
    inverse = function(eta) stats::pnorm(eta),
    success = function(eta) stats::pnorm(eta, log.p = TRUE),
    failure = function(eta) stats::pnorm(-eta, log.p = TRUE)
  ),
  cloglog = list(
    inverse = function(eta) -expm1(-exp(eta)),
    success = log_cloglog,
    failure = function(eta) -exp(eta)
  )
)

# `y`, `trials` and `precision` are those of one row, with a binomial `y` as a proportion. The
# linear predictor `eta`, the mean `mu` and `auxiliary`, the variable after the coefficients, have a
# value for each draw.
outcome_laws <- list(
  gaussian = list(
    log_lik = function(y, eta, auxiliary, precision, ...) {
      stats::dnorm(y, eta, auxiliary / sqrt(precision), log = TRUE)
    },
    random = function(mu, auxiliary, precision, ...) {
      stats::rnorm(length(mu), mu, auxiliary / sqrt(precision))
    }
  ),
  binomial = list(
    log_lik = function(y, eta, trials, link, ...) {
      counts <- trials * c(y, 1 - y)
      value <- rep(lgamma(trials + 1) - sum(lgamma(counts + 1)), length(eta))
      if (counts[1] > 0) value <- value + counts[1] * link$success(eta)
      if (counts[2] > 0) value <- value + counts[2] * link$failure(eta)
      value
    },
    random = function(mu, trials, ...) stats::rbinom(length(mu), round(trials), mu)
  ),
  poisson = list(
    log_lik = function(y, eta, ...) y * eta - exp(eta) - lgamma(y + 1),
    random = function(mu, ...) stats::rpois(length(mu), mu)
  ),
  neg_binomial_2 = list(
    log_lik = function(y, eta, auxiliary, ...) {
      stats::dnbinom(round(y), size = auxiliary, mu = exp(eta), log = TRUE)
    },
    random = function(mu, auxiliary, ...) stats::rnbinom(length(mu), size = auxiliary, mu = mu)
  ),
  Gamma = list(
    log_lik = function(y, eta, auxiliary, ...) {
      stats::dgamma(y, auxiliary, auxiliary * exp(-eta), log = TRUE)
    },
    random = function(mu, auxiliary, ...) stats::rgamma(length(mu), auxiliary, auxiliary / mu)
  )
)

# The name of sigma, reciprocal_dispersion or shape, or NULL for a target without one.
auxiliary_name <- function(target) if (has_dispersion(target)) target$names[target$dim]
