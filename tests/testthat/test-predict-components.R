component_rows <- withr::with_seed(1, data.frame(
  x = rnorm(60), z = runif(60), g = gl(6, 10), h = gl(3, 1, 60), t = gl(10, 1, 60),
  y = rnorm(60), count = rpois(60, 1), e = runif(60, 1, 2)
))

model_of <- function(...) target_glm(..., data = component_rows)$model

test_that("each formula is split into its fixed side and its bars", {
  model <- model_of(
    count ~ x + s(z, k = 4) + (x || g) + (1 | h / t), hurdle(poisson(), ~ z + (1 | h))
  )
  parts <- formula_parts(model)
  expect_named(parts, c("conditional", "zero_inflated"))
  expect_identical(parts$conditional$fixed, quote(x + s(z, k = 4)))
  expect_setequal(
    vapply(parts$conditional$bars, deparse1, ""), c("1 | g", "0 + x | g", "1 | t:h", "1 | h")
  )
  expect_identical(parts$zero_inflated[1:2], list(fixed = quote(z), bars = list(quote(1 | h))))
})

test_that("a null model keeps the offsets and the terms with levels", {
  model <- model_of(count ~ x + offset(log(e)) + ar1(0 + t | g), poisson())
  expect_identical(null_formula(model)[[3]], quote(1 + offset(log(e)) + ar1(0 + t | g)))
})

test_that("only the terms of the named factors stay in a prediction", {
  model <- model_of(y ~ x + (1 | h / t) + ar1(0 + t | g))
  kept <- function(...) {
    rows <- predicted_rows(model, re_form = groups_formula(model, c(...)))
    vapply(rows$predictors$mu$effects, function(own) own$term$name, "")
  }
  expect_length(kept("x"), 0)
  expect_identical(kept("h"), "h")
  expect_setequal(kept("g", "t"), "ar1(t|g)")
  expect_setequal(kept("h", "t"), c("t:h", "h"))
})

test_that("standardising leaves factors and counts, and refuses what it would get wrong", {
  expect_identical(
    scalable_variables(model_of(y ~ x * h + (1 | g)), TRUE), list(response = "y", predictors = "x")
  )
  counts <- model_of(count ~ x + offset(log(e)), poisson())
  expect_identical(scalable_variables(counts, TRUE), list(predictors = "x"))
  expect_refusal(scalable_variables(model_of(y ~ log(z)), TRUE), "`log\\(z\\)`")
  expect_refusal(scalable_variables(model_of(y ~ x + offset(z)), TRUE), "`offset`")
})

test_that("reported parameters have their components, and the draws that summary() reads", {
  fit <- suppressWarnings(pdmp_glm(
    list(y ~ x + (x | g), sigma ~ z), data = component_rows, iter = 100, warmup = 200, seed = 1
  ))
  table <- parameter_table(fit$target$model)
  table <- table[table$role != "effect", ]
  expect_identical(table$title, c(
    "(Intercept)", "x", "sigma_(Intercept)", "sigma_z", "SD (Intercept)", "SD (x)",
    "Cor (Intercept~x)"
  ))
  expect_identical(table$component, rep(c("conditional", "sigma", "conditional"), c(2, 2, 3)))
  expect_equal(
    unname(colMeans(as.matrix(parameter_fit(fit, table, "")))), summary(fit, pars = table$name)$mean
  )
})

test_that("priors with a bound, a spike or a pole are told from smooth ones", {
  smooth <- function(...) smooth_parameters(target_glm(y ~ x + z, data = component_rows, ...))
  expect_identical(smooth(), c("(Intercept)", "x", "z"))
  expect_identical(smooth(lower = c(z = 0)), c("(Intercept)", "x"))
  expect_identical(smooth(prior = prior_horseshoe()), "(Intercept)")
  expect_identical(smooth(prior = prior_spike_slab(inclusion = c(1, 0.5))), c("(Intercept)", "x"))
})
