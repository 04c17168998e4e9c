# Models whose log marginal likelihood is known, by algebra, enumeration or quadrature. Each case is
# a function that gives the `target` and that `truth`. bench/calibration/evidence.R runs them too.

log_total <- function(logs) max(logs) + log(sum(exp(logs - max(logs))))

log_normal_density <- function(y, covariance) {
  root <- chol(covariance)
  -sum(log(diag(root)), backsolve(root, y, transpose = TRUE)^2 / 2, length(y) * log(2 * pi) / 2)
}

# Over the logarithms of some positive scales, on an even grid. `log_density` is that of
# the scales themselves.
log_scale_integral <- function(log_density, ..., step = 0.15) {
  grid <- as.matrix(expand.grid(lapply(list(...), \(ends) seq(ends[1], ends[2], step))))
  log_total(apply(exp(grid), 1, log_density) + rowSums(grid)) + ncol(grid) * log(step)
}

evidence_data <- withr::with_seed(1, {
  data <- data.frame(x = rnorm(24, 1), z = rnorm(24), g = gl(6, 4), t = rep(1:8, 3))
  data$y <- 0.3 * data$x + rnorm(6)[data$g] + rnorm(24)
  cbind(data, count = rpois(24, 3), s = runif(24, 0.8, 1.5))
})

# The intercept's prior has the sd 2 at centred predictors, and the slopes' have 1.
evidence_target <- function(formula, ..., prior = prior_normal(0, 1)) {
  given <- list(formula, data = evidence_data, prior = prior, prior_intercept = prior_normal(0, 2))
  do.call(target_glm, c(given, list(...)))
}

evidence_design <- cbind(2, scale(evidence_data[c("x", "z")], scale = FALSE))

# With known noise: of some `columns`, the log marginal likelihood and the posterior of the slopes.
known_noise <- function(columns = 1:3) {
  design <- evidence_design[, columns, drop = FALSE]
  noise <- evidence_data$s^2
  covariance <- solve(diag(ncol(design)) + crossprod(design / noise, design))
  list(
    truth = log_normal_density(evidence_data$y, tcrossprod(design) + diag(noise)),
    mean = drop(covariance %*% crossprod(design, evidence_data$y / noise)), covariance = covariance
  )
}

# Of a'beta > 0 for the `posterior` of known_noise(), over that under the prior, which is 1/2.
log_half_space <- function(posterior, a) {
  spread <- sqrt(drop(a %*% posterior$covariance %*% a))
  pnorm(sum(a * posterior$mean) / spread, log.p = TRUE) + log(2)
}

# With the effects' covariance `shape`, in the unit of sigma^2. Both scales are exponential.
multilevel_truth <- function(shape) {
  log_scale_integral(function(scales) {
    covariance <- tcrossprod(evidence_design) + scales[1]^2 * (diag(24) + scales[2]^2 * shape)
    log_normal_density(evidence_data$y, covariance) - sum(scales)
  }, c(-2, 1.5), c(-10, 2.5), step = 0.2)
}

