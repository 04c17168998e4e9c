# Targets whose marginal laws are known exactly.

normal_law <- function(mean = 0, sd = 1) {
  list(mean = mean, variance = sd^2, quantile = function(p) stats::qnorm(p, mean, sd))
}

log_gamma_law <- function(shape) {
  list(
    mean = digamma(shape), variance = trigamma(shape),
    quantile = function(p) log(stats::qgamma(p, shape))
  )
}

student_law <- function(df) {
  list(mean = 0, variance = df / (df - 2), quantile = function(p) stats::qt(p, df))
}

quartic_law <- list(
  mean = 0, variance = gamma(3 / 4) / gamma(1 / 4),
  quantile = function(p) sign(p - 0.5) * stats::qgamma(abs(2 * p - 1), 1 / 4)^(1 / 4)
)

ar_matrix <- function(dim, correlation) correlation^abs(outer(seq_len(dim), seq_len(dim), "-"))

# Skewed: `unmix` times x has independent coordinates, each the logarithm of a gamma variable.
log_gamma_target <- function(shape, unmix) {
  target_function(
    function(x) {
      z <- unmix %*% x
      sum(shape * z - exp(z))
    },
    function(x) drop(crossprod(unmix, shape - exp(unmix %*% x))),
    dim = ncol(unmix)
  )
}

# Heavy-tailed: the multivariate t.
student_target <- function(df, correlation) {
  precision <- solve(correlation)
  power <- df + ncol(precision)
  target_function(
    function(x) -power / 2 * log1p(sum(x * precision %*% x) / df),
    function(x) {
      slope <- drop(precision %*% x)
      -power * slope / (df + sum(x * slope))
    },
    dim = ncol(precision)
  )
}

normal_function <- function(dim = 2, ...) {
  target_function(function(x) -sum(x^2) / 2, function(x) -x, dim = dim, ...)
}
