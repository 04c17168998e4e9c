# Every record in `families` must pass these, so a new family needs no entry here. They compare its
# header and its record with R's own distributions, in helper-families.R.

family_object <- function(record) eval(family_code(record), asNamespace("stats"))

for_each_family <- function(check) for (key in names(families)) check(families[[key]], key)

some_auxiliary <- function(record, count = 1) {
  lapply(record$auxiliary, function(parameter) stats::runif(count, 0.7, 3))
}

draw_outcomes <- function(record, eta, auxiliary) reference_of(record)$random(eta, auxiliary)

# Rows repeat, so that a family that allows it has them merged.
contract_problem <- function(record, weighted, rows = 150) {
  x <- matrix(stats::rnorm(40), 20)[sample(20, rows, TRUE), ]
  if (!weighted) x <- x + stats::rnorm(length(x))
  y <- draw_outcomes(record, x[, 1] / 2, some_auxiliary(record, rows))
  weights <- if (weighted) stats::runif(rows, 0.1, 3)
  offset <- if (weighted) sample(c(0, 0.3), rows, TRUE)
  target <- weighted_glm(y ~ x, family_object(record),
    weights = weights, offset = offset, prior = prior_normal(0, 2),
    prior_intercept = prior_normal(0, 3)
  )
  priors <- lapply(record$auxiliary, function(parameter) parameter$prior(record$prior_unit(y)))
  reference <- function(theta) {
    auxiliary <- stats::setNames(as.list(theta[-(1:3)]), names(priors))
    eta <- drop(cbind(1, x) %*% theta[1:3]) + (offset %||% 0)
    sum(
      (weights %||% 1) * reference_of(record)$log_lik(y, eta, auxiliary),
      stats::dnorm(theta[2:3], 0, 2, log = TRUE),
      stats::dnorm(sum(c(1, colMeans(x)) * theta[1:3]), 0, 3, log = TRUE),
      unlist(Map(\(s, law) stats::dgamma(s, law$shape, law$rate, log = TRUE), auxiliary, priors))
    )
  }
  list(target = target, reference = reference)
}

expect_header_matches <- function(record, weighted, label) {
  problem <- contract_problem(record, weighted)
  point <- stats::runif(problem$target$dim, 0.3, 0.8)
  # With atoms, the data are stored by columns.
  for (target in list(problem$target, target_sticky(problem$target, 1))) {
    expect_density_and_gradient(target, problem$reference, point, label)
  }
}

test_that("each family's header has the right log likelihood, on every back end", {
  withr::local_seed(1)
  for_each_backend(function(backend) {
    for_each_family(function(record, key) {
      for (weighted in c(FALSE, TRUE)) expect_header_matches(record, weighted, paste(key, backend))
    })
  })
})

test_that("each family's single-precision gradient and curvature agree with its gradient", {
  withr::local_seed(2)
  for_each_backend(function(backend) {
    for_each_family(function(record, key) {
      if (is_linear(record)) {
        return()
      }
      engine <- open_engine(contract_problem(record, weighted = TRUE)$target)
      point <- stats::rnorm(engine$dim, 0, 0.3)
      rough <- .Call(C_rough_gradient, engine$handle, point)
      expect_equal(rough, gradient_at(engine, point, NULL), tolerance = 1e-5, label = key)
      curvature <- curvature_at(engine, point)[1:3, 1:3]
      expect_gt(min(eigen(curvature)$values), 0, label = key)
      if (record$log_concave) {
        hessian <- difference_hessian(engine, point, rep(1e-4, engine$dim))
        expect_equal(curvature, hessian[1:3, 1:3], tolerance = 1e-6, label = key)
      }
    })
  })
})

