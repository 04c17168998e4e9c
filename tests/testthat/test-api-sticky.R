twelve <- withr::with_seed(1, {
  x <- matrix(stats::rnorm(40 * 13), 40) %*% chol(ar_matrix(13, 0.6))
  y <- drop(x %*% c(0.8, 0, 0, 0.4, 0, 0, 0, -0.5, 0, 0, 0.3, 0, 1)) + stats::rnorm(40)
  precision <- crossprod(x) + diag(13)
  rate <- c(rep(stats::dnorm(0), 12), Inf)
  list(
    x = x, y = y, cov = solve(precision),
    truth = enumerate_gaussian(precision, crossprod(x, y), rate),
    target = target_sticky(
      target_gaussian(drop(solve(precision, crossprod(x, y))), precision = precision), rate
    )
  )
})

test_that("inclusion matches enumeration under every metric, and at long steps", {
  samplers <- list(
    tuned = zigzag(), dense = zigzag(1.5, metric = twelve$cov),
    diagonal = zigzag(0.9, metric = diag(twelve$cov)), unit = zigzag(0.2, refresh_rate = 1),
    excess = zigzag(1, metric = twelve$cov, excess_rate = 0.1)
  )
  for (name in names(samplers)) {
    fit <- quietly(pdmp_sample(twelve$target, samplers[[name]], iter = 1e5, thin = 20, seed = 1))
    expect_inclusion(fit, twelve$truth$inclusion, label = name)
    for (k in c(1, 13)) expect_mean(draws_of(fit, k), twelve$truth$mean[k], label = name)
  }
})

test_that("the unadjusted error falls with the step", {
  precision <- solve(ar_matrix(2, 0.8))
  target <- target_sticky(target_gaussian(c(1, 0.5), precision = precision), 0.5)
  truth <- enumerate_gaussian(precision, precision %*% c(1, 0.5), c(0.5, 0.5))$inclusion
  error <- vapply(c(2, 1, 0.5), function(step) {
    sampler <- zigzag(step, adjust = FALSE, jitter = 0.3)
    max(
      abs(inclusion_probs(pdmp_sample(target, sampler, iter = 5e5, keep = FALSE, seed = 1)) - truth)
    )
  }, 0)
  expect_true(all(error[-1] < error[-3] / 2))
})

test_that("atoms compose with walls, on a wall, inside and outside", {
  lower <- c(0, -0.3, 0.5, -Inf)
  upper <- c(Inf, 0.4, 2, 0)
  base <- target_gaussian(rep(0.7, 4))
  slab <- stats::pnorm(upper - 0.7) - stats::pnorm(lower - 0.7)
  atom <- stats::dnorm(0.7) / 0.6 * (lower <= 0)
  targets <- list(
    target_sticky(target_bounded(base, lower, upper), 0.6),
    target_bounded(target_sticky(base, 0.6), lower, upper)
  )
  expect_equal(targets[[1]], targets[[2]])
  for (sampler in list(zigzag(), zigzag(2.5), zigzag(1, metric = ar_matrix(4, 0.5)))) {
    fit <- quietly(pdmp_sample(targets[[1]], sampler, iter = 20000, seed = 1))
    expect_inclusion(fit, slab / (slab + atom))
    expect_mean(draws_of(fit), truncated_normal_law(0, Inf, 0.7)$mean * slab[1] / (slab + atom)[1])
  }
})

test_that("atoms and walls compose with subsampling", {
  # The terms' gradients sum to that of a normal density around (1, 0.5).
  noise <- c(-1, 1, -0.5, 0.5)
  terms <- target_sum(
    \(x, j) c(1, 1) * noise[j], 4, 2, bound = 1, common_gradient = \(x) c(1, 0.5) - x
  )
  target <- target_sticky(target_bounded(terms, c(-Inf, 0)), 0.5)
  fit <- quietly(pdmp_sample(target, zigzag(subsample = TRUE), iter = 15000, seed = 1))
  slab <- c(1, stats::pnorm(0.5))
  expect_inclusion(fit, slab / (slab + stats::dnorm(c(1, 0.5)) / 0.5))

  data <- withr::with_seed(1, {
    x <- matrix(stats::rnorm(20000 * 3), ncol = 3)
    list(x = x, y = stats::rbinom(20000, 1, stats::plogis(x %*% c(0.5, 0.03, 0))))
  })
  model <- function(...) {
    pdmp_glm(
      y ~ x, binomial(), data, prior = prior_spike_slab(0.5, 0.1), lower = c(x2 = 0), seed = 1, ...
    )
  }
  exact <- inclusion_probs(model(iter = 1000), se = TRUE)
  fit <- quietly(model(sampler = zigzag(subsample = TRUE), iter = 40000))
  expect_gt(min(sampler_stats(fit)$n_term), 0)
  for (k in 3:4) expect_mean(draws_of(fit, k) != 0, exact$inclusion[k], exact$mcse[k])
})

