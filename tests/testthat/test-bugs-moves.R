# Discrete unknowns that are moved between steps, against enumeration and quadrature.

moved_fit <- function(lines, data, ..., iter = 4000) {
  target <- target_model(as_model(lines), data)
  expect_gt(length(target$discrete), 0)
  short_run(target, ..., iter = iter, warmup = 300)
}

test_that("an unbounded count and its chance of detection have their joint posterior", {
  y <- c(9, 12, 7)
  lines <- c("N ~ dpois(20)", "p ~ dbeta(3, 3)", "for (i in 1:3) { y[i] ~ dbin(p, N) }")
  grid <- expand.grid(N = 0:80, p = midpoints(0, 1))
  weights <- with(grid, dpois(N, 20) * dbeta(p, 3, 3) * Reduce(`*`, lapply(y, dbinom, N, p)))
  for (sampler in list(zigzag(), bps())) {
    expect_grid_moments(moved_fit(lines, list(y = y), sampler), grid, weights)
  }
})

test_that("counts at the end of their range, and beside summed unknowns, are exact", {
  lines <- c("z ~ dbern(0.4)", "r ~ dgamma(2, 2)", "N ~ dpois(r)", "y ~ dbin(0.5, N + 3 * z)")
  grid <- expand.grid(N = 0:40, z = 0:1, r = midpoints(0, 15, 600))
  weights <- with(grid, {
    dbinom(z, 1, 0.4) * dgamma(r, 2, 2) * dpois(N, r) * dbinom(2, N + 3 * z, 0.5)
  })
  expect_grid_moments(moved_fit(lines, list(y = 2)), grid, weights)
})

test_that("many linked indicators match enumeration", {
  withr::local_seed(1)
  x <- matrix(rnorm(6 * 14), 6) / 2
  y <- rnorm(6)
  lines <- c(
    "for (j in 1:14) { z[j] ~ dbern(0.3) }", "for (i in 1:6) { y[i] ~ dnorm(x[i, ] %*% z, 2) }"
  )
  grid <- as.matrix(expand.grid(domains_of("z", 14, 0:1)))
  weights <- exp(rowSums(grid) * qlogis(0.3) - colSums((y - tcrossprod(x, grid))^2))
  expect_grid_moments(moved_fit(lines, list(x = x, y = y)), grid, weights)
})

test_that("linked categories match enumeration", {
  lines <- c("for (j in 1:7) { z[j] ~ dcat(c(4, 1, 1, 2)) }", "y ~ dnorm(sum(z) + z[1], 0.3)")
  grid <- as.matrix(expand.grid(domains_of("z", 7, 1:4)))
  prior <- rowSums(matrix(log(c(4, 1, 1, 2))[grid], ncol = 7))
  weights <- exp(prior - 0.15 * (22 - rowSums(grid) - grid[, 1])^2)
  expect_grid_moments(moved_fit(lines, list(y = 22)), grid, weights)
})

test_that("multinomial counts with an unknown total match enumeration", {
  lines <- c("N ~ dpois(8)", "r[1:3] ~ dmulti(c(1, 2, 1), N)", "y ~ dpois(1 + r[1] + 2 * r[3])")
  grid <- expand.grid(domains_of("r", 3, 0:25))
  weights <- dpois(grid[[1]], 2) * dpois(grid[[2]], 4) * dpois(grid[[3]], 2) *
    dpois(12, 1 + grid[[1]] + 2 * grid[[3]])
  expect_grid_moments(moved_fit(lines, list(y = 12)), cbind(grid, N = rowSums(grid)), weights)
})

test_that("unknowns whose sum the data fix still move", {
  lines <- c("a ~ dpois(r)", "b ~ dpois(3)", "r ~ dgamma(2, 2)", "y ~ dbern(equals(a + b, 10))")
  grid <- expand.grid(a = 0:10, r = midpoints(0, 15, 300))
  weights <- with(grid, dgamma(r, 2, 2) * dpois(a, r) * dpois(10 - a, 3))
  expect_grid_moments(moved_fit(lines, list(y = 1), iter = 10000), grid, weights)
  lines <- c("for (j in 1:14) { z[j] ~ dbern(j / 15) }", "y ~ dinterval(sum(z), c(3, 4))")
  grid <- as.matrix(expand.grid(domains_of("z", 14, 0:1)))
  weights <- exp(drop(grid %*% qlogis(1:14 / 15))) * (rowSums(grid) == 4)
  expect_grid_moments(moved_fit(lines, list(y = 1), iter = 40000), grid[, 8:14], weights)
})

