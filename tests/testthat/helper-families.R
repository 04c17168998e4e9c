# Every family from R's own distributions: its `mean(eta)`, `log_lik(y, eta, auxiliary)` and
# `random(eta, auxiliary)`, for one trial. A new family needs an entry.

binomial_reference <- function(link) {
  chance <- function(eta, success) log_chance(list(link = link), eta, success)
  list(
    mean = function(eta) exp(chance(eta, TRUE)),
    log_lik = function(y, eta, auxiliary) y * chance(eta, TRUE) + (1 - y) * chance(eta, FALSE),
    random = function(eta, auxiliary) stats::rbinom(length(eta), 1, exp(chance(eta, TRUE)))
  )
}

# `parameters` gives the arguments of R's functions, such as dnorm() and rnorm() for "norm".
law_reference <- function(law, mean, parameters) {
  call_r <- function(prefix, ...) do.call(paste0(prefix, law), c(...), envir = asNamespace("stats"))
  list(
    mean = mean,
    log_lik = function(y, eta, auxiliary) {
      call_r("d", list(y, log = TRUE), parameters(mean(eta), auxiliary))
    },
    random = function(eta, auxiliary) call_r("r", length(eta), parameters(mean(eta), auxiliary))
  )
}

family_references <- list(
  "binomial logit" = binomial_reference("logit"),
  "binomial probit" = binomial_reference("probit"),
  "binomial cloglog" = binomial_reference("cloglog"),
  "binomial cauchit" = binomial_reference("cauchit"),
  "gaussian identity" = law_reference("norm", identity, \(mu, own) list(mean = mu, sd = own$sigma)),
  "poisson log" = law_reference("pois", exp, \(mu, own) list(lambda = mu)),
  "neg_binomial_2 log" = law_reference("nbinom", exp, \(mu, own) {
    list(mu = mu, size = own$reciprocal_dispersion)
  }),
  "Gamma log" = law_reference("gamma", exp, \(mu, own) {
    list(shape = own$shape, rate = own$shape / mu)
  })
)

reference_of <- function(model) {
  key <- paste(model$family, model$link)
  family_references[[key]] %||% stop("helper-families.R has no entry for ", key, ".")
}

# What the header of a family gives for one row, at the draws `eta` and `auxiliary`.
from_header <- function(record, quantity, eta, auxiliary = list(), y = 0, weight = 1) {
  draws <- do.call(cbind, c(list(eta), auxiliary))
  drop(source_draws(new_source(array(draws, c(nrow(draws), 1, ncol(draws))), 1,
    model = "regression", kernel = record$kernel %||% "gaussian", quantity = quantity, design = 1,
    response = as.double(y), weights = weight, copies = 1, coefficients = 1L,
    auxiliary = seq_along(auxiliary) + 1L, effects = list(), seed = new_streams(1)
  )))
}
