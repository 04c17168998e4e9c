# bridgesampling and bayestestR on fits whose marginal likelihoods are known.

source("../../tests/testthat/helper-evidence.R", local = TRUE)

run <- function(formula) pdmp_sample(evidence_target(formula, known_sd = quote(s)), seed = 1)
none <- run(y ~ 1)
one <- run(y ~ x)
both <- run(y ~ x + z)
truth <- vapply(list(1, 1:2, 1:3), function(columns) known_noise(columns)$truth, 0)
chances <- exp(truth) / sum(exp(truth))

expect_near <- function(found, right) expect_lt(max(abs(found - right)), 0.05)

test_that("bridge_sampler() gives an object that the rest of bridgesampling takes", {
  bridge <- bridgesampling::bridge_sampler(both, silent = TRUE, seed = 1)
  expect_near(bridgesampling::logml(bridge), truth[3])
  expect_equal(bridgesampling::error_measures(bridge)$cv, bridge$se)
  expect_output(print(summary(bridge)), "Percentage Error: 0.\\d+%")
  found <- bridgesampling::bf(bridge, bridgesampling::bridge_sampler(one, seed = 1), log = TRUE)
  expect_near(found$bf, truth[3] - truth[2])

  repeated <- bridgesampling::bridge_sampler(both, repetitions = 3, seed = 1)
  expect_output(print(repeated), "Median of 3")
  expect_length(unique(repeated$logml), 3)
  expect_refusal(bridgesampling::bridge_sampler(both, method = "warp3"), "cannot take `method`")
})

test_that("bayes_factor() and post_prob() take fits", {
  withr::local_seed(1)
  found <- bridgesampling::bayes_factor(one, none, log = TRUE)
  expect_near(found$bf, truth[2] - truth[1])
  expect_output(print(found), "in favor of one over none")
  found <- bridgesampling::post_prob(none, one, both)
  expect_named(found, c("none", "one", "both"))
  expect_near(log(found), log(chances))
  found <- bridgesampling::post_prob(none, one, prior_prob = c(0.9, 0.1))
  expect_near(diff(log(found)), truth[2] - truth[1] - log(9))
  found <- bridgesampling::post_prob(marginal_likelihood(none), bridgesampling::bridge_sampler(one))
  expect_near(diff(log(found)), truth[2] - truth[1])
})

test_that("fits and results of other data, or of other imputations, are refused", {
  withr::local_seed(1)
  doubled <- run(I(2 * y) ~ x)
  repeated <- function(fit) bridgesampling::bridge_sampler(fit, repetitions = 2)
  for (form in list(identity, bridgesampling::bridge_sampler, repeated, marginal_likelihood)) {
    expect_refusal(bridgesampling::bf(form(one), form(doubled)), "models of the same data")
    expect_refusal(bridgesampling::post_prob(form(one), doubled), "models of the same data")
  }
  fit_to <- function(values, formula = y ~ 0 + x) {
    sets <- lapply(values, function(value) transform(evidence_data, x = replace(x, 1, value)))
    pdmp_glm(formula, data = sets, known_sd = s, prior = prior_normal(0, 1))
  }
  imputed <- fit_to(1:2)
  expect_near(bridgesampling::bf(imputed, fit_to(1:2), log = TRUE)$bf, 0)
  expect_length(bridgesampling::bf(imputed, fit_to(1:2, y ~ 0 + z))$bf, 2)
  expect_refusal(bridgesampling::bf(imputed, fit_to(c(1, 3))), "same imputed data sets")
  expect_refusal(bridgesampling::bf(imputed, one), "same imputed data sets")
  expect_refusal(repeated(imputed), "no `repetitions`")
})

test_that("bayestestR compares and averages models", {
  withr::local_seed(1)
  table <- bayestestR::bayesfactor_models(one, both, denominator = none)
  expect_equal(table$Model, c("x", "x + z", "1"))
  expect_near(table$log_BF, truth[c(2, 3, 1)] - truth[1])
  expect_output(print(table), "Against Denominator")
  expect_near(bayestestR::bayesfactor(none, one)$log_BF, truth[1:2] - truth[1])
  inclusion <- bayestestR::bayesfactor_inclusion(table)
  expect_near(inclusion$p_posterior, c(sum(chances[2:3]), chances[3]))

  pooled <- bayestestR::weighted_posteriors(none, one, both, prior_odds = c(2, 1))
  weights <- attr(pooled, "weights")
  expect_equal(weights$Model, c("none", "one", "both"))
  expect_near(log(weights$pweights), log(prop.table(chances * c(1, 2, 1))))
  expect_equal(mean(pooled$x == 0), weights$pweights[1])
})

test_that("a model in the language is compared with a regression, and defaults are named once", {
  withr::local_seed(1)
  code <- "model { m ~ dnorm(0, 0.25) \n for (i in 1:24) { y[i] ~ dnorm(m, 1 / s[i]^2) } }"
  written <- pdmp_model(code, as.list(evidence_data[c("y", "s")]))
  expect_near(bayestestR::bayesfactor_models(written, none)$log_BF, 0)
  fits <- lapply(c(y ~ x, y ~ z), pdmp_glm, data = evidence_data)
  expect_length(capture_messages(bridgesampling::bayes_factor(fits[[1]], fits[[2]])), 1)
})