test_that("counts under a continuous hierarchy match quadrature", {
  y <- c(0, 1, 7, 3, 2)
  lines <- c(
    "s ~ dunif(0, 2)", "m ~ dnorm(1, 1)",
    "for (i in 1:5) { e[i] ~ dnorm(m, 1 / s^2)\n N[i] ~ dpois(exp(e[i]))\n y[i] ~ dbin(0.7, N[i]) }"
  )
  grid <- expand.grid(s = midpoints(0, 2, 40), m = midpoints(-3, 5, 40))
  noise <- midpoints(-6, 6, 120)
  rates <- 0.7 * exp(grid$m + outer(grid$s, noise))
  rows <- lapply(y, function(count) drop(dpois(count, rates) %*% dnorm(noise)))
  expect_grid_moments(moved_fit(lines, list(y = y)), grid, dnorm(grid$m, 1) * Reduce(`*`, rows))
})

test_that("draws depend neither on the cores nor on where a run is cut", {
  target <- target_model(varied_unknowns, varied_data)
  run <- function(iter, ...) short_run(target, iter = iter, chains = 5, thin = 2, ...)
  whole <- run(60)
  expect_same_chains(run(60, cores = 2), whole)
  expect_identical(as.array(quietly(pdmp_continue(run(22), 38, cores = 2))), as.array(whole))
  expect_false(identical(draws_of(whole, "N[1]")[, 1], draws_of(whole, "N[1]")[, 2]))
})

test_that("a model with moved unknowns has no density of its own", {
  target <- target_model(varied_unknowns, varied_data)
  expect_refusal(log_density(target, numeric(target$dim)), "moved and not summed out")
})

test_that("indicators that switch coefficients on, or set their scales, match enumeration", {
  withr::local_seed(1)
  x <- matrix(rnorm(20 * 4), 20) + rnorm(20)
  y <- drop(x %*% c(0.6, 0, 0.3, 0)) + rnorm(20)
  grid <- expand.grid(c(domains_of("z", 4, 0:1), list(s = midpoints(0.3, 3, 30))))
  priors <- list(
    list(line = "e[j] ~ dnorm(0, 0.1)\n b[j] <- z[j] * e[j]", variances = c(0, 10)),
    list(line = "b[j] ~ dnorm(0, ifelse(z[j], 0.1, 1e4))", variances = c(1e-4, 10))
  )
  for (prior in priors) {
    lines <- c(
      paste("for (j in 1:4) { z[j] ~ dbern(0.5)\n", prior$line, "}"), "s ~ dunif(0.3, 3)",
      "for (i in 1:20) { y[i] ~ dnorm(x[i, ] %*% b, 1 / s^2) }"
    )
    levels <- apply(grid, 1, function(at) {
      log_dmnorm(y, 0, solve(x %*% (prior$variances[at[1:4] + 1] * t(x)) + diag(at[5]^2, 20)))
    })
    fit <- moved_fit(lines, list(x = x, y = y))
    expect_equal(fit$target$switches, 4)
    expect_grid_moments(fit, grid, exp(levels - max(levels)))
    expect_gt(min(summary(fit)$ess_bulk, na.rm = TRUE), 400)
  }
})

test_that("continuous unknowns that act only through steps are moved, also beside counts", {
  y <- c(5, 4, 6, 3, 1, 2, 0, 1)
  lines <- c(
    "at ~ dunif(0, 9)", "r ~ dgamma(2, 1)",
    "for (i in 1:8) { y[i] ~ dpois(ifelse(i < at, 3 * r, r)) }"
  )
  grid <- expand.grid(at = midpoints(0, 9, 180), r = midpoints(0, 5))
  rows <- lapply(1:8, function(i) dpois(y[i], grid$r * ifelse(i < grid$at, 3, 1)))
  expect_grid_moments(moved_fit(lines, list(y = y)), grid, dgamma(grid$r, 2) * Reduce(`*`, rows))

  lines <- c("n ~ dunif(0, 10)", "N ~ dpois(4)", "y ~ dnorm(round(n) + N, 1)")
  grid <- expand.grid(n = midpoints(0, 10, 200), N = 0:25)
  fit <- moved_fit(lines, list(y = 7))
  expect_grid_moments(fit, grid, dpois(grid$N, 4) * dnorm(7, round(grid$n) + grid$N))
  expect_identical(draws_of(fit, "N"), round(draws_of(fit, "N")))
})
