test_that("a missing target, fit or point is named", {
  needs_target <- list(
    bias_density, bias_expectation, bias_f2, bias_tv, check_gradient, compare_schemes,
    grad_log_density, log_density, rejection_constant, stationary_law, target_bounded, target_sticky
  )
  for (verb in needs_target) expect_refusal(verb(), "is missing")
  for (verb in list(inclusion_probs, pdmp_continue, posterior_moments, sampler_stats, top_models)) {
    expect_refusal(verb(), "`fit` is missing")
  }
  for (verb in list(check_gradient, grad_log_density, log_density)) {
    expect_refusal(verb(target_quartic()), "`x` is missing")
  }
})

test_that("`iter` is checked before the default of `tune_for` uses it", {
  expect_refusal(pdmp_sample(target_quartic(), iter = list(1)), "`iter`")
})

test_that("`limits` without `constraints` is not ignored", {
  expect_refusal(target_bounded(target_quartic(), limits = c(0, 1)), "`lower` and `upper`")
})

test_that("`na.action` is a function or its name, even if no value is missing", {
  for (action in list(NA, NA_character_, "", 3, "na.nonsense", c("na.omit", "na.fail"))) {
    expect_refusal(target_glm(dist ~ speed, data = cars, na.action = action), "`na.action`")
  }
  target <- target_glm(Ozone ~ Temp, data = airquality, na.action = "na.exclude")
  expect_s3_class(target$model$na_action, "exclude")
})

test_that("predictions check the limit on memory that they obey", {
  fit <- short_glm(dist ~ speed, data = cars)
  for (limit in list(NA, "a")) {
    withr::local_options(pdmpsplit.max_bytes = limit)
    expect_refusal(predict(fit, draws = TRUE), "pdmpsplit.max_bytes.*finite number")
  }
})
