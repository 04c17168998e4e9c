skip_if_not_installed("survival")

time_families <- list(weibull = weibull_family(), lognormal = lognormal_family())

# A fifth each are seen, censored on the right, on the left, in a wide and in a narrow interval.
censored_data <- function(family, rows) {
  x <- stats::rnorm(rows)
  time <- draw_outcomes(family_record(family), 1 + x / 2, list(sigma = 0.7))
  kind <- rep_len(1:5, rows)
  factor <- function(values) values[kind] * time
  data.frame(x, from = factor(c(1, 0.7, NA, 0.5, 0.999)), to = factor(c(1, NA, 1.4, 2, 1.001)))
}

censored_log_lik <- function(family, from, to, eta, sigma) {
  reference <- reference_of(family)
  own <- list(sigma = sigma)
  log_tail <- function(time, below) {
    reference$call_r("p", eta, own, time, lower.tail = below, log.p = TRUE)
  }
  from <- replace(from, is.na(from), 0)
  to <- replace(to, is.na(to), Inf)
  seen <- rep_len(from == to, length(eta))
  density <- suppressWarnings(reference$call_r("d", eta, own, from, log = TRUE))
  ifelse(seen, density, log_between(log_tail, from, to))
}

test_that("every kind of censoring has the right density and gradient, on every back end", {
  withr::local_seed(1)
  for_each_backend(function(backend) {
    for (family in time_families) {
      data <- censored_data(family, 103)
      weights <- stats::runif(103, 0.2, 2)
      target <- weighted_glm(survival::Surv(from, to, type = "interval2") ~ x, family, data,
        weights = weights, prior = prior_flat(), prior_intercept = prior_flat()
      )
      reference <- function(theta) {
        eta <- theta[1] + theta[2] * data$x
        sum(weights * censored_log_lik(family, data$from, data$to, eta, theta[3])) - theta[3]
      }
      expect_density_and_gradient(target, reference, c(0.6, 0.3, 0.5), backend)
      engine <- open_engine(target)
      point <- c(1, 0.5, -0.3)
      rough <- .Call(C_rough_gradient, engine$handle, point)
      expect_equal(rough, gradient_at(engine, point, NULL), tolerance = 1e-3)
    }
  })
})

test_that("censored rows keep their accuracy far in the tails", {
  eta <- c(-100, -30, -8, -1, 0, 2, 9, 30, 100)
  ends <- list(c(2, Inf), c(0, 2), c(2, 3), c(2, 2.001))
  for_each_backend(function(backend) {
    for (family in time_families) {
      for (range in ends) {
        ours <- from_header(family_record(family), "log_lik", eta, list(0 * eta + 0.8), 2,
          censoring = if (range[1] == 0) -Inf else log(range[2] / 2)
        )
        exact <- censored_log_lik(family, range[1], range[2], eta, 0.8)
        expect_lt(max(abs(ours - exact) / (1 + abs(exact))), 1e-9, label = family$family)
      }
    }
  })
})

test_that("posteriors agree with survreg, under each type of Surv", {
  withr::local_seed(2)
  for (name in names(time_families)) {
    data <- censored_data(time_families[[name]], 2000)
    data$time <- pmin(data$from, data$to, na.rm = TRUE)
    formulas <- list(
      survival::Surv(from, to, type = "interval2") ~ x, survival::Surv(time, !is.na(to)) ~ x,
      survival::Surv(time, !is.na(from), type = "left") ~ x
    )
    for (formula in formulas) {
      fit <- expect_silent(pdmp_glm(formula, time_families[[name]], data, seed = 1))
      theirs <- survival::survreg(formula, data, dist = name)
      errors <- sqrt(diag(vcov(theirs))) * c(1, 1, theirs$scale)
      expect_near_estimates(fit, c(coef(theirs), sigma = theirs$scale), errors)
    }
  }
})

test_that("survival curves are those of the draws, and are drawn", {
  for (family in time_families) {
    fit <- pdmp_glm(survival::Surv(time, status) ~ x, family, survival::aml, seed = 1)
    draws <- as.data.frame(as.matrix(fit))
    exact <- sapply(c(0, 10, 300), function(time) {
      reference_of(family)$call_r("p", draws[[1]] + draws[[2]], draws, time, lower.tail = FALSE)
    })
    row <- data.frame(x = "Nonmaintained")
    ours <- predict(fit, row, "survival", draws = TRUE, times = c(0, 10, 300))
    expect_equal(ours[, 1, ], exact, ignore_attr = TRUE)
  }
  expect_output(print(fit), "Censored: 5 on the right")
  survival <- function(eta, times) {
    sapply(times, \(time) reference_of(family)$call_r("p", eta, draws, time, lower.tail = FALSE))
  }
  bands <- drawn_bands(plot(fit, type = "survival", by = "x"))
  expect_length(bands, 2)
  expect_equal(range(bands[[1]]$x), c(0, max(survival::aml$time)))
  for (k in 1:2) expect_band(bands[[k]], survival(draws[[1]] + (k - 1) * draws[[2]], bands[[k]]$x))
  bands <- drawn_bands(plot(fit, type = "survival", newdata = row, times = 1:50))
  expect_band(bands[[1]], survival(draws[[1]] + draws[[2]], 1:50))
  expect_refusal(predict(fit, type = "survival"), "goes together")
  expect_refusal(predict(fit, type = "survival", times = -1), "must not be negative")
  expect_refusal(residuals(fit), "is censored")
})

test_that("an offset moves the prior of the intercept with it", {
  data <- data.frame(time = c(3, 1, 2, 5), x = 1:4, unit = 1e4)
  scaled <- target_glm(I(time * unit) ~ x + offset(log(unit)), weibull_family(), data)
  expect_same_posterior(scaled, target_glm(time ~ x, weibull_family(), data))
})

test_that("times that cannot be fitted are refused, with the row and the remedy", {
  data <- data.frame(time = c(3, 0, 2, 5), event = c(1, 1, 0, 1), x = 1:4)
  fit <- function(formula, ...) target_glm(formula, weibull_family(), data, ...)
  expect_refusal(fit(survival::Surv(time, event) ~ x), "0 in row 2, but times must .* Drop")
  expect_refusal(fit(time ~ x), "0 in row 2")
  expect_refusal(fit(x ~ survival::frailty.gamma(event)), "frailty.*Use a group term")
  expect_refusal(fit(survival::Surv(x, 0 * event) ~ 1), "censored on the right in every row")
  expect_refusal(fit(survival::Surv(x - 2, x, event) ~ 1), "-1 in row 1.* start.* not be negative")
  expect_refusal(target_glm(survival::Surv(x, event) ~ 1, poisson(), data), "weibull_family")
  censored <- data$event == 0
  expect_caution(fit(survival::Surv(x, event) ~ censored, prior = prior_flat()), "separated")
})
