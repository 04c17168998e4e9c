fit <- pdmp_glm(mpg ~ wt + factor(cyl), data = mtcars, iter = 500, seed = 1)
draws <- as.matrix(fit)

test_that("`pars` and `regex_pars` choose variables", {
  expect_identical(as.matrix(fit, pars = "wt"), draws[, "wt", drop = FALSE])
  expect_identical(as.array(fit, pars = c(5, 2)), as.array(fit)[, , c(5, 2)])
  expect_identical(
    as.data.frame(fit, pars = "sigma", regex_pars = "cyl"), as.data.frame(draws[, c(5, 3, 4)])
  )
  expect_equal(summary(fit, regex_pars = "^w"), summary(fit)[2, ], ignore_attr = "row.names")
  for (convert in list(posterior::as_draws, posterior::as_draws_df, posterior::as_draws_rvars)) {
    expect_identical(posterior::variables(convert(fit, variable = "wt")), "wt")
    expect_length(posterior::variables(convert(fit, variable = "cyl", regex = TRUE)), 2)
  }
  for (method in list(as.array, as.matrix, as.data.frame, summary)) {
    expect_refusal(method(fit, pars = "weight"), "`pars` names `weight`")
    expect_refusal(method(fit, regex_pars = "^z"), "matches none")
  }
  expect_refusal(plot(fit, pars = "weight"), "names `weight`")
  skip_if_not_installed("coda")
  expect_identical(coda::varnames(coda::as.mcmc.list(fit, pars = "wt")), "wt")
})

test_that("vcov() gives correlations when asked", {
  expect_equal(vcov(fit, correlation = TRUE), stats::cov2cor(vcov(fit)))
})

test_that("every method names an argument that it does not use", {
  withr::local_pdf(NULL)
  objects <- list(
    pdmp_fit = fit, pdmp_glm = fit, pdmp_prior = prior_flat(), pdmp_sampler = zigzag(),
    pdmp_target = fit$target
  )
  methods <- asNamespace("pdmpsplit")[[".__NAMESPACE__."]]$S3methods
  # The first two pass their arguments on, and the last is an error in any case.
  others <- c("loo_compare", "pp_check", "model.frame")
  # So are update() and family() for a fit that is no regression.
  exempt <- methods[, 1] %in% others | methods[, 3] %in% c("update.pdmp_fit", "refuse_family")
  # These packages pass their own arguments to every method.
  exempt <- exempt | methods[, 4] %in% c(
    "bayestestR", "datawizard", "DHARMa", "emmeans", "insight", "marginaleffects", "parameters",
    "performance", "priorsense", "projpred"
  )
  tried <- 0
  for (k in which(methods[, 2] %in% names(objects) & !exempt)) {
    method <- get(methods[[k, 3]], asNamespace("pdmpsplit"))
    package <- methods[[k, 4]]
    absent <- !is.na(package) && !nzchar(system.file(package = package))
    if (absent || !"..." %in% names(formals(method))) next
    condition <- tryCatch(
      utils::capture.output(method(objects[[methods[[k, 2]]]], nonsense = 1)),
      pdmpsplit_warning = identity, pdmpsplit_error = identity
    )
    expect_match(toString(condition), "`nonsense`", label = methods[[k, 3]])
    tried <- tried + 1
  }
  expect_gt(tried, 30)
  expect_caution(as.matrix(fit, "wt"), "an unnamed one")
})

test_that("what R's own functions pass on is fine", {
  expect_silent(utils::capture.output(print(list(fit, zigzag()), digits = 4, quote = FALSE)))
  expect_silent(data.frame(fit, stringsAsFactors = FALSE))
  expect_silent(stats::as.formula(fit))
  expect_silent(nobs(fit, use.fallback = TRUE))
  expect_silent(list(coef(fit, complete = FALSE), vcov(fit, complete = FALSE)))
  expect_silent(stats::confint.default(fit))
})

test_that("`$` gives no field by a part of its name", {
  expect_caution(value <- fit$ses, "no field `ses`.*vcov")
  expect_null(value)
  expect_caution(fit$residuals, "Use residuals")
  expect_null(fit$se)
  expect_identical(fit$draws, as.array(fit))
})

test_that("names that contradict the order of a point are refused", {
  target <- target_gaussian(c(a = 1, b = 2, c = 3))
  expect_refusal(log_density(target, c(b = 2, a = 1, z = 3)), "names `b`, `a`, `z`")
  expect_equal(log_density(target, c(a = 0, y = 1, z = 3)), log_density(target, c(0, 1, 3)))
})