regression_evidence <- list(
  `known noise` = function() {
    list(target = evidence_target(y ~ x + z, known_sd = quote(s)), truth = known_noise()$truth)
  },
  `least squares` = function() {
    truth <- log_scale_integral(function(sigma) {
      log_normal_density(evidence_data$y, tcrossprod(evidence_design) + diag(sigma^2, 24)) +
        dnorm(sigma, 1, 2, log = TRUE) - pnorm(0.5, log.p = TRUE)
    }, c(-2, 2))
    list(target = evidence_target(y ~ x + z, prior_aux = prior_normal(1, 2)), truth = truth)
  },
  `Poisson with weights` = function() {
    levels <- seq(-1, 3, 0.01)
    logs <- vapply(levels, \(level) sum(1:2 * dpois(evidence_data$count, exp(level), TRUE)), 0)
    list(
      target = evidence_target(count ~ 1, poisson(), weights = rep(1:2, 12)),
      truth = log_total(logs + dnorm(levels, 0, 2, log = TRUE)) + log(0.01)
    )
  },
  multilevel = function() {
    list(
      target = evidence_target(y ~ x + z + (1 | g), prior_aux = prior_exponential(1)),
      truth = multilevel_truth(outer(evidence_data$g, evidence_data$g, `==`))
    )
  },
  # The effects are so skewed that the map corrects for it.
  `sparse counts` = function() {
    y <- withr::with_seed(1, rpois(200, exp(rnorm(200, -1, 1.5))))
    counts <- c(table(y))
    z <- seq(-7, 7, 0.05)
    truth <- log_scale_integral(step = 0.1, function(at) {
      chances <- outer(as.numeric(names(counts)), at[1] * exp(at[2] * z), dpois) %*% dnorm(z)
      sum(counts * log(0.05 * chances)) + dlnorm(at[1], 0, 2, log = TRUE) - at[2]
    }, c(-2.5, 0.5), c(-0.5, 1.2))
    data <- data.frame(y, g = seq_along(y))
    target <- target_glm(y ~ (1 | g), poisson(), data, prior_intercept = prior_normal(0, 2))
    stopifnot(!is.null(target$plan$map$correction))
    list(target = target, truth = truth)
  },
  `a bound` = function() {
    posterior <- known_noise()
    ends <- (c(0.2, 1.5) - posterior$mean[2]) / sqrt(posterior$covariance[2, 2])
    target <- evidence_target(y ~ x + z, known_sd = quote(s))
    list(
      target = target_bounded(target, lower = c(x = 0.2), upper = c(x = 1.5)),
      truth = posterior$truth + log(diff(pnorm(ends)) / diff(pnorm(c(0.2, 1.5))))
    )
  },
  # The columns are orthogonal, so the bounds act one by one.
  `twenty bounds` = function() {
    design <- stats::contr.poly(24)[, 1:20]
    data <- data.frame(y = evidence_data$y, s = 1, design)
    chances <- pnorm(crossprod(design, data$y) / sqrt(2), log.p = TRUE) + log(2)
    list(
      target = target_glm(y ~ . - s,
        data = data, known_sd = s, prior = prior_normal(0, 1), prior_intercept = prior_normal(0, 2),
        lower = 0
      ),
      truth = log_normal_density(data$y, 4 + tcrossprod(design) + diag(24)) + sum(chances)
    )
  },
  `an order` = function() {
    target <- evidence_target(y ~ x + z, known_sd = quote(s))
    list(
      target = target_bounded(target, constraints = cbind(x = 1, z = -1)),
      truth = known_noise()$truth + log_half_space(known_noise(), c(0, -1, 1))
    )
  },
  `spike and slab` = function() {
    logs <- vapply(list(1, 1:2, c(1, 3), 1:3), function(columns) known_noise(columns)$truth, 0)
    prior <- prior_spike_slab(inclusion = 0.3, sd = 1, autoscale = FALSE)
    list(
      target = evidence_target(y ~ x + z, known_sd = quote(s), prior = prior),
      truth = log_total(logs + log(c(0.49, 0.21, 0.21, 0.09)))
    )
  }
)

