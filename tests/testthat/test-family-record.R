# Every record in `families` must pass these, so a new family needs no entry here. They compare its
# header and its record with R's own distributions, in helper-families.R.

# Rows repeat, so that a family that allows it has them merged.
contract_problem <- function(record, weighted, rows = 150) {
  x <- matrix(stats::rnorm(40), 20)[sample(20, rows, TRUE), ]
  if (!weighted) x <- x + stats::rnorm(length(x))
  own <- some_auxiliary(record)
  y <- draw_outcomes(record, x[, 1] / 2, own)
  weights <- if (weighted) stats::runif(rows, 0.1, 3)
  offset <- if (weighted) sample(c(0, 0.3), rows, TRUE)
  response <- as_response(record, y) # nolint: object_usage_linter.
  target <- with_example(record, weighted_glm(response ~ x,
    weights = weights, offset = offset, prior = prior_normal(0, 2),
    prior_intercept = prior_normal(0, 3)
  ))
  has_intercept <- is.null(record$vector)
  reference <- function(theta) {
    if (!has_intercept) theta <- c(0, theta)
    own[] <- as.list(theta[-(1:3)])
    eta <- drop(cbind(1, x) %*% theta[1:3]) + (offset %||% 0)
    center <- sum(c(1, colMeans(x)) * theta[1:3])
    sum(
      (weights %||% 1) * reference_of(record)$log_lik(y, eta, own),
      stats::dnorm(theta[2:3], 0, 2, log = TRUE),
      has_intercept * stats::dnorm(center, 0, 3, log = TRUE),
      own_log_prior(own, if (record$link == "identity") y, center, 3)
    )
  }
  list(target = target, reference = reference)
}

expect_header_matches <- function(record, weighted, label) {
  problem <- contract_problem(record, weighted)
  point <- stats::runif(problem$target$dim, 0.3, 0.8)
  if (record$has_cutpoints) point[3:5] <- point[3:5] + -1:1
  # With atoms, the data are stored by columns.
  rates <- ifelse(startsWith(plain_names(problem$target$names), "x"), 1, Inf)
  for (target in list(problem$target, target_sticky(problem$target, rates))) {
    expect_density_and_gradient(target, problem$reference, point, label)
  }
}

test_that("each family's header has the right log likelihood, on every back end", {
  withr::local_seed(1)
  for_each_backend(function(backend) {
    for_each_family(function(record, key) {
      expect_header_matches(record, weighted = FALSE, paste(key, backend))
      expect_header_matches(record, weighted = TRUE, paste(key, backend, "with rows to merge"))
    })
  })
})

test_that("each family's single-precision gradient and curvature agree with its gradient", {
  withr::local_seed(2)
  for_each_backend(function(backend) {
    for_each_family(function(record, key) {
      if (record$least_squares) {
        return()
      }
      engine <- open_engine(contract_problem(record, weighted = TRUE)$target)
      point <- stats::rnorm(engine$dim, 0, 0.3)
      rough <- .Call(C_rough_gradient, engine$handle, point)
      expect_equal(rough, gradient_at(engine, point, NULL), tolerance = 1e-5, label = key)
      at <- coefficient_variables(engine$target$model)
      curvature <- curvature_at(engine, point)[at, at]
      expect_gt(min(eigen(curvature)$values), 0, label = key)
      if (record$log_concave) {
        hessian <- difference_hessian(engine, point, rep(1e-4, engine$dim))
        expect_equal(curvature, hessian[at, at], tolerance = 1e-6, label = key)
      }
    })
  })
})

test_that("each family's header gives the mean and the whole log likelihood, far out too", {
  withr::local_seed(3)
  for_each_backend(function(backend) {
    for_each_family(function(record, key) {
      eta <- c(stats::rnorm(58, 0, 3), -30, 0, 30)
      auxiliary <- some_auxiliary(record, 61)
      positive <- names(record$auxiliary)
      auxiliary[positive] <- lapply(auxiliary[positive], function(value) {
        value * rep_len(c(0.01, 1, if (record$takes_censoring) 10 else 100), 61)
      })
      reference <- reference_of(record)
      gaps <- from_header(record, "mean", eta, auxiliary) / reference$mean(eta, auxiliary) - 1
      expect_lt(max(abs(gaps), na.rm = TRUE), 1e-11, label = key)
      has_limits <- is.null(record$parameters$zero) && !record$family %in% c("categorical", "cox")
      limits <- c(if (has_limits) c(-Inf, Inf), NA_real_)
      own <- some_auxiliary(record, length(limits))
      expect_equal(from_header(record, "mean", limits, own), reference$mean(limits, own))
      for (y in draw_outcomes(record, -1:6 / 3)) {
        exact <- reference$log_lik(y, eta, auxiliary)
        kept <- exact > -1e200
        ours <- from_header(record, "log_lik", eta, auxiliary, y)
        expect_lt(max((abs(ours - exact) / (1 + abs(exact)))[kept]), 1e-10, label = key)
        expect_true(all(ours[!kept] < -1e200), label = key)
      }
    })
  })
})

test_that("each family's header draws outcomes from its law, of the variance in its record", {
  withr::local_seed(3)
  count <- 20000
  for_each_family(function(record, key) {
    for (eta in c(-1, 0.3, if (record$link %in% c("identity", "log")) 4)) {
      auxiliary <- some_auxiliary(record)
      trials <- reference_of(record)[["trials"]] %||% 1
      ours <- from_header(record, "outcome", rep(eta, count), auxiliary) / trials
      theirs <- draw_outcomes(record, rep(eta, count), auxiliary)
      for (cut in unique(stats::quantile(theirs, c(0.05, 0.5, 0.9), type = 1))) {
        if (cut < max(theirs)) expect_mean((ours <= cut) - (theirs <= cut), 0, label = key)
      }
      mu <- reference_of(record)$mean(eta, auxiliary)
      expect_mean(ours, mu, label = key)
      if (is.null(record$variance)) next
      known <- list(trials = trials, known_sd = example_known_sd)
      auxiliary <- c(auxiliary, example_family(record)$settings, known)
      variance <- record$variance(mu, auxiliary) * record$dispersion(auxiliary) / trials
      expect_mean((ours - mu)^2, variance, label = key)
    }
  })
})

