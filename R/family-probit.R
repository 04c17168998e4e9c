define_family_probit <- function() {
  binomial_family("probit",
    title = "Probit", inverse_link = function(eta) stats::pnorm(eta),
    log_success = function(eta) stats::pnorm(eta, log.p = TRUE),
    log_failure = function(eta) stats::pnorm(-eta, log.p = TRUE),
    unit = 1.6, log_concave = TRUE, subsamples = TRUE
  )
}
