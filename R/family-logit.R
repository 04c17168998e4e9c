define_family_logit <- function() {
  binomial_family("logit", title = "Logistic", log_concave = TRUE, subsamples = TRUE)
}
