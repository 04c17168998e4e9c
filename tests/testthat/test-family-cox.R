# test-package-densities.R has the density, and test-predict-quantities.R the survival curves.

skip_if_not_installed("survival")
Surv <- survival::Surv # nolint: object_name_linter.

patients <- withr::with_seed(1, {
  data <- data.frame(x = stats::rnorm(120), g = gl(2, 60, 120, c("a", "b")), site = gl(6, 1, 120))
  time <- stats::rweibull(120, 1.5, exp(-data$x / 3))
  transform(data, time = pmin(time, 1.5), event = time < 1.5, entry = time * (x > 0) / 9)
})

cox_target <- function(formula, data = patients, breaks = NULL, ...) {
  target_glm(formula, cox_family(breaks), data, ...)
}

test_that("with a flat enough prior, each interval's hazard has a Gamma posterior", {
  fit <- expect_silent(pdmp_glm(Surv(entry, time, event) ~ 1, cox_family(c(0.4, 1)), patients,
    prior_intercept = prior_normal(0, 1e4), seed = 1
  ))
  expect_equal(fit$target$names, paste0("log_hazard[", c(0, 0.4, 1), " to ", c(0.4, 1, 1.5), "]"))
  ends <- c(0, 0.4, 1, Inf)
  for (k in 1:3) {
    events <- with(patients, sum(event & time > ends[k] & time <= ends[k + 1]))
    at_risk <- with(patients, sum(pmax(pmin(time, ends[k + 1]) - pmax(entry, ends[k]), 0)))
    law <- list(mean = events, variance = events, quantile = \(p) stats::qgamma(p, events))
    expect_law(at_risk * exp(draws_of(fit, k)), law)
  }
})

test_that("cutting a row's time at risk in two leaves its likelihood, in every family of times", {
  middle <- (patients$entry + 2 * patients$time) / 3
  before <- transform(patients, time = middle, event = FALSE)
  cut <- rbind(before, transform(patients, entry = middle))
  wide <- prior_normal(0, 1e6)
  for (family in list(cox_family(c(0.4, 1)), weibull_family(), lognormal_family())) {
    target <- function(formula, data) {
      target_glm(formula, family, data, prior = wide, prior_intercept = wide)
    }
    late <- Surv(entry, time, event) ~ x
    expect_same_posterior(target(late, cut), target(late, patients))
    from_zero <- target(Surv(0 * time, time, event) ~ x, patients)
    expect_same_posterior(from_zero, target(Surv(time, event) ~ x, patients))
  }
})

test_that("the intervals share the events, and follow the unit of time", {
  plain <- cox_target(Surv(time, event) ~ x)
  events_of <- function(target) {
    starts <- model_of(target)$baseline$start
    tabulate(findInterval(patients$time[patients$event], starts, left.open = TRUE))
  }
  events <- events_of(plain)
  expect_length(events, round(3 * sum(patients$event)^(1 / 3)))
  expect_gte(min(events), 3)
  expect_lt(max(events[c(1, length(events))]), stats::median(events))
  expect_lte(diff(range(events_of(cox_target(Surv(time, event) ~ x, breaks = 7)))), 1)
  days <- cox_target(Surv(365 * time, event) ~ x)
  expect_same_posterior(plain, function(point) {
    log_density(days, point - log(365) * (seq_along(point) > 1))
  })
  expect_length(cox_target(Surv(time, event) ~ x, breaks = 4)$names, 5)
  expect_length(cox_target(Surv(time, event) ~ x, breaks = c(1, -1, 0.5, 1, 99))$names, 4)
  repeated <- cox_target(Surv(time, event) ~ 1, patients[rep(1:120, as.integer(patients$g)), ])
  expect_same_posterior(cox_target(Surv(time, event) ~ 1, weights = as.integer(g)), repeated)
})

visits <- withr::with_seed(2, {
  data <- data.frame(x = stats::rnorm(400), entry = sample(0:1, 400, TRUE))
  time <- data$entry + stats::rexp(400, 0.5 * exp(data$x))
  transform(data, time = pmin(ceiling(time), 4), event = time <= 4)
})

test_that("heavily tied events have the likelihood of a binomial model of each period", {
  periods <- merge(visits, data.frame(period = 1:4))
  periods <- periods[periods$period > periods$entry & periods$period <= periods$time, ]
  reference <- function(point) {
    chance <- -expm1(-exp(point[1] * periods$x + point[1 + periods$period]))
    sum(stats::dbinom(periods$event & periods$period == periods$time, 1, chance, log = TRUE))
  }
  wide <- prior_normal(0, 1e8)
  for_each_backend(function(backend) {
    formula <- Surv(entry, time, event) ~ x
    target <- cox_target(formula, visits, prior = wide, prior_intercept = wide)
    point <- c(0.4, -0.5, -0.2, 0.1, -0.3)
    expect_density_and_gradient(target, reference, point, backend)
    engine <- open_engine(target)
    rough <- .Call(C_rough_gradient, engine$handle, point)
    expect_equal(rough, gradient_at(engine, point, NULL), tolerance = 1e-5)
    hessian <- difference_hessian(engine, point, rep(1e-4, 5))
    expect_equal(curvature_at(engine, point)[1, 1], hessian[1, 1], tolerance = 1e-6)
  })
})

