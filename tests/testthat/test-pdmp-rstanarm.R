# rstanarm's priors are plain lists. tools/peer-checks/run.R runs whole scripts beside rstanarm
# itself.
theirs <- function(dist, ..., df = NA, location = 0, scale = NULL, autoscale = FALSE) {
  list(dist = dist, df = df, location = location, scale = scale, autoscale = autoscale, ...)
}

test_that("rstanarm's priors keep their meaning, as lists or by name within a call", {
  target <- function(...) target_glm(mpg ~ wt + hp, data = mtcars, ...)
  ours <- target(
    prior = prior_student_t(4, c(1, 2), 2.5, TRUE), prior_intercept = prior_normal(10, 3),
    prior_aux = prior_student_t(1, scale = 1)
  )
  expect_same_posterior(ours, target(
    prior = theirs("t", df = 4, location = c(1, 2), autoscale = TRUE),
    prior_intercept = theirs("normal", location = 10, scale = 3), prior_aux = theirs("t", df = 1)
  ))
  expect_same_posterior(ours, target_glm(mpg ~ wt + hp,
    data = mtcars, prior = student_t(4, c(1, 2), autoscale = TRUE), prior_intercept = normal(10, 3),
    prior_aux = cauchy()
  ))
  wider <- stats::dnorm(0) / stats::dlogis(0)
  for (autoscale in c(FALSE, TRUE)) {
    scale <- 2 * wider / if (autoscale) stats::sd(mtcars$wt) else 1
    expect_same_posterior(
      target_glm(am ~ wt, binomial("probit"), mtcars, prior = normal(0, 2, autoscale)),
      target_glm(am ~ wt, binomial("probit"), mtcars, prior = prior_normal(0, scale))
    )
  }
  expect_refusal(target(prior = theirs("hs_plus")), "\"hs_plus\", which is not supported")
  expect_refusal(target(prior_aux = theirs("normal", location = 3)), "lower limit")
  expect_refusal(target(prior = prior_exponential()), "`lower = 0`")
  # A function of the user's own comes first.
  normal <- function() prior_flat()
  own <- target_glm(mpg ~ wt, data = mtcars, prior = normal())
  expect_equal(first_predictor(own)$prior$precision[2], 0)
})

test_that("rstanarm's arguments are taken, with one message for those that are not needed", {
  messages <- capture_messages(fit <- pdmp_glm(
    carb ~ wt + (1 | gear),
    data = mtcars, family = neg_binomial_2, prior_covariance = decov(scale = 0.3), refresh = 0,
    prior_aux = exponential(0.2), adapt_delta = 0.99, QR = TRUE, prior_PD = TRUE, seed = 1
  ))
  expect_length(messages, 1)
  expect_match(messages, "`adapt_delta`, `QR`")
  own <- function(...) {
    pdmp_glm(carb ~ wt + (1 | gear), negative_binomial(), mtcars, ...,
      prior_groups = prior_covariance(scale = 0.3), prior_aux = prior_exponential(0.2), seed = 1
    )
  }
  expect_identical(as.array(fit), as.array(own(prior_only = TRUE)))
  expect_identical(as.array(expect_silent(update(fit, prior_PD = FALSE))), as.array(own()))
  expect_refusal(own(prior_PD = TRUE, prior_only = TRUE), "not both")
  expect_refusal(own(adapt_detla = 0.9), "`adapt_detla`")
})

