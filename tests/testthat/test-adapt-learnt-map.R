indicators <- function(level) diag(max(level))[level, ]

# A short run of the `model` is quiet and efficient, and its log scales have their exact law.
expect_exact_scales <- function(model, edges, cuts) {
  fit <- expect_silent(pdmp_sample(model$target, iter = 2000, seed = 1))
  expect_setequal(fit$tuning$coordinates[[1]]$hyperparameters, seq_along(edges))
  expect_gt(least_ess(fit), 1500)
  chances <- scale_chances(model, edges, cuts)
  for (k in seq_along(cuts)) {
    for (i in seq_along(cuts[[k]])) expect_mean(draws_of(fit, k) < cuts[[k]][i], chances[[k]][i])
  }
  fit
}

neck_edges <- c(seq(-11, -5, by = 1), seq(-4.5, -3, by = 0.5), seq(-2.75, 1.75, by = 0.25))

test_that("two nested scales that may be near 0 have their exact necks", {
  withr::local_seed(1)
  batch <- rep(1:6, each = 3)
  cask <- rep(1:18, each = 2)
  y <- stats::rnorm(6, 0, 0.3)[batch][cask] + stats::rnorm(18, 0, 0.4)[cask] + stats::rnorm(36)
  model <- linear_hierarchy(
    y, cbind(matrix(0, 36, 7), indicators(cask)), rep(0:2, c(1, 6, 18)), c(0, rep(1, 6), 1 + batch)
  )
  edges <- list(neck_edges, neck_edges, seq(-1.4, 0.6, by = 0.05))
  expect_exact_scales(model, edges, list(c(-5, -3, -1), c(-3, -2, -1), -0.5))
})

test_that("crossed effects reach both ends of their additive ridge", {
  withr::local_seed(1)
  cells <- expand.grid(row = 1:6, column = 1:7)
  y <- stats::rnorm(6, 0, 0.2)[cells$row] + stats::rnorm(7)[cells$column] + stats::rnorm(42, 0, 0.5)
  model <- linear_hierarchy(
    y, cbind(0, 0, indicators(cells$row), indicators(cells$column)), rep(0:2, c(2, 6, 7)),
    rep(0:2, c(2, 6, 7))
  )
  edges <- list(neck_edges, seq(-2, 2, by = 0.125), seq(-1.6, 0.2, by = 0.05))
  fit <- expect_exact_scales(model, edges, list(c(-5, -3, -1), 0, -0.7))
  # The data say nothing of the difference of the two means.
  gap <- (draws_of(fit, 4) - draws_of(fit, 5)) / sqrt(200)
  expect_law(gap, list(mean = 0, variance = 1, quantile = stats::qnorm))
})

test_that("collinear splines that are not centred have the exact law of their scale", {
  withr::local_seed(1)
  x <- seq(0, 1, length.out = 80)
  design <- cbind(1, x, 10 * pmax(outer(x, 1:15 / 16, "-"), 0))
  y <- sin(8 * x) + stats::rnorm(80, 0, 0.1)
  model <- linear_hierarchy(y, design, rep(0:1, c(2, 15)), centered = FALSE)
  edges <- list(seq(-3, 1.5, by = 0.05), seq(-3, -1.6, by = 0.02))
  expect_exact_scales(model, edges, list(c(-1.4, -1, -0.6), -2.4))
})

test_that("a series of innovations, whose Hessian is dense, has the exact law of its scales", {
  withr::local_seed(1)
  design <- lower.tri(diag(60), diag = TRUE) + 0
  y <- cumsum(stats::rnorm(60, 0, 0.3)) + stats::rnorm(60, 0, 0.5)
  model <- linear_hierarchy(y, design, rep(0:1, c(1, 59)), centered = FALSE)
  edges <- list(seq(-4, 0.5, by = 0.05), seq(-2.5, 0.3, by = 0.025))
  expect_exact_scales(model, edges, list(c(-1.8, -1.4), c(-0.9, -0.7)))
})

test_that("a learnt map is a bijection, with the right Jacobian and gradient", {
  withr::local_seed(1)
  design <- matrix(stats::rnorm(220), 20)
  model <- linear_hierarchy(stats::rnorm(20, 0, 3), design, rep(0:2, c(1, 5, 5)))
  maps <- list(
    learn_near(model$target, stats::rnorm(14, 0, 0.5))$map,
    learn_near(signed_effects(2), c(2, -1, rep(2, 10)))$map
  )
  targets <- list(model$target, signed_effects(2))
  for (backend in .Call(C_backends)) {
    withr::local_options(pdmpsplit.backend = backend)
    for (k in 1:2) expect_exact_layers(open_engine(targets[[k]]), maps[k])
  }
})

