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

test_that("smoothing is loo's for light, heavy, tied and very wide log likelihoods", {
  withr::local_seed(1)
  for_each_backend(function(backend) {
    for (rows in c(6, 25, 1000)) {
      z <- matrix(stats::filter(stats::rnorm(2 * rows * 6), 0.6, "recursive"), 2 * rows)
      values <- cbind(
        1e-4 * z[, 1], z[, 2] - 50, -z[, 3]^2, -3 * z[, 4]^4, -round(z[, 5]^2, 1), -exp(z[, 6])
      )
      # Later versions of loo take likelihoods that are all tiny for a constant.
      likelihoods <- exp(sweep(values, 2, apply(values, 2, max)))
      r_eff <- loo::relative_eff(likelihoods, rep(1:2, each = rows))
      theirs <- suppressWarnings(loo::loo(values, r_eff = r_eff, save_psis = TRUE))
      source <- new_source(array(values, c(rows, 2, 6)), 1:6)
      ours <- leave_one_out(list(source = source), 2, save_weights = TRUE)
      expect_equal(ours$r_eff, r_eff)
      expect_equal(ours$pareto_k, theirs$diagnostics$pareto_k, tolerance = 1e-6)
      expect_equal(ours$n_eff / theirs$diagnostics$n_eff, rep(1, 6), tolerance = 1e-6)
      # Of equal draws, either may get the larger weight.
      expect_equal(psis_object(ours)$log_weights[, -5], theirs$psis_object$log_weights[, -5])
      expect_equal(attributes(psis_object(ours)), attributes(theirs$psis_object))
      expect_equal(ours$elpd, unname(theirs$pointwise[, "elpd_loo"]))
      errors <- unname(theirs$pointwise[-4, "mcse_elpd_loo"])
      expect_equal(ours$mcse[-4] / errors, rep(1, 5), tolerance = 1e-5)
    }
  })
})

test_that("the tail is found among many draws, even if evenly spaced ones mislead", {
  withr::local_seed(1)
  z <- stats::rnorm(4096)
  # Every fourth draw is in the sample from which a bound on the tail is guessed.
  values <- cbind(-z^2, round(z, 1), z - 2 * (seq_along(z) %% 4 == 1), -100 * z^2)
  r_eff <- loo::relative_eff(exp(values), rep(1:2, each = 2048))
  theirs <- suppressWarnings(loo::loo(values, r_eff = r_eff))
  for_each_backend(function(backend) {
    ours <- leave_one_out(list(source = new_source(array(values, c(2048, 2, 4)), 1:4)), 2)
    expect_equal(ours$pareto_k, theirs$diagnostics$pareto_k, tolerance = 1e-6)
    expect_equal(ours$elpd, unname(theirs$pointwise[, "elpd_loo"]))
  })
})

# The log predictive density of the counts `held` given the others, by quadrature.
exact_elpd <- function(counts, held) {
  rate <- exp(seq(-4, 5, by = 0.005))
  weights <- stats::dnorm(log(rate), 0, 2.5) *
    vapply(rate, function(r) prod(stats::dpois(counts[-held], r)), 0)
  vapply(counts[held], function(y) log(sum(weights * stats::dpois(y, rate)) / sum(weights)), 0)
}

test_that("`k_threshold` gives a row of high k the estimate of a fit without it", {
  withr::local_seed(1)
  counts <- c(1, 2, 0, 1, 3, 12)
  fit <- pdmp_glm(counts ~ 1, poisson(), seed = 1)
  plain <- quietly(loo::loo(fit))
  threshold <- mean(sort(plain$diagnostics$pareto_k)[5:6])
  expect_message(refitted <- loo::loo(fit, k_threshold = threshold), "again for 1 row")
  expect_equal(refitted$pointwise[-6, ], plain$pointwise[-6, ])
  expect_equal(refitted$diagnostics$pareto_k[6], 0)
  gap <- refitted$pointwise[[6, "elpd_loo"]] - exact_elpd(counts, 6)
  expect_lt(abs(gap) / refitted$pointwise[[6, "mcse_elpd_loo"]], most_errors)
  expect_equal(elpd(refitted), sum(refitted$pointwise[, "elpd_loo"]))
  expect_refusal(loo::loo(fit, k_threshold = -1), "k_threshold")
})

test_that("kfold() predicts each fold from the others, and counts weights as rows", {
  withr::local_seed(2)
  rows <- data.frame(y = c(0, 1, 2, 4), copies = c(2, 3, 0, 3))
  counts <- rep(rows$y, rows$copies)
  folds <- rep_len(1:3, 8)
  fit <- pdmp_glm(y ~ 1, poisson(), rows, weights = copies, seed = 1)
  result <- loo::kfold(fit, folds = folds, save_fits = TRUE)
  for (k in 1:3) {
    held <- which(folds == k)
    expect_equal(result$fits[[k, "omitted"]], held)
    rate <- exp(draws_of(result$fits[[k, "fit"]]))
    exact <- exact_elpd(counts, held)
    for (j in seq_along(held)) {
      likelihood <- array(stats::dpois(counts[held[j]], rate), dim(rate))
      expect_mean(likelihood, exp(exact[j]))
      expect_equal(result$pointwise[[held[j], "elpd_kfold"]], log(mean(likelihood)))
    }
  }
  expect_output(print(result), "3-fold")
  expect_equal(nrow(loo::loo_compare(result, loo::kfold(fit, K = 3))), 2)
  expect_refusal(loo::kfold(fit, folds = 1:3), "8 observations")
  expect_refusal(loo::kfold(fit, K = 1), "`K`")
})

