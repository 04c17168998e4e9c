# What must hold for any scheme, dimension and back end.

random_scheme <- function() {
  half <- sample(c("D", "B", "R", sample(c("D", "B"), sample(0:2, 1), TRUE)))
  paste(c(half, rev(half)[-1]), collapse = "")
}

# On a target so steep that every find_mode ends in a bounce, a scheme that never refreshes has no
# randomness. The metric is `factor` times its transpose, and a vector stands for a diagonal.
replay <- function(x, v, scheme, bounce, factor, gradient, steps) {
  moves <- strsplit(scheme, "")[[1]]
  times <- ifelse(seq_along(moves) == (length(moves) + 1) / 2, 2, 1) * (moves == "D")
  times <- 0.3 * times / sum(times)
  for (k in rep(seq_along(moves), steps)) {
    x <- x + times[k] * if (is.matrix(factor)) drop(factor %*% v) else factor * v
    if (moves[k] == "B") {
      v <- bounce(v, if (is.matrix(factor)) drop(gradient(x) %*% factor) else factor * gradient(x))
    }
  }
  x
}

# The scales times the symmetric root of the correlations.
square_root <- function(metric) {
  if (!is.matrix(metric)) {
    return(sqrt(metric))
  }
  parts <- eigen(stats::cov2cor(metric), symmetric = TRUE)
  sqrt(diag(metric)) * parts$vectors %*% (sqrt(parts$values) * t(parts$vectors))
}

sure_bounces <- list(
  zigzag = function(v, force) ifelse(v * force > 0, -v, v),
  bps = function(v, force) v - 2 * max(sum(v * force), 0) / sum(force^2) * force
)

test_that("steps on a steep target are those of plain R", {
  withr::local_seed(1)
  for_each_backend(function(backend) {
    for (dim in c(tail_lengths, long_lengths)) {
      for (process in names(sure_bounces)) {
        scheme <- random_scheme()
        mean <- stats::rnorm(dim, 0, 0.5)
        precision <- stats::runif(dim, 1, 2) * 1e14
        metric <- stats::runif(dim, 0.5, 2)
        if (dim > 1 && dim < 200 && stats::runif(1) < 0.5) metric <- diag(metric) + 0.5
        sampler <- match.fun(process)(0.3,
          adjust = FALSE, scheme = scheme, refresh_rate = 0, metric = metric
        )
        fit <- short_run(target_gaussian(mean, precision = precision), sampler,
          init = numeric(dim), iter = 1, warmup = 0, chains = 1, keep = FALSE
        )
        expected <- replay(
          drop(fit$state$position), drop(fit$state$velocity), scheme, sure_bounces[[process]],
          square_root(metric), \(x) precision * (x - mean), 6
        )
        found <- drop(quietly(pdmp_continue(fit, 6))$state$position)
        expect_lt(max(abs(found - expected)), 1e-8, label = paste(backend, process, scheme, dim))
      }
    }
  })
})

test_that("the filter's terms cancel on an independent Gaussian, whatever its length", {
  withr::local_seed(2)
  for_each_backend(function(backend) {
    for (dim in c(tail_lengths, long_lengths)) {
      target <- target_gaussian(stats::rnorm(dim), stats::runif(dim, 0.5, 2))
      fit <- short_run(target, zigzag(1),
        init = numeric(dim), iter = 20, warmup = 0, chains = 1, keep = FALSE
      )
      expect_equal(sampler_stats(fit)$accept_rate, 1, label = paste(backend, dim))
    }
  })
})

test_that("the last coordinate, and all together, have the right spread", {
  withr::local_seed(3)
  for_each_backend(function(backend) {
    for (dim in c(2:5, 7:9, 15:17)) {
      cov <- ar_matrix(dim, 0.5)
      for (sampler in list(zigzag(0.5), bps(0.4, refresh_rate = 1, velocity = "gaussian"))) {
        draws <- as.array(short_run(target_gaussian(cov = cov), sampler, iter = 4000, seed = NULL))
        label <- paste(backend, class(sampler)[1], dim)
        expect_mean(draws[, , dim]^2, 1, label = label)
        expect_mean(matrix(stats::mahalanobis(matrix(draws, ncol = dim), 0, cov), ncol = 4), dim,
          label = label
        )
      }
    }
  })
})

test_that("draws depend on neither pauses nor cores, and the moments are theirs", {
  withr::local_seed(4)
  for_each_backend(function(backend) {
    for (dim in tail_lengths) {
      adjust <- stats::runif(1) < 0.3
      schemes <- if (adjust) "RDBDR" else c(random_scheme(), random_scheme(), "DR_B_DR", "B_DR_B")
      sampler <- sample(c(zigzag, bps), 1)[[1]](0.2,
        adjust = adjust, scheme = sample(schemes, 1), refresh_rate = 1, jitter = 0.3
      )
      run <- function(...) {
        short_run(target_gaussian(cov = ar_matrix(dim, 0.3)), sampler,
          init = numeric(dim), warmup = 3, chains = 3, seed = dim, ...
        )
      }
      whole <- run(iter = 30)
      pause <- sample(29, 1)
      parts <- quietly(pdmp_continue(run(iter = pause, cores = 2), 30 - pause, cores = 2))
      label <- paste(backend, class(sampler)[1], sampler$scheme, dim)
      expect_identical(as.array(parts), as.array(whole), label = label)
      draws <- as.matrix(whole)
      moments <- list(mean = colMeans(draws), sd = apply(draws, 2, stats::sd))
      expect_equal(posterior_moments(parts), moments, label = label)
    }
  })
})
