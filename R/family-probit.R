define_family_probit <- function() {
  binomial_family("probit", title = "Probit", unit = 1.6, log_concave = TRUE, subsamples = TRUE)
}