test_that("kfold() scores the rows of categories, hazards, known sds and a varying sigma", {
  skip_if_not_installed("survival")
  withr::local_seed(4)
  cars <- transform(mtcars, gear = factor(gear), se = 1 + carb / 4)
  models <- alist(
    pdmp_glm(list(mpg ~ wt, sigma ~ wt)), pdmp_glm(mpg ~ wt + (1 | gear), known_sd = se),
    pdmp_glm(gear ~ wt, categorical_family()), pdmp_glm(cbind(cyl, carb) ~ wt, beta_binomial()),
    pdmp_glm(cbind(cyl, carb, vs) ~ wt, categorical_family()),
    pdmp_glm(survival::Surv(wt, mpg, carb > 1) ~ vs + survival::strata(am), cox_family(2))
  )
  for (model in models) {
    fit <- quietly(eval(as.call(c(as.list(model), data = quote(cars), iter = 50, warmup = 100))))
    result <- quietly(loo::kfold(fit, folds = rep(1:2, 16), save_fits = TRUE))
    second <- result$fits[[2, "fit"]]
    log_lik <- rstantools::log_lik(second, cars[c(FALSE, TRUE), ])
    scores <- result$pointwise[c(FALSE, TRUE), "elpd_kfold"]
    expect_equal(scores, log(colMeans(exp(log_lik))), ignore_attr = TRUE, label = deparse1(model))
    points <- as.matrix(second)[c(1, 200), ]
    lost <- log_density(fit$target, points) - log_density(second$target, points)
    expect_equal(diff(lost), diff(rowSums(log_lik[c(1, 200), ])), label = deparse1(model))
  }
})

test_that("a refit keeps the priors, walls and atoms, and can leave out whole groups", {
  weights <- rep(c(1, 0, 1, 1), 8)
  fixed <- list(
    prior = prior_spike_slab(0.4, 2), prior_intercept = prior_normal(20, 9),
    prior_aux = prior_student_t(3), upper = c(wt = 1), data = mtcars
  )
  for (formula in c(mpg ~ 0 + wt + qsec, mpg ~ 0 + wt + qsec + (1 | gear))) {
    whole <- do.call(target_glm, c(formula, fixed))
    fewer <- do.call(target_glm, c(formula, fixed, list(weights = weights)))
    expect_same_posterior(reweighted_target(whole, weights), fewer)
    expect_equal(reweighted_target(whole, weights)$constraints, fewer$constraints)
  }
  withr::local_seed(3)
  fit <- pdmp_glm(weight ~ Time + (1 | Diet), data = ChickWeight, seed = 1)
  by_group <- loo::kfold(fit, folds = ChickWeight$Diet, save_fits = TRUE)
  draws <- as.array(by_group$fits[[1, "fit"]])
  scores <- draws[, , "b[(Intercept) Diet:1]"] / sqrt(draws[, , dim(draws)[3]])
  expect_law(scores, list(mean = 0, variance = 1, quantile = stats::qnorm))
  expect_lt(elpd(by_group), elpd(loo::loo(fit)))
})

test_that("leave-one-out predictions and R2 are those of loo's weights", {
  psis <- loo::loo(line, save_psis = TRUE)$psis_object
  mu <- unname(rstantools::posterior_epred(line))
  ratios <- -unname(rstantools::log_lik(line))
  for (type in c("mean", "var", "quantile")) {
    theirs <- suppressWarnings(
      loo::E_loo(mu, psis, type = type, probs = c(0.2, 0.7), log_ratios = ratios)
    )
    expect_equal(rstantools::loo_linpred(line, type, c(0.2, 0.7)), theirs)
  }
  expected <- rstantools::loo_linpred(line)$value
  outcomes <- rstantools::loo_predict(line, seed = 1)$value
  expect_mean(outcomes - expected, 0)
  limits <- rstantools::loo_predictive_interval(line, 0.5, seed = 1)$value
  expect_equal(colnames(limits), c("25%", "75%"))
  expect_mean(rowMeans(limits) - expected, 0)

  r2 <- rstantools::loo_R2(line, seed = 1)
  withr::local_seed(1)
  bootstrap <- replicate(4000, {
    spread <- stats::cov.wt(cbind(cars$dist - expected, cars$dist), stats::rexp(50))$cov
    1 - spread[1, 1] / spread[2, 2]
  })
  expect_mean(r2, mean(bootstrap), stats::sd(bootstrap) / sqrt(4000))
})

test_that("the Pareto k of a left-out prediction is that of the raw ratios", {
  data <- data.frame(x = c(1:14, 40), y = c(sin(1:14), 9))
  fit <- pdmp_glm(y ~ x, data = data, seed = 1)
  ratios <- -unname(rstantools::log_lik(fit))
  eta <- unname(rstantools::posterior_linpred(fit))
  psis <- quietly(loo::loo(fit, save_psis = TRUE))$psis_object
  theirs <- suppressWarnings(loo::E_loo(eta, psis, log_ratios = ratios))
  expect_equal(rstantools::loo_linpred(fit)$pareto_k, theirs$pareto_k)
  expect_gt(theirs$pareto_k[15], 0.7)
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
  expect_refusal(loo::loo_compare(line, "waic"), "fits or results")
  by_waic <- suppressWarnings(loo::loo_compare(flat, line, criterion = "waic"))
  expect_true("elpd_waic" %in% colnames(by_waic))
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
