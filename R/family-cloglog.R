define_family_cloglog <- function() {
  binomial_family("cloglog", title = "Complementary log-log", log_concave = TRUE, subsamples = TRUE)
}