test_that("Gaussian selection matches enumeration with sigma integrated out", {
  x <- twelve$x[, 1:12]
  y <- twelve$y
  models <- all_models(12)
  sigma <- seq(0.6, 4, 0.05)
  evidence <- apply(models, 1, function(inside) {
    parts <- if (any(inside)) svd(x[, inside, drop = FALSE]) else list(d = 0, u = 0 * y)
    along <- drop(crossprod(parts$u, y))^2
    variance <- outer(0.7^2 * parts$d^2, sigma^2, "+")
    log_density <- -colSums(log(variance) + along / variance) / 2 -
      (40 - length(along)) * log(sigma) - (sum(y^2) - sum(along)) / (2 * sigma^2)
    sum(exp(log_density - sigma / stats::sd(y))) * (0.3 / 0.7)^sum(inside)
  })
  prob <- proportions(evidence)
  expect_silent(
    fit <- pdmp_glm(y ~ 0 + x, prior = prior_spike_slab(0.3, 0.7), iter = 20000, seed = 1)
  )
  expect_inclusion(fit, colSums(models * prob))

  best <- top_models(fit, 1)
  expect_equal(best$model, paste0("x", which(models[which.max(prob), ]), collapse = " + "))
  expect_lt(abs(best$prob - max(prob)), most_errors * best$mcse)
})

test_that("binomial and Poisson selection match quadrature, with and without walls", {
  withr::local_seed(2)
  x <- scale(matrix(stats::rnorm(30 * 2), 30) %*% chol(ar_matrix(2, 0.8)))
  axis <- seq(-3.95, 3.95, 0.1)
  grid <- as.matrix(expand.grid(seq(-2.5, 2.5, 0.1), c(0, axis), c(0, axis)))
  eta <- tcrossprod(cbind(1, x), grid)
  mass <- function(beta, w) ifelse(beta == 0, 1 - w, w * stats::dnorm(beta) / 10)
  prior <- stats::dnorm(grid[, 1]) * mass(grid[, 2], 0.4) * mass(grid[, 3], 0.6)
  for (family in all_families[c(1:3, 5)]) {
    y <- simulate_response(family, 0.5 * x[, 1])
    mean <- family$linkinv(eta)
    terms <- y * log(mean) + if (family$link == "log") -mean else (1 - y) * log1p(-mean)
    weight <- prior * exp(colSums(terms))
    for (lower in c(-Inf, 0)) {
      fit <- pdmp_glm(y ~ x, family,
        prior = prior_spike_slab(c(0.4, 0.6), 1), prior_intercept = prior_normal(0, 1),
        lower = c(x2 = lower), iter = 10000, seed = 1
      )
      kept <- proportions(weight * (grid[, 3] >= lower))
      expect_inclusion(fit, colSums((grid[, 2:3] != 0) * kept), 2:3, family$link)
      expect_mean(draws_of(fit, 2), sum(grid[, 2] * kept), label = family$link)
    }
  }
})

test_that("the column layout has the same density as the row layout", {
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (family in all_families) {
      cars <- cars_for(family)[1:27, ]
      plain <- weighted_glm(am ~ wt + qsec, family, cars, weights = carb - 1, offset = vs)
      sticky <- target_sticky(plain, 1)
      points <- rbind(c(0.2, 0, 0.1, 1), c(0.1, -0.3, 0, 2), c(0.5, 0, 0, 3))[, seq_len(plain$dim)]
      expect_equal(diff(log_density(sticky, points)), diff(log_density(plain, points)))
      expect_equal(grad_log_density(sticky, points), grad_log_density(plain, points))
    }
  }
})

test_that("a few signals are found among far more columns than rows", {
  withr::local_seed(1)
  x <- matrix(stats::rnorm(100 * 1000), 100)
  y <- drop(x[, c(3, 500, 1000)] %*% c(1, -1, 1)) + stats::rnorm(100, 0, 0.5)
  expect_silent(fit <- pdmp_glm(y ~ x, prior = prior_spike_slab(0.003, 1), iter = 1000, seed = 1))
  expect_named(which(inclusion_probs(fit) > 0.5), c("(Intercept)", "x3", "x500", "x1000"))
  expect_output(print(fit), "x3 \\+ x500 \\+ x1000")
})

test_that("runs with walls and atoms continue, and ignore the number of cores", {
  targets <- list(
    twelve$target,
    target_glm(mpg ~ ., data = mtcars, prior = prior_spike_slab(), upper = c(wt = 0)),
    target_bounded(target_gaussian(cov = ar_matrix(5, 0.5)), 0)
  )
  for (target in targets) {
    whole <- short_run(target, iter = 300, cores = 2)
    parts <- quietly(pdmp_continue(short_run(target, iter = 111), 189))
    expect_identical(as.array(parts), as.array(whole))
    expect_identical(parts$state$nonzero, whole$state$nonzero)
  }
})

test_that("bad atoms are named", {
  target <- target_gaussian(c(0, 0))
  expect_refusal(target_sticky(target), "`rate` is missing")
  expect_refusal(target_sticky(target, 0), "above 0")
  expect_refusal(target_sticky(target, 1:3), "length 1 or 2")
  expect_refusal(pdmp_sample(target_sticky(target, 1), bps()), "need the Zig-Zag")
  expect_refusal(target_sticky(target_bounded(target, constraints = c(1, 1)), 1), "only with a box")
  expect_refusal(target_sticky(target_glm(mpg ~ wt, data = mtcars), c(sigma = 1)), "`sigma` cannot")
  expect_refusal(prior_spike_slab(1.5), "`inclusion`")
  expect_refusal(prior_spike_slab(0), "`inclusion`")
  expect_refusal(
    pdmp_glm(mpg ~ wt, data = mtcars, prior_intercept = prior_spike_slab()), "always in"
  )
})
