skip_if_not_installed("rstantools")
log_lik <- rstantools::log_lik
posterior_predict <- rstantools::posterior_predict
posterior_epred <- rstantools::posterior_epred

glm_fit <- function(...) quietly(pdmp_glm(..., iter = 250, warmup = 100, seed = 1))
cases <- transform(esoph[1:20, ], total = ncases + ncontrols, age = as.numeric(agegp), w = 1:2)
cases$share <- cases$ncases / cases$total

every_family <- list(
  gaussian(), poisson(), binomial(), binomial("probit"), binomial("cloglog"), "neg_binomial_2",
  Gamma("log")
)
family_fits <- lapply(every_family, function(family) {
  binary <- is.list(family) && family$family == "binomial"
  glm_fit(if (binary) am ~ wt else carb ~ wt, family, mtcars, offset = drat / 10)
})

# The mean, variance and log density of each draw and row, from R's own functions.
true_law <- function(fit) {
  draws <- as.matrix(fit)
  eta <- draws[, 1] + outer(draws[, 2], mtcars$wt) + rep(mtcars$drat / 10, each = nrow(draws))
  mu <- stats::make.link(fit$target$model$link)$linkinv(eta)
  last <- draws[, ncol(draws)]
  y <- rep(fit$target$model$response, each = nrow(draws))
  law <- switch(fit$target$model$family,
    gaussian = list(last^2, stats::dnorm(y, mu, last, log = TRUE)),
    poisson = list(mu, stats::dpois(y, mu, log = TRUE)),
    binomial = list(mu * (1 - mu), stats::dbinom(y, 1, mu, log = TRUE)),
    neg_binomial_2 = list(
      mu + mu^2 / last, stats::dnbinom(y, last, last / (last + mu), log = TRUE)
    ),
    Gamma = list(mu^2 / last, stats::dgamma(y, last, scale = mu / last, log = TRUE))
  )
  list(eta = eta, mean = mu, variance = law[[1]], log_lik = law[[2]])
}

test_that("every family has the log density and the mean that R gives", {
  for (fit in family_fits) {
    law <- true_law(fit)
    expect_equal(c(log_lik(fit)), c(law$log_lik), tolerance = 1e-6)
    expect_equal(log_lik(fit, mtcars[3:5, ]), log_lik(fit)[, 3:5])
    expect_equal(c(rstantools::posterior_linpred(fit)), c(law$eta))
    expect_equal(c(posterior_epred(fit)), c(law$mean))
    expect_equal(rstantools::posterior_linpred(fit, TRUE), posterior_epred(fit))
    expect_named(coef(fit), c("(Intercept)", "wt"))
  }
})

test_that("outcomes have the mean and variance of their own draw", {
  for (fit in family_fits) {
    law <- true_law(fit)
    errors <- posterior_predict(fit, seed = 1) - law$mean
    expect_mean(c(errors), 0)
    expect_mean(c(errors * law$mean), 0)
    expect_mean(c(errors^2 - law$variance), 0)
  }
})

test_that("the log-likelihood stays exact where a probability rounds to 0 or 1", {
  far <- data.frame(wt = c(-40, 60), drat = 0, am = c(0, 1))
  for (fit in family_fits[3:5]) expect_true(all(is.finite(log_lik(fit, far[2, ]))))
  eta <- rstantools::posterior_linpred(family_fits[[3]], newdata = far)
  expect_equal(log_lik(family_fits[[3]], far), -abs(eta))
})

test_that("trials are read from counts or from weights, and told from copies", {
  counts <- glm_fit(cbind(ncases, ncontrols) ~ age, binomial(), cases)
  shares <- glm_fit(share ~ age, binomial(), cases, weights = total)
  both <- glm_fit(cbind(ncases, ncontrols) ~ age, binomial(), cases, weights = w)
  for (fit in list(counts, shares, both)) {
    p <- t(posterior_epred(fit))
    one <- t(stats::dbinom(cases$ncases, cases$total, p, log = TRUE))
    copies <- if (identical(fit, both)) cases$w else 1
    expect_equal(log_lik(fit), t(t(one) * copies))
    expect_equal(log_lik(fit, cases), one)
    expect_equal(posterior_predict(fit, cases, seed = 1), posterior_predict(fit, seed = 1))
    expect_mean(c(t(posterior_predict(fit, seed = 1)) - p * cases$total), 0)
    old <- data.frame(age = 6)
    many <- posterior_predict(fit, old, trials = 1000, seed = 1)
    expect_mean(many - 1000 * posterior_epred(fit, old), 0)
    expect_refusal(posterior_predict(fit, old), "lacks .* or give `trials`")
  }
  expect_refusal(posterior_predict(counts, cases, trials = 1.5), "whole numbers")
  expect_refusal(posterior_predict(counts, cases, trials = 1:2), "`trials` must be one number")
  expect_refusal(posterior_predict(counts, trials = 1), "only for the `newdata`")
  expect_refusal(log_lik(counts, cases, trials = 1), "cannot be given")

  shares$target$model$reader$weights_call <- both$target$model$response_form$trials <- NULL
  expect_refusal(posterior_predict(shares, cases), "Give `trials`")
  expect_refusal(log_lik(both), "only the product")
})

test_that("weights multiply the log-likelihood, and rows of weight 0 have none", {
  weights <- rep(c(0, 0.5, 1, 3), 8)
  fit <- glm_fit(am ~ wt, binomial(), mtcars, weights = weights)
  expect_equal(log_lik(fit), t(t(log_lik(fit, mtcars)) * weights)[, weights > 0])
  expect_equal(ncol(log_lik(fit)), nobs(fit))
  expect_equal(dim(posterior_predict(fit)), c(1000, 32))
  expect_setequal(posterior_predict(fit, seed = 1), 0:1)
})

