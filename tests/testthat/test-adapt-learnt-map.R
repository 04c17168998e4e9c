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
    for (k in 1:2) {
      own <- open_engine(targets[[k]])
      engine <- in_coordinates(own, maps[k])
      z <- matrix(stats::rnorm(own$dim))
      x <- constrain_at(engine, z)
      volume <- log(abs(det(jacobian(\(z) constrain_at(engine, z), z))))
      expect_equal(potential_at(engine, z), potential_at(own, x) - volume, tolerance = 1e-6)
      slope <- gradient_at(engine, z, NULL)
      expect_equal(drop(slope), jacobian(\(z) potential_at(engine, z), z), tolerance = 1e-6)
      in_own <- list(points = x, gradients = gradient_at(own, x, NULL))
      expect_equal(to_coordinates(in_own, maps[k]), list(points = z, gradients = slope))
    }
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
  expect_match(with_draws(\(t) ifelse(t < -1, -t / 2, t)), "No chain took `x\\[2\\]` below -0.9")
  expect_match(with_draws(\(t) ifelse(t > 2, 2 - t, t)), "above 2, where an approximation puts")
  expect_null(with_draws(\(t) t - 2.5))
  # Chains in the target's own coordinates stay out of the neck.
  plain <- short_run(normal_means()$target, zigzag(0.7), iter = 1000, init = c(4, 2, 1:8))
  plain$tuning$margins <- fit$tuning$margins
  expect_match(find_problems(plain), "No chain took `x[2]` below", fixed = TRUE, all = FALSE)
})
