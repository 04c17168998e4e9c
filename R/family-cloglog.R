define_family_cloglog <- function() {
  binomial_family("cloglog",
    title = "Complementary log-log", inverse_link = function(eta) -expm1(-exp(eta)),
    # Far down, exp() underflows, and the answer is eta to rounding.
    log_success = function(eta) ifelse(eta < -40, eta, log(-expm1(-exp(eta)))),
    log_failure = function(eta) -exp(eta),
    log_concave = TRUE, subsamples = TRUE
  )
}
