# An integer64 as data.table gives it, made from its bytes so that bit64 need not be installed.
integer64_of <- function(values) {
  digits <- outer(0:7, values, function(place, value) (value %/% 256^place) %% 256)
  digits[, is.na(values)] <- c(rep(0, 7), 128)
  bits <- readBin(as.raw(digits), "double", length(values), endian = "little")
  structure(bits, class = "integer64")
}

# Money, stored in cents.
cents_of <- function(values) structure(values * 100, class = "pdmp_test_cents")
.S3method("as.double", "pdmp_test_cents", function(x, ...) unclass(x) / 100)

test_that("64-bit integers are decoded", {
  values <- c(0, 1, -1, 2^31 - 1, 2^31, -2^31, 2^32, -2^32 - 1, 2^53, -3e15, NA)
  expect_identical(plain_numbers(integer64_of(values)), values)
  skip_if_not_installed("bit64")
  expect_identical(plain_numbers(bit64::as.integer64(values)), values)
  drawn <- withr::with_seed(1, bit64::runif64(1000))
  expect_equal(plain_numbers(drawn), suppressWarnings(as.double(drawn)), tolerance = 1e-15)
})

test_that("a class whose storage is not its value gives its numbers, wherever it stands", {
  plain <- transform(mtcars, grams = round(wt * 1e9))
  plain$grams[5] <- NA
  for (disguise in list(integer64_of, cents_of)) {
    data <- plain
    for (name in c("grams", "carb", "gear", "hp", "cyl")) data[[name]] <- disguise(plain[[name]])
    model <- function(formula, data) {
      target_glm(formula, poisson(), data, weights = gear, offset = log(hp), subset = cyl > 4)
    }
    for (formula in c(carb ~ grams, carb ~ log(grams) + I(hp * 0.01), carb ~ poly(hp, 2))) {
      expect_equal(design_of(model(formula, data)), design_of(model(formula, plain)))
      expect_same_posterior(model(formula, data), model(formula, plain), spread = 1e-9)
    }
    outside <- data$hp
    expected <- design_of(target_glm(mpg ~ sqrt(hp), data = plain))
    expect_equal(design_of(target_glm(mpg ~ sqrt(outside), data = plain)), expected)
    expect_equal(design_of(target_glm(data$mpg ~ sqrt(data$hp))), expected)
    expect_equal(design_of(target_glm(mpg ~ sqrt(hp), data = list2env(data))), expected)
    expect_equal(design_of(target_glm(mpg ~ disguise(hp), data = plain))[, 2], plain$hp)

    fit <- short_glm(carb ~ grams, poisson(), plain, offset = log(hp))
    expect_equal(predict(fit, data), predict(fit, plain))
  }
})

test_that("so it does in other arguments", {
  expect_identical(prior_normal(integer64_of(2), integer64_of(3)), prior_normal(2, 3))
  expect_identical(target_bounded(target_quartic(), cents_of(1))$constraints$lower, 1)
  expect_equal(log_density(target_quartic(), integer64_of(2)), log_density(target_quartic(), 2))
  expect_equal(nrow(as.array(short_run(target_quartic(), iter = integer64_of(30)))), 30)
  rounded <- target_function(function(x) integer64_of(-round(x^2)), dim = 1)
  expect_refusal(log_density(rounded, 2), "integer64")
})

test_that("long identifiers that would merge as numbers are named", {
  data <- data.frame(y = sin(1:12))
  data$id <- integer64_of(rep(4e15 + 1:3, 4))
  expect_caution(target_glm(y ~ id, data = data), "`id` holds integers of over 15 digits")
  data$id <- integer64_of(rep(4e15 + 1e6 * 1:3, 4))
  expect_silent(target_glm(y ~ id, data = data))
})

test_that("a response, weights or offset that is computed in such a class gives its numbers", {
  data <- replace(mtcars, "wt", replace(mtcars$wt, 2, NA))
  expected <- target_glm(carb ~ wt, poisson(), data, weights = gear, offset = vs)
  expect_same_posterior(expected, target_glm(
    integer64_of(carb) ~ wt, poisson(), data,
    weights = integer64_of(gear), offset = cents_of(vs)
  ))
})

test_that("64-bit labels and the differences of huge numbers stay exact", {
  skip_if_not_installed("bit64")
  data <- transform(mtcars, id = bit64::as.integer64(cyl * 1e5))
  expect_equal(nobs(short_glm(mpg ~ wt, data = data, subset = id != "400000")), 21)
  data$id <- bit64::as.integer64("1234567890123456780") + data$cyl
  fit <- expect_silent(short_glm(mpg ~ factor(id), data = data))
  expect_identical(names(coef(fit))[2], "factor(id)1234567890123456786")
  expect_equal(predict(fit, data[3:5, ]), predict(fit)[3:5])
  fit <- expect_silent(short_glm(mpg ~ I(id - min(id)), data = data))
  expect_equal(unname(model.matrix(fit)[, 2]), data$cyl - 4)
  expect_equal(predict(fit, data[1:2, ]), predict(fit)[1:2])
})

test_that("64-bit integers are written with all their digits", {
  skip_if_not_installed("bit64")
  text <- c("-9223372036854775807", "-4294967296", "-7", "0", "100000", "9223372036854775807", NA)
  expect_identical(exact_text(bit64::as.integer64(text)), text)
  expect_identical(levels(exact_factor(bit64::as.integer64(rev(text)))), text[1:6])
})
