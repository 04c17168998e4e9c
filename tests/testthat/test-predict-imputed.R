for (package in c("loo", "mgcv", "rstantools", "survival")) skip_if_not_installed(package)

sets <- imputed_sets(
  g = replace(g, 1:2, k), z = replace(z, 3, k / 4), time = exp(y), kind = cut(y, c(-9, 0, 1, 9))
)

test_that("each draw predicts the rows of its own data set", {
  expect_own_rows <- function(fit, ...) {
    draws <- predict(fit, draws = TRUE, ...)
    expect_equal(c(predict(fit, ...)), c(colMeans(draws)))
    for (k in 1:3) {
      own <- data_set_of(fit) == k
      expected <- predict(fit, sets[[k]], draws = TRUE, ...)
      expect_equal(matrix(draws, nrow(draws))[own, ], matrix(expected, nrow(draws))[own, ])
    }
  }
  grouped <- short_fit(list(y ~ s(x, k = 4) + (z | g) + offset(z), sigma ~ x), data = sets)
  expect_own_rows(grouped)
  expect_own_rows(grouped, re.form = ~ (1 | g), offset = 1)
  expect_own_rows(grouped, type = "response", dpar = "sigma")
  expect_own_rows(short_fit(kind ~ x, categorical_family(), sets), type = "probs")
  expect_own_rows(short_fit(ordered(kind) ~ x, ordinal_family(), sets), type = "probs")
  hazards <- short_fit(survival::Surv(time) ~ x + survival::strata(g == 1), cox_family(2), sets)
  expect_own_rows(hazards, type = "survival", times = c(0.5, 1))
})

test_that("the data sets do not share the noise of their outcomes", {
  fit <- short_fit(y ~ x, data = sets)
  noise <- rstantools::posterior_predict(fit, seed = 1) - rstantools::posterior_epred(fit)
  noise <- noise / as.matrix(fit)[, "sigma"]
  own <- split(noise, data_set_of(fit))
  expect_lt(abs(cor(own[[1]], own[[2]])), 4.5 / sqrt(length(own[[1]])))
})

test_that("cross-validation averages over data sets, and leaves imputed responses out", {
  fit <- quietly(pdmp_glm(y ~ x, data = imputed_sets(y = replace(y, 4:5, k)), iter = 300, seed = 1))
  average <- function(criterion) {
    each <- lapply(imputation_fits(fit), function(own) quietly(criterion(own))$pointwise)
    Reduce(`+`, each)[-(4:5), ] / 3
  }
  expect_message(found <- loo::loo(fit), "averages the results of each row. It leaves out 2 rows")
  expect_equal(found$pointwise[, -2], average(loo::loo)[, -2])
  expect_equal(suppressMessages(quietly(loo::waic(fit)))$pointwise, average(loo::waic))

  withr::local_seed(1)
  folds <- suppressMessages(quietly(loo::kfold(fit, folds = rep(1:2, 19), save_fits = TRUE)))
  held <- setdiff(1:40, 4:5)[folds$fits[[1, "omitted"]]]
  refits <- imputation_fits(folds$fits[[1, "fit"]])
  expect_equal(unname(which(weights(refits[[3]]) == 0)), held)
  densities <- sapply(1:3, function(k) {
    rows <- imputation_fits(fit)[[k]]$variables[held, ]
    log(colMeans(exp(rstantools::log_lik(refits[[k]], rows))))
  })
  expect_equal(folds$pointwise[c(TRUE, FALSE), "elpd_kfold"], unname(rowMeans(densities)))
  expect_error(loo::loo(short_fit(y ~ x, data = imputed_sets(y = y + k))), "every row differs")
})