test_that("heavily tied times give the Kaplan-Meier curve, wherever their count begins", {
  early <- visits[visits$entry == 0, ]
  theirs <- summary(survival::survfit(Surv(time, event) ~ 1, early))
  for (shift in c(-1, 0, 15)) {
    fit <- expect_silent(pdmp_glm(Surv(time + shift, event) ~ 1, cox_family(), early, seed = 1))
    ours <- predict(fit, early[1, ], "survival", times = 1:4 + shift)
    expect_lt(max(abs(ours - theirs$surv) / theirs$std.err), 0.2)
  }
  expect_output(print(fit), "Events are tied at 4 times")
})

test_that("breaks in another unit draw a warning, and no new rows give no prediction", {
  expect_caution(cox_target(Surv(time, event) ~ x, breaks = c(200, 400)), "same unit")
  fit <- short_glm(Surv(time, event) ~ x + strata(g), cox_family(), patients)
  expect_length(predict(fit, patients[0, ], "median"), 0)
  expect_identical(quietly(predict(fit, type = "r")), quietly(fitted(fit)))
})

test_that("tied times, times of 0 and a single event have a finite density", {
  once <- patients$x == max(patients$x)
  for (formula in c(Surv(round(time), event) ~ x, 1 + 0 * time ~ x, Surv(time, once) ~ x)) {
    target <- cox_target(formula)
    expect_true(all(is.finite(grad_log_density(target, rep(0.1, target$dim)))))
  }
  expect_refusal(cox_target(0 * time ~ x), "All times are 0")
})

test_that("times and breaks that cannot be fitted are refused", {
  expect_refusal(cox_target(Surv(time, event, type = "left") ~ x), "on the left.*weibull_family")
  expect_refusal(cox_target(Surv(time - 1, event) ~ x), "in row .*must not be negative")
  expect_refusal(cox_target(Surv(time, 0 * event) ~ x), "censored on the right in every row")
  expect_refusal(cox_target(Surv(time, site) ~ x), "The status `site` holds")
  expect_refusal(cox_target(Surv(time, event) ~ x, prior = prior_flat()), "flat")
  for (breaks in list(0, 2.5, 1e4, "a", c(1, NA))) expect_refusal(cox_family(breaks), "`breaks`")
})

test_that("a stop that does not follow its start is named, unless `subset` leaves it out", {
  data <- transform(patients, entry = replace(entry, c(4, 9), c(7, time[9])))
  for (family in list(cox_family(), weibull_family(), lognormal_family())) {
    target <- function(data, ...) target_glm(Surv(entry, time, event) ~ x, family, data, ...)
    expect_refusal(target(data), "row 4 starts at 7 and stops at .*1 more such row")
    some <- expect_silent(target(data, subset = entry < time))
    expect_same_posterior(some, target(patients[-c(4, 9), ]))
  }
})

test_that("strata have the baselines of separate models", {
  strata <- survival::strata
  wide <- prior_normal(0, 3)
  target <- function(formula, data) cox_target(formula, data, prior_intercept = wide)
  both <- target(Surv(entry, time, event) ~ strata(g), patients)
  apart <- lapply(split(patients, patients$g), target, formula = Surv(entry, time, event) ~ 1)
  expect_equal(sub("g=., ", "", both$names), c(apart$a$names, apart$b$names))
  expect_same_posterior(both, function(point) {
    log_density(apart$a, point[grep("g=a", both$names)]) +
      log_density(apart$b, point[grep("g=b", both$names)])
  })
  crossed <- cox_target(Surv(time, event) ~ strata(g, x > 0))
  expect_length(model_of(crossed)$strata, 4)
  expect_same_posterior(cox_target(Surv(time, event) ~ strata(g) + strata(x > 0)), crossed)
})

test_that("strata that cannot be fitted or predicted are refused", {
  strata <- survival::strata
  expect_refusal(cox_target(Surv(time, event) ~ x * strata(g)), "strata.*on its own")
  expect_refusal(cox_target(Surv(time, event) ~ strata(g, na.group = TRUE)), "`na.group`")
  expect_refusal(cox_target(Surv(time, event) ~ strata(gl(60, 2))), "too few events.*frailty")
  expect_caution(cox_target(Surv(time, event) ~ strata(site), patients[1:40, ]), "too few")
  expect_refusal(target_glm(Surv(time, event) ~ strata(g), weibull_family(), patients), "strata")
  fit <- short_glm(Surv(time, event) ~ x + strata(g), cox_family(), patients)
  survival <- function(g) predict(fit, data.frame(x = 0, g), "survival", times = 1)
  expect_refusal(survival("c"), "new level c")
  expect_equal(is.na(c(survival(c("b", NA)))), c(FALSE, TRUE))
})

test_that("a fit shows its hazard ratios, and keeps its strata and frailties when it is updated", {
  fit <- quietly(pdmp_glm(Surv(time, event) ~ x + survival::strata(g) + (1 | site), cox_family(3),
    patients,
    iter = 100, warmup = 100, seed = 1
  ))
  expect_output(print(fit), "Proportional hazards.*sd\\[site.*6 log hazards")
  expect_equal(names(fixef(fit)), "x")
  expect_equal(quietly(update(fit, . ~ . - x))$target$names, fit$target$names[-1])
  crude <- log(sum(patients$event) / sum(patients$time))
  expect_equal(prior_tables(fit$target)$prior_baseline$location, rep(crude, 6))
  expect_refusal(residuals(fit), "censored")

  skip_if_not_installed("emmeans")
  means <- emmeans::emmeans(fit, "x", at = list(x = 1:0), type = "response")
  ratio <- summary(emmeans::contrast(means, "pairwise"))$ratio
  expect_equal(ratio, exp(stats::median(draws_of(fit, "x"))), tolerance = 1e-5)
})
