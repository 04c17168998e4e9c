test_that("a chain leaves a mode that has no mass, and stays in one that has some", {
  init <- list(rep(-10, 3), rep(-9, 3), rep(-11, 3), rep(10, 3))
  fit <- expect_silent(pdmp_sample(two_modes(1e-5), iter = 1000, init = init, seed = 1))
  expect_mean(draws_of(fit), -10)
  expect_caution(pdmp_sample(two_modes(0.3), iter = 1000, init = init, seed = 1), "disagree")
})

test_that("a mode is not left because its variables are correlated", {
  precision <- kronecker(diag(10), solve(matrix(c(1, 0.99, 0.99, 1), 2)))
  height <- as.double(determinant(precision)$modulus) / 2
  parts <- function(x) c(-sum((x + 4)^2) / 2, height - sum((x - 4) * (precision %*% (x - 4))) / 2)
  slope <- function(x) if (which.max(parts(x)) == 1) -(x + 4) else -drop(precision %*% (x - 4))
  target <- target_function(function(x) max(parts(x)), slope, dim = 20)
  init <- lapply(c(-4, -4, 4, 4), rep, 20)
  expect_caution(pdmp_sample(target, iter = 500, init = init, seed = 1), "disagree")
})

test_that("growth curves in the centred form start where their mass is", {
  skip_if_not_installed("lme4")
  y <- matrix(lme4::sleepstudy$Reaction / 10, 10)
  design <- cbind(1, 0:9 - 4.5)
  parts <- function(x) {
    effects <- matrix(x[1:36], 18)
    list(gaps = t(t(effects) - x[37:38]), errors = y - design %*% t(effects), scale = exp(x[39:41]))
  }
  squares <- function(at) c(colSums(at$gaps^2), sum(at$errors^2)) / at$scale^2
  growth <- target_function(
    function(x) {
      at <- parts(x)
      -sum(squares(at) / 2 + c(17, 17, 179) * x[39:41] + log1p(at$scale^2 / 25), x[37:38]^2 / 2e4)
    },
    function(x) {
      at <- parts(x)
      pulls <- t(t(at$gaps) / at$scale[1:2]^2)
      c(
        crossprod(at$errors, design) / at$scale[3]^2 - pulls, colSums(pulls) - x[37:38] / 1e4,
        squares(at) - c(17, 17, 179) - 2 / (25 / at$scale^2 + 1)
      )
    },
    dim = 41
  )
  for (seed in 1:4) {
    fit <- quietly(pdmp_sample(growth, iter = 500, seed = seed))
    for (k in 1:3) expect_mean(draws_of(fit, 38 + k), c(1.357, -0.469, 0.946)[k], 0.001)
  }
})

test_that("chains that all start deep in a funnel climb out", {
  model <- normal_means()
  init <- c(0, -15, exp(-15) * sin(1:8))
  for (seed in 1:4) {
    fit <- expect_silent(pdmp_sample(model$target, init = init, seed = seed))
    expect_lt(fit$warmup, 2000)
    expect_mean(draws_of(fit, 2) < -1, model$below(-1))
  }
})