language_evidence <- list(
  `beta-binomial` = function() {
    code <- "model { p ~ dbeta(2, 3) \n y ~ dbin(p, 20) }"
    list(
      target = target_model(code, list(y = 7)),
      truth = lchoose(20, 7) + lbeta(9, 16) - lbeta(2, 3)
    )
  },
  `truncated Gamma-Poisson` = function() {
    y <- evidence_data$count
    code <- "model { m ~ dgamma(2, 1) T(3, ) \n for (i in 1:24) { y[i] ~ dpois(m) } }"
    tails <- pgamma(3, c(2 + sum(y), 2), c(25, 1), lower.tail = FALSE, log.p = TRUE)
    whole <- lgamma(2 + sum(y)) - (2 + sum(y)) * log(25) - sum(lfactorial(y))
    list(target = target_model(code, list(y = y)), truth = whole - diff(tails))
  },
  `Dirichlet-multinomial` = function() {
    y <- c(3, 0, 5, 2)
    alpha <- c(1, 0.5, 2, 1)
    log_beta <- function(a) sum(lgamma(a)) - lgamma(sum(a))
    code <- "model { p[1:4] ~ ddirch(alpha) \n y[1:4] ~ dmulti(p, 10) }"
    list(
      target = target_model(code, list(y = y, alpha = alpha)),
      truth = lfactorial(10) - sum(lfactorial(y)) + log_beta(alpha + y) - log_beta(alpha)
    )
  },
  `normal-Wishart` = function() {
    y <- unname(as.matrix(evidence_data[c("y", "z")]))
    code <- "model { P ~ dwish(R, 4) \n for (i in 1:24) { y[i, 1:2] ~ dmnorm(zero, P) } }"
    mass <- function(rate, df) sum(lgamma((df - 0:1) / 2)) - df / 2 * log(det(rate / 2))
    list(
      target = target_model(code, list(y = y, R = diag(2:3), zero = c(0, 0))),
      truth = mass(diag(2:3) + crossprod(y), 28) - mass(diag(2:3), 4) - 24 * log(2 * pi)
    )
  },
  hierarchy = function() {
    code <- "model {
      sigma ~ dexp(1)
      ratio ~ dexp(1)
      for (k in 1:3) { b[k] ~ dnorm(0, 1) }
      for (j in 1:6) { u[j] ~ dnorm(0, 1 / (sigma * ratio)^2) }
      for (i in 1:24) { y[i] ~ dnorm(inprod(X[i, ], b) + u[g[i]], 1 / sigma^2) }
    }"
    data <- list(y = evidence_data$y, g = as.integer(evidence_data$g), X = evidence_design)
    list(target = target_model(code, data), truth = multilevel_truth(outer(data$g, data$g, `==`)))
  },
  `a map` = function() {
    weights <- ring_weights(8, 2)
    code <- "model {
      tau ~ dgamma(2, 1)
      u[1:8] ~ car.normal(adj[], weights[], num[], tau)
      for (i in 1:8) { y[i] ~ dnorm(u[i], 1) }
    }"
    y <- evidence_data$y[1:8]
    shape <- solve(laplacian_of(weights) + 1 / 8) - 1 / 8
    truth <- log_scale_integral(function(tau) {
      log_normal_density(y, diag(8) + shape / tau) + dgamma(tau, 2, log = TRUE)
    }, c(-6, 4))
    list(target = target_model(code, c(car_arguments(weights), list(y = y))), truth = truth)
  },
  `counts that are moved` = function() {
    code <- "model {
      p ~ dbeta(4, 4)
      for (i in 1:3) { N[i] ~ dpois(30) \n y[i] ~ dbin(p, N[i]) }
    }"
    y <- c(12, 17, 15)
    density <- function(p) vapply(p, \(own) prod(dpois(y, 30 * own)), 0) * dbeta(p, 4, 4)
    list(target = target_model(code, list(y = y)), truth = log(integrate(density, 0, 1)$value))
  },
  `a rounded value` = function() {
    code <- "model { x ~ dnorm(1, 0.25) \n m ~ dnorm(0, 1) \n y ~ dnorm(m + round(x), 1) }"
    chances <- diff(pnorm(-20.5:20.5, 1, 2))
    truth <- log(sum(chances * dnorm(2.5, -20:20, sqrt(2))))
    list(target = target_model(code, list(y = 2.5)), truth = truth)
  }
)

user_evidence <- list(
  `a funnel` = function() {
    density <- function(x) 3 + dnorm(x[1], log = TRUE) + sum(dnorm(x[-1], 0, exp(x[1]), log = TRUE))
    gradient <- function(x) c(sum(x[-1]^2) * exp(-2 * x[1]) - 4 - x[1], -x[-1] * exp(-2 * x[1]))
    list(target = target_function(density, gradient, 5, normalised = TRUE), truth = 3)
  },
  `walls and no gradient` = function() {
    target <- target_function(\(x) sum(dt(x, 5, log = TRUE)), dim = 2, normalised = TRUE)
    list(target = target_bounded(target, c(1, -Inf)), truth = pt(-1, 5, log.p = TRUE))
  }
)

exact_evidence <- c(regression_evidence, language_evidence, user_evidence)
