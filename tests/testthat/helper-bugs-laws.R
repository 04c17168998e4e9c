# The distributions of the model language in plain R, and ways to compare models with them.

# `at` holds parameters in JAGS's order, of which those in `whole` are counts, and `x` some values
# in increasing order. `d` is the density, and `p` the distribution function.
scalar_case <- function(at, x, d, p = NULL, whole = integer(), discrete = FALSE) {
  if (is.null(p)) p <- function(x, ...) vapply(x, function(last) sum(d(0:last, ...)), 0)
  list(at = at, x = x, d = d, p = p, whole = whole, discrete = discrete)
}

count_case <- function(...) scalar_case(..., discrete = TRUE)

# R's d and p functions, with a function from JAGS's parameters to R's.
r_case <- function(stem, at, x, convert = list, ...) {
  in_jags_terms <- function(prefix) {
    function(x, ...) do.call(paste0(prefix, stem), c(list(x), convert(...)))
  }
  scalar_case(at, x, in_jags_terms("d"), in_jags_terms("p"), ...)
}

scalar_cases <- list(
  dbern = r_case("binom", 0.3, 0:1, function(p) list(1, p), discrete = TRUE),
  dbeta = r_case("beta", c(2.5, 1.5), c(0.1, 0.5, 0.95)),
  dbetabin = count_case(c(2.5, 1.5, 9), c(0, 4, 8), whole = 3, function(x, a, b, n) {
    choose(n, x) * beta(a + x, b + n - x) / beta(a, b)
  }),
  dbin = r_case("binom", c(0.3, 9), c(0, 3, 6), function(p, n) list(n, p), 2, discrete = TRUE),
  dchisqr = r_case("chisq", 3.5, c(0.4, 3, 9)),
  ddexp = scalar_case(
    c(0.5, 2), c(-1, 0.7, 2), function(x, mu, rate) dexp(abs(x - mu), rate) / 2,
    function(x, mu, rate) 0.5 + sign(x - mu) * pexp(abs(x - mu), rate) / 2
  ),
  dexp = r_case("exp", 1.5, c(0.1, 0.8, 3)),
  df = r_case("f", c(3.5, 7), c(0.2, 1, 5)),
  dgamma = r_case("gamma", c(2.5, 1.5), c(0.3, 1.5, 5)),
  dgen.gamma = scalar_case(
    c(2.5, 1.5, 0.8), c(0.3, 2, 6),
    function(x, r, rate, b) dgamma((rate * x)^b, r) * b * rate^b * x^(b - 1),
    function(x, r, rate, b) pgamma((rate * x)^b, r)
  ),
  dhyper = count_case(c(7, 5, 6, 1.5), c(2, 4, 5), whole = 1:3, function(x, n1, n2, m1, psi) {
    dhyper(x, n1, n2, m1) * psi^x / sum(dhyper(0:m1, n1, n2, m1) * psi^(0:m1))
  }),
  dlnorm = r_case("lnorm", c(0.5, 2), c(0.5, 1.5, 6), function(mu, tau) list(mu, tau^-0.5)),
  dlogis = r_case("logis", c(0.5, 2), c(-1, 0.7, 2), function(mu, rate) list(mu, 1 / rate)),
  dnegbin = r_case("nbinom", c(0.4, 2.5), c(0, 3, 9), function(p, r) list(r, p), discrete = TRUE),
  dnorm = r_case("norm", c(0.5, 2), c(-1, 0.7, 2), function(mu, tau) list(mu, tau^-0.5)),
  dpar = scalar_case(
    c(2.5, 1.5), c(1.7, 2.2, 6), function(x, alpha, c) dexp(log(x / c), alpha) / x,
    function(x, alpha, c) pexp(log(x / c), alpha)
  ),
  dpois = r_case("pois", 3.5, c(0, 3, 8), discrete = TRUE),
  dt = scalar_case(
    c(0.5, 2, 3.5), c(-2, 0.7, 3), function(x, mu, tau, k) dt((x - mu) * sqrt(tau), k) * sqrt(tau),
    function(x, mu, tau, k) pt((x - mu) * sqrt(tau), k)
  ),
  dunif = r_case("unif", c(-1, 2.5), c(-0.6, 0.7, 2)),
  dweib = r_case("weibull", c(1.5, 0.7), c(0.2, 1, 3), function(v, rate) list(v, rate^(-1 / v)))
)

case_value <- function(case, which, x, at) do.call(case[[which]], c(list(x), as.list(at)))

# Models under test have unknowns u[k] ~ dnorm(0, 1), so that the tape has work to do. A case's
# parameters are moved by them, as text and as numbers.
moved_parameters <- function(case) {
  places <- seq_along(case$at)
  toString(ifelse(places %in% case$whole, case$at, sprintf("%s + u[%d] / 8", case$at, places)))
}

moved_at <- function(case, u) {
  places <- seq_along(case$at)
  case$at + ifelse(places %in% case$whole, 0, u[places] / 8)
}

some_u <- c(0.3, -0.6, 0.8, -0.2)

# Each u has an observed child, which keeps it a coordinate whatever the statements are.
u_model <- function(statements) {
  paste(
    "model { for (k in 1:4) { u[k] ~ dnorm(0, 1)\n anchor[k] ~ dnorm(u[k], 1) }",
    paste(statements, collapse = "\n"), "}",
    sep = "\n"
  )
}