test_that("a map holds far down a neck that it was not shown", {
  withr::local_seed(1)
  target <- normal_means()$target
  map <- learn_near(target, c(5, 2, stats::rnorm(8, 5, 5)))$map
  x <- c(4, -9, 4 + exp(-9) * stats::rnorm(8))
  z <- to_coordinates(sample_at(open_engine(target), x, NULL), list(map))
  expect_lt(max(abs(z$gradients - z$points)[-2]), 0.1)
})

test_that("a map that misses a scale is turned down", {
  withr::local_seed(1)
  target <- neal_funnel()
  engine <- open_engine(target)
  map <- learn_near(target, stats::rnorm(10))$map
  expect_true(standardises(engine, map))
  map$log_scales$loadings[, -1] <- 0
  expect_false(standardises(engine, map))
})

test_that("items' discriminations are left latent, though they set scales too", {
  withr::local_seed(1)
  y <- outer(stats::rnorm(60), exp(stats::rnorm(10, 0.3, 0.4))) + stats::rnorm(600)
  # The log sd of the log discriminations, those, and the people's abilities.
  errors <- function(x) y - tcrossprod(x[12:71], exp(x[2:11]))
  target <- target_function(
    function(x) -sum(errors(x)^2, x[c(1, 12:71)]^2, x[2:11]^2 * exp(-2 * x[1])) / 2 - 10 * x[1],
    function(x) {
      pulls <- x[2:11] * exp(-2 * x[1])
      left <- errors(x)
      c(
        sum(pulls * x[2:11]) - 10 - x[1], drop(x[12:71] %*% left) * exp(x[2:11]) - pulls,
        left %*% exp(x[2:11]) - x[12:71]
      )
    },
    dim = 71
  )
  held <- short_run(target, warmup = 400, iter = 20)$tuning$coordinates[[1]]$hyperparameters
  # One of them may stand for the scale that all share with the abilities.
  expect_lte(sum(2:11 %in% held), 1)
})

test_that("a search from a light mode finds the heavy one, unless the user chose the start", {
  withr::local_seed(1)
  light <- c(-2, -1, rep(-2, 10))
  for (trial in 1:3) {
    found <- learn_near(signed_effects(2), light)
    expect_gt(found$map$center[1], 1.5)
    expect_null(found$modes)
  }
  expect_lt(learn_near(signed_effects(2), light, explores = FALSE)$map$center[1], -1.5)
})

test_that("modes of a hierarchy are weighed by their mass, and a missed one is named", {
  withr::local_seed(1)
  modes <- learn_near(signed_effects(0.25), c(-2, -1, rep(-2, 10)))$modes
  expect_lt(abs(stats::qlogis(modes$weights[1]) - 1), 0.3)
  expect_equal(sign(modes$points[1, ]), c(1, -1))
  expect_caution(pdmp_sample(signed_effects(0.25), iter = 1000, seed = 1), "miss a mode|disagree")
})

test_that("a neck or tail that no chain visited is named, but not a shift of the approximation", {
  fit <- expect_silent(pdmp_sample(normal_means()$target, iter = 1000, seed = 1))
  with_draws <- function(change) {
    fit$draws[, , 2] <- change(fit$draws[, , 2])
    unvisited_problem(fit)
  }
  expect_match(with_draws(\(t) ifelse(t < -1, -t / 2, t)), "never took `x\\[2\\]` below -0.9")
  expect_match(with_draws(\(t) ifelse(t > 2, 2 - t, t)), "above 2, where an approximation puts")
  expect_null(with_draws(\(t) t - 2.5))
  # Chains in the target's own coordinates stay out of the neck.
  plain <- short_run(normal_means()$target, zigzag(0.7), iter = 1000, init = c(4, 2, 1:8))
  plain$tuning$margins <- fit$tuning$margins
  expect_match(find_problems(plain), "never took `x[2]` below", fixed = TRUE, all = FALSE)
})

test_that("a scale that may have either sign is weighed in both, whatever the starts", {
  withr::local_seed(1)
  y <- stats::rnorm(20, 0, 2)
  signed <- target_function(
    function(x) -(x[1] - 1)^2 / 2 - sum(x[-1]^2) / 2 - 2 * sum((y - x[1] * x[-1])^2),
    function(x) {
      pulls <- 4 * (y - x[1] * x[-1])
      c(1 - x[1] + sum(pulls * x[-1]), pulls * x[1] - x[-1])
    },
    dim = 21
  )
  mass <- Vectorize(\(s) stats::dnorm(s, 1) * prod(10 * stats::dnorm(y, 0, sqrt(s^2 + 0.25))))
  light <- stats::integrate(mass, -8, 0)$value / stats::integrate(mass, -8, 8)$value
  modes <- learn_near(signed, c(-2, -y / 2))$modes
  expect_equal(sign(modes$points[1, ]), c(1, -1))
  expect_lt(abs(log(modes$weights[2] / light)), 0.4)
  init <- lapply(c(2, -2, 2, -2), function(s) c(s, y / s))
  expect_caution(pdmp_sample(signed, init = init, iter = 500, seed = 1), "miss a mode|disagree")
})