test_that("dropped rows and missing values line up with the data", {
  fit <- glm_fit(Ozone ~ Solar.R, poisson(), airquality[1:12, ], na.action = stats::na.exclude)
  known <- stats::complete.cases(airquality[1:12, ])
  is_known <- function(values) unname(!is.na(values[1, ]))
  expect_equal(is_known(posterior_predict(fit)), known)
  expect_equal(is_known(t(rstantools::predictive_interval(fit))), known)
  expect_equal(posterior_epred(fit), predict(fit, type = "response", draws = TRUE))
  expect_equal(colnames(log_lik(fit)), as.character(which(known)))
  expect_equal(log_lik(fit, airquality[1:12, ])[, known], log_lik(fit))
  expect_equal(is_known(log_lik(fit, airquality[1:12, ])), known)
  expect_equal(is_known(posterior_predict(fit, airquality[9:11, ])), c(TRUE, TRUE, FALSE))
  expect_equal(dim(log_lik(fit, airquality[0, ], draws = 1)), c(1, 0))
})

test_that("a new response is read as the fitted one was", {
  fit <- glm_fit(type ~ glu, binomial(), MASS::Pima.tr)
  rows <- MASS::Pima.tr[1:6, ]
  expect_equal(log_lik(fit, transform(rows, type = relevel(type, "Yes"))), log_lik(fit)[, 1:6])
  expect_equal(log_lik(fit, droplevels(rows[2, ])), log_lik(fit)[, 2, drop = FALSE])
  expect_refusal(log_lik(fit, transform(rows, type = "Maybe")), "new level `Maybe`")
  expect_refusal(log_lik(fit, rows["glu"]), "lacks `type`")
  scaled <- glm_fit(scale(log(mpg)) ~ wt, data = mtcars)
  expect_equal(log_lik(scaled, mtcars[1:2, ]), log_lik(scaled)[, 1:2])
  expect_refusal(log_lik(family_fits[[2]], transform(mtcars, carb = 0.5)), "must hold counts")
})

test_that("`draws` picks the same draws everywhere, from all chains", {
  fit <- family_fits[[1]]
  expect_equal(log_lik(fit, draws = 8), log_lik(fit)[125 * 1:8, ])
  expect_equal(posterior_epred(fit, draws = 8), posterior_epred(fit)[125 * 1:8, ])
  expect_refusal(posterior_predict(fit, draws = 1001), "`draws` must be .* to 1,000")
  expect_refusal(posterior_predict(fit, nsamples = 10), "Unknown argument: `nsamples`")
})

test_that("a seed repeats the outcomes and leaves R's stream alone", {
  withr::local_seed(2)
  before <- .Random.seed
  first <- posterior_predict(family_fits[[1]], seed = 1)
  expect_identical(.Random.seed, before)
  expect_identical(withr::with_seed(1, posterior_predict(family_fits[[1]])), first)
})

test_that("intervals are rstantools' of the draws, with no need to hold these", {
  fit <- family_fits[[1]]
  expected <- rstantools::predictive_interval(posterior_predict(fit, seed = 1), 0.8)
  withr::local_options(pdmpsplit.max_bytes = 1e5)
  expect_equal(rstantools::predictive_interval(fit, 0.8, seed = 1), expected)
  expect_refusal(posterior_predict(fit), "fewer `draws`")
  expect_equal(rstantools::posterior_interval(fit), rstantools::posterior_interval(as.matrix(fit)))
  expect_equal(rownames(rstantools::posterior_interval(fit, pars = "sigma")), "sigma")
})

test_that("rows beyond the first block are right", {
  rows <- mtcars[rep(1:32, 70), ]
  fit <- family_fits[[2]]
  expect_equal(unname(log_lik(fit, rows)), unname(log_lik(fit)[, rep(1:32, 70)]))
})

test_that("variables are found by name, and their absence is explained", {
  target <- family_fits[[1]]$target
  expect_equal(log_lik(short_run(target, keep = 3:1)), log_lik(short_run(target)))
  no_sigma <- short_run(target, keep = 1:2)
  expect_equal(dim(posterior_epred(no_sigma)), c(800, 32))
  expect_refusal(posterior_predict(no_sigma), "draws of `sigma`")
  expect_refusal(log_lik(short_run(target, keep = FALSE)), "log_lik\\(\\) needs draws")
  expect_refusal(log_lik(short_run(target, keep = sum)), "all coefficients")
})

test_that("saved fits, subsampled, bounded and with atoms, give their log-likelihood", {
  fits <- lapply(readRDS(test_path("fixtures", "format-1.rds")), `[[`, "fit")
  draws <- as.matrix(fits$selection)
  mean <- cbind(1, mtcars$wt, mtcars$hp) %*% t(draws[, 1:3])
  expected <- stats::dnorm(mtcars$mpg, mean, rep(draws[, 4], each = 32), log = TRUE)
  expect_equal(c(t(log_lik(fits$selection))), c(expected))
  mean <- exp(cbind(1, mtcars$wt) %*% t(as.matrix(fits$subsampled)))
  expect_equal(c(t(log_lik(fits$subsampled))), c(stats::dpois(mtcars$carb, mean, log = TRUE)))
  for (fit in fits[c("logistic", "linear")]) expect_equal(log_lik(fit, mtcars), log_lik(fit))
})