test_that("each family's header gives the mean and the whole log likelihood, far out too", {
  withr::local_seed(3)
  for_each_backend(function(backend) {
    for_each_family(function(record, key) {
      eta <- c(stats::rnorm(58, 0, 3), -30, 0, 30)
      auxiliary <- lapply(some_auxiliary(record, 61), `^`, rep_len(c(-6, 1, 6), 61))
      reference <- reference_of(record)
      gaps <- from_header(record, "mean", eta, auxiliary) / reference$mean(eta) - 1
      expect_lt(max(abs(gaps), na.rm = TRUE), 1e-11, label = key)
      limits <- c(-Inf, Inf, NA)
      expect_equal(
        from_header(record, "mean", limits, some_auxiliary(record, 3)), reference$mean(limits)
      )
      for (y in draw_outcomes(record, -1:6 / 2, some_auxiliary(record))) {
        exact <- reference$log_lik(y, eta, auxiliary)
        gaps <- (from_header(record, "log_lik", eta, auxiliary, y) - exact) / (1 + abs(exact))
        expect_lt(max(abs(gaps)), 1e-10, label = paste(key, backend))
      }
    })
  })
})

test_that("each family's header draws outcomes from its law, of the variance in its record", {
  withr::local_seed(3)
  count <- 20000
  for_each_family(function(record, key) {
    for (eta in c(-1, 0.3, if (!record$has_trials) 4)) {
      auxiliary <- some_auxiliary(record)
      ours <- from_header(record, "outcome", rep(eta, count), auxiliary)
      theirs <- draw_outcomes(record, rep(eta, count), auxiliary)
      for (cut in unique(stats::quantile(theirs, c(0.05, 0.5, 0.9), type = 1))) {
        if (cut < max(theirs)) expect_mean((ours <= cut) - (theirs <= cut), 0, label = key)
      }
      mu <- reference_of(record)$mean(eta)
      variance <- record$variance(mu, auxiliary) * record$dispersion(auxiliary)
      expect_mean((ours - mu)^2, variance, label = key)
    }
  })
})

test_that("each family recovers a slope with no tuning, and subsamples if it says so", {
  withr::local_seed(4)
  for_each_family(function(record, key) {
    x <- stats::rnorm(2000)
    y <- draw_outcomes(record, 0.5 * x, lapply(some_auxiliary(record), rep, 2000))
    target <- target_glm(y ~ x, family_object(record))
    for (subsample in unique(c(FALSE, record$subsamples))) {
      expect_silent(fit <- pdmp_sample(target, zigzag(subsample = subsample), seed = 1))
      expect_lt(abs(coef(fit)[["x"]] - 0.5) / sqrt(vcov(fit)["x", "x"]), most_errors, label = key)
    }
    expect_equal(colnames(as.matrix(fit)), c("(Intercept)", "x", names(record$auxiliary)))
  })
})

test_that("each family takes walls, and flat priors if its likelihood is log-concave", {
  withr::local_seed(5)
  for_each_family(function(record, key) {
    x <- stats::rnorm(200)
    y <- draw_outcomes(record, x / 2, lapply(some_auxiliary(record), rep, 200))
    prior <- if (record$log_concave) prior_flat() else prior_normal()
    expect_silent(
      fit <- pdmp_glm(y ~ x, family_object(record), prior = prior, lower = c(x = 0.5), seed = 1)
    )
    expect_gte(min(draws_of(fit, "x")), 0.5, label = key)
  })
})

test_that("a record that lacks a part, or repeats another, is an error", {
  whole <- families[["Gamma log"]]
  required <- names(Filter(function(default) identical(deparse(default), ""), formals(new_family)))
  expect_gt(length(required), 10)
  for (name in c(required, "without_auxiliary")) {
    expect_error(do.call(new_family, whole[names(whole) != name], quote = TRUE), name)
  }
  expect_error(auxiliary_parameter(), "terms")
  student <- replace(families[["gaussian identity"]], "family", "student")
  expect_error(do.call(new_family, student, quote = TRUE), "Only the Gaussian")
  student$kernel <- "student"
  expect_error(do.call(new_family, student[names(student) != "prior_unit"], quote = TRUE), "unit")
  expect_error(auxiliary_terms(values = 0.75, weights = 1), "values >= 1")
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
