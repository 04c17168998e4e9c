sum_program <- function() read_program("for (i in 1:n) { y[i] <- a[i] + b + t }")

test_that("a program's variables leave out functions and counters", {
  program <- read_program("var v[m]; for (n in 1:n) { for (j in k[n]:2) { y[g[j]] <- exp(c) } }")
  expect_identical(program_variables(program), c("v", "m", "n", "k", "y", "g", "c"))
  expect_identical(program_variables(read_program("for (i in 1:2) {y[i] <- 1} z <- i"))[3], "i")
})

test_that("data become plain doubles", {
  read <- function(value) read_model_data(list(a = value), sum_program())$a
  expect_identical(read(factor(c("z", NA, "b"))), c(2, NA, 1))
  expect_identical(read(c(u = TRUE, v = NA)), c(1, NA))
  expect_identical(read(array(1:8, c(2, 2, 2), list(1:2, 1:2, 1:2))), array(1:8 + 0, c(2, 2, 2)))
  expect_identical(read(scale(1:3)), matrix(c(-1, 0, 1)))
  expect_identical(read(as.Date("1970-01-03")), 2)
  expect_identical(read(data.frame(u = 3:4, v = factor(c("p", "q")))), cbind(c(3, 4), c(1, 2)))
  expect_identical(read(structure(5e-324 * 7, class = "integer64")), 7)
  expect_null(read(NULL))
})

test_that("lists, data frames and environments give the same data", {
  expected <- list(a = c(1, 2), b = c(3, 4))
  expect_identical(read_model_data(data.frame(a = 1:2, b = 3:4), sum_program()), expected)
  scope <- list2env(c(expected, t = t, other = "text"), parent = list2env(list(n = 1)))
  expect_identical(expect_silent(read_model_data(scope, sum_program())), expected)
  expect_length(read_model_data(NULL, sum_program()), 0)
})

test_that("unused data draw a message, and are not checked", {
  expect_message(
    data <- read_model_data(list(i = 1, a = 1, id = "x"), sum_program()), "`i`, `id`",
    class = "pdmpsplit_message"
  )
  expect_identical(data, list(a = 1))
  expect_message(read_model_data(mtcars, sum_program()), "`disp` and 8 more")
})

test_that("data that are not numbers are refused by name", {
  refused <- function(data, cause) expect_refusal(read_model_data(data, sum_program()), cause)
  refused(list(a = "1"), "`a`.*text")
  refused(list(a = data.frame(u = "1")), "`a\\$u`.*text")
  refused(list(a = list(1)), "`a`.*must be numbers")
  refused(list(a = 1, a = 2), "`a` more than once")
  refused(list(a = 1, 2), "element 2")
  refused(c("a", "b"), "`data` must be")
})
