skip_if_not_installed("survival")

trial <- withr::with_seed(1, {
  x <- stats::rnorm(40)
  data.frame(x, time = exp(x / 2) * stats::rexp(40), died = rep(c(FALSE, TRUE, TRUE, TRUE), 10))
})

with_status <- function(values, labels = NULL) {
  `$<-`(trial, "status", structure(values[trial$died + 1], labels = labels))
}

fit_to <- function(data, formula = survival::Surv(time, status) ~ x) {
  pdmp_glm(formula, weibull_family(), data, seed = 1)
}

scores <- function(fit, rows) unname(log_lik.pdmp_glm(fit, rows, draws = 20))

by_hand <- function(fit, rows) {
  draws <- unname(as.matrix(fit))[spaced_draws(fit, 20), ]
  vapply(rows, function(row) {
    law <- list(trial$time[row], 1 / draws[, 3], exp(draws[, 1] + draws[, 2] * trial$x[row]))
    if (trial$died[row]) {
      do.call(stats::dweibull, c(law, log = TRUE))
    } else {
      do.call(stats::pweibull, c(law, lower.tail = FALSE, log.p = TRUE))
    }
  }, numeric(20))
}

test_that("every coding of a status gives one posterior, and single new rows are read alike", {
  plain <- fit_to(with_status(c(FALSE, TRUE)))
  for (values in list(0:1, c(1, 2), factor(c("well", "ill"), c("well", "ill")))) {
    data <- with_status(values)
    fit <- expect_silent(fit_to(data))
    expect_identical(as.array(fit), as.array(plain))
    expect_output(print(fit), paste0("An event is a row where `status` is \"?", values[2]))
    for (rows in list(1, 2, c(5, 9), 1:4)) {
      expect_equal(expect_silent(scores(fit, droplevels(data[rows, ]))), by_hand(fit, rows))
    }
    expect_equal(scores(fit, transform(data[1:2, ], status = died)), by_hand(fit, 1:2))
    expect_true(all(is.na(scores(fit, transform(data[1, ], status = NA)))))
    expect_refusal(scores(fit, transform(data[1:2, ], status = 3)), "`status` is 3 in row 1")
  }
})

test_that("a fit that was saved without its status reads it from the rows that it kept", {
  data <- with_status(1:2)
  fit <- fit_to(data)
  fit$target$model$response_form$status <- NULL
  attr(fit$target$model$reader$terms, "predvars") <- attr(terms(fit), "variables")
  recovered <- replace(fit, "target", list(with_facts_of_fit(fit$target, fit)))
  expect_equal(scores(recovered, data[1, ]), by_hand(fit, 1))
  expect_caution(scores(fit, data[1, ]), "did not record which value")
})

test_that("a factor is a status under left censoring too, and bases keep their parameters", {
  data <- with_status(factor(c("before", "seen")))
  fit <- fit_to(data, survival::Surv(time, status, type = "left") ~ poly(x, 2))
  expect_equal(fit$target$model$censoring, ifelse(trial$died, 0, -Inf))
  expect_equal(predict(fit, data[3:4, ]), predict(fit)[3:4])
})

test_that("labels that contradict the codes draw a warning, and serve in new rows", {
  backwards <- with_status(factor(c("Deceased", "Living")))
  expect_caution(fit_to(backwards), "\"Living\" as the event.*status == \"Deceased\"")
  expect_caution(fit_to(with_status(0:1, c(Relapsed = 0, `No relapse` = 1))), "status == 0")
  expect_silent(fit_to(with_status(factor(c("event-free", "not censored")))))
  data <- with_status(1:2, c(Censored = 1, Failed = 2))
  fit <- expect_silent(fit_to(data))
  expect_output(print(fit), "is 2 \\(\"Failed\"\\)")
  rows <- transform(data[1:2, ], status = c("Censored", "Failed"))
  expect_equal(scores(fit, rows), by_hand(fit, 1:2))
  rows$status <- structure(2:1, labels = c(Censored = 2, Failed = 1))
  expect_equal(scores(fit, rows), by_hand(fit, 1:2))
})

