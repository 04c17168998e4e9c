# A prediction for some of the fitted rows must be what they got in the fit.
expect_rows_as_fitted <- function(fit, newdata, rows, label = NULL) {
  values <- testthat::expect_silent(predict(fit, newdata))
  testthat::expect_equal(unname(values), unname(predict(fit)[rows]), label = label)
}

test_that("a summary within a term keeps its value in the data", {
  terms <- c(
    "I(wt - mean(wt))", "I((wt - min(wt)) / diff(range(wt)))", "I(wt > median(wt))",
    "I(scale(wt)^2)", "as.numeric(scale(wt))", "log(wt / max(wt))", "poly(wt / sd(wt), 2)",
    "cut(wt, quantile(wt), include.lowest = TRUE)", "hp:I(wt - stats::weighted.mean(wt, hp))",
    "offset(wt - mean(wt))", "I(wt - mean(wt[am == 1]))", "factor(cyl, unique(cyl))",
    "splines::ns(log(wt), 2)", "replace(wt, which(wt > 4), 4)", "ifelse(am == 1, wt, 0)",
    "scale(wt)[, 1]", "base::scale(wt, TRUE, FALSE)", "poly(wt, 2)[, 2]"
  )
  for (term in terms) {
    fit <- short_glm(stats::reformulate(term, "mpg"), data = mtcars)
    for (rows in list(20, c(3, 16, 28))) expect_rows_as_fitted(fit, mtcars[rows, ], rows, term)
  }
  fit <- short_glm(mpg ~ I(wt - mean(wt)), data = mtcars, offset = hp / max(hp), subset = am == 1)
  expect_rows_as_fitted(fit, mtcars[1:2, ], 1:2)
})

test_that("any other term that reads its whole column is named", {
  centre <- function(x) x - mean(x)
  terms <- c(
    "centre(wt)", "rank(wt)", "cumsum(wt)", "ave(wt, am)", "seq_along(wt)", "I(wt/length(wt))",
    "as.numeric(factor(cyl))", "ecdf(wt)(wt)", "c(0, diff(wt))", "with(list(), wt - max(wt))"
  )
  for (term in terms) {
    fit <- short_glm(stats::reformulate(term, "mpg"), data = mtcars)
    for (rows in list(3, 1:10)) {
      expect_warning(
        predict(fit, mtcars[rows, ]), paste0("`", term, "` depends on the other rows"),
        fixed = TRUE, class = "pdmpsplit_warning"
      )
    }
  }
})

test_that("d$x is read from the new rows", {
  claims <- MASS::Insurance
  rates <- short_glm(Claims ~ Age, poisson(), claims, offset = log(claims$Holders))
  expect_equal(predict(rates, transform(claims, Holders = 1)), predict(rates) - log(claims$Holders))
  expect_refusal(predict(rates, claims["Age"]), "`claims\\$Holders`")

  d <- transform(mtcars, cyl = factor(cyl))
  fit <- short_glm(d$mpg ~ d$cyl + I(d[["wt"]] - mean(d$wt)) + offset(d[, "vs"]))
  expect_rows_as_fitted(fit, d[32:1, ], 32:1)
  expect_rows_as_fitted(fit, list(d = d[3:4, ]), 3:4)
  skip_if_not_installed("rstantools")
  expect_equal(
    unname(rstantools::log_lik(fit, d[32:1, ])), unname(rstantools::log_lik(fit)[, 32:1])
  )
})

test_that("a term that cannot come from the new rows is named", {
  other <- transform(mtcars, wt = qsec)
  fit <- short_glm(mpg ~ wt + other$wt, data = mtcars)
  expect_caution(predict(fit, mtcars), "`other\\$wt` takes its rows from elsewhere")
  expect_refusal(predict(fit, mtcars[1:3, ]), "`other\\$wt` takes its rows from elsewhere")
  fit <- short_glm(mpg ~ wt, data = mtcars, offset = rep(0:1, 16))
  expect_caution(predict(fit, mtcars), "`offset = rep\\(0:1, 16\\)` takes its rows")
})

test_that("new times are converted to the units of the data", {
  days <- as.Date("2020-03-01") + cars$speed
  data <- data.frame(
    y = cars$dist, span = as.difftime(cars$speed, units = "days"), day = days,
    time = as.POSIXct(format(days), "Asia/Tokyo")
  )
  rows <- c(1, 25)
  hours <- data.frame(span = as.difftime(24 * cars$speed[rows], units = "hours"))
  for (formula in c(y ~ span, y ~ log(as.numeric(span)))) {
    expect_rows_as_fitted(short_glm(formula, data = data), hours, rows)
  }
  by_day <- short_glm(y ~ day, data = data)
  expect_rows_as_fitted(by_day, data.frame(day = data$time[rows]), rows)
  expect_rows_as_fitted(short_glm(y ~ time, data = data), data.frame(time = days[rows]), rows)
  elsewhere <- data.frame(time = .POSIXct(as.double(data$time[rows]), "UTC"))
  by_month_day <- short_glm(y ~ as.numeric(format(time, "%d")), data = data)
  expect_rows_as_fitted(by_month_day, elsewhere, rows)
  expect_refusal(predict(by_day, data.frame(day = hours$span)), "`day` is in hours, but was a date")
  expect_refusal(predict(by_day, data.frame(day = 3)), "'day'")
  expect_identical(predict(by_day, data.frame(day = NA)), c("1" = NA_real_))
})