u_target <- function(statements, data = list()) {
  suppressMessages(target_model(u_model(statements), c(data, list(anchor = numeric(4)))))
}

five_point_gradient <- function(f, u, step = 1e-3) {
  vapply(seq_along(u), function(k) {
    values <- vapply(c(-2, -1, 1, 2), function(by) f(replace(u, k, u[k] + by * step)), 0)
    sum(values * c(1, -8, 8, -1)) / (12 * step)
  }, 0)
}

expect_density <- function(target, reference, u, label, tolerance = 1e-9) {
  value <- reference(u)
  gradient <- five_point_gradient(reference, u)
  found <- list()
  for_each_backend(function(backend) {
    found[[backend]] <<- c(log_density(target, u), grad_log_density(target, u))
  })
  errors <- abs(do.call(cbind, found) - c(value, gradient)) / (1 + abs(c(value, gradient)))
  testthat::expect_lt(max(errors[1, ]), tolerance, label = paste("the error of", label))
  testthat::expect_lt(max(errors[-1, ]), 1e-6, label = paste("the gradient's error of", label))
}

# `reference` gives what the statements add to the log density, as a function of u.
expect_adds <- function(statements, data, reference, label = statements[1], u = some_u) {
  whole <- function(u) 2 * sum(dnorm(u, log = TRUE)) + reference(u)
  expect_density(u_target(statements, data), whole, u, label)
}

# The value that JAGS gives an expression, in R's order.
jags_value <- function(expression, data = list(), statements = character()) {
  code <- paste("model { free ~ dnorm(0, 1)", paste(statements, collapse = "\n"), sep = "\n")
  text <- textConnection(paste0(code, "\n value <- ", expression, "\n}"))
  on.exit(close(text))
  model <- suppressWarnings(rjags::jags.model(text, data, n.adapt = 0, quiet = TRUE))
  as.vector(unclass(rjags::jags.samples(model, "value", 1, progress.bar = "none")$value))
}

# Matrices and vectors that depend on u, as text and as numbers.
array_statements <- c(
  "for (i in 1:3) { v[i] <- v0[i] + u[i] / 8 }",
  "for (i in 1:3) { for (j in 1:3) { S[i, j] <- S0[i, j] + u[i] * u[j] / 2 } }"
)

array_data <- list(
  v0 = c(1.5, 0.7, 2.5), S0 = matrix(c(2, 0.6, -0.4, 0.6, 1, 0.3, -0.4, 0.3, 3), 3)
)

arrays_at <- function(u) {
  list(u = u, v = array_data$v0 + u[1:3] / 8, S = array_data$S0 + tcrossprod(u[1:3]) / 2)
}

log_determinant_of <- function(x) determinant(x)$modulus[[1]]

log_dmnorm <- function(x, mean, precision) {
  distance <- mahalanobis(x, mean, precision, inverted = TRUE)
  (log_determinant_of(precision / (2 * pi)) - distance) / 2
}

log_dwish <- function(x, rate, df) {
  n <- nrow(x)
  (df * log_determinant_of(rate / 2) + (df - n - 1) * log_determinant_of(x) - sum(rate * x)) / 2 -
    n * (n - 1) / 4 * log(pi) - sum(lgamma((df + 1 - seq_len(n)) / 2))
}

log_ddirch <- function(x, alpha) sum((alpha - 1) * log(x) - lgamma(alpha)) + lgamma(sum(alpha))

# For three rows. The volume of such matrices is the case eta = 1, and is pi^2 / 2.
log_dlkj <- function(x, eta) {
  (eta - 1) * log_determinant_of(x) - 2 * lbeta(eta + 0.5, 0.5) - lbeta(eta, 0.5)
}

# The distributions with arrays as parameters: the arguments, a value and its log density.
array_cases <- local({
  case <- function(arguments, x, density) {
    list(arguments = arguments, x = x, density = substitute(density))
  }
  point <- c(1, -0.5, 2)
  definite <- matrix(c(1, 0.2, 0.5, 0.2, 2, -0.3, 0.5, -0.3, 1.5), 3)
  list(
    dcat = case("v", 2, log(v[x] / sum(v))),
    ddirch = case("v", c(0.2, 0.3, 0.5), log_ddirch(x, v)),
    dinterval = case("u[1] + 2, v[2:3]", 1, 0),
    dlkj = case("v[1], 3", cov2cor(definite), log_dlkj(x, v[1])),
    dmnorm = case("v, S", point, log_dmnorm(x, v, S)),
    dmnorm.vcov = case("v, S", point, log_dmnorm(x, v, solve(S))),
    dmt = case(
      "v, S, 4 + u[4]", point,
      lgamma((7 + u[4]) / 2) - lgamma((4 + u[4]) / 2) - 1.5 * log((4 + u[4]) * pi) +
        log_determinant_of(S) / 2 -
        (7 + u[4]) / 2 * log1p(mahalanobis(x, v, S, inverted = TRUE) / (4 + u[4]))
    ),
    dmulti = case("v, 7", c(4, 0, 3), dmultinom(x, 7, v, log = TRUE)),
    dwish = case("S, 4 + u[4]", definite, log_dwish(x, S, 4 + u[4]))
  )
})

array_log_density <- function(case, u) eval(case$density, c(arrays_at(u), list(x = case$x)))
