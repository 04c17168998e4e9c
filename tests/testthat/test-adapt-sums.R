# A random walk with a tight prior on its sum, whose steps have the log sd x[1]. The `order` says
# which variable holds each time.
summed_walk <- function(y, order) {
  count <- length(y)
  target_function(
    function(x) {
      walk <- x[order]
      -x[1]^2 / 2 - (count - 1) * x[1] -
        (sum(diff(walk)^2) * exp(-2 * x[1]) + 100 * sum(walk)^2 + sum((y - walk)^2)) / 2
    },
    function(x) {
      walk <- x[order]
      pulls <- diff(walk) * exp(-2 * x[1])
      x[order] <- c(pulls, 0) - c(0, pulls) - 100 * sum(walk) + y - walk
      replace(x, 1, sum(pulls * diff(walk)) - x[1] - count + 1)
    },
    dim = count + 1
  )
}

test_that("a prior on a sum leaves the Hessian sparse in the basis that is found, in any order", {
  withr::local_seed(1)
  engine <- open_engine(summed_walk(stats::rnorm(700), 1 + sample(700)))
  x <- stats::rnorm(701, 0, 0.1)
  scales <- rep(0.1, 701)
  expect_null(laplace_layout(engine, x, scales))
  bases <- tree_bases(engine, x, scales)
  expect_setequal(bases[[1]]$nodes, 2:701)
  moved <- drop(to_coordinates(list(points = matrix(x)), bases)$points)
  expect_lt(laplace_layout(rebased(engine, bases), moved, scales)$colour_count, 15)
})

test_that("a tree basis is a bijection, with the right Jacobian and gradient", {
  withr::local_seed(1)
  own <- open_engine(target_gaussian(stats::rnorm(9), cov = diag(9) + 0.5))
  # The links leave two parts, and a node on its own.
  bases <- list(spanning_tree(c(8L, 2:7), list(2:3, 1L, c(1L, 4L), 3L, 6L, 5L, NULL)))
  expect_exact_layers(own, bases)
})

test_that("a mean that many effects share, or a crossed factor, is taken for no sum", {
  slope <- function(x) {
    errors <- x[1] + outer(x[2:71], x[72:141], "+")
    -x - c(sum(errors), rowSums(errors), colSums(errors))
  }
  engine <- open_engine(target_function(function(x) sum(x * slope(x)) / 2, slope, dim = 141))
  expect_null(tree_bases(engine, sin(1:141), rep(0.1, 141)))
})

test_that("such a walk has the exact law of its scale, and continues after saving", {
  withr::local_seed(1)
  y <- c(scale(cumsum(stats::rnorm(70, 0, 0.3)), scale = FALSE)) + stats::rnorm(70)
  fit <- expect_silent(pdmp_sample(summed_walk(y, 2:71), iter = 2000, seed = 1))
  expect_s3_class(fit$tuning$coordinates[[1]], "pdmp_tree_basis")
  expect_gt(least_ess(fit), 1500)
  parts <- eigen(crossprod(diff(diag(70))), symmetric = TRUE)
  log_sds <- seq(-5.99, 1, by = 0.02)
  totals <- outer(1 / parts$values[-70], exp(2 * log_sds)) + 1
  mass <- exp(-(log_sds^2 + colSums(log(totals) + drop(y %*% parts$vectors)[-70]^2 / totals)) / 2)
  for (t in c(-1.8, -1.2)) expect_mean(draws_of(fit) < t, sum(mass[log_sds < t]) / sum(mass))
  expect_same_chains(pdmp_continue(deep_copy(fit), 10), pdmp_continue(fit, 10))
})

test_that("the check of the tails leaves out a hyperparameter that is no variable by itself", {
  withr::local_seed(1)
  target <- neal_funnel()
  map <- learn_near(target, stats::rnorm(10))$map
  expect_equal(variable_margins(open_engine(target), map)[[1]]$variable, 1)
  mixed <- rebased(open_engine(target), list(spanning_tree(1:3, list(2L, c(1L, 3L), 2L))))
  expect_length(variable_margins(mixed, map), 0)
})
