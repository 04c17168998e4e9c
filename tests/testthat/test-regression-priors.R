small <- data.frame(
  y = c(0, 1, 1, 0, 1, 0, 1), a = c(1, 4, 2, 3, 9, 5, 0), b = c(2, 1, 2, 5, 3, 0, 1)
)

test_that("given priors refer to the raw coefficients and the centred intercept", {
  x <- cbind(1, small$a, small$b)
  for (family in list(binomial(), gaussian())) {
    with_prior <- function(prior) {
      target_glm(
        y ~ a + b, family, small, prior = prior, prior_intercept = prior_student_t(4, 1, 3)
      )
    }
    reference <- function(log_prior) {
      function(theta) {
        eta <- drop(x %*% theta[1:3])
        likelihood <- if (family$family == "binomial") {
          stats::dbinom(small$y, 1, stats::plogis(eta), log = TRUE)
        } else {
          c(stats::dnorm(small$y, eta, theta[4], log = TRUE), -theta[4] / stats::sd(small$y))
        }
        sum(likelihood, stats::dt((mean(eta) - 1) / 3, 4, log = TRUE), log_prior(theta[2:3]))
      }
    }
    expect_same_posterior(
      with_prior(prior_normal(c(b = 2, a = -1), c(0.5, 4))),
      reference(function(beta) stats::dnorm(beta, c(-1, 2), c(0.5, 4), log = TRUE))
    )
    heavy <- with_prior(prior_student_t(3, 0.2, 0.1))
    expect_same_posterior(heavy, reference(\(beta) stats::dt((beta - 0.2) / 0.1, 3, log = TRUE)))
    expect_true(all(check_gradient(heavy, rep(0.4, heavy$dim))$ok))
    expect_same_posterior(with_prior(prior_flat()), reference(function(beta) 0))
  }
})

test_that("separation works under a proper prior, and is named under a flat one", {
  split <- data.frame(x = c(-3:-1, 1:3), y = rep(0:1, each = 3))
  expect_silent(fit <- pdmp_glm(y ~ x, binomial(), split, seed = 1))
  expect_gt(confint(fit)["x", 1], 0)
  for (family in all_families[1:2]) {
    expect_refusal(target_glm(y ~ x, family, split, prior = prior_flat()), "separated.*`x`")
  }
  uneven <- data.frame(x = c(1:9, 30), y = rep(0:1, c(3, 7)))
  expect_caution(target_glm(y ~ x, binomial(), uneven, prior = prior_flat()), "separated.*`x`")
  empty_cell <- data.frame(y = c(3, 5, 0, 0), group = c("a", "a", "b", "b"))
  expect_refusal(
    target_glm(
      y ~ group, poisson(), empty_cell, prior = prior_flat(), prior_intercept = prior_flat()
    ),
    "`groupb` grows"
  )
  expect_silent(target_glm(type ~ ., binomial(), MASS::Pima.tr, prior = prior_flat()))
})

test_that("collinear, constant and empty columns keep their prior, unless it is flat", {
  data <- transform(mtcars, twice = 2 * wt, constant = 7, empty = 0)
  for (family in list(binomial(), gaussian())) {
    expect_message(regexp = "No row informs `twice`, `constant`, `empty`", fit <- pdmp_glm(
      am ~ wt + twice + constant + empty, family, data, prior = prior_normal(0, 2), seed = 1
    ))
    expect_law(draws_of(fit, "empty"), normal_law(0, 2))
    expect_law(draws_of(fit, "constant"), normal_law(0, 2))
    expect_law(2 * draws_of(fit, "wt") - draws_of(fit, "twice"), normal_law(0, sqrt(20)))
    for (column in c("twice", "constant", "empty")) {
      expect_refusal(
        target_glm(paste("am ~ wt +", column), family, data, prior = prior_flat()),
        paste0("`", column, "`, which is constant or collinear")
      )
    }
  }
})

test_that("more columns than rows work, unless the prior is flat", {
  withr::local_seed(1)
  x <- matrix(stats::rnorm(12 * 30), 12)
  for (family in all_families) {
    y <- simulate_response(family, x[, 1])
    # Columns that fit every row leave a funnel between the Gamma shape and the coefficients.
    iter <- if (family$family == "Gamma") 15000 else 5000
    expect_gt(least_ess(quietly(pdmp_glm(y ~ x, family, iter = iter, seed = 1))), 200)
    expect_refusal(target_glm(y ~ x, family, prior = prior_flat()), "more columns than rows")
  }
})

test_that("bad priors are named", {
  expect_refusal(prior_normal(sd = 0), "`sd`")
  expect_refusal(prior_student_t(), "`df`")
  expect_refusal(prior_normal(autoscale = NA), "`autoscale`")
  expect_refusal(target_glm(y ~ a, data = small, prior = 1), "`prior`")
  expect_refusal(target_glm(y ~ a + b, data = small, prior = prior_normal(1:3)), "3 values for 2")
  expect_refusal(target_glm(y ~ a + b, data = small, prior = prior_normal(c(a = 1, z = 2))), "`z`")
  expect_output(print(prior_student_t(3, autoscale = TRUE)), "df 3, mean 0, scale 2.5, scaled")
})

test_that("priors that keep the model from the data are reported", {
  data <- transform(mtcars, y = 1000 + wt, level = 1000)
  expect_caution(target_glm(y ~ hp + offset(level), data = data), "priors keep the model far")
  expect_caution(target_glm(y ~ 0 + factor(cyl), data = data), "priors keep the model far")
  expect_silent(target_glm(y ~ factor(cyl), data = data))
})

test_that("a name in a prior must be that of a coefficient", {
  model <- function(...) target_glm(mpg ~ wt + factor(am), data = mtcars, ...)
  priors <- list(
    prior_normal(sd = c(am = 0.01)), prior_normal(c(am = 1)), prior_student_t(c(am = 3)),
    prior_spike_slab(c(am = 0.5)), prior_normal(sd = c(wt = 1, am = 2))
  )
  for (prior in priors) expect_refusal(model(prior = prior), "names `am`.*`factor\\(am\\)1`")
  expect_refusal(model(prior_intercept = prior_normal(c(wt = 1))), "`prior_intercept` names `wt`")
  expect_refusal(model(prior = prior_normal(sd = c(wt = 1))), "1 value for 2")
  # These names come from R.
  for (centre in list(stats::quantile(1:39, 0.5), c(mpg = 20), c("(Intercept)" = 20))) {
    expect_identical(
      first_predictor(model(prior_intercept = prior_normal(centre)))$prior,
      first_predictor(model(prior_intercept = prior_normal(20)))$prior
    )
  }
  expect_refusal(model(prior = NULL), "`prior = prior_flat.*`prior_intercept = prior_flat")
})
