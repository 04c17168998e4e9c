cells <- data.frame(x = c(0.5, 1, 2, 4), yes = c(0, 2, 3, 5), no = c(4, 3, 1, 0))
trials <- data.frame(
  x = rep(c(cells$x, cells$x), c(cells$yes, cells$no)), y = rep(1:0, c(10, 8))
)
# Priors that do not depend on how the rows are laid out.
fixed <- function(...) weighted_glm(..., prior = prior_normal(), prior_intercept = prior_flat())

test_that("every form of a binomial response gives the same posterior", {
  plain <- fixed(y ~ x, binomial(), trials)
  forms <- list(
    fixed(y == 1 ~ x, binomial(), trials),
    fixed(as.integer(y) ~ x, "binomial", trials),
    fixed(factor(y, labels = c("no", "yes")) ~ x, binomial, trials),
    fixed(factor(y, c(0, 5, 1)) ~ x, binomial(), trials),
    fixed(ifelse(y == 1, "yes", "no") ~ x, binomial(), trials),
    fixed(cbind(yes, no) ~ x, binomial(), cells),
    fixed(yes / (yes + no) ~ x, binomial(), cells, weights = yes + no),
    fixed(cbind(yes, no) ~ x, binomial(), rbind(cells, c(9, 0, 0)))
  )
  for (form in forms) expect_same_posterior(form, plain)
})

test_that("ones stay ones", {
  for (y in list(rep(1, 20), rep(TRUE, 20), factor(rep("yes", 20), c("no", "yes")))) {
    expect_gt(coef(short_glm(y ~ 1, binomial())), 2)
  }
  y <- factor(rep("yes", 20))
  expect_refusal(target_glm(y ~ 1, binomial()), "`y` must have two levels, but has 1")
})

test_that("a response that does not suit its family is named", {
  refuse <- function(outcome, family, reason, ...) {
    expect_refusal(target_glm(outcome ~ 1, family, ...), paste0("response `outcome` .*", reason))
  }
  refuse(c(0.2, 1, 0), binomial(), "need the trials")
  refuse(c(0.3, 1, 0), binomial(), "whole number of successes", weights = c(2, 2, 2))
  refuse(c(1, 2, 2), binomial(), "from 0 to 1")
  refuse(c("a", "b", "c"), binomial(), "two levels, but has 3")
  refuse(cbind(1:2, c(-1, 2)), binomial(), "counts")
  refuse(cbind(1:2, 1:2, 1:2), binomial(), "two columns")
  refuse(c(1, -1), poisson(), "holds -1")
  refuse(c(1, 2.5), poisson(), "holds 2.5")
  refuse(factor(1:3), gaussian(), "numeric")
  refuse(c(2, 2, 2), gaussian(), "exactly")
})

test_that("a missing value drops its row from everything, and the fit says so", {
  data <- transform(mtcars, w = gear, o = vs / 2)
  data$wt[1] <- data$w[2] <- data$o[3] <- data$carb[4] <- NA
  model <- function(data, ...) target_glm(carb ~ wt, poisson(), data, weights = w, offset = o, ...)
  expect_same_posterior(model(data), model(data[-(1:4), ]))
  fit <- short_run(model(data))
  expect_equal(nobs(fit), 28)
  expect_output(print(fit), "28 rows \\(4 more dropped")
  expect_equal(unname(which(is.na(predict(short_run(model(data, na.action = na.exclude)))))), 1:4)
  expect_refusal(model(data, na.action = na.fail), "missing values")
  expect_refusal(model(data, na.action = na.pass), "`carb` is NA in row Hornet 4 Drive")
})

test_that("Inf is an error that names the column", {
  expect_refusal(target_glm(mpg ~ log(am), data = mtcars), "`log\\(am\\)` is -Inf in row Hornet 4")
  expect_refusal(target_glm(mpg ~ wt, data = mtcars, weights = 1 / am), "`weights` is Inf")
  expect_refusal(target_glm(mpg ~ wt, data = mtcars, offset = log(am)), "`offset` is -Inf")
  expect_refusal(target_glm(1 / am ~ wt, data = mtcars), "`1/am` is Inf")
})