test_that("so are clock times and measurements", {
  skip_if_not_installed("hms")
  skip_if_not_installed("units")
  data <- data.frame(
    y = cars$dist, clock = hms::hms(hours = cars$speed), length = units::set_units(cars$speed, "km")
  )
  fit <- short_glm(y ~ clock, data = data)
  expect_rows_as_fitted(fit, data.frame(clock = as.difftime(4, units = "hours")), 1)
  fit <- short_glm(y ~ length, data = data)
  expect_rows_as_fitted(fit, data.frame(length = units::set_units(4000, "m")), 1)
  expect_refusal(predict(fit, data.frame(length = units::set_units(4, "kg"))), "`length` is in kg")
})

test_that("a scaled column and plain numbers stand for each other", {
  data <- within(mtcars, z <- scale(wt))
  fit <- short_glm(mpg ~ z, data = data)
  expect_rows_as_fitted(fit, data.frame(z = data$z[1:2]), 1:2)
  expect_rows_as_fitted(fit, data, 1:32)
  expect_caution(predict(fit, within(mtcars[1:5, ], z <- scale(wt))), "`z` another centre")
  expect_rows_as_fitted(short_glm(mpg ~ z, data = transform(data, z = c(z))), data[1:2, ], 1:2)
})

test_that("text for numbers, and the columns of a matrix, are put right or named", {
  fit <- short_glm(mpg ~ I(hp > 100), data = mtcars)
  expect_rows_as_fitted(fit, data.frame(hp = c("110", "93")), 2:3)
  expect_refusal(predict(fit, data.frame(hp = c("110", "n/a"))), "`hp`.*\"n/a\" in row 2")
  x <- as.matrix(mtcars[c("wt", "hp")])
  expect_rows_as_fitted(short_glm(mtcars$mpg ~ x), list(x = x[1:3, 2:1]), 1:3)
})

test_that("a fit that recorded none of this warns", {
  data <- data.frame(y = cars$dist, x = cars$speed, span = as.difftime(cars$speed, units = "days"))
  as_released <- function(formula) {
    fit <- short_glm(formula, data = data)
    fit$target$model$reader[c("columns", "extracted", "weights_call")] <- list(NULL)
    attr(fit$target$model$reader$terms, "predvars") <- attr(terms(fit), "variables")
    fit
  }
  expect_caution(predict(as_released(y ~ I(x - mean(x))), data[1, ]), "other rows")
  expect_caution(predict(as_released(y ~ span), data[1, ]), "did not record units")
  expect_rows_as_fitted(as_released(y ~ log(x)), data[1:2, ], 1:2)
})

test_that("a difference of times keeps the units that R chose for the data", {
  data <- data.frame(y = cars$dist, start = as.POSIXct("2020-01-01", "UTC") + 86400 * 0:49)
  data$end <- data$start + 3600 * (0:49)^2 + 7200
  terms <- c(
    "I(start - min(start))", "difftime(end, start)", "offset(log(as.numeric(end - start)))"
  )
  for (term in terms) {
    fit <- short_glm(stats::reformulate(term, "y"), data = data)
    expect_rows_as_fitted(fit, data[c(11, 21), ], c(11, 21), term)
  }
})

test_that("a term that reads the codes or the order of a factor gets those of the data", {
  data <- transform(mtcars, size = ordered(cyl))
  codes <- short_glm(mpg ~ as.numeric(size), data = data)
  for (size in list(6, "6", factor(6))) expect_rows_as_fitted(codes, data.frame(size), 1)
  for (size in list(5, "5")) expect_refusal(predict(codes, data.frame(size)), "new level \"5\"")
  order <- short_glm(mpg ~ I(size > "4"), data = data)
  expect_rows_as_fitted(order, data.frame(size = ordered(c(3, 4, 8))), c(3, 3, 5))
})

test_that("a matrix is asked for whole", {
  x <- as.matrix(mtcars[c("wt", "hp")])
  expect_rows_as_fitted(short_glm(mtcars$mpg ~ x[, "wt"]), list(x = x[1:2, ]), 1:2)
  other <- list(x = as.matrix(mtcars[c("hp", "qsec")]))
  expect_caution(predict(short_glm(mtcars$mpg ~ x), other), "`x` has the columns `hp`, `qsec`")
})

test_that("the response of new rows is converted too, but only where it is needed", {
  skip_if_not_installed("rstantools")
  data <- data.frame(x = cars$speed, span = as.difftime(cars$dist, units = "days"))
  fit <- short_glm(as.numeric(span) ~ x, data = data)
  units(data$span) <- "hours"
  expect_equal(rstantools::log_lik(fit, data), rstantools::log_lik(fit))
  expect_rows_as_fitted(fit, transform(data, span = "?"), 1:50)
})
