# Hierarchies as users write them, with exact truth.

neal_funnel <- function(dim = 10, gradient = TRUE) {
  slope <- function(x) {
    c(-x[1] / 9 - (length(x) - 1) / 2 + sum(x[-1]^2) * exp(-x[1]) / 2, -x[-1] * exp(-x[1]))
  }
  target_function(
    function(x) -x[1]^2 / 18 - (length(x) - 1) * x[1] / 2 - sum(x[-1]^2) * exp(-x[1]) / 2,
    if (gradient) slope,
    dim = dim
  )
}

# y ~ N(theta, se), theta ~ N(mu, tau), mu ~ N(0, 5) and tau ~ half-Cauchy(5), in mu, log tau and
# either theta or its standard scores. `below(t)` is the exact chance that log tau < t.
normal_means <- function(y = c(28, 8, -3, 7, -1, 1, 18, 12), se = c(15, 10, 16, 11, 9, 11, 10, 18),
                         centered = TRUE) {
  prior <- function(x) -x[1]^2 / 50 - log1p(exp(2 * x[2]) / 25) + x[2]
  prior_slope <- function(x) c(-x[1] / 25, 1 - 2 / (25 * exp(-2 * x[2]) + 1), 0 * y)
  scores <- function(x) if (centered) (x[-(1:2)] - x[1]) / exp(x[2]) else x[-(1:2)]
  density <- function(x) {
    z <- scores(x)
    prior(x) - sum(((y - x[1] - exp(x[2]) * z) / se)^2 + z^2) / 2 - centered * length(y) * x[2]
  }
  slope <- function(x) {
    z <- scores(x)
    tau <- exp(x[2])
    pull <- (y - x[1] - tau * z) / se^2
    prior_slope(x) + if (centered) {
      c(sum(z) / tau, sum(z^2 - 1), pull - z / tau)
    } else {
      c(sum(pull), tau * sum(pull * z), tau * pull - z)
    }
  }
  grid <- seq(-12, 6, by = 0.002)
  marginal <- vapply(grid, function(t) {
    weights <- 1 / (se^2 + exp(2 * t))
    precision <- sum(weights) + 1 / 25
    fit <- sum(weights * y)^2 / precision - sum(weights * y^2)
    prior(c(0, t)) + (fit + sum(log(weights)) - log(precision)) / 2
  }, 0)
  mass <- exp(marginal - max(marginal))
  list(
    target = target_function(density, slope, dim = length(y) + 2),
    below = stats::approxfun(grid + 0.001, cumsum(mass) / sum(mass))
  )
}

# y ~ N(design w, sigma^2), in the log scales of the terms, log sigma and then the weights w. Each
# weight is normal about the weight `parent`, or 0, with the scale of its `term`, or else 10. If not
# `centered`, the variables are their standard scores. The scales have exponential priors.
linear_hierarchy <- function(y, design, term, parent = 0 * term, centered = TRUE) {
  count <- max(term) + 1
  at <- seq_len(count)
  gaps <- diag(length(term))
  gaps[cbind(which(parent > 0), parent[parent > 0])] <- -1
  sums <- solve(gaps)
  rows <- if (centered) design else design %*% sums
  members <- outer(term, at, "==")
  parts <- function(x) {
    sds <- c(10, exp(x[at]))[term + 1]
    scores <- if (centered) drop(gaps %*% x[-at]) / sds else x[-at]
    errors <- drop(y - rows %*% if (centered) x[-at] else sds * scores) * exp(-x[count])
    list(sds = sds, scores = scores, errors = errors)
  }
  sizes <- replace(centered * colSums(members), count, length(y))
  density <- function(x) {
    now <- parts(x)
    sum((1 - sizes) * x[at] - exp(x[at])) - (sum(now$scores^2) + sum(now$errors^2)) / 2
  }
  slope <- function(x) {
    now <- parts(x)
    pulls <- drop(now$errors %*% rows) * exp(-x[count])
    by_scale <- now$scores * if (centered) now$scores else now$sds * pulls
    by_scales <- replace(drop(by_scale %*% members), count, sum(now$errors^2))
    by_weights <- now$sds * pulls - now$scores
    if (centered) by_weights <- pulls - (now$scores / now$sds) %*% gaps
    c(1 - sizes - exp(x[at]) + by_scales, by_weights)
  }
  list(
    target = target_function(density, slope, dim = count + length(term)),
    y = y, design = design %*% sums, term = term
  )
}