test_that("each family recovers a slope with no tuning, and subsamples if it says so", {
  withr::local_seed(4)
  for_each_family(function(record, key) {
    x <- stats::rnorm(2000)
    # Among counts that are often 0 anyway, excess zeros are hard to tell from overdispersion.
    y <- as_response(record, draw_outcomes(record, 0.5 * x + !is.null(record$parameters$zero)))
    target <- with_example(record, target_glm(y ~ x))
    for (subsample in unique(c(FALSE, record$subsamples))) {
      expect_silent(fit <- pdmp_sample(target, zigzag(subsample = subsample), seed = 1))
      draws <- plain_draws(fit)
      expect_lt(abs(mean(draws$x) - 0.5) / stats::sd(draws$x), most_errors, label = key)
    }
    first <- c(if (is.null(record$vector)) "(Intercept)", "x")
    expect_equal(names(draws), c(first, names(some_auxiliary(record))))
  })
})

test_that("each family takes walls, and flat priors if it can check them", {
  withr::local_seed(5)
  for_each_family(function(record, key) {
    x <- stats::rnorm(200)
    y <- as_response(record, draw_outcomes(record, x / 2))
    prior <- if (is.null(record$without_auxiliary)) prior_normal() else prior_flat()
    lower <- stats::setNames(0.5, paste0(reference_of(record)[["prefix"]], "x"))
    expect_silent(
      fit <- with_example(record, pdmp_glm(y ~ x, prior = prior, lower = lower, seed = 1))
    )
    expect_gte(min(plain_draws(fit)$x), 0.5, label = key)
  })
})

test_that("each family's fit with groups, weights and an offset predicts as its reference does", {
  skip_if_not_installed("loo")
  skip_if_not_installed("rstantools")
  withr::local_seed(6)
  for_each_family(function(record, key) {
    data <- data.frame(x = stats::rnorm(80), g = gl(4, 20), w = 1:2, o = stats::runif(80, 0, 0.3))
    y <- draw_outcomes(record, data$x / 2 + data$o)
    data$y <- as_response(record, y)
    fit <- with_example(record, short_glm(y ~ x + offset(o) + (1 | g),
      data = data, weights = if (!record$has_trials) w
    ))
    fit <- unserialize(serialize(fit, NULL))
    draws <- plain_draws(fit)
    eta <- (draws[["(Intercept)"]] %||% 0) + draws$x * data$x[2] + data$o[2] +
      draws[["b[(Intercept) g:1]"]]
    reference <- reference_of(record)
    means <- quietly(rstantools::posterior_epred(fit, newdata = data[2:3, ]))
    if (record$has_categories) means <- apply(means, 1:2, \(p) sum(p * seq_along(p)))
    expect_equal(means[, 1], reference$mean(eta, draws), ignore_attr = TRUE, label = key)
    log_lik <- reference$log_lik(y[2], eta, draws)
    copies <- if (record$has_trials) 1 else 2
    expect_equal(rstantools::log_lik(fit)[, 2], copies * log_lik, ignore_attr = TRUE, label = key)
    waic <- suppressWarnings(loo::waic(fit))$pointwise
    expect_equal(waic[2, "p_waic"], stats::var(log_lik), ignore_attr = TRUE, label = key)
    expect_s3_class(suppressWarnings(loo::loo(fit)), "psis_loo")
    outcomes <- rstantools::posterior_predict(fit, newdata = data[rep(2, 20), ]) /
      (reference[["trials"]] %||% 1)
    expect_mean(rowMeans(outcomes) - reference$mean(eta, draws), 0, label = key)
    longer <- quietly(pdmp_continue(fit, 20))
    expect_equal(names(plain_draws(longer)), names(draws))
    expect_equal(check_family(family(fit)), check_family(example_family(record)))
  })
})

test_that("a record that lacks a part, or repeats another, is an error", {
  whole <- families[["Gamma log"]]
  required <- names(Filter(function(default) identical(deparse(default), ""), formals(new_family)))
  expect_setequal(required, c(
    "family", "link", "constructor", "title", "kernel", "read_response", "variance", "deviance",
    "parameters", "log_concave"
  ))
  for (name in c(required, "without_auxiliary")) {
    expect_error(do.call(new_family, whole[names(whole) != name], quote = TRUE), name)
  }
  expect_error(auxiliary_parameter(), "terms")
  expect_error(linear_parameter("identity", mean, sum, prior_center = mean), "unit")
  expect_error(auxiliary_terms(values = 0.25, weights = 1), "values >= 0.5")
  twice <- list2env(list(define_family_a = function() whole, define_family_b = function() whole))
  expect_error(collect_families(twice), "Two records")
})

test_that("a kernel that is not listed, or has other parameters than its record, is an error", {
  with_kernel <- function(kernel) {
    target <- target_glm(carb ~ wt, poisson(), mtcars)
    spec <- c(list(kernel = kernel), live_parts(target), target)
    .Call(C_open_target, spec, chosen_backend())
  }
  expect_refusal(with_kernel("absent"), "list.h registers the kernel \"absent\"")
  expect_refusal(with_kernel("gamma"), "0 auxiliary parameters in R, but 1 in its header")
})
