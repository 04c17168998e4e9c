# Marginal likelihoods beside those that bridgesampling finds from rstanarm's and brms's fits.

suppressMessages(library(rstanarm))

# It reads the unconstrained draws of rstanarm from files.
rstanarm_bridge <- function(name) {
  call <- published_calls[[name]]$theirs
  file <- file.path(withr::local_tempdir(), "draws.csv")
  call[c("seed", "refresh", "diagnostic_file")] <- list(1, 0, file)
  bridgesampling::bridge_sampler(suppressWarnings(eval(call)), silent = TRUE)
}

brms_bridge <- function(name) {
  bridgesampling::bridge_sampler(published_fit(name, "theirs"), silent = TRUE)
}

with_priors_of <- function(name, ...) {
  eval(as.call(c(as.list(published_calls[[name]]$ours), seed = 1, list(...))))
}

# `shift` is what their value lacks.
expect_same_evidence <- function(fit, theirs, label, shift = 0) {
  ours <- suppressMessages(marginal_likelihood(fit, seed = 1))
  gap <- ours$estimate - theirs$logml - shift
  error <- sqrt(ours$se^2 + bridgesampling::error_measures(theirs)$re2)
  cat(sprintf("\n%s: the gap is %.3f, or %.1f errors\n", label, gap, gap / error))
  expect_lt(abs(gap) / error, most_errors, label = label)
}

test_that("rstanarm's default priors give its marginal likelihoods", {
  withr::local_seed(1)
  for (name in c("gaussian", "slopes", "bernoulli", "binomial")) {
    expect_same_evidence(published_fit(name), rstanarm_bridge(name), name)
  }
})

test_that("brms's priors give its marginal likelihoods", {
  withr::local_seed(1)
  wide <- prior_normal(0, 5)
  around <- function(mean) prior_student_t(3, mean, 2.5)
  fit <- with_priors_of("survival",
    prior = wide, prior_intercept = around(5.5), prior_aux = around(0)
  )
  expect_same_evidence(fit, brms_bridge("survival"), "survival")

  # brms does not rescale the prior of two cutpoints for their order.
  fit <- with_priors_of("ordinal", prior = wide, prior_intercept = around(0))
  expect_same_evidence(fit, brms_bridge("ordinal"), "ordinal", shift = log(2))

  # Its intercept of the zeros has a logistic prior, which the draws can be reweighted to.
  fit <- with_priors_of("zeros",
    prior = list(mu = wide, zero = wide),
    prior_intercept = list(mu = around(-2.3), zero = prior_normal(0, 1.7))
  )
  draws <- as.data.frame(fit)
  level <- draws$`zero_(Intercept)` + draws$zero_minedno * mean(salamanders$mined == "no")
  shift <- -log(mean(dlogis(level) / dnorm(level, 0, 1.7)))
  expect_same_evidence(fit, brms_bridge("zeros"), "zeros", shift)
})