test_that("`prior_aux` changes the density by its prior, in every form of the model", {
  priors <- list(
    list(prior_exponential(3), \(s) -3 * s),
    list(prior_normal(1, 0.5), \(s) stats::dnorm(s, 1, 0.5, log = TRUE)),
    list(prior_student_t(3, scale = 0.2), \(s) stats::dt(s / 0.2, 3, log = TRUE))
  )
  for (family in list(gaussian(), Gamma("log"), negative_binomial())) {
    for (form in list(list(carb ~ am), list(carb ~ am, lower = -5), list(carb ~ am + (1 | gear)))) {
      target <- \(prior) do.call(target_glm, c(form, list(family, mtcars, prior_aux = prior)))
      base <- target(prior_exponential(1e-300))
      at <- variables_of(base$model, "auxiliary")
      for (prior in priors) {
        reference <- function(point) log_density(base, point) + prior[[2]](point[at])
        expect_density_and_gradient(target(prior[[1]]), reference, rep(0.4, base$dim), family[[1]])
      }
    }
  }
  expect_same_posterior(
    target_glm(mpg ~ wt, data = mtcars, prior_aux = prior_exponential(autoscale = TRUE)),
    target_glm(mpg ~ wt, data = mtcars)
  )
  expect_caution(target_glm(carb ~ wt, poisson(), mtcars, prior_aux = prior_flat()), "ignored")
  expect_refusal(target_glm(carb ~ wt, Gamma("log"), mtcars, prior_aux = prior_flat()), "flat")
})

test_that("flat priors give the classical posterior of a linear model", {
  flat <- prior_flat()
  fit <- pdmp_glm(dist ~ speed,
    data = cars, prior = flat, prior_intercept = flat, prior_aux = flat, seed = 1
  )
  squares <- stats::deviance(stats::lm(dist ~ speed, cars))
  law <- list(mean = 47, variance = 94, quantile = \(p) stats::qchisq(p, 47))
  expect_law(squares / draws_of(fit, "sigma")^2, law)
})

test_that("`prior_only` draws from the prior in every family, and still predicts the rows", {
  normal <- list(mean = 0, variance = 1, quantile = stats::qnorm)
  exponential <- list(mean = 1, variance = 1, quantile = stats::qexp)
  for (family in all_families) {
    for (formula in c(am ~ hp, am ~ hp + (1 | gear))) {
      data <- cars_for(family)
      expect_silent(fit <- pdmp_glm(formula, family, data,
        prior = prior_normal(1, 3), prior_intercept = prior_normal(-2, 1), prior_only = TRUE,
        prior_aux = if (length(family_record(family)$auxiliary) > 0) prior_exponential(), seed = 1
      ))
      expect_law((draws_of(fit, "hp") - 1) / 3, normal)
      expect_law(draws_of(fit, 1) + mean(data$hp) * draws_of(fit, "hp") + 2, normal)
      for (name in auxiliary_names(model_of(fit))) expect_law(draws_of(fit, name), exponential)
    }
  }
  expect_law(sqrt(draws_of(fit, "Sigma[gear:(Intercept),(Intercept)]")), exponential)
  expect_output(print(fit), "Prior only")
  expect_equal(c(nobs(fit), length(predict(fit))), c(32, 32))
  selected <- pdmp_glm(mpg ~ wt + hp,
    data = mtcars, prior = prior_spike_slab(0.3), prior_only = TRUE, seed = 1
  )
  expect_mean(draws_of(selected, "wt") != 0, 0.3)
  expect_refusal(update(selected, prior = prior_flat()), "`wt`, `hp` is flat")
})

test_that("Pearson and deviance residuals are glm()'s at the fitted values", {
  data <- transform(mtcars, trials = gear + carb, wt = replace(wt, 3, NA))
  cases <- list(
    list(cbind(carb, gear) ~ wt, binomial()), list(carb ~ wt, poisson()),
    list(mpg ~ wt, Gamma("log")), list(mpg ~ wt, gaussian()), list(carb ~ wt, negative_binomial())
  )
  for (case in cases) {
    fit <- short_glm(case[[1]], case[[2]], data, weights = cyl, na.action = na.exclude)
    family <- case[[2]]
    if (is.null(family$variance)) family <- MASS::negative.binomial(mean(draws_of(fit, 3)))
    model <- stats::glm(case[[1]], family, data, weights = cyl, na.action = na.exclude)
    model$fitted.values <- fitted(fit)[-3]
    for (type in c("pearson", "deviance")) {
      expect_equal(residuals(fit, type), residuals(model, type))
    }
  }
})

