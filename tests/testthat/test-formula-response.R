test_that("a text response has the same success in every locale, and print() shows it", {
  pairs <- list(
    c("no", "Yes"), c("No", "yes"), c("no", " yes"), c("false", "TRUE"), c("-", "+"),
    c("\u00e9chec", "R\u00e9ussite"), c("\u0434\u0430", "\u041d\u0435\u0442"), c("<=50K", ">50K")
  )
  for (locale in c("C", Sys.getlocale("LC_COLLATE"))) {
    withr::local_collate(locale)
    for (pair in pairs) {
      target <- target_glm(y ~ wt, binomial(), transform(mtcars, y = pair[am + 1]))
      expect_identical(target$model$response, mtcars$am)
    }
  }
  data <- transform(mtcars, y = ifelse(am == 1, "Yes", "no"))
  fit <- short_glm(y ~ wt, binomial(), data)
  expect_output(print(fit), "A success is \"Yes\", and a failure \"no\"")
  expect_output(print(short_glm(factor(y, c("Yes", "no")) ~ wt, binomial(), data)), "is \"no\"")
  skip_if_not_installed("rstantools")
  expect_equal(rstantools::log_lik(fit, data), rstantools::log_lik(fit))
})

test_that("a rounded proportion is the whole count that rounds to it", {
  successes <- function(p, n) target_glm(p ~ 1, binomial(), weights = n)$model$response * n
  expect_equal(successes(c(0.08, 0.33, 0.58, 0.92), rep(12, 4)), c(1, 4, 7, 11))
  expect_equal(successes(c(0.13, 0.12, 0.666, 0.1, 0), c(8, 8, 3, 12, 5)), c(1, 1, 2, 1, 0))
  withr::local_seed(1)
  for (places in 1:4) {
    n <- sample(2:min(10^places - 1, 400), 200, replace = TRUE)
    counts <- stats::rbinom(200, n, 0.4)
    expect_equal(successes(round(counts / n, places), n), counts)
  }
  expect_refusal(successes(c(0.5, 0.37), c(12, 12)), "no count out of 12 rounds to 0.37")
})

test_that("a response that cannot be read says why, and how to mend it", {
  typed <- transform(mtcars, mpg = replace(mpg, 3, "n/a"), carb = replace(carb, 9, "<1"))
  typed$wt[1] <- NA
  expect_refusal(target_glm(mpg ~ wt, data = typed), "`mpg`.*\"n/a\" in row 3")
  expect_refusal(target_glm(factor(carb) ~ wt, poisson(), typed), "\"<1\" in row 9")
  expect_refusal(target_glm(cbind(gear, carb) ~ wt, binomial(), typed), "\"<1\" in row 9")
  expect_refusal(target_glm(replace(am, 4, ".") ~ wt, binomial(), typed), "\".\" in row 4")
  expect_refusal(target_glm(am + 1 ~ wt, binomial(), mtcars), "coded 1 and 2, put it in factor")
  expect_refusal(target_glm(2 * am - 1 ~ wt, binomial(), mtcars), "coded -1 and 1")
  expect_refusal(target_glm(mpg ~ wt, binomial(), mtcars, weights = hp), "percentages")
  expect_refusal(target_glm(am | trials(gear) ~ wt, binomial(), mtcars), "brms.*cbind")
  expect_refusal(target_glm(mpg | weights(gear) ~ wt, data = mtcars), "argument `weights`")
  expect_equal(sum(target_glm(am | vs ~ wt, binomial(), mtcars)$model$response), 20)
  censored <- structure(cbind(time = mtcars$hp, status = mtcars$am), class = "Surv")
  expect_refusal(target_glm(censored ~ 1, binomial()), "censored times")
})
