test_that("named arguments become JAGS's parameters, in texts and in braces", {
  laws <- c(
    "dnorm(m, sd = s)" = "dnorm(m, pow(s, -2))", "dnorm(var = v, m)" = "dnorm(m, 1/v)",
    "dnorm(tau = t)" = "dnorm(0, t)", "dgamma(a, scale = s)" = "dgamma(a, 1/s)",
    "dbinom(n, prob = p)" = "dbin(p, n)", "dweibull(k, scale = s)" = "dweib(k, pow(s, -k))",
    "dnbinom(mu = m, size = r)" = "dnegbin(r/(r + m), r)", "dchisq(3)" = "dchisqr(3)",
    "dcauchy(0, s)" = "dt(0, pow(s, -2), 1)", "dt(m, scale = s, df = 4)" = "dt(m, pow(s, -2), 4)",
    "dmnorm(m, cov = S)" = "dmnorm(m, inverse(S))", "dbetabinom(a, b, n)" = "dbetabin(a, b, n)",
    "ddirich(a)" = "ddirch(a)", "dgeom(p)" = "dnegbin(p, 1)", "dbin(p, n)" = "dbin(p, n)",
    "dnorm(sd, sd = mean)" = "dnorm(sd, pow(mean, -2))", "dgamma(a, b)" = "dgamma(a, b)"
  )
  for (law in names(laws)) {
    expect_identical(law_read(paste("y ~", law)), laws[[law]])
    expect_identical(law_read(as_braces(paste("y ~", law))), laws[[law]])
  }
})

test_that("braces refuse what R and BUGS read differently, unless a dialect is chosen", {
  readings <- list(
    "dnorm(a, b)" = c("dnorm(a, b)", "dnorm(a, pow(b, -2))"),
    "dlnorm(a, b)" = c("dlnorm(a, b)", "dlnorm(a, pow(b, -2))"),
    "dlogis(a, b)" = c("dlogis(a, b)", "dlogis(a, 1/b)"),
    "dbinom(a, b)" = c("dbin(a, b)", "dbin(b, a)"),
    "dmultinom(a, b)" = c("dmulti(a, b)", "dmulti(b, a)"),
    "dnbinom(a, b)" = c("dnegbin(a, b)", "dnegbin(b, a)"),
    "dweibull(a, b)" = c("dweib(a, b)", "dweib(a, pow(b, -a))")
  )
  for (law in names(readings)) {
    code <- as_braces(paste("y ~", law))
    expect_refusal(read_program(code), "R and BUGS")
    expect_identical(c(law_read(code, "bugs"), law_read(code, "r")), readings[[law]])
    expect_identical(law_read(paste("y ~", law)), readings[[law]][1])
  }
  expect_refusal(
    read_program(as_braces("y ~ dnorm(m, 2)")),
    "`dnorm\\(mean = m, sd = 2\\)`.*`dnorm\\(mean = m, precision = 2\\)`.*dialect"
  )
  expect_refusal(read_program(as_braces("y ~ dt(0, 2, 3)")), "precision = 2, df = 3")
  expect_refusal(read_program(as_braces("y <- pnorm(x, 0, 2)")), "pnorm\\(x, mean = 0, sd = 2\\)")
  expect_refusal(value_read("pbinom(1, a, b)"), "size = a, prob = b.*prob = a, size = b")
})

test_that("wrong arguments are named", {
  causes <- c(
    "y ~ dnorm(0)" = "takes 2 arguments \\(mean, precision\\), but has 1",
    "y ~ dpois(1, 2)" = "takes 1 argument", "y ~ dnorm(0, sigma = 1)" = "no argument `sigma`.*`sd`",
    "y ~ dnorm(sd = 1, var = 1)" = "`sd` and `var`", "y ~ dbin(prob = p)" = "lacks.*`size`",
    "y <- pow(1)" = "takes 2", "y <- sum()" = "at least 1", "y <- rep(1, each = 2)" = "`each`",
    "y <- pnorm()" = "lacks", "y <- pnorm(1, log.p = a)" = "TRUE or FALSE",
    "y <- pgamma(1, 2, 3, 4)" = "takes 3"
  )
  for (text in names(causes)) {
    expect_refusal(read_program(text), paste0("^In line 1, `y .*", causes[[text]]))
  }
})
