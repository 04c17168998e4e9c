# References for the theory of the bias, none of which shares code with the package.

paper_schemes <- c("RDBDR", "DBRBD", "DRBRD", "BDRDB")

wells_log_density <- function(x) x^2 - x^4 / 4 - x / 3
wells_gradient <- function(x) 2 * x - x^3 - 1 / 3
lopsided_wells <- function() target_function(wells_log_density, wells_gradient, dim = 1)

wells_density <- function(x) {
  kernel <- function(x) exp(wells_log_density(x))
  kernel(x) / stats::integrate(kernel, -8, 8, rel.tol = 1e-12)$value
}

# (1 - exact law / target) / h^2 at two steps, with its error of order h^2 extrapolated away. Each x
# must be a multiple of `step_size`.
f2_from_law <- function(target, density, x, v, scheme, refresh_rate, step_size = 0.02) {
  at_step <- function(h) {
    law <- stationary_law(target, h, scheme, refresh_rate, max_points = 2e5)
    rows <- match(2 * round(x / h) + (v > 0), 2 * round(law$x / h) + (law$v > 0))
    prob <- law$prob[rows] * (1 - attr(law, "truncation"))
    (1 - prob / (density(x) * h / 2)) / h^2
  }
  (4 * at_step(step_size / 2) - at_step(step_size)) / 3
}

# The long-run law from 0 by brute force: a dense matrix for each move on a ring of points `tick`
# apart, and a high power of their product.
dense_law <- function(slope, moves, times, refresh_rate, tick, half_width) {
  x <- tick * seq(-half_width, half_width - 1)
  count <- length(x)
  turning <- function(move, time, at) {
    rates <- grepl("B", move) * pmax(c(-1, 1) * slope(at), 0) + grepl("R", move) * refresh_rate / 2
    parts <- eigen(matrix(c(-rates[1], rates[2], rates[1], -rates[2]), 2))
    parts$vectors %*% diag(exp(time * parts$values)) %*% solve(parts$vectors)
  }
  move_matrix <- function(move, time) {
    out <- matrix(0, 2 * count, 2 * count)
    for (k in seq_len(count)) {
      own <- 2 * k - 1:0
      if (move == "D") {
        ends <- (k - 1 + c(-1, 1) * round(time / tick)) %% count + 1
        out[cbind(own, 2 * ends - 1:0)] <- 1
      } else {
        out[own, own] <- turning(move, time, x[k])
      }
    }
    out
  }
  # Staying put half the time removes any period.
  power <- (diag(2 * count) + Reduce(`%*%`, Map(move_matrix, moves, times))) / 2
  for (squaring in 1:13) power <- power %*% power
  data.frame(x = rep(x, each = 2), v = c(-1, 1), prob = colMeans(power[2 * half_width + 1:2, ]))
}

# A skewed target in three variables, with a Hessian that is neither constant nor diagonal.
skewed_precision <- matrix(c(2, 0.7, -0.5, 0.7, 1.5, 0.4, -0.5, 0.4, 1), 3)
skewed_log_density <- function(x) {
  -sum(x * skewed_precision %*% x) / 2 - sum(x^4) / 8 - exp(x[1] - x[2] / 2 + x[3] / 3)
}
skewed_gradient <- function(x) {
  -drop(skewed_precision %*% x) - x^3 / 2 - exp(x[1] - x[2] / 2 + x[3] / 3) * c(1, -1 / 2, 1 / 3)
}

# The chance of each velocity after a bounce of duration h, where the potential has this gradient.
bounce_outcomes <- function(process, v, force, h) {
  if (process == "bps") {
    chance <- -expm1(-h * max(sum(v * force), 0))
    reflected <- v - 2 * sum(v * force) / sum(force^2) * force
    return(list(v = rbind(v, reflected), p = c(1 - chance, chance)))
  }
  chances <- -expm1(-h * pmax(v * force, 0))
  flips <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), length(v))))
  list(
    v = t(v * t(1 - 2 * flips)),
    p = apply(flips, 1, function(flipped) prod(ifelse(flipped, chances, 1 - chances)))
  )
}

# The chance that the filter rejects, from skew detailed balance and every outcome of the step.
enumerated_rejection <- function(process, x, v, h) {
  midpoint <- x + h * v / 2
  force <- -skewed_gradient(midpoint)
  ahead <- bounce_outcomes(process, v, force, h)
  sum(vapply(which(ahead$p > 0), function(k) {
    w <- ahead$v[k, ]
    back <- bounce_outcomes(process, -w, force, h)
    retrace <- sum(back$p[colSums(abs(t(back$v) + v)) < 1e-9])
    gain <- skewed_log_density(midpoint + h * w / 2) - skewed_log_density(x)
    max(ahead$p[k] - exp(gain) * retrace, 0)
  }, 0))
}

# The slope of log(values) on log(steps).
fitted_order <- function(steps, values, weights = NULL) {
  stats::coef(stats::lm(log(values) ~ log(steps), weights = weights))[[2]]
}
