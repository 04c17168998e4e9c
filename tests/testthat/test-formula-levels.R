test_that("a level for each row is named, unless the rows hold counts", {
  data <- data.frame(mtcars[c("mpg", "wt", "carb")], car = rownames(mtcars))
  expect_caution(target_glm(mpg ~ ., data = data), "`car` has a level for each row")
  expect_silent(target_glm(mpg ~ . - car, data = data))
  expect_silent(target_glm(carb ~ car, poisson(), data))
  expect_caution(target_glm(carb ~ car + wt, poisson(), data), "`car` has a level for each row")
  expect_match(with_column(c(letters, "a", "b")), "`x` has nearly a level for each row")
  expect_match(with_column(as.character(101:130)), "`x`.*level for each row")
})

test_that("levels that differ by case or spaces, or that mean a missing value, are named", {
  expect_match(with_column(rep(c("Male", "male", "female"), 4)), "`x` has the levels.*case or")
  expect_match(with_column(rep(c("a", "a ", "b"), 4), y ~ factor(x)), "\"a\" and \"a \"")
  expect_match(with_column(rep(c("\u00c9t\u00e9", "\u00e9t\u00e9", "hiver"), 4)), "case or spaces")
  expect_match(with_column(rep(c("caf\u00e9", "cafe\u0301", "tea"), 4)), "encoded")
  expect_match(with_column(rep(c("", "a", "b"), 4)), "`x` holds \"\"")
  expect_match(with_column(rep(c("N/A", "a", "b"), 4)), "`x` holds \"N/A\"")
  expect_match(with_column(rep(c("caf\xe9", "CAF\xc9", "tea"), 4)), "case or spaces")
})
