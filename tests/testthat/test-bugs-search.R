# Starts, searches and modes of models in the BUGS language, with no help from `init`.

default_fit <- function(lines, data, ...) pdmp_model(as_model(lines), data, ..., seed = 1)

test_that("vague priors, far data and predictors in millions need no starting values", {
  withr::local_seed(1)
  x <- runif(30, 0, 2e7)
  y <- rpois(30, exp(1 + x * 1e-7))
  lines <- c(
    "a ~ dnorm(0, 1.0E-6)", "b ~ dnorm(0, 1.0E-6)",
    "for (i in 1:30) { y[i] ~ dpois(exp(a + b * x[i])) }"
  )
  estimates <- summary(glm(y ~ x, poisson()))$coefficients
  axes <- Map(function(m, s) midpoints(m - 7 * s, m + 7 * s), estimates[, 1], estimates[, 2])
  grid <- expand.grid(a = axes[[1]], b = axes[[2]])
  levels <- colSums(dpois(y, exp(t(grid$a + outer(grid$b, x))), log = TRUE) |> matrix(30))
  expect_no_warning(fit <- default_fit(lines, list(x = x, y = y)))
  expect_grid_moments(fit, grid, exp(levels - max(levels)))

  # The mean of this prior would overflow the likelihood.
  times <- c(12, 30, 21, 17, 25, 36)
  lines <- c("r ~ dgamma(1, 1.0E-4)", "for (i in 1:6) { t[i] ~ dweib(r, 25^-r) }")
  shapes <- midpoints(0, 12, 600)
  weights <- sapply(shapes, function(r) prod(dweibull(times, r, 25))) * dexp(shapes, 1e-4)
  fit <- default_fit(lines, list(t = times))
  expect_mean(draws_of(fit, "r"), weighted.mean(shapes, weights))
})

test_that("a curve is found from a start at which the data seem far too precise", {
  lines <- c(
    "for (i in 1:35) { y[i] ~ dnorm(exp(e[tree[i]]) / (1 + exp(b - exp(r) * x[i])), tau) }",
    "for (k in 1:5) { e[k] ~ dnorm(m, 25) }", "m ~ dnorm(0, 1.0E-4)", "b ~ dnorm(0, 1.0E-4)",
    "r ~ dnorm(0, 1.0E-4)", "tau ~ dgamma(0.001, 0.001)"
  )
  data <- with(datasets::Orange, list(y = circumference, x = age, tree = as.integer(Tree)))
  expect_no_warning(fit <- default_fit(lines, data, init = list(m = 5, b = 2, r = -6, tau = 20)))
  curve <- nls(y ~ a[tree] / (1 + exp(b - exp(r) * x)), data, list(a = rep(190, 5), b = 2, r = -6))
  estimates <- summary(curve)$coefficients[c("b", "r"), ]
  expect_lt(max(abs(coef(fit)[c("b", "r")] - estimates[, 1]) / estimates[, 2]), 0.5)
})

mixture <- c(
  "for (i in 1:90) { y[i] ~ dnorm(mu[z[i]], tau[z[i]])\n z[i] ~ dcat(c(1, 1, 1)) }",
  "for (k in 1:3) { mu[k] ~ dnorm(0, 1.0E-8)\n tau[k] ~ dgamma(0.01, 0.01) }", "m <- sort(mu)"
)
clusters <- matrix(rep(c(1000, 1100, 1250), each = 30) + 12 * qnorm(ppoints(30)), 30)

test_that("every component of a mixture finds its cluster, and a note tells of swapped labels", {
  for (seed in 1:4) {
    expect_message(
      fit <- pdmp_model(as_model(mixture), list(y = c(clusters)), monitor = "m", seed = seed),
      "modes of equal height"
    )
    for (k in 1:3) expect_mean(draws_of(fit, k), mean(clusters[, k]))
  }
  expect_output(print(fit), "modes of equal height")
})

test_that("`init` chooses among modes of equal height", {
  for (order in list(1:3, c(3, 1, 2), c(2, 3, 1))) {
    init <- list(mu = colMeans(clusters)[order] + 10, tau = rep(0.01, 3))
    data <- list(y = c(clusters))
    fit <- suppressMessages(default_fit(mixture, data, init = init, monitor = "mu"))
    expect_equal(unname(coef(fit)), colMeans(clusters)[order], tolerance = 1e-3)
  }
})

two_roots <- c("x ~ dnorm(0.2, 1)", "y ~ dnorm(x^2, 100)")

test_that("chains jump between modes of different heights, and give each its weight", {
  grid <- midpoints(-4, 4, 4000)
  weights <- dnorm(grid, 0.2) * dnorm(9, grid^2, 0.1)
  for (sampler in list(zigzag(), bps())) {
    expect_no_warning(fit <- default_fit(two_roots, list(y = 9), sampler = sampler))
    expect_mean(draws_of(fit) > 0, sum(weights[grid > 0]) / sum(weights))
    expect_mean(draws_of(fit)^2, weighted.mean(grid^2, weights))
  }
  expect_caution(default_fit(two_roots, list(y = 9), chains = 1), "at least 2 modes")
})

