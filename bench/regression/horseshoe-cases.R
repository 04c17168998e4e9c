# Gaussian regressions with more columns than rows. The predictors that matter come first, and the
# noise has a standard deviation of 1. The `prior` holds what differs from rstanarm's default hs().

wide_case <- function(x, effects, ...) {
  y <- drop(x[, seq_along(effects)] %*% effects) + stats::rnorm(nrow(x))
  list(data = data.frame(y, x), effects = length(effects), prior = list(...))
}

normal_columns <- function(rows, columns) matrix(stats::rnorm(rows * columns), rows)

horseshoe_cases <- list(
  independent = function() wide_case(normal_columns(100, 1000), c(3, -2, 1.5, 1, -1)),
  # Neighbours have a correlation of 0.8, as in a spectrum.
  serial = function() {
    x <- t(apply(normal_columns(60, 400), 1, stats::filter, 0.8, "recursive")) * 0.6
    wide_case(x[, sample(400)], c(2, -2, 1, 1))
  },
  # Counts of alleles, with weak effects and a prior that expects more of them.
  genotypes = function() {
    x <- vapply(stats::runif(300, 0.1, 0.5), \(share) stats::rbinom(120, 2, share), numeric(120))
    wide_case(x, rep(c(0.8, -0.5), 5), global_scale = 0.05)
  },
  # Three factors explain half of every column, as in gene expression.
  factors = function() {
    x <- normal_columns(40, 3) %*% normal_columns(3, 1500) / sqrt(3) + normal_columns(40, 1500)
    wide_case(x, c(3, -2), df = 3)
  }
)
