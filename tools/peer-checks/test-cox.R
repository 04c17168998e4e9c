# cox_family() beside coxph() and survfit(). A baseline that is constant within intervals could bias
# the coefficients with no sign of it, so the hazards here are as far from constant as any in use.

skip_if_not_installed("survival")
Surv <- survival::Surv # nolint
strata <- survival::strata

# The time at which each baseline reaches a cumulative hazard.
baselines <- list(
  constant = identity, `Weibull 0.3` = function(hazard) hazard^(1 / 0.3),
  `Weibull 5` = function(hazard) hazard^(1 / 5),
  `log-normal` = function(hazard) qlnorm(-hazard, lower.tail = FALSE, log.p = TRUE),
  bathtub = function(hazard) {
    times <- exp(seq(-60, 8, 0.01))
    exp(approx(log(times^0.4 / 2 + (times / 2)^5), log(times), log(hazard), rule = 2)$y)
  }
)

# About `censored` of the rows are censored.
hazard_data <- function(rows, baseline, slope = 0.7, censored = 0.3, shift = 0) {
  data <- data.frame(x = rnorm(rows), arm = rbinom(rows, 1, 0.5))
  event <- baseline(rexp(rows) / exp(slope * data$x - 0.5 * data$arm + shift))
  end <- if (censored > 0) baseline(rexp(rows, censored / (1 - censored))) else Inf
  cbind(data, time = pmin(event, end), status = event <= end)
}

# By default coxph() takes times within 1e-8 as tied, and a steep baseline has many such.
partial_fit <- function(formula, data) {
  survival::coxph(formula, data, model = TRUE, control = survival::coxph.control(timefix = FALSE))
}

expect_like_coxph <- function(label, data, formula = Surv(time, status) ~ x + arm, ...) {
  fit <- agreement_fit(formula, cox_family(), data, ...)
  theirs <- partial_fit(formula, data)
  ours <- as.matrix(fit)[, names(coef(theirs)), drop = FALSE]
  expect_agreement(label, ours, coef(theirs), sqrt(diag(vcov(theirs))))
  invisible(list(fit = fit, theirs = theirs))
}

for (name in names(baselines)) {
  test_that(paste("coefficients, curves, medians and restricted means agree:", name), {
    withr::local_seed(1)
    data <- hazard_data(3000, baselines[[name]])
    both <- expect_like_coxph(name, data)
    new <- data.frame(x = c(-1, 0, 1), arm = c(0, 1, 0))
    curves <- survival::survfit(both$theirs, new)
    times <- unname(quantile(data$time[data$status], c(0.05, 0.25, 0.5, 0.75, 0.95)))
    predicted <- function(...) matrix(predict(both$fit, new, ..., draws = TRUE), 4 * 1000)
    at <- summary(curves, times = times)
    expect_agreement(paste(name, "survival"), predicted("survival", times = times), c(t(at$surv)),
      limit = 1
    )
    table <- summary(curves, rmean = times[5])$table
    expect_agreement(paste(name, "rmst"), predicted("rmst", times = times[5]), table[, "rmean"])
    expect_agreement(paste(name, "median"), predicted("median"), table[, "median"], limit = 1)
  })

  test_that(paste("a strong effect with no censoring is not biased:", name), {
    withr::local_seed(2)
    expect_like_coxph(paste(name, "strong"), hazard_data(10000, baselines[[name]], 1.5, 0))
  })
}

test_that("100,000 rows show no bias", {
  withr::local_seed(3)
  for (name in c("Weibull 0.3", "log-normal")) {
    expect_like_coxph(paste(name, "100,000"), hazard_data(1e5, baselines[[name]], censored = 0.1),
      iter = 300
    )
  }
})

test_that("strata have baselines of their own", {
  withr::local_seed(4)
  parts <- lapply(names(baselines), \(name) cbind(hazard_data(800, baselines[[name]]), g = name))
  expect_like_coxph("strata", do.call(rbind, parts), Surv(time, status) ~ x + arm + strata(g))
})

test_that("delayed entry and a treatment that begins during follow-up agree", {
  withr::local_seed(5)
  for (name in c("Weibull 0.3", "Weibull 5")) {
    # On the scale of the cumulative hazard, where the baseline is constant.
    rows <- 4000
    x <- rnorm(rows)
    entry <- rexp(rows, 4) * rbinom(rows, 1, 0.5)
    switch <- entry + rexp(rows)
    untreated <- entry + rexp(rows) / exp(0.7 * x)
    treated <- switch + rexp(rows) / exp(0.7 * x - 0.5)
    early <- untreated < switch
    data <- rbind(
      data.frame(x, arm = 0, from = entry, to = pmin(untreated, switch), status = early),
      data.frame(x, arm = 1, from = switch, to = treated, status = TRUE)[!early, ]
    )
    data[c("from", "to")] <- lapply(data[c("from", "to")], baselines[[name]])
    expect_like_coxph(paste(name, "counting"), data, Surv(from, to, status) ~ x + arm)
  }
})

tied_data <- function(visits) {
  data <- hazard_data(3000, identity)
  data$status <- data$status & data$time <= 2
  data$time <- ceiling(pmin(data$time, 2) / 2 * visits)
  data
}

# Efron's correction only approximates this model, which has a row for each visit at risk.
test_that("heavy ties agree with the binomial model of grouped times", {
  withr::local_seed(6)
  for (visits in c(30, 10, 4)) {
    data <- tied_data(visits)
    long <- cbind(data[rep(seq_len(nrow(data)), data$time), ], visit = sequence(data$time))
    theirs <- glm(I(status & visit == time) ~ x + arm + factor(visit), binomial("cloglog"), long)
    table <- coef(summary(theirs))[c("x", "arm"), ]
    ours <- as.matrix(agreement_fit(Surv(time, status) ~ x + arm, cox_family(), data))
    expect_agreement(paste(visits, "distinct times"), ours[, 1:2], table[, 1], table[, 2])
  }
})

test_that("a Gaussian frailty agrees", {
  withr::local_seed(7)
  g <- gl(150, 20)
  data <- cbind(hazard_data(3000, baselines$`Weibull 5`, shift = rnorm(150, 0, 0.6)[g]), g)
  fit <- agreement_fit(Surv(time, status) ~ x + arm + (1 | g), cox_family(), data)
  frailty <- survival::frailty
  theirs <- partial_fit(Surv(time, status) ~ x + arm + frailty(g, "gaussian"), data)
  draws <- as.matrix(fit)
  expect_agreement("frailty", draws[, c("x", "arm")], coef(theirs), sqrt(diag(vcov(theirs))))
  expect_agreement("frailties", draws[, grep("^b\\[", colnames(draws))], theirs$frail)
  expect_agreement("frailty sd", group_sds(fit), sqrt(theirs$history[[1]]$theta))
})
