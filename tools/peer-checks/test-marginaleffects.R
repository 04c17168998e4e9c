# marginaleffects against calculations by hand from the draws. This file needs no other sampler.

skip_if_not_installed("marginaleffects")
for (name in c("expect", "glm", "families", "marginal")) {
  source(sprintf("../../tests/testthat/helper-%s.R", name), local = TRUE)
}

cars <- transform(mtcars, gear = factor(gear))

test_that("predictions and comparisons are those of the draws, in every family", {
  row <- data.frame(f = factor(2, 1:2), x = 0.5, u = 3, v = 0.4)
  for_each_marginal_fit(function(fit, expected, label) {
    expect_draws <- function(result, draws) {
      draws <- unname(as.matrix(draws))
      expect_equal(effect_draws(result), draws, label = label)
      expect_equal(result$estimate, apply(draws, 2, stats::median), label = label)
    }
    expect_draws(marginaleffects::predictions(fit, newdata = row), expected(row))
    moved <- passing_on(marginaleffects::predictions(fit, newdata = row, offset = -1))
    expect_draws(moved, expected(row, -1))
    rows <- split(fit$variables, seq_len(nrow(fit$variables)))
    average <- function(...) {
      Reduce(`+`, lapply(rows, \(row) expected(utils::modifyList(row, list(...))))) / length(rows)
    }
    expect_draws(marginaleffects::avg_predictions(fit), average())
    contrast <- marginaleffects::avg_comparisons(fit, variables = "f")
    expect_draws(contrast, average(f = 2) - average(f = 1))
  })
})

test_that("a transformed response stays on its own scale", {
  fit <- quietly(pdmp_glm(log(mpg) ~ wt, data = cars, iter = 200, seed = 1))
  found <- marginaleffects::predictions(fit, newdata = data.frame(wt = 2))
  expect_equal(effect_draws(found), as.matrix(fit)[, 1:2] %*% c(1, 2))
})

test_that("`exclude` leaves out the smooths that it names", {
  formula <- mpg ~ am + s(wt, k = 4) + s(hp, k = 4)
  fit <- quietly(pdmp_glm(formula, data = cars, iter = 200, seed = 1))
  draws <- as.matrix(fit)
  rows <- data.frame(am = 1, wt = c(2, 4), hp = 90)
  without <- function(exclude) {
    effect_draws(passing_on(marginaleffects::predictions(fit, newdata = rows, exclude = exclude)))
  }
  line <- draws[, "(Intercept)"] + draws[, "am"]
  expect_equal(without(c("s(wt)", "s(hp)")), cbind(line, line), ignore_attr = TRUE)
  whole <- unname(predict(fit, rows, draws = TRUE))
  expect_equal(without("s(wt)") + without("s(hp)") - line, whole)
  expect_equal(without("s(wt)")[, 1], without("s(wt)")[, 2])
  slope <- passing_on(marginaleffects::avg_slopes(fit, variables = "wt", exclude = "s(wt)"))
  expect_equal(range(effect_draws(slope)), c(0, 0))
  expect_error(without("s(am)"), "`exclude` names `s\\(am\\)`")
})

test_that("an argument that picks a part of the model is honoured or refused", {
  family <- zero_inflated(poisson())
  fit <- quietly(pdmp_glm(carb ~ wt + (1 | gear), family, cars, iter = 200, seed = 1))
  draws <- as.matrix(fit)
  row <- data.frame(wt = 3, gear = "4")
  predicted <- function(..., newdata = row) {
    passing_on(marginaleffects::predictions(fit, newdata = newdata, type = "link", ...))
  }
  fixed <- draws[, 1:2] %*% c(1, 3)
  expect_equal(effect_draws(predicted()), fixed + draws[, "b[(Intercept) gear:4]"])
  expect_equal(effect_draws(predicted(re.form = NA)), fixed)
  expect_equal(effect_draws(predicted(re_formula = NA)), fixed)
  expect_equal(c(effect_draws(predicted(dpar = "zi"))), unname(draws[, "zero_(Intercept)"]))
  expect_error(predicted(component = "zi"), "cannot take `component`")
  expect_error(predicted(include_random = FALSE), "cannot take `include_random`")
  expect_error(passing_on(marginaleffects::avg_slopes(fit, nlpar = "a")), "cannot take `nlpar`")
  unseen <- data.frame(wt = 3, gear = "9")
  expect_error(predicted(newdata = unseen, allow.new.levels = FALSE), "new level")
})
