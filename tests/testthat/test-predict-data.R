data <- transform(mtcars, gear = factor(gear), wt = replace(wt, 5, NA), unused = 1)

test_that("a fit keeps the variables of its rows as they were, and no others", {
  fit <- quietly(pdmp_glm(log(mpg) ~ poly(hp, 2) + wt + (1 | gear),
    data = data, subset = gear != 5, offset = qsec / 100, iter = 20
  ))
  rows <- droplevels(data[data$gear != 5 & !is.na(data$wt), ])
  expect_equal(fit_data(fit, ""), rows[c("mpg", "hp", "wt", "gear", "qsec")])
  twice <- quietly(pdmp_glm(mpg ~ wt, data = data, subset = c(9, 9, 5, 1:4), iter = 20))
  expect_equal(fit_data(twice, "")$mpg, data$mpg[c(9, 9, 1:4)])
  expect_refusal(data_column(fit, "unused", "x"), "names `unused`, but the model's variables")
})

test_that("other variables come from the global data, if those still match the fit", {
  assign("global_cars", data, globalenv())
  withr::defer(rm("global_cars", envir = globalenv()))
  fit <- quietly(pdmp_glm(mpg ~ wt, data = global_cars, iter = 20))
  fit$variables <- NULL
  expect_equal(data_column(fit, "hp", "x"), data$hp[-5])
  assign("global_cars", transform(data, wt = 2 * wt), globalenv())
  expect_refusal(fit_data(fit, "This"), "This needs the data")
})

test_that("a conditional plot holds the other predictors at typical values", {
  formula <- carb ~ wt * factor(am) + hp + offset(log(cyl)) + (1 | gear)
  fit <- pdmp_glm(formula, poisson(), data, seed = 1)
  quantity <- plotted_quantity(model_of(fit), NULL)
  means <- conditional_means(fit, fit_data(fit, ""), "wt", "am", quantity, 0.8)
  expect_equal(range(means$axis), range(data$wt, na.rm = TRUE))
  rows <- data.frame(wt = means$axis, am = 1, hp = mean(data$hp[-5]))
  rows$cyl <- exp(mean(log(data$cyl[-5])))
  expected <- predict(fit, rows, "response", interval = "credible", level = 0.8, re.form = NA)
  expect_equal(means$band[[2]], expected, ignore_attr = TRUE)

  withr::local_pdf(NULL)
  before <- graphics::par(c("mar", "mfrow", "cex"))
  expect_identical(plot(fit, "conditional"), fit)
  expect_silent(plot(fit, "conditional", variables = "am", by = "hp"))
  expect_equal(graphics::par(c("mar", "mfrow", "cex")), before)
  expect_refusal(plot(fit, "conditional", variables = "cyl"), "variables are `wt`, `am`, `hp`")
  expect_refusal(plot(update(fit, . ~ 1), "conditional"), "no predictor")
  expect_caution(plot(fit, "trace", variables = 1, by = "am"), "`by`")
})

test_that("pp_check() finds `x` and `group` by name, and plot() finds bayesplot's types", {
  skip_if_not_installed("bayesplot")
  fit <- pdmp_glm(mpg ~ wt + gear, data = data, seed = 1)
  check <- function(...) bayesplot::pp_check(fit, "intervals_grouped", ndraws = 9, seed = 1, ...)
  expect_equal(check(x = "wt", group = "gear")$data, check(x = data$wt, group = data$gear)$data)
  expect_s3_class(plot(fit, "areas", pars = "wt"), "ggplot")
  expect_refusal(plot(fit, "no such plot"), "`type`")
})

test_that("glance() and augment() describe the fit and its rows", {
  skip_if_not_installed("generics")
  fit <- pdmp_glm(am ~ wt, binomial(), data, seed = 1)
  expect_equal(as.list(generics::glance(fit)[c("pss", "nobs", "rhat")]), list(
    pss = 20000, nobs = 31, rhat = max(summary(fit)$rhat)
  ))
  rows <- generics::augment(fit, type.predict = "response", interval = "credible", se_fit = TRUE)
  expect_named(rows, c(".rownames", "am", "wt", ".fitted", ".lower", ".upper", ".se.fit", ".resid"))
  expect_equal(rows$.fitted + rows$.resid, data$am[-5])
  expect_equal(generics::augment(fit, data)$.fitted, unname(predict(fit, data)))
  expect_equal(generics::augment(fit, newdata = data[1, ])$.fitted, predict(fit)[[1]])
  expect_refusal(generics::augment(fit, data[1:3, ]), "31 rows")
  line <- pdmp_glm(mpg ~ wt, data = data, seed = 1)
  table <- generics::tidy(line, effects = c("fixed", "ran_pars", "auxiliary"))
  expect_equal(table$term, c("(Intercept)", "wt", "sd__Observation", "sigma"))
  expect_equal(table$estimate, summary(line)$mean[c(1:3, 3)])
})

test_that("data whose response has changed are not taken for the fit's", {
  fit <- pdmp_glm(mpg ~ wt, data = mtcars, seed = 1)
  expect_named(found_data(fit), names(mtcars))
  fit$call$data <- quote(transform(mtcars, mpg = 2 * mpg))
  expect_null(found_data(fit))
})

test_that("a scaled predictor is plotted, and a multilevel fit predicts no rows", {
  withr::local_pdf(NULL)
  fit <- pdmp_glm(mpg ~ z + (1 | cyl), data = within(mtcars, z <- scale(wt)), seed = 1)
  expect_identical(plot(fit, "conditional", variables = "z"), fit)
  expect_length(predict(fit, data.frame(z = 0, cyl = 4)[0, ]), 0)
})