test_that("the neighbouring modes of a summed change point are found", {
  x <- 1:10
  y <- -pmax(x - 5.54, 0)
  lines <- c(
    "k ~ dcat(rep(1, 10))", "a ~ dnorm(0, 0.01)", "b ~ dnorm(0, 0.01)",
    "for (i in 1:10) { y[i] ~ dnorm(a + k + b * step(i - k) * (i - k), 100) }"
  )
  levels <- sapply(1:10, function(k) {
    design <- cbind(1, pmax(x - k, 0))
    log_dmnorm(y, k, solve(100 * tcrossprod(design) + diag(10) / 100))
  })
  chances <- proportions(exp(levels - max(levels)))
  fit <- default_fit(lines, list(y = y))
  expect_mean(draws_of(fit, "k"), sum(x * chances))
})

test_that("chains with moved unknowns start apart, so that R-hat shows when they are stuck", {
  lines <- c("N ~ dpois(300)", "one ~ dbern(equals(N, 97 * trunc(N / 97)))")
  expect_caution(default_fit(lines, list(one = 1), iter = 500), "disagree on `N`")
})

test_that("a start that the run outgrows is dropped, or else is warned of", {
  fit <- default_fit(c("x ~ dnorm(0, 1)", "y ~ dnorm(x, 1)"), list(y = 1), iter = 1000)
  expect_length(find_problems(fit), 0)
  fit$draws[1:3, 2, 1] <- c(30, 20, 10)
  expect_match(find_problems(fit), "first draws of `x`")
  fit$goal <- list(min_ess = 400, restarts = 0, thins = TRUE)
  run <- pursue_goal(list(last_step = 1000, fit = fit))
  expect_equal(c(nrow(run$fit$draws), run$fit$warmup, run$last_step), c(0, fit$warmup + 1000, 2000))
})

test_that("a value that is seldom left raises no alarm, and a slow variable does", {
  fit <- default_fit(c("z ~ dbern(0.5)", "x ~ dnorm(z, 1)"), list(), iter = 2000)
  fit$draws[, , "z"] <- 0
  fit$draws[1001:1060, 1, "z"] <- 1
  expect_length(find_problems(fit), 0)
  fit$draws[1001:1600, 1, "z"] <- 1
  expect_match(find_problems(fit), "`z`")
})

test_that("warm-up is short where the map fits, and learns a metric where it does not", {
  lines <- c("for (k in 1:2) { b[k] ~ dnorm(0, 1.0E-4) }", "y ~ dnorm(b[1] + b[2], 1)")
  expect_lt(default_fit(lines, list(y = 1))$warmup, 400)
  lines[2] <- "zero ~ dpois(1000 + (b[1] + b[2] - 1)^2 / 2)"
  expect_no_warning(fit <- default_fit(lines, list(zero = 0)))
  expect_mean(draws_of(fit, 1)^2, 5000.25 + 0.25)
})

test_that("modes that heavy tails or a conflict of prior and data leave are found", {
  y <- c(-5, -5.1, -4.9, 5, 5.1, 4.9)
  grid <- midpoints(-7, 7, 7000)
  weights <- dnorm(grid, 2, 4) * sapply(grid, function(m) prod(dt(10 * (y - m), 3)))
  fit <- default_fit(c("m ~ dnorm(2, 1 / 16)", "y ~ dt(m, 100, 3)"), list(y = y))
  expect_mean(draws_of(fit), weighted.mean(grid, weights))

  y <- 8 + c(-0.1, 0, 0.1, -0.05, 0.05, 0, 0.02, -0.02)
  grid <- midpoints(-5, 10, 15000)
  weights <- dnorm(grid) * sapply(grid, function(m) (0.001 + sum((y - m)^2) / 2)^-4.001)
  lines <- c("m ~ dnorm(0, 1)", "tau ~ dgamma(0.001, 0.001)", "y ~ dnorm(m, tau)")
  expect_mean(draws_of(default_fit(lines, list(y = y)), "m"), weighted.mean(grid, weights))
})

test_that("modes are kept beside a moved count, and a sampler that cannot jump warns of them", {
  grid <- midpoints(-4, 4, 4000)
  weights <- dnorm(grid, 0.2) * dnorm(9, grid^2, 0.1)
  lines <- c(two_roots, "n ~ dpois(5)", "k ~ dbin(0.5, n)")
  fit <- default_fit(lines, list(y = 9, k = 2), init = function(chain) list(x = (-1)^chain))
  expect_mean(draws_of(fit, "x"), weighted.mean(grid, weights))
  unadjusted <- zigzag(adjust = FALSE)
  expect_caution(default_fit(two_roots, list(y = 9), sampler = unadjusted, iter = 500), "disagree")
})

test_that("a continuous change point moves between its modes, with the means beside it", {
  y <- rep(c(0, 3, 0.4), c(15, 20, 15)) + cos(1:50)
  lines <- c(
    "at ~ dunif(0, 50)", "for (k in 1:2) { m[k] ~ dnorm(0, 0.01) }",
    "for (t in 1:50) { y[t] ~ dnorm(m[1 + step(t - at)], 0.5) }"
  )
  levels <- sapply(0:49, function(before) {
    design <- outer(1:50 > before, c(FALSE, TRUE), `==`)
    log_dmnorm(y, 0, solve(100 * tcrossprod(design) + diag(2, 50)))
  })
  expect_no_warning(fit <- default_fit(lines, list(y = y)))
  expect_mean(draws_of(fit, "at"), weighted.mean(0:49 + 0.5, exp(levels - max(levels))))
})
