test_that("the density and its gradient are the paper's, on every back end and at every length", {
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (n in c(2, 3, 7, 8, 9, 16, 17, 30)) {
      x <- 5 + sin(seq_len(n)^2)
      target <- target_particles(n)
      expect_equal(log_density(target, x), -particle_potential(x))
      differences <- apply(diag(1e-5, n), 1, function(shift) {
        (particle_potential(x - shift) - particle_potential(x + shift)) / 2e-5
      })
      expect_equal(grad_log_density(target, x), differences, tolerance = 1e-7)
    }
  }
})

test_that("subsampled Zig-Zag flips with the exact chances, and never a velocity of 0", {
  x <- c(0, 0.6, 0.4, 1.2, 1.5, 1.1, 2, 2.5, 2.3, 3)
  v <- c(1, -1, 1, 1, 0, -1, -1, 1, -1, 1)
  springs <- 4 * (c(0, diff(x)^3) - c(diff(x)^3, 0))
  for (scales in list(rep(1, 10), rep(c(0.5, 1.5), 5))) {
    chances <- vapply(1:10, function(i) {
      repulsion <- -(x[i] - x) / sqrt(1 + (x[i] - x)^2)
      rates <- function(x, v) max(v * springs[i], 0) + pmax(v * repulsion, 0)
      stay_thinned(1.2 * scales[i], rates)(x[i], v[i])
    }, 0)
    # A matrix takes the path for whole terms, since it is dense if only by a trifle.
    dense <- diag(scales^2) + 1e-9
    for (metric in list(scales^2, dense)) {
      sampler <- zigzag(0.1, TRUE, metric = metric)
      after <- bounce_once(target_particles(10), sampler, x, v, 1.2, 8000)
      expect_chances((after == v)[-5, ], chances[-5])
      expect_true(all(after[5, ] == 0))
    }
  }
})

test_that("every sampler finds the spread of three particles that quadrature gives", {
  moments <- three_particle_moments()
  samplers <- list(
    zigzag(), bps(), zigzag(subsample = TRUE), bps(subsample = TRUE),
    bps(0.03, TRUE, refresh_rate = 1, velocity = "gaussian")
  )
  for (sampler in samplers) {
    fit <- pdmp_sample(target_particles(3), sampler, 5e4, thin = 10, keep = "spread", seed = 1)
    expect_moments(draws_of(fit), moments)
  }
})

test_that("the spread has the mean and variance that the paper's authors found", {
  published <- list("4" = c(0.26589, 0.05294), "10" = c(2.3619, 2.189), "25" = c(49.477, 45.01))
  for (size in names(published)) {
    truth <- published[[size]]
    for (sampler in list(zigzag(), zigzag(subsample = TRUE))) {
      iter <- if (sampler$adjust) 5000 else 2e5
      fit <- short_run(target_particles(as.integer(size)), sampler,
        iter = iter, warmup = iter / 5, thin = iter / 5000, keep = "spread"
      )
      expect_moments(draws_of(fit) - truth[1], c(0, truth[2]))
    }
  }
})

test_that("draws are measured from their mean, and the spread is their variance", {
  for (n in c(5, 8)) {
    fit <- short_run(target_particles(n), zigzag(0.1, TRUE), keep = c("spread", "x"))
    draws <- as.matrix(fit)
    expect_equal(rowMeans(draws[, -1]), numeric(800))
    pairs <- apply(draws[, -1], 1, function(x) sum(outer(x, x, "-")^2) / (2 * n^2))
    expect_equal(draws[, "spread"], pairs)
    expect_equal(posterior_moments(fit)$mean, colMeans(draws[, -1]))
  }
  expect_equal(colnames(as.matrix(short_run(target_particles(2)))), c("x[1]", "x[2]"))
})

test_that("translation and reflection raise no false alarm", {
  target <- target_particles(4)
  expect_silent(pdmp_sample(target, seed = 1))
  expect_silent(pdmp_sample(target, zigzag(subsample = TRUE), 20000, init = 1e6 + 1:4, seed = 1))

  mirrored <- function(keep) {
    pdmp_sample(target_particles(25), zigzag(0.05, TRUE),
      iter = 4e5, thin = 100, chains = 2, init = list(1:25, 25:1), keep = keep, seed = 1
    )
  }
  expect_silent(mirrored("spread"))
  expect_caution(mirrored(NULL), "disagree")
})

test_that("a long chain starts near its equilibrium, and needs no whole force", {
  fit <- short_run(target_particles(100), zigzag(0.01, TRUE), iter = 1, warmup = 0, keep = "spread")
  expect_lt(max(abs(as.matrix(fit) - 2328.9)) / sqrt(2737), most_errors)

  fit <- short_run(target_particles(1e5), zigzag(subsample = TRUE), iter = 10, warmup = 30,
    chains = 1, keep = "spread"
  )
  stats <- sampler_stats(fit)
  proposals <- 10 * 1e5 * stats$step_size
  expect_lt(abs(stats$n_term - proposals) / sqrt(proposals), most_errors)
})

test_that("runs on particles continue exactly", {
  expect_reproducible(target_particles(11), zigzag(subsample = TRUE), keep = "spread")
  expect_reproducible(target_particles(11), zigzag(0.1, TRUE, scheme = "BDB", refresh_rate = 1))
  expect_reproducible(target_particles(11), bps(subsample = TRUE))
})

test_that("bad sizes and names are refused", {
  expect_refusal(target_particles(), "`n` is missing")
  expect_refusal(target_particles(1), "`n` must be a whole number from 2")
  expect_refusal(pdmp_sample(target_particles(3), keep = 4), "`keep`")
  expect_refusal(pdmp_sample(target_quartic(), keep = "spread"), "`keep` names `spread`")
})
