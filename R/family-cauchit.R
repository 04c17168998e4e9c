define_family_cauchit <- function() {
  binomial_family("cauchit",
    title = "Cauchit", inverse_link = function(eta) stats::pcauchy(eta),
    log_success = function(eta) stats::pcauchy(eta, log.p = TRUE),
    log_failure = function(eta) stats::pcauchy(-eta, log.p = TRUE),
    log_concave = FALSE
  )
}
