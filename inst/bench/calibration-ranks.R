# Simulation-based calibration, for calibration.R and the tests. Draw the truth from the prior and
# data from the truth: if a sampler is right, the truth has a uniform rank among its draws. Priors
# and likelihoods are written here with R's own distributions, and share nothing with the package.

binary_model <- function(link, distribution) {
  list(
    family = stats::binomial(link),
    simulate = function(eta, spread) stats::rbinom(length(eta), 1, distribution(eta)),
    log_density = function(y, eta, spread) {
      y * distribution(eta, log.p = TRUE) +
        (1 - y) * distribution(eta, lower.tail = FALSE, log.p = TRUE)
    }
  )
}

# `dispersion` names the variable that is passed as `spread`.
calibration_models <- list(
  logit = binary_model("logit", stats::plogis),
  probit = binary_model("probit", stats::pnorm),
  cloglog = binary_model("cloglog", function(eta, ...) stats::pexp(exp(eta), ...)),
  poisson = list(
    family = stats::poisson(),
    simulate = function(eta, spread) stats::rpois(length(eta), exp(eta)),
    log_density = function(y, eta, spread) stats::dpois(y, exp(eta), log = TRUE)
  ),
  gaussian = list(
    family = stats::gaussian(), dispersion = "sigma",
    simulate = function(eta, spread) stats::rnorm(length(eta), eta, spread),
    log_density = function(y, eta, spread) stats::dnorm(y, eta, spread, log = TRUE)
  ),
  negative_binomial = list(
    family = pdmpsplit::negative_binomial(), dispersion = "reciprocal_dispersion",
    simulate = function(eta, spread) stats::rnbinom(length(eta), spread, mu = exp(eta)),
    log_density = function(y, eta, spread) stats::dnbinom(y, spread, mu = exp(eta), log = TRUE)
  ),
  gamma = list(
    family = stats::Gamma("log"), dispersion = "shape",
    simulate = function(eta, spread) stats::rgamma(length(eta), spread, spread / exp(eta)),
    log_density = function(y, eta, spread) stats::dgamma(y, spread, spread / exp(eta), log = TRUE)
  )
)

# A wall on the intercept is slanted in the sampler's coordinates. Among the atoms of
# `walls_and_atoms`, that of `a` lies on a wall and that of `b` between two.
calibration_settings <- list(
  plain = list(),
  student_bps = list(df = 7, sampler = pdmpsplit::bps()),
  walls = list(lower = c("(Intercept)" = -1, a = 0, b = -0.05), upper = c(b = 0.1, spread = 2)),
  atoms = list(inclusion = 0.4),
  walls_and_atoms = list(inclusion = 0.6, lower = c(a = 0, b = -0.05), upper = c(b = 0.1))
)

slope_scales <- c(a = 0.7, b = 0.07, c = 1)

# Correlated, off centre and of unequal scales. Rounding makes equal rows, which are merged.
random_design <- function() {
  rows <- sample(c(10, 35, 100), 1)
  a <- stats::rnorm(rows)
  b <- 0.7 * a + 0.7 * stats::rnorm(rows)
  coarsen <- if (stats::runif(1) < 1 / 3) round else identity
  cbind(a = coarsen(a), b = 20 + 10 * coarsen(b), c = rep_len(c(0, 0, 1), rows))
}

# Walls cut the prior off, as rejection does.
draw_from_prior <- function(setting, x) {
  repeat {
    slopes <- slope_scales * stats::rt(3, c(setting$df, Inf)[1]) *
      stats::rbinom(3, 1, c(setting$inclusion, 1)[1])
    intercept <- stats::rnorm(1) - sum(colMeans(x) * slopes)
    truth <- c("(Intercept)" = intercept, slopes, spread = stats::rexp(1))
    above <- truth[names(setting$lower)] >= setting$lower
    if (all(above, truth[names(setting$upper)] <= setting$upper)) {
      return(truth)
    }
  }
}

# A tiny shape makes Gamma responses underflow. Leaving out data for what they are, whatever the
# truth, changes no posterior and so keeps the ranks uniform.
simulate_problem <- function(model, setting) {
  repeat {
    x <- random_design()
    truth <- draw_from_prior(setting, x)
    y <- model$simulate(drop(cbind(1, x) %*% truth[1:4]), truth[["spread"]])
    if (model$family$family != "Gamma" || all(y > 1e-300)) {
      return(list(model = model, setting = setting, x = x, y = y, truth = truth))
    }
  }
}

