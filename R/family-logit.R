define_family_logit <- function() {
  binomial_family("logit",
    title = "Logistic", inverse_link = function(eta) 1 / (1 + exp(-eta)),
    log_success = function(eta) stats::plogis(eta, log.p = TRUE),
    log_failure = function(eta) stats::plogis(-eta, log.p = TRUE),
    log_concave = TRUE, subsamples = TRUE
  )
}
