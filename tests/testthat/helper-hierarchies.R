# Hierarchies as users write them, with exact truth.

neal_funnel <- function(dim = 10, gradient = TRUE) {
  slope <- function(x) {
    c(-x[1] / 9 - (length(x) - 1) / 2 + sum(x[-1]^2) * exp(-x[1]) / 2, -x[-1] * exp(-x[1]))
  }
  target_function(
    function(x) -x[1]^2 / 18 - (length(x) - 1) * x[1] / 2 - sum(x[-1]^2) * exp(-x[1]) / 2,
    if (gradient) slope,
    dim = dim
  )
}

# y ~ N(theta, se), theta ~ N(mu, tau), mu ~ N(0, 5) and tau ~ half-Cauchy(5), in mu, log tau and
# either theta or its standard scores. `below(t)` is the exact chance that log tau < t.
normal_means <- function(y = c(28, 8, -3, 7, -1, 1, 18, 12), se = c(15, 10, 16, 11, 9, 11, 10, 18),
                         centered = TRUE) {
  prior <- function(x) -x[1]^2 / 50 - log1p(exp(2 * x[2]) / 25) + x[2]
  prior_slope <- function(x) c(-x[1] / 25, 1 - 2 / (25 * exp(-2 * x[2]) + 1), 0 * y)
  scores <- function(x) if (centered) (x[-(1:2)] - x[1]) / exp(x[2]) else x[-(1:2)]
  density <- function(x) {
    z <- scores(x)
    prior(x) - sum(((y - x[1] - exp(x[2]) * z) / se)^2 + z^2) / 2 - centered * length(y) * x[2]
  }
  slope <- function(x) {
    z <- scores(x)
    tau <- exp(x[2])
    pull <- (y - x[1] - tau * z) / se^2
    prior_slope(x) + if (centered) {
      c(sum(z) / tau, sum(z^2 - 1), pull - z / tau)
    } else {
      c(sum(pull), tau * sum(pull * z), tau * pull - z)
    }
  }
  grid <- seq(-12, 6, by = 0.002)
  marginal <- vapply(grid, function(t) {
    weights <- 1 / (se^2 + exp(2 * t))
    precision <- sum(weights) + 1 / 25
    fit <- sum(weights * y)^2 / precision - sum(weights * y^2)
    prior(c(0, t)) + (fit + sum(log(weights)) - log(precision)) / 2
  }, 0)
  mass <- exp(marginal - max(marginal))
  list(
    target = target_function(density, slope, dim = length(y) + 2),
    below = stats::approxfun(grid + 0.001, cumsum(mass) / sum(mass))
  )
}
