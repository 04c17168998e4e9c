# Weights that count more rows than the fit has freedom would leave no posterior.
wide_data <- function(rows = 6, columns = 29) {
  x <- matrix(stats::rnorm(rows * columns, 1), rows) * rep(2^(seq_len(columns) %% 5), each = rows)
  y <- x[, 1] + stats::rnorm(rows)
  list(x = x, y = y, w = stats::runif(rows, 0.5, 1), o = stats::rnorm(rows))
}

# `log_prior` is that of the intercept at centred predictors, followed by the slopes.
wide_posterior <- function(data, log_prior) {
  used <- data$w > 0
  function(theta) {
    sigma <- theta[length(theta)]
    slopes <- theta[1 + seq_len(ncol(data$x))]
    eta <- theta[1] + drop(data$x %*% slopes) + data$o
    sum(
      data$w * stats::dnorm(data$y, eta, sigma, log = TRUE),
      log_prior(c(theta[1] + sum(colMeans(data$x[used, , drop = FALSE]) * slopes), slopes)),
      stats::dexp(sigma, 1 / stats::sd(data$y[used]), log = TRUE)
    )
  }
}

wide_target <- function(data, prior = prior_normal(), prior_intercept = NULL, ...) {
  model <- list(y ~ x, data = data, weights = data$w, offset = data$o, ...)
  do.call(weighted_glm, c(model, list(prior = prior, prior_intercept = prior_intercept)))
}

test_that("wide densities and gradients are right under every prior", {
  withr::local_seed(1)
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (shape in list(c(2, 9), c(6, 11), c(6, 12), c(9, 40), c(17, 70))) {
      data <- wide_data(shape[1], shape[2])
      data$x[, 2:4] <- cbind(2 * data$x[, 1], 7, 0)
      if (shape[1] > 6) data$w[3] <- 0
      means <- stats::rnorm(shape[2], 0, 0.02)
      scales <- replace(stats::runif(shape[2], 0.5, 2), shape[2], 1e3)
      priors <- list(
        list(prior_normal(means, scales), prior_normal(1, 30), function(b) {
          stats::dnorm(b, c(1, means), c(30, scales), log = TRUE)
        }),
        list(prior_student_t(3, means, scales), prior_flat(), function(b) {
          stats::dt((b[-1] - means) / scales, 3, log = TRUE)
        })
      )
      for (prior in priors) {
        reference <- wide_posterior(data, prior[[3]])
        for (lower in c(-Inf, 0)) {
          target <- quietly(wide_target(data, prior[[1]], prior[[2]], lower = lower))
          expect_same_posterior(target, reference)
          point <- stats::runif(target$dim, 0.2, 0.4)
          steps <- diag(1e-6, target$dim)
          slope <- apply(steps, 1, \(h) reference(point + h) - reference(point - h)) / 2e-6
          expect_equal(grad_log_density(target, point), slope, tolerance = 1e-6)
        }
      }
    }
  }
})

test_that("a wide posterior matches quadrature over sigma", {
  withr::local_seed(1)
  data <- wide_data()
  means <- stats::rnorm(30, 0, 0.05)
  scales <- c(2, stats::runif(29, 0.01, 0.1))
  x <- cbind(1, scale(data$x, scale = FALSE))
  gap <- data$y - data$o - drop(x %*% means)
  grid <- exp(seq(-12, 5, 0.02))
  given_sigma <- vapply(grid, function(sigma) {
    cov <- x %*% (scales^2 * t(x)) + diag(sigma^2 / data$w)
    gain <- scales^2 * t(solve(cov, x))
    mean <- means + drop(gain %*% gap)
    log_mass <- -sum(gap * solve(cov, gap)) / 2 - log(det(cov)) / 2 - sigma / stats::sd(data$y) +
      (1 + sum(1 - data$w)) * log(sigma)
    c(exp(log_mass), mean[-1], sigma, (mean^2 + scales^2 * (1 - rowSums(gain * t(x))))[-1], sigma^2)
  }, numeric(61))
  truth <- drop(given_sigma[-1, ] %*% given_sigma[1, ]) / sum(given_sigma[1, ])

  target <- wide_target(data,
    prior = prior_normal(means[-1], scales[-1]), prior_intercept = prior_normal(means[1], scales[1])
  )
  fit <- pdmp_sample(target, seed = 1)
  for (k in 1:30) {
    expect_mean(draws_of(fit, k + 1), truth[k])
    expect_mean(draws_of(fit, k + 1)^2, truth[k + 30])
  }
})

test_that("a wide regression starts at `init`, and moves along the axes of a given metric", {
  withr::local_seed(1)
  target <- wide_target(wide_data())
  init <- stats::runif(31, 0.1, 0.2)
  spread <- stats::runif(31, 0.5, 2)
  # The metric is carried over by the derivative at the mode.
  engine <- open_engine(target)
  mode <- drop(constrain_at(engine, own_starts(target, engine, 1)))
  one_step <- function(init, metric) {
    sampler <- zigzag(1e-7, adjust = FALSE, metric = metric)
    draws <- as.matrix(short_run(target, sampler, init = init, warmup = 0, iter = 1, chains = 1))
    as.vector(draws) - init
  }
  expect_lt(max(abs(one_step(init, "unit"))), 1e-4)
  unit <- c(rep(1, 30), mode[31])
  expect_equal(abs(one_step(mode, "unit")) / 1e-7, unit, tolerance = 1e-4)
  expect_equal(abs(one_step(mode, spread^2)) / 1e-7, spread * unit, tolerance = 1e-4)
})

test_that("wide regressions need no matrix of columns x columns", {
  withr::local_seed(1)
  x <- matrix(stats::rnorm(4 * 20000), 4)
  y <- c(0, 1, 1, 0)
  # One such matrix would take 3,200 MB.
  megabytes <- function(code) {
    before <- gc(reset = TRUE)["Vcells", "used"]
    code
    8e-6 * (gc()["Vcells", "max used"] - before)
  }
  for (family in list(gaussian(), binomial())) {
    for (lower in list(NULL, c("(Intercept)" = 1))) {
      expect_lt(megabytes({
        target <- target_glm(y ~ x, family, prior_intercept = prior_flat(), lower = lower)
        short_run(target, iter = 2, warmup = 2, chains = 1)
      }), 1000)
    }
    expect_refusal(target_glm(y ~ x, family, prior = prior_flat()), "more columns than rows")
  }
})

test_that("a wide fit with a dense basis opens, and continues as its release did", {
  saved <- readRDS(test_path("fixtures", "format-1-wide.rds"))
  reference <- reference_posterior(cbind(1, saved$data$x), saved$data$y, gaussian())
  expect_same_posterior(saved$fit$target, reference)
  expect_equal(as.array(quietly(pdmp_continue(saved$fit, 10))), saved$later)
})

test_that("a rotation that was edited by hand is refused", {
  target <- wide_target(withr::with_seed(1, wide_data()))
  edits <- list(
    list(order = rep(31, 30)), list(scale = 1), list(reflectors = matrix(0, 40, 6)),
    list(reflectors = matrix(0, 5, 6)), list(reflectors = matrix(0, 24, 5))
  )
  for (edit in edits) {
    edited <- target
    edited$plan$reduced$rotation[names(edit)] <- edit
    expect_refusal(pdmp_sample(edited), "edited by hand")
  }
})
