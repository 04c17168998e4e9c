define_family_cauchit <- function() {
  binomial_family("cauchit", title = "Cauchit", log_concave = FALSE)
}
