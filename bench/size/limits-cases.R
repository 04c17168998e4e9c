# The cases of size.R. Each makes its data, and returns the function whose waits are measured. Runs
# are short, but long enough for every stage of warm-up and for the end-of-run check.

regression_data <- function(rows, columns, family = "gaussian") {
  set.seed(1)
  x <- stats::rnorm(rows * (columns - 1))
  dim(x) <- c(rows, columns - 1)
  eta <- rowSums(x[, 1:5]) / 3
  list(x = x, y = switch(family,
    gaussian = stats::rnorm(rows, eta),
    binomial = stats::rbinom(rows, 1, stats::plogis(eta)),
    poisson = stats::rpois(rows, exp(eta))
  ))
}

regression <- function(rows, columns, family = "gaussian", warmup = 100, iter = 20, ...) {
  function() {
    data <- regression_data(rows, columns, family)
    function() pdmp_glm(y ~ x, family, data, warmup = warmup, iter = iter, seed = 1, ...)
  }
}

sampling <- function(target, warmup = 100, iter = 20, ...) {
  function() function() pdmp_sample(target, warmup = warmup, iter = iter, seed = 1, ...)
}

r_function <- function(dim) target_function(function(x) -sum(x^2) / 2, function(x) -x, dim)

# A stationary autoregression.
r_correlated <- function(dim) {
  force <- function(x) 0.9 * (c(x[-1], 0) + c(0, x[-dim])) - 1.81 * x
  target_function(function(x) sum(x * force(x)) / 2, force, dim)
}

size_cases <- list(
  gaussian_200x5000 = regression(200, 5000, warmup = 1000, iter = 5000),
  gaussian_1000x5000 = regression(1000, 5000),
  gaussian_5000x2000 = regression(5000, 2000, prior = prior_flat()),
  gaussian_60000x990 = regression(60000, 990),
  unit_metric_200x5000 = regression(200, 5000, warmup = 2, iter = 2, sampler = zigzag(0.001)),
  logistic_60000x990 = regression(60000, 990, "binomial"),
  logistic_2000000x20 = regression(2e6, 20, "binomial"),
  logistic_200x5000 = regression(200, 5000, "binomial", prior_intercept = prior_flat()),
  flat_poisson_8000x2000 = regression(8000, 2000, "poisson", prior = prior_flat()),
  subsample_20000x1500 = regression(20000, 1500, "binomial", 20, sampler = bps(subsample = TRUE)),
  bounds_20000x990 = regression(20000, 990, "poisson", 20, lower = 0),
  bounds_200x5000 = regression(200, 5000, lower = c("(Intercept)" = 0)),
  selection_60000x490 = regression(60000, 490, "binomial", 20, prior = prior_spike_slab()),
  selection_200x50000 = regression(200, 50000, prior = prior_spike_slab()),
  dense_metric_1500 = sampling(r_correlated(1500), sampler = zigzag(metric = "dense")),
  r_function_1e6 = sampling(r_function(1e6), keep = 1),
  r_function_1e7 = sampling(r_function(1e7), 2, 2, chains = 1, keep = 1),
  particles_20000 = sampling(target_particles(2e4), 2, 2, zigzag(0.01), init = 1:2e4 / 2e4),
  image_2048 = function() {
    image <- matrix(stats::runif(2048^2), 2048)
    function() pdmp_deblur(image, matrix(1 / 81, 9, 9), 0.1, tv_weight = 5, warmup = 20, iter = 20)
  },
  theory = function() {
    long_word <- paste0(strrep("DB", 30), "D")
    function() {
      stationary_law(target_quartic(), 3e-4, long_word)
      bias_tv(target_cauchy(), 0.5)
    }
  }
)
