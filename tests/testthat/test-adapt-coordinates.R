test_that("Neal's funnel has its exact tails, with or without a gradient, under both samplers", {
  fits <- list(
    pdmp_sample(neal_funnel(), seed = 1), pdmp_sample(neal_funnel(), bps(), seed = 1),
    pdmp_sample(neal_funnel(4, gradient = FALSE), iter = 2000, seed = 1)
  )
  for (fit in fits) {
    expect_length(fit$problems, 0)
    expect_gt(least_ess(fit), 1000)
    expect_law(draws_of(fit), list(mean = 0, variance = 9, quantile = \(p) stats::qnorm(p, 0, 3)))
    scores <- draws_of(fit, 2) * exp(-draws_of(fit) / 2)
    expect_law(scores, list(mean = 0, variance = 1, quantile = stats::qnorm))
  }
  expect_output(print(fits[[1]]), "the scales of 9 variables follow `x[1]`", fixed = TRUE)
})

test_that("centred eight schools have their exact tails", {
  model <- normal_means()
  fit <- expect_silent(pdmp_sample(model$target, seed = 1))
  expect_gt(least_ess(fit), 1000)
  for (t in c(-3, -1, 1, 2.5)) expect_mean(draws_of(fit, 2) < t, model$below(t))
})

test_that("well informed groups are straightened from the non-centred form", {
  withr::local_seed(1)
  model <- normal_means(stats::rnorm(30, 3, 2), stats::runif(30, 0.05, 0.2), centered = FALSE)
  fit <- expect_silent(pdmp_sample(model$target, iter = 2000, seed = 1))
  expect_gt(least_ess(fit), 1000)
  for (t in c(0.4, 0.6, 0.8)) expect_mean(draws_of(fit, 2) < t, model$below(t))
})

test_that("means and their members each follow their own scale", {
  # Two log scales, five means, and four members for each mean. There are no data.
  group <- rep(3:7, each = 4)
  nested <- target_function(
    function(x) {
      sum(stats::dnorm(x, c(numeric(7), x[group]), c(1, 1, exp(rep(x[1:2], c(5, 20)))), log = TRUE))
    },
    function(x) {
      upper <- x[3:7] * exp(-x[1])
      lower <- (x[-(1:7)] - x[group]) * exp(-x[2])
      by_mean <- colSums(matrix(lower, 4)) * exp(-x[2]) - upper * exp(-x[1])
      c(sum(upper^2 - 1) - x[1], sum(lower^2 - 1) - x[2], by_mean, -lower * exp(-x[2]))
    },
    dim = 27
  )
  mapped <- expect_silent(pdmp_sample(nested, iter = 2000, seed = 1))
  expect_setequal(mapped$tuning$coordinates[[1]]$hyperparameters, 1:2)
  expect_gt(least_ess(mapped), 2000)
  # With no map, parents that have parents get a coupling layer of their own.
  local_replacement("learn_map", function(...) NULL)
  coupled <- expect_silent(pdmp_sample(nested, iter = 2000, seed = 1))
  expect_equal(lapply(coupled$tuning$coordinates, `[[`, "children"), list(8:27, 3:7))
  law <- list(mean = 0, variance = 1, quantile = stats::qnorm)
  for (fit in list(mapped, coupled)) for (k in 1:2) expect_law(draws_of(fit, k), law)
})

test_that("each variable may have a scale of its own", {
  pairs <- target_function(
    function(x) -sum(x[1:6]^2 / 4 + 2 * x[1:6] + x[7:12]^2 * exp(-2 * x[1:6])) / 2,
    function(x) c(x[7:12]^2 * exp(-2 * x[1:6]) - 1 - x[1:6] / 4, -x[7:12] * exp(-2 * x[1:6])),
    dim = 12
  )
  fit <- expect_silent(pdmp_sample(pairs, iter = 2000, seed = 1))
  law <- list(mean = 0, variance = 4, quantile = \(p) stats::qnorm(p, 0, 2))
  for (k in 1:6) expect_law(draws_of(fit, k), law)
})

test_that("a precision that levels off is recovered from a small part of its curve", {
  at <- seq(-0.3, 0.3, length.out = 40)
  values <- log(cbind(3 + exp(-2 * at), 0.2 + 5 * exp(at), exp(-3 * at)))
  data <- list(points = matrix(at), values = values, parents = matrix(1L, 1, 3))
  slopes <- .Call(C_fit_precisions, data)
  fitted <- function(t) log(exp(slopes[1, ] + slopes[2, ] * t) + exp(slopes[3, ] + slopes[4, ] * t))
  expect_equal(fitted(-3), log(c(3 + exp(6), 0.2 + 5 * exp(-3), exp(9))), tolerance = 0.01)
  expect_equal(fitted(3), log(c(3 + exp(-6), 0.2 + 5 * exp(3), exp(-9))), tolerance = 0.01)
})

test_that("coordinates are learnt only where they pay, and where the sampler allows", {
  learnt <- function(...) short_run(..., warmup = 1000, iter = 20)$tuning$coordinates
  precision <- solve(diag(8) + 5)
  correlated <- target_function(\(x) -sum(x * precision %*% x) / 2, \(x) -precision %*% x, dim = 8)
  expect_null(learnt(correlated))
  expect_null(learnt(target_function(\(x) -sum(x^4), \(x) -4 * x^3, dim = 5)))
  samplers <- list(
    zigzag(reparameterise = FALSE), zigzag(0.2), zigzag(metric = "unit"), zigzag(adjust = FALSE)
  )
  for (sampler in samplers) expect_null(learnt(neal_funnel(3), sampler))
  expect_null(learnt(target_bounded(neal_funnel(3), lower = -5)))
  expect_refusal(pdmp_sample(neal_funnel(), zigzag(0.2, reparameterise = TRUE)), "step_size")
  expect_refusal(zigzag(reparameterise = "yes"), "`reparameterise`")
})

test_that("learnt coordinates survive saving, continuing, checkpoints and workers", {
  target <- normal_means()$target
  run <- function(iter, ...) short_run(target, iter = iter, warmup = 400, ...)
  whole <- run(60)
  expect_length(whole$tuning$coordinates, 1)
  # A run this short has problems, and the continued one must have the very same.
  warned <- warnings_of(continued <- pdmp_continue(deep_copy(run(25)), 35))
  expect_same_chains(continued, whole)
  expect_identical(warned, format_problems(whole$problems))
  file <- withr::local_tempfile()
  saved <- written_checkpoints(run(60, checkpoint = file, checkpoint_every = 1e-9))
  for (job in saved[round(seq(1, length(saved), length.out = 8))]) {
    expect_same_chains(quietly(pdmp_continue(job)), whole)
  }
  skip_if_not_installed("future")
  expect_same_chains(run(60, future = TRUE), whole)
})
