test_that("contrasts are those of glm(), for new rows too", {
  choices <- list(
    list(tension = "contr.sum"), list(tension = stats::contr.helmert, wool = "contr.SAS"),
    list(tension = cbind(trend = c(-1, 0, 1)))
  )
  for (contrasts in choices) {
    formula <- breaks ~ wool * tension
    fit <- short_glm(formula, poisson(), warpbreaks, contrasts = contrasts)
    classic <- glm(formula, poisson(), warpbreaks, contrasts = contrasts)
    expect_equal(model.matrix(fit), model.matrix(classic), ignore_attr = c("assign", "contrasts"))
    classic$coefficients <- coef(fit)
    expect_equal(predict(fit, warpbreaks[c(1, 50), ]), predict(classic, warpbreaks[c(1, 50), ]))
  }
  model <- function(given) target_glm(breaks ~ tension, data = warpbreaks, contrasts = given)
  expect_refusal(model(list(tensoin = "contr.sum")), "`tensoin`.*factors are `tension`")
  expect_caution(model(list(wool = "contr.sum")), "`wool`, which is not in the model")
  expect_refusal(model("contr.sum"), "named list")
  expect_refusal(model(list(tension = "contr.none")), "contr.none")
  ranked <- data.frame(y = sin(1:300), rank = ordered(rep(1:100, 3)))
  expect_refusal(target_glm(y ~ rank, data = ranked), "`rank` is ordered with 100 levels")
})

test_that("a design past the limit is refused, and its largest term is named", {
  data <- data.frame(y = sin(1:4e4), x = cos(1:4e4), id = paste0("p", 1:2e4), g = gl(200, 200))
  expect_refusal(target_glm(y ~ x + id, data = data), "20,001 columns.*`id` has 19,999")
  expect_refusal(target_glm(y ~ x + id, data = data[1:2e4, ]), "`id`.*pdmpsplit.max_bytes")
  expect_refusal(target_glm(y ~ g * poly(x, 9) * gl(20, 2e3), data = data), "`g:poly.*34,029")

  fit <- short_glm(breaks ~ wool * tension, data = warpbreaks)
  withr::local_options(pdmpsplit.max_bytes = 2000)
  expect_refusal(target_glm(formula(fit), data = warpbreaks), "54 rows and 6 columns")
  expect_refusal(predict(fit, warpbreaks), "Predict fewer rows")
})

test_that("a design made in blocks is that of model.matrix()", {
  data <- data.frame(
    y = sin(1:6000), x = cos(1:6000), word = rep(c("b", "a", "c"), each = 2000), flag = 1:6000 > 9,
    rank = ordered(1:6000 %/% 1500), day = as.Date("2020-01-01") + 1:6000
  )
  frame <- stats::model.frame(y ~ poly(x, 2) * word + flag + rank + day, data)
  contrasts <- list(word = "contr.sum")
  expected <- stats::model.matrix(attr(frame, "terms"), frame, contrasts)
  built <- build_design(frame, attr(frame, "terms"), contrasts, cells = 9000)
  expect_identical(built$design, matrix(expected, 6000))
  expect_identical(built$names, colnames(expected))
  expect_identical(built$contrasts, attr(expected, "contrasts"))
})