# The exact chance that each log scale of such a model lies below its `cuts`. The midpoint
# rule runs over the cells between the `edges`. Both are lists with a vector for each scale.
scale_chances <- function(model, edges, cuts) {
  middles <- lapply(edges, function(edge) edge[-1] - diff(edge) / 2)
  count <- length(edges)
  variances <- exp(2 * middles[[count]])
  levels <- apply(expand.grid(middles[-count]), 1, function(theta) {
    parts <- svd(t(t(model$design) * c(10, exp(theta))[model$term + 1]), nv = 0)
    fitted <- drop(model$y %*% parts$u)^2
    totals <- outer(parts$d^2, variances, "+")
    sum(theta - exp(theta)) + middles[[count]] - sqrt(variances) - (
      colSums(log(totals) + fitted / totals) + (sum(model$y^2) - sum(fitted)) / variances +
        (length(model$y) - length(fitted)) * log(variances)
    ) / 2
  })
  mass <- array(t(exp(levels - max(levels))), lengths(middles)) * Reduce(outer, lapply(edges, diff))
  lapply(seq_len(count), function(k) {
    stats::approx(edges[[k]], c(0, cumsum(apply(mass, k, sum))) / sum(mass), cuts[[k]])$y
  })
}

# Squares of effects are observed, so each sign of the effects is a mode. The prior of their mean,
# N(`lean`, 1), favours one by about exp(4 lean). The variables are that mean, the log sd and
# the effects.
signed_effects <- function(lean, y = (2 + 0.2 * stats::qnorm(stats::ppoints(10)))^2) {
  target_function(
    function(x) {
      gaps <- (x[-(1:2)] - x[1]) * exp(-x[2])
      -((x[1] - lean)^2 + (x[2] + 1)^2 + sum(gaps^2 + (y - x[-(1:2)]^2)^2)) / 2 - length(y) * x[2]
    },
    function(x) {
      effects <- x[-(1:2)]
      pulls <- (effects - x[1]) * exp(-2 * x[2])
      c(
        sum(pulls) - x[1] + lean, sum(pulls * (effects - x[1])) - length(y) - x[2] - 1,
        2 * effects * (y - effects^2) - pulls
      )
    },
    dim = length(y) + 2
  )
}

# What warm-up would learn from chains near `x`.
learn_near <- function(target, x, explores = TRUE, spread = 0.1) {
  engine <- open_engine(target)
  sample <- sample_at(engine, x + spread * stats::rnorm(40 * length(x)), NULL)
  learn_map(engine, sample, sample$points[, 1:4], explores)
}

jacobian <- function(f, x) {
  sapply(seq_along(x), function(k) {
    step <- replace(0 * x, k, 1e-5)
    (f(x + step) - f(x - step)) / 2e-5
  })
}

# At a random point, which is returned with its gradient in both coordinates.
expect_exact_layers <- function(own, layers) {
  engine <- in_coordinates(own, layers)
  z <- matrix(stats::rnorm(own$dim))
  x <- constrain_at(engine, z)
  volume <- log(abs(det(jacobian(\(z) constrain_at(engine, z), z))))
  testthat::expect_equal(potential_at(engine, z), potential_at(own, x) - volume, tolerance = 1e-6)
  slope <- gradient_at(engine, z, NULL)
  testthat::expect_equal(drop(slope), jacobian(\(z) potential_at(engine, z), z), tolerance = 1e-6)
  moved <- list(points = z, gradients = slope)
  in_own <- list(points = x, gradients = gradient_at(own, x, NULL))
  testthat::expect_equal(to_coordinates(in_own, layers), moved)
  invisible(list(moved = moved, own = in_own))
}
