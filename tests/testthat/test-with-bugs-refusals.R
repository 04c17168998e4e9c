test_that("the arguments of regressions are refused by name, unless they are NULL", {
  fit <- fit_case(occupancy)
  methods <- c(
    posterior_predict.pdmp_model, predictive_interval.pdmp_model, predictive_error.pdmp_model,
    log_lik.pdmp_model
  )
  for (method in methods) {
    expect_refusal(method(fit, newdata = cars), "no `newdata`.*with NA")
    expect_refusal(method(fit, re.form = NA), "`re.form` is for a fit from pdmp_glm")
    expect_refusal(method(fit, colour = 1), "Unknown argument: `colour`")
    expect_true(is.matrix(method(fit, newdata = NULL, draws = 4)))
  }
  expect_refusal(posterior_predict.pdmp_model(fit, cars), "no `newdata`")
})

test_that("the functions of regressions are refused", {
  fit <- fit_case(occupancy)
  for (method in c(predict, fitted, residuals, fixef, ranef, VarCorr, sigma, formula, update)) {
    expect_refusal(method(fit), "needs a fit from pdmp_glm")
  }
})
