# JAGS's meanings, for as much of its vocabulary as R's names are rewritten into.
jags_meanings <- list(
  pow = `^`, loggam = lgamma, logfact = lfactorial, ilogit = stats::plogis, logit = stats::qlogis,
  phi = stats::pnorm, probit = stats::qnorm, arccos = acos, arcsinh = asinh, inverse = solve,
  inprod = function(x, y) sum(x * y),
  pnorm = function(x, mu, tau) stats::pnorm(x, mu, tau^-0.5),
  qnorm = function(p, mu, tau) stats::qnorm(p, mu, tau^-0.5),
  logdensity.norm = function(x, mu, tau) stats::dnorm(x, mu, tau^-0.5, log = TRUE),
  plogis = function(x, mu, tau) stats::plogis((x - mu) * tau),
  dlnorm = function(x, mu, tau) stats::dlnorm(x, mu, tau^-0.5),
  pt = function(x, mu, tau, k) stats::pt((x - mu) * sqrt(tau), k),
  pweib = function(x, v, lambda) 1 - exp(-lambda * x^v),
  dbin = function(x, p, n) stats::dbinom(x, n, p),
  dnegbin = function(x, p, r) stats::dnbinom(x, r, p),
  pchisqr = stats::pchisq
)

test_that("R's functions keep their values when rewritten", {
  calls <- alist(
    log1p(a), expm1(a), log2(a), log10(a), log(a, base = 3), lgamma(a), gamma(a), factorial(4),
    lbeta(a, 2), beta(a, 2), choose(5, 2), lchoose(5, 2), sign(-a), acos(a), asinh(a), var(v),
    solve(crossprod(m, m)), nrow(m), ncol(m), seq_len(3), seq_along(v), rep(times = 2, a), +a,
    a & 0, plogis(a), qlogis(a), pnorm(a), qnorm(a, lower.tail = FALSE), plogis(a, 1, 2),
    pnorm(-40, log.p = FALSE), pnorm(9, lower.tail = FALSE, log.p = TRUE), pnorm(a, 1, 2),
    qnorm(-a, 1, 2, lower.tail = FALSE, log.p = TRUE), dnorm(sd = 2, x = a, log = TRUE),
    dlnorm(a, 1, 2), pt(a, 3), pcauchy(a, 1, 2), pweibull(a, 2, 3), pweibull(a, 2), dgeom(2, a),
    dbinom(2, 5, a), dnbinom(2, 3, a), dnbinom(2, 3, mu = 4), pchisq(a, 2), pexp(a),
    pgamma(a, 2, scale = 3, lower.tail = FALSE), punif(a)
  )
  data <- list(a = 0.3, v = c(1, 4, 2), m = matrix(c(1, 2, 4, 3, 1, 1), 3))
  for (code in calls) {
    value <- first_statement(call("{", call("<-", quote(x), code)), "r")$value
    expect_equal(eval(value, c(data, jags_meanings)), eval(code, data), label = code_text(code))
    is_known <- setdiff(all.names(value), names(data)) %in% bugs_functions$name
    expect_true(all(is_known), label = code_text(code))
  }
})

test_that("every word of the vocabulary is read as it is", {
  for (row in seq_len(nrow(bugs_functions))) {
    arguments <- lapply(letters[seq_len(bugs_functions$least[row])], as.name)
    code <- as.call(c(as.name(bugs_functions$name[row]), arguments))
    expect_identical(value_read(code_text(code)), code)
  }
})

test_that("an unknown name comes with the nearest known one", {
  expect_refusal(read_program("\ny ~ dgama(1, 1)"), "line 2, `y ~ dgama\\(1, 1\\)`.*is `dgamma`")
  expect_refusal(read_program("y ~ dbernoulli(1)"), "is `dbern`")
  expect_refusal(read_program("y ~ dpoisson(1)"), "is `dpois`")
  expect_refusal(value_read("inv_logit(1)"), "not a known function.*is `ilogit`")
  expect_refusal(value_read("dcat(1)"), "is a distribution")
})

test_that("what only other programs read is refused by name", {
  known <- c(names(distribution_spellings), vapply(known_functions$symbols, as.character, ""))
  expect_false(any(unsupported_in_bugs$name %in% known))
  for (name in setdiff(unsupported_in_bugs$name, "~")) {
    for (relation in c("~", "<-")) {
      text <- paste("y", relation, name, "(1)")
      expect_refusal(read_program(text), paste0(name, "` of .* not supported"))
    }
  }
  expect_refusal(read_program("data { y ~ dexp(1) } model { x <- y }"), "data block")
  expect_refusal(read_program("y ~ dexp(1) C(1, )"), "dinterval")
})
