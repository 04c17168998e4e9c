# Small models in the BUGS language, for the tests of what follows a fit.

short_model_fit <- function(code, data, ..., iter = 500) {
  suppressWarnings(
    pdmp_model(code, data, ..., iter = iter, warmup = 200, seed = 1), "pdmpsplit_warning"
  )
}

# A line with one missing response, beside counts that share its slope.
two_responses <- list(
  code = "model {
    for (i in 1:8) {
      y[i] ~ dnorm(a + b * x[i], tau)
      k[i] ~ dpois(exp(b * x[i]))
    }
    a ~ dnorm(0, 0.25)
    b ~ dnorm(0, 4)
    tau ~ dgamma(4, 2)
  }",
  data = list(
    x = (1:8 - 4) / 4, y = c(0.1, 0.9, NA, 0.7, 1.6, 1.1, 2.3, 1.7), k = c(0, 1, 0, 2, 1, 1, 3, 2)
  )
)

# Its states are summed out.
occupancy <- list(
  code = "model {
    for (i in 1:6) {
      z[i] ~ dbern(psi)
      for (j in 1:3) { y[i, j] ~ dbern(z[i] * p) }
    }
    psi ~ dbeta(2, 2)
    p ~ dbeta(2, 2)
  }",
  data = list(y = matrix(c(1, 0, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, 0, 1), 6))
)

# Its abundances are moved.
n_mixture <- list(
  code = "model {
    for (i in 1:4) {
      N[i] ~ dpois(lambda)
      for (j in 1:2) { y[i, j] ~ dbin(p, N[i]) }
    }
    lambda ~ dgamma(6, 1)
    p ~ dbeta(20, 20)
  }",
  data = list(y = matrix(c(3, 5, 1, 2, 4, 3, 2, 2), 4))
)

censored_times <- list(
  code = "model {
    for (i in 1:5) {
      over[i] ~ dinterval(t[i], limit[i])
      t[i] ~ dexp(rate)
    }
    rate ~ dgamma(2, 2)
  }",
  data = list(t = c(0.3, NA, 1.2, NA, 0.1), over = c(0, 1, 0, 1, 0), limit = c(2, 2, 2, 1, 1))
)

fit_case <- function(case, ...) short_model_fit(case$code, case$data, ...)
