skip_if_not_installed("loo")
skip_if_not_installed("rstantools")
skip_if_not_installed("digest")
source(test_path("fixtures", "elpd-models.R"), local = TRUE)

elpd <- function(result) result$estimates[1, "Estimate"]
line <- pdmp_glm(dist ~ speed, data = cars, iter = 1500, thin = 3, seed = 1)

test_that("elpd agrees with rstanarm's, as does the hash of the response", {
  reference <- utils::read.csv(test_path("fixtures", "rstanarm-elpd.csv"), row.names = 1)
  expect_equal(rownames(reference), names(elpd_models))
  for (model in names(elpd_models)) {
    fit <- do.call(pdmp_glm, c(elpd_models[[model]], iter = 4000, thin = 4, seed = 1))
    # With these few draws, k may pass its limit by chance.
    result <- quietly(loo::loo(fit))
    error <- sqrt(elpd_error(rstantools::log_lik(fit))^2 + reference[model, "error"]^2)
    expect_lt(abs(elpd(result) - reference[model, "elpd"]) / error, most_errors, label = model)
    expect_equal(nrow(result$pointwise), reference[model, "rows"])
    expect_equal(attr(result, "yhash"), reference[model, "y"], label = model)
  }
})

test_that("elpd is that of leaving each row out, by quadrature", {
  counts <- InsectSprays$count[InsectSprays$spray == "C"]
  rate <- exp(seq(-4, 4, by = 0.005))
  prior <- stats::dnorm(log(rate), 0, 2.5)
  evidence <- function(y) log(sum(prior * vapply(rate, function(r) prod(stats::dpois(y, r)), 0)))
  exact <- sum(evidence(counts) - vapply(seq_along(counts), function(k) evidence(counts[-k]), 0))
  fit <- pdmp_glm(counts ~ 1, poisson(), seed = 1)
  expect_lt(abs(elpd(loo::loo(fit)) - exact) / elpd_error(rstantools::log_lik(fit)), most_errors)
})

test_that("results are loo's for the whole matrix, with relative efficiencies", {
  for (draws in c(2000, 1000)) {
    values <- unname(rstantools::log_lik(line, draws = draws))
    r_eff <- loo::relative_eff(exp(values), rep(1:4, each = draws / 4))
    theirs <- suppressWarnings(loo::loo(values, r_eff = r_eff, save_psis = TRUE))
    ours <- loo::loo(line, draws = draws - 1, save_psis = TRUE)
    parts <- c("estimates", "pointwise", "diagnostics")
    expect_equal(unclass(ours)[parts], unclass(theirs)[parts])
    expect_equal(stats::weights(ours$psis_object), stats::weights(theirs$psis_object))
  }
  expect_equal(
    suppressWarnings(loo::waic(line, draws = 1000))$estimates,
    suppressWarnings(loo::waic(values))$estimates
  )
})

test_that("the matrix is never needed, and cores change nothing", {
  expected <- loo::loo(line)
  withr::local_options(pdmpsplit.max_bytes = 1e5)
  expect_equal(loo::loo(line, cores = 2), expected)
  expect_refusal(loo::loo(line, save_psis = TRUE), "fewer `draws`")
})

test_that("weights give the result of repeated rows", {
  copies <- rep(0:3, 8)
  weighted <- short_glm(am ~ qsec, binomial(), mtcars, weights = copies)
  repeated <- short_glm(am ~ qsec, binomial(), mtcars[rep(1:32, copies), ])
  repeated$draws <- weighted$draws
  for (criterion in list(loo::loo, loo::waic, function(x) loo::loo(x, save_psis = TRUE))) {
    results <- lapply(list(weighted, repeated), function(fit) unclass(quietly(criterion(fit))))
    expect_equal(results[[1]], results[[2]])
  }
  expect_refusal(loo::loo(short_glm(mpg ~ wt, data = mtcars, weights = drat)), "whole numbers")
})

test_that("models are compared by name, and only on the same response", {
  flat <- update(line, . ~ 1)
  table <- loo::loo_compare(loo::loo(flat), loo::loo(line))
  # From loo 2.10 on, the names are in a column.
  models <- if (is.data.frame(table)) table$model else rownames(table)
  expect_equal(models, c("line", "flat"))
  expect_equal(loo::loo_compare(flat, line), table)
  expect_warning(loo::loo_compare(line, update(line, sqrt(.) ~ .)), "same y variable")
  expect_refusal(loo::loo_compare(line, criterion = "waic"), "fits or results")
})

test_that("one warning names the rows of high k, and none a row that no draw changes", {
  outlier <- short_glm(y ~ 1, poisson(), data.frame(y = c(1, 2, 0, 1, 300)))
  expect_caution(loo::loo(outlier), "Pareto k is above .*`5`")
  rows <- data.frame(x = rep(0:1, 15), y = rep(0:2, 10))
  result <- expect_silent(loo::loo(pdmp_glm(y ~ 0 + x, poisson(), rows, seed = 1), draws = 2000))
  expect_equal(result$pointwise[[1, "elpd_loo"]], stats::dpois(0, 1, log = TRUE))
})

test_that("any fit that stored log_lik has a loo", {
  y <- c(-1.2, 0.3, 0.8, 1.1, -0.4, 0.1)
  target <- target_gaussian(mean(y), 1 / 6)
  keep <- function(x) c(mean = x, log_lik = stats::dnorm(y, x, log = TRUE))
  fit <- pdmp_sample(target, keep = keep, iter = 2000, seed = 1)
  exact <- sum(stats::dnorm(y, (sum(y) - y) / 5, sqrt(1 + 1 / 5), log = TRUE))
  expect_lt(abs(elpd(loo::loo(fit)) - exact) / elpd_error(rstantools::log_lik(fit)), most_errors)
  expect_refusal(loo::loo(short_run(target)), "log-likelihood of each observation")
  expect_refusal(loo::loo(short_run(target, keep = function(x) c(log_lik1 = -Inf))), "not finite")
  expect_refusal(loo::loo(line, draws = 4), "at least 2 draws")
})