skip_if_not_installed("rstantools")

test_that("`offset` takes the place of the model's, and `ndraws` that of `draws`", {
  fits <- list(
    short_glm(carb ~ wt + offset(log(gear)), poisson(), mtcars),
    short_glm(carb ~ wt, poisson(), mtcars, offset = log(gear))
  )
  rows <- mtcars[1:3, ]
  for (fit in fits) {
    for (method in list(rstantools::posterior_epred, rstantools::log_lik)) {
      expect_equal(
        method(fit, rows[c("wt", "carb")], offset = log(rows$gear), ndraws = 7),
        method(fit, rows, draws = 7)
      )
    }
    expect_equal(predict(fit, offset = 0), predict(fit) - log(mtcars$gear))
    expect_refusal(predict(fit, rows["wt"]), "lacks `gear`")
  }
  expect_refusal(rstantools::posterior_epred(fit, rows, offset = 1:2), "`offset`")
  expect_refusal(rstantools::posterior_epred(fit, draws = 2, ndraws = 2), "not both")
  outcomes <- rstantools::posterior_predict(fit, rows, seed = 1)
  expect_equal(rstantools::posterior_predict(fit, rows, seed = 1, fun = "sqrt"), sqrt(outcomes))
  expect_equal(rstantools::predictive_error(fit, rows, seed = 1), t(rows$carb - t(outcomes)))
})

test_that("bayes_R2() is the explained share of the variance, draw by draw", {
  share <- function(mu, noise) apply(mu, 1, stats::var) / (apply(mu, 1, stats::var) + noise)
  fit <- short_glm(mpg ~ wt + (1 | gear), data = mtcars)
  mu <- rstantools::posterior_epred(fit, re.form = NA)
  expect_equal(rstantools::bayes_R2(fit, re.form = NA), share(mu, c(draws_of(fit, "sigma"))^2))
  fit <- short_glm(cbind(carb, gear) ~ wt, binomial(), mtcars, weights = cyl / 2)
  rows <- mtcars[rep(1:32, mtcars$cyl / 2), ]
  chance <- rstantools::posterior_epred(fit, rows)
  mu <- t(t(chance) * (rows$carb + rows$gear))
  expect_equal(rstantools::bayes_R2(fit), share(mu, rowMeans(mu * (1 - chance))))
})

test_that("prior_summary() gives the priors as they were used", {
  priors <- rstantools::prior_summary(short_glm(mpg ~ wt + hp + (1 | gear), data = mtcars))
  spread <- vapply(mtcars, stats::sd, 0)
  expect_equal(priors$prior$scale, unname(2.5 * spread["mpg"] / spread[c("wt", "hp")]))
  expect_equal(priors$prior_intercept$location, mean(mtcars$mpg))
  expect_equal(priors$prior_aux$scale, spread[["mpg"]])
  expect_output(print(priors), "centred predictors.*normal.*exponential.*gear")
  selecting <- short_glm(am ~ wt + hp, binomial(), mtcars, prior = prior_spike_slab(c(0.2, 1), 3))
  priors <- rstantools::prior_summary(selecting)
  expect_equal(priors$prior$inclusion, c(0.2, 1))
  expect_null(priors$prior_aux)
})

test_that("an ignored setting that changes a prior in rstanarm is told of", {
  fit <- function(...) pdmp_glm(dist ~ speed, data = cars, seed = 1, ...)
  expect_message(fit(sparse = TRUE), "`sparse = TRUE` turns the centring")
  expect_message(fit(QR = TRUE), "`QR = TRUE` puts the prior on rotated")
  suppressMessages({
    expect_caution(fit(sparse = TRUE, prior_intercept = normal(0, 9)), "centred predictors")
    expect_caution(fit(QR = TRUE, prior = normal(0, 9)), "coefficients themselves")
  })
  expect_message(fit(sparse = FALSE, prior_intercept = normal(0, 9)), "them: `sparse`.\n$")
})
