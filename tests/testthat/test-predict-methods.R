insurance <- MASS::Insurance
fit <- pdmp_glm(Claims ~ District + poly(as.numeric(Age), 2), poisson(), insurance,
  offset = log(Holders), iter = 500, seed = 1
)

test_that("new rows use the new offset, the fitted basis and the fitted levels", {
  classic <- stats::glm(formula(fit), poisson(), insurance, offset = log(Holders))
  classic$coefficients <- coef(fit)
  rows <- transform(insurance[c(20, 21, 60), ], Holders = c(1, 10, 1e4))
  # glm() is right only while `Age` keeps its unused levels, since the model reads its codes.
  expected <- predict(classic, rows)
  expect_equal(predict(fit, rows), expected)
  expect_equal(predict(fit, droplevels(rows)), expected)
  expect_equal(predict(fit, transform(rows, District = as.character(District))), expected)
  expect_equal(predict(fit), predict(classic, insurance))
})

test_that("summaries are those of the draws", {
  rows <- insurance[1:3, ]
  draws <- predict(fit, rows, type = "response", draws = TRUE)
  expect_equal(draws, exp(predict(fit, rows, draws = TRUE)))
  result <- predict(fit, rows, type = "response", se.fit = TRUE, interval = "credible", level = 0.8)
  expect_equal(result$fit[, "fit"], colMeans(draws))
  expect_equal(result$fit[, "upr"], apply(draws, 2, stats::quantile, 0.9))
  expect_equal(result$se.fit, apply(draws, 2, stats::sd))
})

test_that("each link is inverted", {
  for (family in all_families) {
    fit <- short_glm(am ~ wt, family, cars_for(family))
    expected <- colMeans(family$linkinv(predict(fit, mtcars[1:2, ], draws = TRUE)))
    expect_equal(predict(fit, mtcars[1:2, ], type = "response"), expected)
  }
})

test_that("a missing value gives NA, and no rows give nothing", {
  rows <- transform(insurance[1:3, ], Holders = c(5, NA, 5))
  expect_equal(
    unname(is.na(predict(fit, rows, interval = "credible")[, "lwr"])), c(FALSE, TRUE, FALSE)
  )
  expect_length(predict(short_glm(am ~ wt, data = mtcars), mtcars[0, ]), 0)
})

test_that("rows that do not suit the model are refused", {
  expect_refusal(predict(fit, transform(insurance, District = "9")), "District has new level")
  expect_refusal(predict(fit, insurance[c("District", "Age")]), "Holders")
  simple <- short_glm(am ~ wt, data = mtcars)
  expect_refusal(predict(simple, data.frame(wt = "heavy")), "wt")
  expect_refusal(predict(simple, data = mtcars), "Unknown argument: `data`")
  expect_refusal(predict(short_run(simple$target, keep = "wt")), "all coefficients")
  outside <- short_glm(am ~ wt, data = mtcars, offset = mtcars[[8]])
  expect_refusal(predict(outside, mtcars[1:3, ]), "offset")
})

test_that("predictions use what the formula saw, and never a global of the same name", {
  fit_on <- function(training) {
    gears <- training$gear
    short_glm(mpg ~ I(wt - mean(training$wt)) + gears, data = training)
  }
  fit <- fit_on(mtcars)
  assign("training", data.frame(wt = 100), globalenv())
  assign("gears", 1:3, globalenv())
  withr::defer(rm("training", "gears", envir = globalenv()))
  expect_equal(predict(fit, transform(mtcars, gears = gear)[1:3, ]), predict(fit)[1:3])
  expect_refusal(predict(fit, mtcars[1:3, ]), "lacks `gears`")
})

test_that("fitted values, residuals and sigma are close to least squares", {
  fit <- pdmp_glm(dist ~ speed, data = cars, seed = 1)
  classic <- stats::lm(dist ~ speed, cars)
  expect_equal(fitted(fit), fitted(classic), tolerance = 0.01)
  expect_equal(residuals(fit), cars$dist - fitted(fit))
  expect_equal(sigma(fit), mean(draws_of(fit, "sigma")))
})

test_that("a new column of nothing but NA gives NA", {
  rows <- transform(mtcars, cyl = factor(cyl), gear = ordered(gear), vs = as.character(vs))
  fit <- short_glm(mpg ~ wt + cyl + gear + vs, data = rows)
  for (name in c("wt", "cyl", "gear", "vs")) {
    expect_silent(values <- predict(fit, replace(rows[1, ], name, NA)))
    expect_identical(is.na(values), c("Mazda RX4" = TRUE))
  }
})

test_that("fitted() and residuals() answer only the question that was asked", {
  expect_refusal(fitted(fit, newdata = insurance[1:2, ]), "Use predict")
  expect_identical(residuals(fit, type = "response"), residuals(fit))
  expect_refusal(residuals(fit, type = "working"), "`type`")
})