test_that("a centred autoregression has its exact neck, whatever its coefficient is there", {
  withr::local_seed(8)
  y <- 0.5 * c(stats::arima.sim(list(ar = 0.7), 30)) + stats::rnorm(30)
  # The log sd of the innovations, the atanh of a coefficient with a flat prior, and the series.
  innovations <- function(x) c(x[3] / cosh(x[2]), x[4:32] - tanh(x[2]) * x[3:31]) * exp(-x[1])
  series <- target_function(
    function(x) {
      -29 * x[1] - exp(x[1]) - 3 * log(cosh(x[2])) - sum(innovations(x)^2, (y - x[-(1:2)])^2) / 2
    },
    function(x) {
      scores <- innovations(x)
      pulls <- scores * exp(-x[1])
      c(
        sum(scores^2) - 29 - exp(x[1]),
        (scores[1]^2 - 3) * tanh(x[2]) + sum(pulls[-1] * x[3:31]) / cosh(x[2])^2,
        y - x[-(1:2)] - c(pulls[1] / cosh(x[2]), pulls[-1]) + tanh(x[2]) * c(pulls[-1], 0)
      )
    },
    dim = 32
  )
  log_sds <- seq(-9.9, 1.5, by = 0.2)
  mass <- rowSums(vapply(seq(-0.975, 0.975, by = 0.05), function(rho) {
    parts <- eigen(stats::toeplitz(rho^(0:29)) / (1 - rho^2), symmetric = TRUE)
    totals <- outer(parts$values, exp(2 * log_sds)) + 1
    exp(log_sds - exp(log_sds) - colSums(log(totals) + drop(y %*% parts$vectors)^2 / totals) / 2)
  }, log_sds))
  fit <- expect_silent(pdmp_sample(series, iter = 2000, seed = 1))
  expect_gt(least_ess(fit), 1500)
  for (t in c(-3, -2, -1)) expect_mean(draws_of(fit) < t, sum(mass[log_sds < t]) / sum(mass))
})

test_that("effects with heavy tails have their exact neck", {
  withr::local_seed(3)
  y <- stats::rnorm(12, 0, 1.2)
  heavy <- target_function(
    \(x) -11 * x[1] - exp(x[1]) - sum(2 * log1p(x[-1]^2 * exp(-2 * x[1]) / 3) + (y - x[-1])^2 / 2),
    function(x) {
      pulls <- 4 * x[-1] / (3 * exp(2 * x[1]) + x[-1]^2)
      c(sum(pulls * x[-1]) - 11 - exp(x[1]), y - x[-1] - pulls)
    },
    dim = 13
  )
  log_sds <- seq(-11.95, 2, by = 0.1)
  scores <- stats::qt(stats::ppoints(1000), 3)
  mass <- vapply(log_sds, function(t) {
    exp(t - exp(t)) * prod(rowMeans(stats::dnorm(outer(y, scores * exp(t), "-"))))
  }, 0)
  for (seed in 1:3) {
    fit <- expect_silent(pdmp_sample(heavy, iter = 2000, seed = seed))
    for (t in c(-4, -3, -1)) expect_mean(draws_of(fit) < t, sum(mass[log_sds < t]) / sum(mass))
  }
})

test_that("no map is made where a scale's posterior is cut off by a bound", {
  withr::local_seed(1)
  logs <- normal_means()$target
  as_log <- function(x) replace(x, 2, log(x[2]))
  natural <- target_function(
    function(x) if (x[2] > 0) logs$log_density(as_log(x)) - log(x[2]) else -Inf,
    function(x) (logs$gradient(as_log(x)) - (1:10 == 2)) / replace(rep(1, 10), 2, x[2]),
    dim = 10
  )
  expect_null(learn_near(natural, c(5, 4, stats::rnorm(8, 5, 4))))
})

test_that("a stall under a map counts as being stuck, however much a slow run was thinned", {
  fit <- short_run(neal_funnel(), iter = 500, warmup = 400)
  fit$state$counts["longest_stall", 1] <- 70
  expect_false(is_stuck(fit, ess = 100))
  fit$thin <- 8
  expect_true(is_stuck(fit, ess = 100))
})
