# The log posterior of a regression under the default priors, from R's own densities.
reference_posterior <- function(x, y, family, weights = 1, offset = 0) {
  s <- switch(family$link, identity = stats::sd(y), probit = 1.6, 1)
  slopes <- x[, -1, drop = FALSE]
  function(theta) {
    beta <- theta[seq_len(ncol(x))]
    eta <- drop(x %*% beta) + offset
    last <- theta[length(theta)]
    likelihood <- switch(family$family,
      gaussian = stats::dnorm(y, eta, last, log = TRUE),
      poisson = stats::dpois(y, exp(eta), log = TRUE),
      neg_binomial_2 = stats::dnbinom(y, size = last, mu = exp(eta), log = TRUE),
      Gamma = stats::dgamma(y, last, last / exp(eta), log = TRUE),
      binomial = y * log_chance(family, eta, TRUE) + (1 - y) * log_chance(family, eta, FALSE)
    )
    gaussian <- family$family == "gaussian"
    sum(
      weights * likelihood,
      stats::dnorm(beta[-1], 0, 2.5 * s / apply(slopes, 2, stats::sd), log = TRUE),
      stats::dnorm(sum(colMeans(x) * beta), if (gaussian) mean(y) else 0, 2.5 * s, log = TRUE),
      if (length(theta) > ncol(x)) stats::dexp(last, 1 / s, log = TRUE)
    )
  }
}

log_chance <- function(family, eta, success) {
  switch(family$link,
    logit = stats::plogis(eta, lower.tail = success, log.p = TRUE),
    probit = stats::pnorm(eta, lower.tail = success, log.p = TRUE),
    cauchit = stats::pcauchy(eta, lower.tail = success, log.p = TRUE),
    cloglog = stats::pexp(exp(eta), lower.tail = success, log.p = TRUE)
  )
}

all_families <- list(
  binomial(), binomial("probit"), poisson(), gaussian(), binomial("cloglog"), negative_binomial(),
  Gamma("log")
)

simulate_response <- function(family, eta) {
  mean <- family$linkinv(eta)
  switch(family$family,
    gaussian = stats::rnorm(length(eta), mean),
    poisson = stats::rpois(length(eta), mean),
    neg_binomial_2 = stats::rnbinom(length(eta), size = 2, mu = mean),
    Gamma = stats::rgamma(length(eta), 2, 2 / mean),
    binomial = stats::rbinom(length(eta), 1, mean)
  )
}

# mtcars with its response `am` in the family's range.
cars_for <- function(family) {
  cars <- mtcars
  cars$am <- cars$am + (family$family == "Gamma")
  cars
}

# Two posteriors are the same if their log densities differ by a constant. `other` is a target or a
# function.
expect_same_posterior <- function(target, other, spread = 0.3) {
  points <- withr::with_seed(1, matrix(stats::runif(4 * target$dim, 0.1, 1) * spread, 4))
  theirs <- if (is.function(other)) apply(points, 1, other) else log_density(other, points)
  testthat::expect_equal(diff(log_density(target, points)), diff(theirs), tolerance = 1e-9)
}

# The change in log density from `point` to twice it, and the gradient there, are the reference's.
expect_density_and_gradient <- function(target, reference, point, label) {
  slope <- apply(diag(1e-5, target$dim), 1, \(h) reference(point + h) - reference(point - h)) / 2e-5
  testthat::expect_equal(
    diff(log_density(target, rbind(point, 2 * point))), reference(2 * point) - reference(point),
    tolerance = 1e-10, ignore_attr = TRUE, label = label
  )
  testthat::expect_equal(grad_log_density(target, point), slope, tolerance = 1e-6, label = label)
}

# Without the message that weights count rows.
weighted_glm <- function(...) target_glm(..., precision_weights = FALSE)

short_glm <- function(...) short_run(weighted_glm(...))

warnings_of <- function(code) {
  seen <- character()
  withCallingHandlers(code, pdmpsplit_warning = function(warning) {
    seen <<- c(seen, conditionMessage(warning))
    invokeRestart("muffleWarning")
  })
  seen
}

# The warnings of a regression on the column `x`.
with_column <- function(x, formula = y ~ x) {
  warnings_of(target_glm(formula, data = data.frame(y = sin(seq_along(x)), x)))
}

# The parts of a regression's target, or of its fit.
model_of <- function(x) (x[["target"]] %||% x)$model

first_predictor <- function(x) model_of(x)$predictors[[1]]

design_of <- function(x) first_predictor(x)$design

effect_terms <- function(x) terms_with(model_of(x), has_effects)