problem_target <- function(problem, weight = NULL) {
  setting <- problem$setting
  prior <- if (!is.null(setting$inclusion)) {
    pdmpsplit::prior_spike_slab(setting$inclusion, slope_scales)
  } else if (!is.null(setting$df)) {
    pdmpsplit::prior_student_t(setting$df, 0, slope_scales)
  } else {
    pdmpsplit::prior_normal(0, slope_scales)
  }
  upper <- setting$upper[names(setting$upper) != "spread"]
  if ("spread" %in% names(setting$upper)) upper[problem$model$dispersion] <- setting$upper["spread"]
  target <- pdmpsplit::target_glm(y ~ ., problem$model$family, data.frame(problem$x, y = problem$y),
    weights = rep(weight, length(problem$y)), prior = prior,
    prior_intercept = pdmpsplit::prior_normal(0, 1), lower = setting$lower, upper = upper
  )
  # The prior of sigma is scaled by sd(y), but the truth has to be drawn before there is a y.
  if (!is.null(target$sigma_rate)) target$sigma_rate <- 1
  target
}

# 100 nearly independent draws after the default warm-up. So few always bring a warning.
posterior_draws <- function(problem, target = problem_target(problem),
                            sampler = problem$setting$sampler) {
  if (is.null(sampler)) sampler <- pdmpsplit::zigzag()
  as.matrix(suppressWarnings(
    pdmpsplit::pdmp_sample(target, sampler, iter = 1250, thin = 50, cores = 1, progress = FALSE),
    classes = "pdmpsplit_warning"
  ))
}

# Each is wrong in one way, and is tried in the `setting` where that matters.
broken_samplers <- list(
  # Not DBD, which is exact on a Gaussian and so nearly right here.
  no_filter = list(setting = "plain", draw = function(problem) {
    sampler <- pdmpsplit::zigzag(2, adjust = FALSE, scheme = "BDB", metric = "dense", jitter = 0.3)
    posterior_draws(problem, sampler = sampler)
  }),
  # The ranks of all variables are uniform, and only the log likelihood can tell.
  ignores_data = list(setting = "plain", draw = function(problem) {
    t(replicate(100, draw_from_prior(problem$setting, problem$x)))
  }),
  overconfident = list(setting = "plain", draw = function(problem) {
    posterior_draws(problem, problem_target(problem, weight = 1.5))
  }),
  stops_at_walls = list(setting = "walls", draw = function(problem) {
    lower <- problem$setting$lower
    problem$setting$lower <- lower[names(lower) != "a"]
    draws <- posterior_draws(problem)
    draws[, "a"] <- pmax(draws[, "a"], lower[["a"]])
    draws
  }),
  thaws_too_slowly = list(setting = "atoms", draw = function(problem) {
    problem$setting$inclusion <- problem$setting$inclusion / 2
    posterior_draws(problem)
  })
)

# A column for each quantity. Those of several variables see errors that no margin shows.
test_quantities <- function(problem, points) {
  spread <- if (!is.null(problem$model$dispersion)) points[, 5]
  eta <- tcrossprod(cbind(1, problem$x), points[, 1:4])
  terms <- problem$model$log_density(problem$y, eta, rep(spread, each = nrow(eta)))
  cbind(
    points[, 1:4], spread,
    a_times_b = points[, "a"] * points[, "b"], log_likelihood = colSums(matrix(terms, nrow(eta))),
    model_size = if (!is.null(problem$setting$inclusion)) rowSums(points[, 2:4] != 0)
  )
}

# The truth takes a random place among its ties, which atoms make, and a random point of that
# place's share of (0, 1). The result is then exactly uniform.
fractional_rank <- function(truth, draws) {
  (sum(draws < truth) + stats::runif(1) * (sum(draws == truth) + 1)) / (length(draws) + 1)
}

# A row for each simulated data set, and a column for each quantity.
calibration_ranks <- function(model, setting, replicates, draw = posterior_draws) {
  t(replicate(replicates, {
    problem <- simulate_problem(calibration_models[[model]], calibration_settings[[setting]])
    draws <- draw(problem)
    values <- test_quantities(problem, rbind(problem$truth[seq_len(ncol(draws))], draws))
    apply(values, 2, function(column) fractional_rank(column[1], column[-1]))
  }))
}

# Neyman's smooth test. The first four Legendre polynomials see ranks that lean to one side, as a
# bias makes them, or pile up at the ends or in the middle, as a wrong spread does.
uniformity_p_value <- function(ranks) {
  z <- 2 * ranks - 1
  legendre <- cbind(z, (3 * z^2 - 1) / 2, (5 * z^3 - 3 * z) / 2, (35 * z^4 - 30 * z^2 + 3) / 8)
  statistic <- sum(c(3, 5, 7, 9) * colSums(legendre)^2) / length(z)
  stats::pchisq(statistic, 4, lower.tail = FALSE)
}

# Of each quantity, over a list of results of calibration_ranks().
pooled_p_values <- function(results) {
  quantities <- unlist(lapply(results, function(ranks) colnames(ranks)[col(ranks)]))
  vapply(split(unlist(results, use.names = FALSE), quantities), uniformity_p_value, 0)
}
