fit <- pdmp_glm(mpg ~ wt,
  data = mtcars, weights = gear, precision_weights = FALSE, iter = 1000, seed = 1
)
expect_same_draws <- function(fit, other) testthat::expect_identical(fit$draws, other$draws)
bytes <- function(object) length(serialize(object, NULL))

test_that("an update is the fit of the changed call", {
  expect_same_draws(update(fit), fit)
  local_power <- 2
  changed <- update(fit, log(.) ~ . + I(hp^local_power), subset = cyl > 4, weights = NULL, it = 900)
  expect_same_draws(changed, pdmp_glm(log(mpg) ~ wt + I(hp^local_power),
    data = mtcars, subset = cyl > 4, iter = 900, seed = 1
  ))
  expect_same_draws(update(update(fit, ". ~ . + hp"), . ~ . - hp), fit)
  expect_equal(nobs(update(fit, data = mtcars[1:20, ])), 20)
  expect_equal(
    deparse1(update(fit, . ~ hp, seed = 2, evaluate = FALSE)),
    paste(
      "pdmpsplit::pdmp_glm(formula = mpg ~ hp, data = mtcars, weights = gear,",
      "precision_weights = FALSE, iter = 1000, seed = 2)"
    )
  )
  expect_identical(stats::getCall(pdmp_continue(fit, 10)), stats::getCall(fit))
})

test_that("kept terms keep their constants, and new ones take the caller's", {
  fit_with <- function(k) pdmp_glm(mpg ~ pmin(wt, k), data = mtcars, iter = 1000, seed = 1)
  made <- fit_with(3)
  k <- 4
  expect_same_draws(update(made), made)
  expect_equal(max(design_of(update(made, . ~ . + hp))[, 2]), 3)
  expect_same_draws(update(made, . ~ pmin(wt, k)), fit_with(4))
})

test_that("a call through a wrapper's dots is kept", {
  wrapper <- function(...) pdmp_glm(..., seed = 1)
  wrapped <- wrapper(mpg ~ wt,
    data = mtcars, weights = gear, precision_weights = FALSE, iter = 1000
  )
  expect_same_draws(update(wrapped), fit)
})

test_that("the call holds no data, environment or source", {
  made <- local({
    ballast <- stats::runif(1e5)
    do.call(pdmp_glm, list(
      am ~ wt, binomial("probit"), cbind(mtcars, note = "unused"),
      weights = mtcars$gear, prior = prior_normal(sd = 1), init = function() c(0, 0), seed = 1
    ))
  })
  expect_lt(bytes(made$call), 2000)
  expect_lt(bytes(made) - bytes(made$draws), 5e4)
  expect_refusal(update(made), "no copy of `data`")
  expect_refusal(update(made, data = mtcars, weights = gear), "no copy of `init`")
  expect_same_draws(update(made, data = mtcars, weights = gear, init = function() c(0, 0)), made)

  script <- c(
    paste("#", strrep("x", 1e4)),
    "pdmp_glm(mpg ~ wt, data = mtcars[1:30, ], seed = 1, init = function(chain, b = 1) { 1:3 })"
  )
  sourced <- eval(parse(text = script, keep.source = TRUE))
  expect_lt(bytes(sourced$call), 2000)
  expect_same_draws(update(sourced), sourced)
})

test_that("what cannot be updated is explained", {
  saved <- readRDS(test_path("fixtures", "format-1.rds"))
  expect_refusal(update(saved$logistic$fit), "no call.*am ~ poly\\(wt, 2\\).*binomial")
  expect_refusal(update(saved$gaussian$fit), "pdmp_continue")
  elsewhere <- (function(rows_there) pdmp_glm(mpg ~ wt, data = rows_there, seed = 1))(mtcars)
  expect_refusal(update(elsewhere), "`rows_there`, which does not exist")
  expect_refusal(update(fit, . ~ ., mtcars), "must be named")
  expect_refusal(update(fit, mtcars), "`formula.` must be a formula")
  expect_refusal(update(fit, draws = 10), "has the argument `draws`")
})

test_that("a family that was passed as a value is kept by name", {
  for (family in list(negative_binomial(), Gamma("log"), poisson)) {
    made <- without_notes(do.call(pdmp_glm, list(carb ~ wt, family, quote(mtcars), seed = 1)))
    expect_same_draws(without_notes(update(made)), made)
  }
})
