many_variables <- function(dim) target_function(function(x) -sum(x^2) / 2, function(x) -x, dim)

test_that("very many default names act as an ordinary character vector", {
  expected <- paste0("x[", seq_len(100001), "]")
  fresh <- function() many_variables(100001)$names
  expect_identical(fresh()[c(100001, NA, 7, 2e5)], expected[c(100001, NA, 7, 2e5)])
  expect_identical(fresh()[seq_len(100001)], expected)
  expect_identical(fresh()[100001:1], rev(expected))
  expect_identical(match("x[99999]", fresh()), 99999L)
  names <- copy <- fresh()
  copy[2:3] <- c("", "b")
  expect_identical(copy, replace(expected, 2:3, c("", "b")))
  expect_identical(copy[seq_len(100001)], replace(expected, 2:3, c("", "b")))
  expect_identical(names, expected)
  # The saved form does not refer to the package.
  expect_identical(serialize(fresh(), NULL), serialize(expected, NULL))
})

test_that("a run makes only the names that it shows", {
  strings <- function() gc()["Ncells", "used"]
  run <- function(target) {
    expect_output(print(target), "x[1], x[2]", fixed = TRUE)
    origin <- numeric(target$dim)
    expect_equal(log_density(target, origin), 0)
    short_run(target, zigzag(0.1), iter = 20, warmup = 0, chains = 2, init = origin, keep = 2)
  }
  # The first run loads code.
  run(target_gaussian(1:2 * 0))
  before <- strings()
  fit <- run(target_gaussian(numeric(3e5)))
  expect_lt(strings() - before, 1e5)
  expect_identical(dimnames(as.array(fit))$variable, "x[2]")
})

test_that("work that needs too large a square matrix is refused", {
  expect_refusal(
    pdmp_sample(many_variables(7072), zigzag(metric = "dense"), keep = 1),
    "dense `metric`.*7,072 x 7,072.*7,071.*max_bytes"
  )
  withr::local_options(pdmpsplit.max_bytes = 1e7)
  x <- withr::with_seed(1, matrix(stats::rnorm(1002 * 1001), 1002))
  y <- rep(0:1, 501)
  expect_refusal(target_glm(y ~ x), "Gaussian regression.*1,002 x 1,002")
  expect_refusal(target_glm(y ~ x, binomial(), prior = prior_flat()), "flat prior.*1,002 x 1,002")
  logistic <- target_glm(y ~ x, binomial())
  expect_refusal(pdmp_sample(logistic, zigzag(subsample = TRUE), keep = 1), "subsample.*limit")
  expect_refusal(pdmp_sample(logistic, zigzag(0.1), keep = 1), "unit or given `metric`.*limit")
})
