# Exact quantiles, for those programs of the suite that are normal given their scales.

probs <- c(0.05, 0.25, 0.5, 0.75, 0.95)

invert <- function(cdf, range) {
  vapply(probs, function(p) stats::uniroot(function(q) cdf(q) - p, range, tol = 1e-10)$root, 0)
}

mixture_quantiles <- function(weights, means, sds) {
  invert(function(q) sum(weights * stats::pnorm(q, means, sds)) / sum(weights), c(-1e3, 1e3))
}

funnel_quantiles <- function(data) {
  v <- seq(-25, 25, by = 0.01)
  # Rounding clears the root finder's error from the median, which is 0.
  x <- round(mixture_quantiles(stats::dnorm(v, 0, 3), 0, exp(v / 2)), 8)
  effects <- stats::setNames(rep(list(x), data$J), sprintf("x[%d]", seq_len(data$J)))
  c(list(v = stats::qnorm(probs, 0, 3)), effects)
}

# Given tau the posterior is normal, so one grid over log tau serves every variable.
normal_means_quantiles <- function(data) {
  step <- 0.001
  log_tau <- seq(-20, 8, by = step)
  tau <- exp(log_tau)
  precision <- 1 / outer(tau^2, data$se^2, "+")
  mu_variance <- 1 / (rowSums(precision) + 1 / data$prior_scale^2)
  mu_mean <- mu_variance * drop(precision %*% data$y)
  log_mass <- log_tau + stats::dcauchy(tau, 0, data$prior_scale, log = TRUE) + 0.5 * (
    rowSums(log(precision)) + log(mu_variance) + mu_mean^2 / mu_variance -
      drop(precision %*% data$y^2)
  )
  mass <- exp(log_mass - max(log_mass))
  tau_cdf <- stats::approxfun(log_tau + step / 2, cumsum(mass) / sum(mass), rule = 2)
  theta <- lapply(seq_len(data$J), function(j) {
    pooling <- data$se[j]^2 * precision[, j]
    means <- pooling * mu_mean + (1 - pooling) * data$y[j]
    mixture_quantiles(mass, means, sqrt(pooling * tau^2 + pooling^2 * mu_variance))
  })
  c(
    list(mu = mixture_quantiles(mass, mu_mean, sqrt(mu_variance))),
    list(tau = exp(invert(tau_cdf, range(log_tau)))),
    stats::setNames(theta, sprintf("theta[%d]", seq_len(data$J)))
  )
}

# Linear mixed models ------------------------------------------------------------------------------

# The quantiles of a `model` y ~ N(design w, sigma^2), whose weights w are independent normals:
#   term          for each weight, the scale that is its standard deviation, or 0 for `fixed_sd`
#   scales        the names of those scales and of sigma, whose prior density is `prior()`
#   combinations  named rows, each a combination of the weights
mixed_model_quantiles <- function(model, nodes = seq(-3.6, 3.2, by = 0.2)) {
  count <- length(model$scales)
  peak <- stats::optim(numeric(count), function(theta) {
    -given_scales(model, theta[-count], theta[count])$log_mass
  }, method = "L-BFGS-B", lower = -10, upper = 5, hessian = TRUE)
  # The trapezoidal rule converges quickly on this scale, which also reaches far into a neck.
  sds <- sqrt(diag(solve(peak$hessian)))
  place <- function(k, node) peak$par[k] + sds[k] * sinh(node)
  grid <- as.matrix(expand.grid(rep(list(nodes), count - 1)))
  parts <- apply(grid, 1, simplify = FALSE, function(node) {
    log_tau <- place(seq_along(node), node)
    given_scales(model, pmin(log_tau, 6), place(count, nodes))
  })
  part <- function(name) do.call(rbind, lapply(parts, `[[`, name))
  grid <- cbind(grid[rep(seq_len(nrow(grid)), each = length(nodes)), , drop = FALSE], nodes)
  mass <- exp(drop(part("log_mass")) + peak$value + rowSums(log(cosh(grid))))
  scales <- lapply(seq_len(count), function(k) {
    margin <- pmax(tapply(mass, grid[, k], sum), 1e-300)
    fine <- stats::spline(nodes, log(margin), n = 20001, method = "natural")
    cdf <- (cumsum(exp(fine$y)) - exp(fine$y) / 2) / sum(exp(fine$y))
    exp(place(k, stats::approx(cdf, fine$x, probs, ties = mean)$y))
  })
  kept <- mass > 1e-9 * max(mass)
  means <- part("means")[kept, ]
  spreads <- sqrt(part("variances")[kept, ])
  weights <- lapply(seq_len(ncol(means)), function(k) {
    mixture_quantiles(mass[kept], means[, k], spreads[, k])
  })
  stats::setNames(c(scales, weights), c(model$scales, rownames(model$combinations)))
}

