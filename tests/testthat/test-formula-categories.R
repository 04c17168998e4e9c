ordinal_target <- function(y, formula = y ~ 1, ...) {
  target_glm(formula, ordinal_family(), list2DF(list(y = y)), ...)
}

test_that("an order that is only alphabetical, and looks wrong, is shown in a warning", {
  expect_caution(ordinal_target(ordered(c("Low", "Medium", "High"))), "High < Low < Medium.*alpha")
  wrong <- list(
    c("8", "9", "11"), c("5-14", "15-24"), c("None", "1 to 3", "4 or more"), c("$900", "$1,500"),
    c("never", "sometimes", "always"), c("poor sleep", "fair sleep", "good sleep"),
    c("very_dissatisfied", "satisfied"), c("jamais", "parfois", "souvent", "chaque jour"),
    c("S", "M", "L")
  )
  for (labels in wrong) {
    expect_caution(ordinal_target(ordered(labels)), "only alphabetical")
    expect_silent(ordinal_target(ordered(labels, labels)))
  }
})

test_that("an order that the alphabet has right, or that the formula gives, draws none", {
  right <- list(
    c("mild", "moderate", "severe"), LETTERS[1:5], paste("stage", c("I", "II", "III", "IV")),
    c("1 worst", "2 fair", "3 best"), c("0-4", "5-9", "over 9"), c("no", "yes"), paste0("Q", 1:4),
    c("absent", "mild", "moderate", "severe"), c("child", "parent", "retired")
  )
  for (labels in right) expect_silent(ordinal_target(ordered(labels)))
  expect_silent(ordinal_target(c("high", "low"), ordered(y, levels = c("high", "low")) ~ 1))
})

test_that("a missing answer at an end of the order draws a warning", {
  answers <- structure(c(1, 2, 3, 8, 2), labels = c(Bad = 1, Good = 3, Refused = 8))
  expect_caution(ordinal_target(answers), "3 \\(Good\\) < 8 \\(Refused\\), but \"Refused\"")
  expect_caution(ordinal_target(answers, subset = y > 1), "Refused")
  expect_silent(ordinal_target(answers, subset = y < 8))
  expect_caution(ordinal_target(c(-99, 1:4)), "\"-99\" looks like a missing answer")
  labels <- c("No", "Yes", "Do not know")
  expect_caution(ordinal_target(ordered(labels, labels)), "\"Do not know\" looks like")
  expect_silent(ordinal_target(ordered(labels, labels[c(1, 3, 2)])))
  expect_silent(ordinal_target(c(10, 40, 70, 99)))
})

test_that("print() shows the order", {
  sizes <- c("small", "medium", "large")
  data <- data.frame(y = ordered(rep(sizes, 4), sizes))
  fit <- short_glm(y ~ 1, ordinal_family(), data)
  expect_output(print(fit), "Categories: small < medium < large")
})