test_that("weights repeat rows, and zero weights drop them", {
  for (family in all_families) {
    cars <- cars_for(family)
    repeated <- cars[rep(1:32, cars$carb), ]
    weighted <- fixed(am ~ wt, family, cars, weights = carb)
    # The prior of sigma follows the unweighted response.
    if (family$family == "gaussian") {
      weighted$model$auxiliary_priors[[1]]$rate <- 1 / stats::sd(repeated$am)
    }
    expect_same_posterior(weighted, fixed(am ~ wt, family, repeated))
    dropped <- target_glm(am ~ wt, family, cars, subset = cyl > 4)
    expect_same_posterior(target_glm(am ~ wt, family, cars, weights = 1 * (cyl > 4)), dropped)
    wild <- transform(cars, wt = ifelse(cyl > 4, wt, 1e200))
    expect_same_posterior(target_glm(am ~ wt, family, wild, weights = 1 * (cyl > 4)), dropped)
  }
  expect_refusal(
    target_glm(am ~ wt, data = mtcars, weights = -am), "`weights` must not be negative"
  )
  expect_refusal(target_glm(am ~ wt, data = mtcars, weights = 0 * am), "No rows")
})

test_that("columns and formulas are read as glm() reads them", {
  skip_if_not_installed("tibble")
  withr::local_seed(1)
  data <- tibble::tibble(
    count = stats::rpois(500, 20), whole = sample(5L, 500, TRUE),
    word = sample(c("a", "b", "c"), 500, TRUE), day = as.Date("2020-01-01") + 1:500,
    level = factor(sample(c("u", "v"), 500, TRUE), c("unused", "u", "v")),
    rank = ordered(sample(3, 500, TRUE)), flag = stats::runif(500) > 0.5,
    "body mass" = stats::rnorm(500), sigma = stats::rnorm(500)
  )
  data[["d\u00e9bit"]] <- stats::runif(500)
  formulas <- list(
    count ~ ., count ~ poly(whole, 2) * word, count ~ 0 + word + `body mass`, count ~ 1,
    count ~ level + offset(log(whole))
  )
  for (formula in formulas) {
    for (family in list(poisson(), gaussian())) {
      fit <- pdmp_glm(formula, family, data,
        prior = prior_flat(), prior_intercept = prior_flat(), iter = 1000, seed = 1
      )
      classic <- stats::glm(formula, family, data)
      expect_named(coef(fit), names(coef(classic)))
      expect_lt(max(abs(coef(fit) - coef(classic)) / sqrt(diag(vcov(classic)))), 0.15)
    }
  }
})

test_that("bad model arguments are named", {
  expect_refusal(pdmp_glm(), "`formula` is missing")
  expect_refusal(pdmp_glm(~wt, data = mtcars), "needs a response")
  expect_refusal(pdmp_glm(mpg ~ 0, data = mtcars), "no coefficient")
  expect_refusal(pdmp_glm(mpg ~ other, data = mtcars), "other")
  expect_refusal(pdmp_glm(mpg ~ wt, data = mtcars[0, ]), "No rows")
  expect_refusal(pdmp_glm(mpg ~ wt, mtcars), "`family`")
  expect_refusal(pdmp_glm(mpg ~ wt, inverse.gaussian(), mtcars), "not supported")
  expect_refusal(
    pdmp_glm(mpg ~ factor(am), data = mtcars, subset = am == 1), "`factor\\(am\\)` has only"
  )
  expect_refusal(pdmp_glm(mpg ~ wt, data = mtcars, iterations = 10), "`iterations`")
})

test_that("weights that undo the trials leave the proportions as they are", {
  data <- data.frame(x = seq(-2, 2, length.out = 128), yes = rep_len(0:4, 128))
  for (family in all_families[1:2]) {
    target <- target_glm(cbind(yes, 4 - yes) ~ x, family, data, weights = rep(0.25, 128))
    expect_same_posterior(target, reference_posterior(cbind(1, data$x), data$yes / 4, family))
  }
})

test_that("a bar within a function is an ordinary \"or\"", {
  expect_equal(target_glm(mpg ~ I(am | vs), data = mtcars)$dim, 3)
})

test_that("a slip in the call or the data is named", {
  expect_refusal(pdmp_glm(mpg ~ wt, mtcars), "`data = `")
  expect_refusal(pdmp_glm(mtcars, mpg ~ wt), "`data = `")
  expect_refusal(pdmp_glm(mpg ~ ., data = transform(mtcars, notes = NA)), "`notes` is empty")
  halves <- transform(mtcars, a = ifelse(am == 1, wt, NA), b = ifelse(am == 0, wt, NA))
  expect_refusal(pdmp_glm(mpg ~ a + b, data = halves), "`a` \\(19\\), `b` \\(13\\)")
  expect_refusal(pdmp_glm(mpg ~ a, data = halves, na.action = na.fail), "missing in `a`")
  expect_refusal(pdmp_glm(mpg ~ wt, data = mtcars, subset = am == 2), "`subset` chooses none")
  expect_refusal(pdmp_glm(mpg ~ log(time), data = mtcars), "no column `time`.*are `mpg`")
  expect_refusal(pdmp_glm(mpg ~ poly(am, 3), data = mtcars), "The term is `poly\\(am, 3\\)`")
})
