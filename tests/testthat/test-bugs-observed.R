terms_matrix <- function(fit, ...) unname(log_lik.pdmp_model(fit, ...))

test_that("the log-likelihood is R's density of each observed node", {
  fit <- fit_case(two_responses)
  d <- as.data.frame(fit)
  data <- two_responses$data
  normal <- sapply(c(1:2, 4:8), function(i) {
    dnorm(data$y[i], d$a + d$b * data$x[i], 1 / sqrt(d$tau), log = TRUE)
  })
  counts <- sapply(1:8, function(i) dpois(data$k[i], exp(d$b * data$x[i]), log = TRUE))
  expect_message(both <- terms_matrix(fit), "all observed nodes: `y` \\(7\\), `k` \\(8\\)")
  expect_equal(both, cbind(normal, counts))
  expect_equal(expect_silent(terms_matrix(fit, "k")), counts)
  expect_equal(terms_matrix(fit, c("k[3]", "y[1]")), cbind(counts[, 3], normal[, 1]))
  expect_equal(terms_matrix(fit, "y", ndraws = 4), normal[1:4 * 500, ])
  expect_equal(nobs(fit), 15)
})

test_that("terms are given the drawn discrete unknowns, in the order of R's arrays", {
  fit <- fit_case(n_mixture)
  d <- as.matrix(fit)
  y <- n_mixture$data$y
  expected <- sapply(1:8, function(k) {
    dbinom(y[k], d[, sprintf("N[%d]", row(y)[k])], d[, "p"], log = TRUE)
  })
  expect_equal(terms_matrix(fit), expected)
  expect_equal(colnames(log_lik.pdmp_model(fit)), sprintf("y[%d,%d]", row(y), col(y)))

  fit <- fit_case(occupancy)
  d <- as.matrix(fit)
  expect_equal(terms_matrix(fit, "y[2,1]")[, 1], log1p(-d[, "z[2]"] * d[, "p"]))
})

test_that("a censored value has the probability of its interval, and counts once", {
  fit <- fit_case(censored_times)
  rate <- as.data.frame(fit)$rate
  expected <- outer(-rate, c(0.3, 2, 1.2, 1, 0.1)) + outer(log(rate), c(1, 0, 1, 0, 1))
  expect_equal(expect_silent(terms_matrix(fit)), expected)
})

test_that("a vector is one term, and a node with known parameters keeps its term", {
  code <- "model { y[1:3] ~ dmulti(p, 6); p ~ ddirch(c(1, 1, 1)); w ~ dnorm(0, 1) }"
  fit <- short_model_fit(code, list(y = 1:3, w = 0.5))
  p <- as.matrix(fit, pars = "p")
  expected <- cbind(apply(p, 1, \(p) dmultinom(1:3, 6, p, log = TRUE)), dnorm(0.5, log = TRUE))
  expect_equal(terms_matrix(fit, c("y", "w")), expected)
})

test_that("a model's own `log_lik` is the default", {
  code <- "model {
    for (i in 1:2) { y[i] ~ dnorm(m, 1) }
    m ~ dnorm(0, 1)
    log_lik <- logdensity.norm(y[1], m, 1) + logdensity.norm(y[2], m, 1)
  }"
  fit <- short_model_fit(code, list(y = 1:2))
  expect_message(own <- terms_matrix(fit), "own `log_lik`")
  expect_equal(own[, 1], rowSums(terms_matrix(fit, "y")))
  fit <- short_model_fit(code, list(y = 1:2), monitor = "m")
  expect_refusal(terms_matrix(fit, "log_lik"), "needs the draws of `log_lik`")
})

test_that("loo() and waic() are those of the matrix", {
  skip_if_not_installed("loo")
  fit <- fit_case(two_responses)
  terms <- terms_matrix(fit, "k")
  r_eff <- loo::relative_eff(exp(terms), rep(1:4, each = 500))
  found <- loo::loo(fit, variable = "k")
  # One term is constant, and so has no tail for loo to fit.
  expected <- suppressWarnings(loo::loo(terms, r_eff = r_eff))
  expect_equal(found$estimates, expected$estimates, tolerance = 1e-4)
  expect_equal(loo::waic(fit, variable = "k")$estimates, loo::waic(terms)$estimates)
  other <- short_model_fit(sub("exp(b * x[i])", "1", two_responses$code, fixed = TRUE),
    data = two_responses$data
  )
  compared <- loo::loo_compare(fit, other, variable = "k")
  expect_equal(compared["fit", "elpd_loo"], found$estimates[1, 1])
  expect_equal(compared["other", "elpd_loo"], sum(dpois(two_responses$data$k, 1, log = TRUE)))
  expect_refusal(loo::loo(fit_case(occupancy, prior_only = TRUE)), "prior_only")
  expect_refusal(loo::loo(pdmp_sample(target_gaussian(1)), variable = "y"), "pdmp_model")
})

test_that("what is not observed, not stored or too large is refused by name", {
  fit <- fit_case(occupancy)
  expect_refusal(terms_matrix(fit, "z"), "names `z`, but .* are `y`")
  expect_refusal(terms_matrix(fit, "y[7,1]"), "names `y\\[7,1\\]`")
  expect_refusal(terms_matrix(fit, 1), "`variable` must be")
  expect_refusal(terms_matrix(fit_case(occupancy, monitor = "p")), "draws of `z`, which")
  expect_refusal(terms_matrix(fit_case(occupancy, keep = "z")), "draws of `p`, which")
  expect_refusal(terms_matrix(fit_case(occupancy, keep = function(x) 2 * x)), "did not store")
  expect_refusal(terms_matrix(short_model_fit("m ~ dnorm(0, 1)", list())), "no observed nodes")
  withr::local_options(pdmpsplit.max_bytes = 1e4)
  expect_refusal(terms_matrix(fit), "pdmpsplit.max_bytes")
  expect_equal(dim(terms_matrix(fit, draws = 10)), c(10, 18))
})
