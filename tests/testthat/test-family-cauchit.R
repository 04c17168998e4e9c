cauchit <- binomial("cauchit")

test_that("the cauchit density is R's, from the centre to the far tails", {
  x <- cbind(1, seq(-3, 3, length.out = 150))
  y <- rep_len(c(0, 1, 1), 150)
  for_each_backend(function(backend) {
    target <- target_glm(y ~ x[, 2], cauchit, prior = prior_normal(0, 1e9))
    for (slope in c(0.01, 1, 30, 1e8)) {
      chances <- stats::pcauchy((2 * y - 1) * slope * x[, 2], log.p = TRUE)
      expect_equal(
        diff(log_density(target, rbind(0, c(0, slope)))),
        sum(chances, stats::dnorm(slope / 1e9, log = TRUE) - stats::dnorm(0, log = TRUE)) -
          150 * log(0.5),
        tolerance = 1e-10
      )
    }
  })
})

test_that("a cauchit posterior with an outlier matches quadrature", {
  x <- cbind(1, c(-10:-1, 1:10, 40) / 5)
  y <- c(rep(0, 7), 1, 0, 0, 1, 0, rep(1, 8), 0)
  grid <- as.matrix(expand.grid(seq(-9, 9, 0.15), seq(-2, 7, 0.04)))
  weight <- exp(apply(grid, 1, reference_posterior(x, y, cauchit)))
  expect_silent(fit <- pdmp_glm(y ~ x[, 2], cauchit, seed = 1))
  for (k in 1:2) {
    for (power in 1:2) {
      expect_mean(draws_of(fit, k)^power, stats::weighted.mean(grid[, k]^power, weight))
    }
  }
})

test_that("the cauchit link refuses flat priors and subsampling", {
  expect_refusal(target_glm(am ~ wt, cauchit, mtcars, prior = prior_flat()), "heavy tails")
  expect_refusal(
    pdmp_glm(am ~ wt, cauchit, mtcars, sampler = zigzag(subsample = TRUE)),
    "needs one of binomial\\(\"cloglog\"\\)"
  )
})
