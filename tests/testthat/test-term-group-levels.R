fit_with <- function(ids, formula = y ~ (1 | id)) {
  data <- data.frame(y = rep(c(-3, 0, 3), 6) + sin(1:18), x = cos(1:18))
  data$id <- ids[rep(1:3, 6)]
  attr(data$id, "labels") <- attr(ids, "labels")
  withCallingHandlers(pdmp_glm(formula, data = data, iter = 200, seed = 1),
    pdmpsplit_warning = function(warning) {
      if (grepl("Do not trust", conditionMessage(warning))) invokeRestart("muffleWarning")
    }
  )
}

predict_for <- function(fit, id) unname(predict(fit, list2DF(list(id = id, x = numeric(NROW(id))))))

test_that("a new level that is nearly an old one draws a warning that names both", {
  expect_near <- function(ids, new, old) {
    pattern <- paste0("new level \"", new, "\".* level \"", old, "\"")
    expect_caution(predict_for(fit_with(ids), new), pattern)
  }
  towns <- c("Upper Mill", "Ford", "S07")
  expect_near(towns, "ford", "Ford")
  expect_near(towns, "Upper  Mill ", "Upper Mill")
  expect_near(towns, "S7", "S07")
  expect_near(c("010", "020", "100"), 20, "020")
  expect_near(c(4, 5, 6.5), "05", "5")
  expect_near(c(4, 5, 6.5), "6.50", "6.5")
  expect_caution(predict_for(fit_with(1e5 * 1:3), factor(2e5)), "level \"200000\"")
  expect_near(c(0, 1, 2), TRUE, "1")
  for (new in list(c("Mill", "S70", "S007x"), 7)) expect_silent(predict_for(fit_with(towns), new))
  expect_silent(predict_for(fit_with(c(1, 10, 100)), c(1000, 0.1, 10)))
})

test_that("so does a value label in place of its code, and a code in place of its label", {
  coded <- structure(c(1, 2, 3), labels = c(North = 1, South = 2))
  expect_caution(predict_for(fit_with(coded), "South"), "\"South\".*\"2\" \\(\"South\"\\)")
  expect_caution(predict_for(fit_with(c("South", "East", "West")), coded), "\"2\".*level \"South\"")
  expect_silent(predict_for(fit_with(coded), coded))
})

test_that("long identifiers stay apart, in the fit and in new rows of any type", {
  skip_if_not_installed("bit64")
  expected <- predict_for(fit_with(1:3), 1:4)
  text <- paste0("900719925474099300", 1:4)
  wide <- bit64::as.integer64(text)
  for (formula in c(y ~ (1 | id), y ~ . - id - x + (1 | id))) {
    fit <- expect_silent(fit_with(wide, formula))
    expect_equal(effect_terms(fit)[[1]]$levels, text[1:3])
    expect_equal(expect_silent(predict_for(fit, wide)), expected)
    expect_equal(predict_for(fit, text), expected)
  }
  expect_equal(predict_for(fit_with(text), wide), expected)
  expect_caution(predict_for(fit, 9.007199254740993e18), "Read the column as text")
  expect_refusal(fit_with(wide, y ~ I(id - min(id)) + (1 | id)), "both as a label and as a number")
})

test_that("doubles of 16 digits stay apart within factor(), and longer ones draw a warning", {
  expected <- predict_for(fit_with(1:3), 1:4)
  ids <- 2e15 + 1:4
  for (formula in c(y ~ (1 | id), y ~ (1 | factor(id)))) {
    fit <- expect_silent(fit_with(ids, formula))
    expect_equal(vapply(ids, predict_for, 0, fit = fit), expected)
  }
  expect_length(coef(fit_with(ids, y ~ factor(id))), 3)
  expect_caution(fit <- fit_with(1e17 * 1:3), "a double cannot keep")
  expect_equal(predict_for(fit, paste0(1:4, "00000000000000003")), expected)
})

test_that("fractions that differ only by rounding are one level", {
  expect_equal(effect_terms(fit_with(c(0.1 + 0.2, 0.3, 0.5)))[[1]]$levels, c("0.3", "0.5"))
})

test_that("a group that the dot leaves out may have a new level", {
  fit <- fit_with(c("a", "b", "c"), y ~ . - id + (1 | id))
  expected <- predict_for(fit_with(c("a", "b", "c"), y ~ x + (1 | id)), c("b", "d"))
  expect_equal(predict_for(fit, c("b", "d")), expected)
  expect_equal(unname(predict(fit, data.frame(x = 0), re.form = NA)), expected[2])
})

test_that("a time is the same group alone, in another zone and in another unit", {
  withr::local_seed(1)
  data <- data.frame(step = rep(0:5, 4))
  data$y <- 10 * data$step + stats::rnorm(24)
  data$when <- as.POSIXct("2021-03-01", tz = "UTC") + 6 * 3600 * data$step
  data$since <- as.difftime(12 * data$step, units = "hours")
  fit <- short_glm(y ~ (1 | when), data = data)
  expect_equal(predict(fit, data[5, ]), predict(fit)[5])
  abroad <- transform(data, when = structure(when, tzone = "Etc/GMT-6"))
  expect_equal(predict(fit, abroad), predict(fit))
  fit <- short_glm(y ~ (1 | since), data = data)
  in_days <- transform(data, since = as.difftime(step / 2, units = "days"))
  expect_equal(predict(fit, in_days), predict(fit))
})