# One decomposition serves every value of `log_sigma`, for each of which the results have a row.
given_scales <- function(model, log_tau, log_sigma) {
  sds <- c(model$fixed_sd, exp(log_tau))[model$term + 1]
  parts <- svd(t(t(model$design) * sds), nv = length(sds))
  fitted <- drop(crossprod(parts$u, model$y))
  unseen <- numeric(length(sds) - length(fitted))
  singular <- c(parts$d, unseen)
  variance <- exp(2 * log_sigma)
  totals <- outer(variance, singular^2, "+")
  deviance <- rowSums(log(totals)) + 2 * (length(model$y) - length(sds)) * log_sigma +
    drop((1 / totals) %*% c(fitted, unseen)^2) + (sum(model$y^2) - sum(fitted^2)) / variance
  log_prior <- function(theta) theta + model$prior(exp(theta), log = TRUE)
  loadings <- crossprod(parts$v, t(model$combinations) * sds)
  list(
    log_mass = cbind(sum(log_prior(log_tau)) + log_prior(log_sigma) - deviance / 2),
    means = (1 / totals) %*% (loadings * singular * c(fitted, unseen)),
    variances = (variance / totals) %*% loadings^2
  )
}

indicators <- function(level, count) diag(count)[level, , drop = FALSE]

named_rows <- function(matrix, names) `rownames<-`(matrix, names)

components_quantiles <- function(data) {
  effects <- cbind(indicators(data$term, data$K)[, seq_len(data$M)], diag(data$J))
  rows <- Reduce(`+`, apply(data$level, 1, indicators, data$J, simplify = FALSE))
  mixed_model_quantiles(list(
    y = data$y, design = rows %*% effects, term = c(numeric(data$M), data$term), fixed_sd = 10,
    scales = c(elements("tau", data$K), "sigma"), prior = stats::dexp,
    combinations = named_rows(
      rbind(diag(1, data$M, ncol(effects)), effects[round(seq(1, data$J, length.out = 4)), ]),
      c(elements("mu", data$M), elements("u", data$J, 4))
    )
  ))
}

lines_quantiles <- function(data) {
  term <- rep(1:2, each = data$J)
  effects <- cbind(indicators(term, 2), diag(2 * data$J))
  rows <- indicators(data$subject, data$J)
  mixed_model_quantiles(list(
    y = data$y, design = cbind(rows, rows * data$time) %*% effects, term = c(0, 0, term),
    fixed_sd = 100, scales = c("tau_a", "tau_b", "sigma"),
    prior = function(x, log) stats::dcauchy(x, 0, 5, log),
    combinations = named_rows(
      rbind(diag(1, 2, ncol(effects)), effects),
      c("mu_a", "mu_b", elements("a", data$J), elements("b", data$J))
    )
  ))
}

splines_quantiles <- function(data) {
  design <- cbind(1, data$X, data$Z)
  mixed_model_quantiles(list(
    y = data$y, design = design, term = c(numeric(1 + data$K), data$term), fixed_sd = 10,
    scales = c(elements("tau", data$K), "sigma"), prior = stats::dexp,
    combinations = named_rows(
      diag(ncol(design)), c("alpha", elements("beta", data$K), elements("u", data$J))
    )
  ))
}

by_quadrature <- list(
  neal_funnel = funnel_quantiles, normal_means = normal_means_quantiles,
  variance_components = components_quantiles, growth_curves = lines_quantiles,
  penalised_splines = splines_quantiles
)
