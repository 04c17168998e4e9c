half_normal <- function(outside, gradient = function(x) -x) {
  target_function(function(x) if (x > 0) -x^2 / 2 else outside, gradient, dim = 1)
}

test_that("proposals outside the support are counted rejections", {
  targets <- list(
    half_normal(-Inf), half_normal(NaN), half_normal(NA), half_normal(-Inf, NULL),
    half_normal(-Inf, function(x) if (x > 0) -x else NaN)
  )
  for (target in targets) {
    expect_caution(fit <- pdmp_sample(target, seed = 1), "not finite at")
    expect_gt(min(sampler_stats(fit)$n_nonfinite), 0)
    expect_gt(min(draws_of(fit)), 0)
    expect_mean(draws_of(fit), sqrt(2 / pi))
  }
})

test_that("an unadjusted chain stops there, giving the step and the place", {
  run <- function(target) {
    suppressMessages(
      pdmp_sample(target, zigzag(0.5, adjust = FALSE), init = 1, seed = 1, warmup = 0)
    )
  }
  expect_refusal(
    run(half_normal(-Inf, function(x) if (x > 0) -x else NaN)),
    "gradient is not finite at \\(-0.25\\), which chain \\d reached in step \\d+"
  )
  expect_refusal(run(half_normal(-Inf)), "log density is not finite at \\(.*in step \\d+")
})

test_that("our own starts are tried again, and the user's are not", {
  inside <- function(x) if (all(x > 0 & x < 1)) sum(5 * log(x) + 5 * log1p(-x)) else -Inf
  expect_mean(
    draws_of(quietly(pdmp_sample(target_function(inside, dim = 6), iter = 1000, seed = 1))), 0.5
  )
  expect_refusal(pdmp_sample(target_function(function(x) -Inf, dim = 2)), "No starting point")
  expect_refusal(pdmp_sample(half_normal(-Inf), init = -1), "-Inf at the `init` of chain 1")
})

test_that("values of the wrong length or type are named", {
  with_gradient <- function(gradient) target_function(function(x) -sum(x^2) / 2, gradient, dim = 2)
  expect_refusal(pdmp_sample(with_gradient(function(x) 1)), "`gradient` .* length 2")
  expect_refusal(pdmp_sample(with_gradient(function(x) c("a", "b"))), "`gradient` .* character")
  expect_refusal(pdmp_sample(with_gradient(as.list)), "`gradient` .* list")
  expect_refusal(
    pdmp_sample(target_function(function(x) -x^2, dim = 2)), "`log_density` .* length 1"
  )
  expect_identical(
    as.array(short_run(with_gradient(function(x) -t(x)))), as.array(short_run(normal_function()))
  )
  expect_equal(grad_log_density(with_gradient(function(x) 1:2), c(0, 0)), c(1, 2))
})

test_that("a wrong gradient is reported before sampling, with the worst coordinate", {
  wrong <- function(factor) {
    target_function(function(x) -sum(x^2) / 2, function(x) -x * factor, names = c("a", "b", "c"))
  }
  first_warning <- function(target) {
    conditionMessage(tryCatch(pdmp_sample(target, seed = 1), warning = identity))
  }
  expect_match(first_warning(wrong(c(1, 3, 1))), "The worst is `b`")
  expect_match(first_warning(wrong(-1)), "sign is reversed")
  expect_caution(result <- check_gradient(wrong(c(1, 1, 1.1)), c(1, 1, 1)), "`c`")
  expect_equal(result$ok, c(TRUE, TRUE, FALSE))
  expect_silent(check_gradient(wrong(1), c(1e-3, 1, 1e4)))
})

test_that("finite differences stand in for a missing gradient at any scale", {
  scales <- c(1e-7, 1e7)
  target <- target_function(function(x) -sum((x / scales - 3)^2) / 2, dim = 2)
  expect_equal(grad_log_density(target, scales) * scales, c(2, 2), tolerance = 1e-6)
  fit <- pdmp_sample(target, iter = 2000, seed = 1)
  for (k in 1:2) expect_law(draws_of(fit, k), normal_law(3 * scales[k], scales[k]))
})

test_that("an error in the function reaches the user unchanged", {
  calls <- 0
  target <- target_function(function(x) {
    calls <<- calls + 1
    if (calls > 8000) stop(errorCondition("my own error", class = "mine"))
    -x^2
  }, function(x) -2 * x, dim = 1)
  expect_message(expect_error(pdmp_sample(target, seed = 1), class = "mine"), "pdmp_interrupted")
  expect_true(all(is.finite(as.array(pdmp_interrupted()))))
  expect_error(pdmp_sample(target), class = "mine")
})

test_that("an argument that the function keeps never changes", {
  kept <- list()
  target <- target_function(function(x) {
    kept[[length(kept) + 1]] <<- list(x, x + 0)
    -sum(x^2)
  }, dim = 2)
  short_run(target, iter = 20, warmup = 10)
  expect_identical(lapply(kept, `[[`, 1), lapply(kept, `[[`, 2))
})

test_that("a function may draw random numbers, or call the package", {
  run <- function(side_effect) {
    target <- target_function(function(x) {
      side_effect()
      -x^2 / 2
    }, function(x) -x, dim = 1)
    as.array(short_run(target, zigzag(0.8), init = 0.1, iter = 10, warmup = 0, chains = 2))
  }
  plain <- run(function() NULL)
  drawn <- numeric()
  expect_identical(run(function() drawn <<- c(drawn, stats::runif(1))), plain)
  expect_equal(anyDuplicated(drawn), 0)
  nested <- function() short_run(normal_function(), zigzag(1), init = 1:2, iter = 2, warmup = 0)
  expect_identical(run(nested), plain)
})

test_that("names reach the functions and the draws", {
  target <- target_function(function(x) -(x[["a"]] - 1)^2 - x[["b"]]^2, names = c("a", "b"))
  expect_equal(log_density(target, c(b = 2, a = 1)), -4)
  expect_equal(colnames(as.matrix(short_run(target))), c("a", "b"))
})

test_that("bad arguments are named", {
  expect_refusal(target_function(1, dim = 1), "`log_density`")
  expect_refusal(target_function(sum, 1, dim = 1), "`gradient`")
  expect_refusal(target_function(sum), "`dim`")
  expect_refusal(target_function(sum, dim = 1.5), "`dim`")
  expect_refusal(target_function(sum, dim = 2, names = "a"), "`names`")
  expect_refusal(target_function(sum, names = c("a", "a")), "distinct")
})
