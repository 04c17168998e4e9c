adjusted_samplers <- list(
  zigzag = function(...) zigzag(...),
  smooth = function(...) zigzag(..., rates = "smooth"),
  excess = function(...) zigzag(..., excess_rate = 0.5, refresh_rate = 0.3),
  sphere = function(...) bps(..., refresh_rate = 0.5),
  gaussian = function(...) bps(..., refresh_rate = 0.5, velocity = "gaussian")
)

test_that("the filter removes a bias that the same steps show without it", {
  for (name in names(adjusted_samplers)) {
    run <- function(adjust) {
      sampler <- adjusted_samplers[[name]](1.2, adjust = adjust, jitter = 0.3)
      draws_of(quietly(pdmp_sample(target_quartic(), sampler, iter = 20000, seed = 1)))
    }
    expect_law(run(TRUE), quartic_law, label = name)
    expect_gt(max(abs(law_errors(run(FALSE), quartic_law))), 2 * most_errors, label = name)
  }
})

test_that("long steps under a metric that does not fit are still exact", {
  unmix <- solve(t(chol(ar_matrix(5, 0.6))))
  for (name in names(adjusted_samplers)) {
    sampler <- adjusted_samplers[[name]](0.7, metric = ar_matrix(5, 0.3))
    fit <- quietly(pdmp_sample(log_gamma_target(2, unmix), sampler, iter = 15000, seed = 2))
    expect_lt(max(sampler_stats(fit)$accept_rate), 0.99)
    independent <- as.matrix(fit) %*% t(unmix)
    for (k in c(1, 5)) expect_law(matrix(independent[, k], ncol = 4), log_gamma_law(2), name)
  }
})

test_that("skewed, correlated targets are sampled exactly with no tuning", {
  for (dim in c(1, 10, 100)) {
    unmix <- solve(t(chol(ar_matrix(dim, 0.8))))
    expect_silent(fit <- pdmp_sample(log_gamma_target(3, unmix), seed = dim))
    independent <- as.matrix(fit) %*% t(unmix)
    for (k in unique(c(1, dim))) expect_law(matrix(independent[, k], ncol = 4), log_gamma_law(3))
    expect_mean(matrix(rowMeans(independent), ncol = 4), digamma(3))
  }
})

test_that("heavy-tailed, correlated targets are sampled exactly with no tuning", {
  for (dim in c(3, 100)) {
    fit <- pdmp_sample(student_target(10, ar_matrix(dim, 0.7)), iter = 10000, seed = dim)
    for (k in c(1, dim)) expect_law(draws_of(fit, k), student_law(10))
    expect_mean(draws_of(fit, 1) * draws_of(fit, 2), 0.7 * 10 / 8)
  }
})

test_that("the Bouncy Particle sampler is exact with no tuning, up to 100 variables", {
  for (velocity in c("sphere", "gaussian")) {
    target <- target_gaussian(1:100, cov = ar_matrix(100, 0.9))
    fit <- pdmp_sample(target, bps(velocity = velocity), iter = 30000, keep = c(1, 2, 50), seed = 1)
    expect_law(draws_of(fit, 3), normal_law(50))
    expect_mean((draws_of(fit, 1) - 1) * (draws_of(fit, 2) - 2), 0.9)
  }
  fit <- pdmp_sample(student_target(10, ar_matrix(5, 0.7)), bps(), iter = 20000, seed = 1)
  expect_law(draws_of(fit, 5), student_law(10))
})

test_that("the Cauchy target has the right quantiles", {
  draws <- draws_of(quietly(pdmp_sample(target_cauchy(2), iter = 1e5, seed = 1)))
  for (p in c(0.05, 0.25, 0.5, 0.9)) expect_mean(draws < stats::qcauchy(p, scale = 2), p)
})

test_that("an independent Gaussian rejects nothing, at any step", {
  fit <- short_run(target_gaussian(numeric(20), cov = 1:20), zigzag(3))
  expect_equal(sampler_stats(fit)$accept_rate, rep(1, 4))
})

test_that("jitter takes the adjusted chain off its grid", {
  run <- function(jitter) {
    pdmp_sample(target_quartic(), zigzag(0.5, jitter = jitter), init = 0, seed = 1)
  }
  on_grid <- run(0)
  grid <- seq(-3, 3, 0.5)
  expect_true(all(draws_of(on_grid) %in% grid))
  expect_mean(draws_of(on_grid)^2, stats::weighted.mean(grid^2, exp(-grid^4)))
  expect_output(print(on_grid), "stays on a grid")
  expect_gt(length(unique(draws_of(run(0.3))[, 1])), 100 * length(grid))
})

test_that("a wrong gradient slows the adjusted chain but leaves it exact", {
  target <- target_function(function(x) -x^2 / 2, function(x) 0.3 - 1.5 * x, dim = 1)
  expect_caution(fit <- pdmp_sample(target, iter = 20000, seed = 1), "disagrees")
  expect_law(draws_of(fit), normal_law())
})