test_that("a status with other codes is refused, unless `subset` leaves two", {
  data <- transform(trial, status = rep(c(0, 2, 1, 2), 10))
  expect_refusal(fit_to(data), "holds 0, 1, 2, .*status == 2")
  expect_refusal(fit_to(with_status(c(0, 2))), "holds 0, 2, ")
  expect_refusal(fit_to(with_status(c("dead", "fine"))), "status == \"dead\"")
  expect_refusal(fit_to(transform(data, status = factor(status))), "factor of two levels")
  data$status <- rep(c(1, 2, 9, 2), 10)
  formula <- survival::Surv(time, status) ~ x
  target <- target_glm(formula, weibull_family(), data, subset = status < 9)
  expect_equal(target$model$censoring, rep(c(Inf, 0, 0), 10))
})

test_that("durations count in their own unit, which new rows and `times` are converted to", {
  data <- transform(trial, status = died, time = as.difftime(time, units = "weeks"))
  fit <- fit_to(data)
  expect_output(print(fit), "The response is in weeks")
  units(data$time) <- "days"
  expect_equal(scores(fit, data[1:2, ]), by_hand(fit, 1:2))
  expect_equal(
    predict(fit, type = "survival", times = as.difftime(14, units = "days")),
    predict(fit, type = "survival", times = 2)
  )
  expect_equal(target_glm(time ~ x, lognormal_family(), data)$model$response, 7 * trial$time)
  data$end <- as.difftime(48 * as.double(data$time), units = "hours")
  between <- target_glm(survival::Surv(time, end, type = "interval2") ~ x, weibull_family(), data)
  expect_equal(between$model$censoring, rep(log(2), 40))
})

test_that("only an argument of Surv() that reads other rows draws that warning", {
  data <- transform(trial, end = ifelse(died, time + 0.1, NA), code = 3 * died)
  for (formula in c(
    survival::Surv(time, end, type = "interval2") ~ x,
    survival::Surv(time, time + 1, code, type = "interval") ~ x
  )) {
    fit <- fit_to(data, formula)
    expect_equal(expect_silent(scores(fit, data[1:3, ])), scores(fit, NULL)[, 1:3])
  }
  ranked <- fit_to(data, survival::Surv(rank(time), died) ~ x)
  expect_caution(scores(ranked, data[1:3, ]), "`rank\\(time\\)` depends on the other rows")
})

test_that("Surv() under another name is read alike, and out of sight it draws a warning", {
  data <- with_status(1:2)
  timed <- survival::Surv
  for (formula in c(timed(time, status) ~ x, I(survival::Surv(time, status)) ~ x)) {
    fit <- fit_to(data, formula)
    expect_equal(scores(fit, data[1, ]), by_hand(fit, 1))
  }
  hidden <- fit_to(data, identity(survival::Surv(time, status)) ~ x)
  expect_caution(scores(hidden, data[1, ]), "`status` is 1 in all rows")
  weeks <- transform(data[1, ], time = as.difftime(time, units = "weeks"))
  expect_caution(scores(fit, weeks), "had no unit in the data")
})

test_that("a column that Surv() made from a factor of two levels is right censoring", {
  data <- with_status(factor(c("alive", "dead")))
  data$y <- survival::Surv(data$time, data$status)
  fit <- fit_to(data, y ~ x)
  expect_output(print(fit), "`y` is \"dead\"")
  expect_equal(scores(fit, data[1:2, ]), by_hand(fit, 1:2))
  data$y <- survival::Surv(data$time, stats::relevel(data$status, "dead"))
  expect_refusal(scores(fit, data[1:2, ]), "other levels")
  expect_caution(fit_to(data, y ~ x), "suggest the opposite")
})

test_that("a predictor that reads the time or the status draws a warning, in any formula", {
  data <- transform(trial, entry = time / 2, years = time / 2, g = gl(4, 10))
  read <- function(...) target_glm(list(...), weibull_family(), data)
  surv <- survival::Surv
  seen <- function(name) paste0("`", name, "` is part of the outcome and also a predictor")
  expect_warning(read(surv(time, died) ~ x + x:log(time)), seen("time"))
  expect_warning(read(surv(time / 7, died) ~ x + offset(log(time))), seen("time"))
  expect_warning(read(surv(entry, time, died) ~ (0 + time | g)), seen("time"))
  expect_warning(read(surv(time, died) ~ x, sigma ~ died), seen("died"))

  expect_no_warning(read(surv(entry, time, died) ~ x:entry))
  expect_no_warning(read(surv(entry + years, died) ~ entry))
  expect_no_warning(read(surv(time, died) ~ x + time - time))
  expect_no_warning(read(surv(data$time, data$died) ~ data$x))
  expect_no_warning(target_glm(surv(time, died) ~ ., cox_family(), trial))
})
