# Exact answers for targets with walls and atoms.

truncated_normal_law <- function(lower, upper, mean = 0, sd = 1) {
  ends <- (c(lower, upper) - mean) / sd
  tails <- stats::pnorm(-ends)
  mass <- -diff(tails)
  shift <- -diff(stats::dnorm(ends)) / mass
  moment <- -diff(ifelse(is.finite(ends), ends * stats::dnorm(ends), 0)) / mass
  list(
    mean = mean + sd * shift, variance = sd^2 * (1 + moment - shift^2),
    quantile = function(p) mean - sd * stats::qnorm(tails[1] - p * mass)
  )
}

beta_law <- function(a, b) {
  list(
    mean = a / (a + b), variance = a * b / ((a + b)^2 * (a + b + 1)),
    quantile = function(p) stats::qbeta(p, a, b)
  )
}

# Independent Gaussian draws that satisfy `inside`, as rows.
rejection_draws <- function(mean, cov, inside, count = 4e5) {
  draws <- withr::with_seed(1, matrix(stats::rnorm(count * length(mean)), count))
  draws <- draws %*% chol(cov) + rep(mean, each = count)
  draws[inside(draws), , drop = FALSE]
}

expect_like_draws <- function(fit, reference, label) {
  tail <- stats::quantile(reference[, 1], 0.05)
  features <- function(x) cbind(x, x^2, x[, 1] * x[, 2], x[, 1] < tail)
  ours <- features(as.matrix(fit))
  theirs <- features(reference)
  for (k in seq_len(ncol(ours))) {
    error <- stats::sd(theirs[, k]) / sqrt(nrow(theirs))
    expect_mean(matrix(ours[, k], ncol = 4), mean(theirs[, k]), error, label)
  }
}

all_models <- function(count) as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), count)))

# For the density exp(-x'Px / 2 + x'shift) with atoms: every model's `prob`, and each variable's
# `inclusion` and `mean`.
enumerate_gaussian <- function(precision, shift, rate) {
  models <- all_models(length(shift))
  models <- models[apply(models[, rate == Inf, drop = FALSE], 1, all), ]
  parts <- apply(models, 1, function(inside) {
    block <- precision[inside, inside, drop = FALSE]
    mean <- replace(0 * shift, inside, if (any(inside)) solve(block, shift[inside]) else 0)
    c(sum(mean * shift) / 2 - log(det(block / (2 * pi))) / 2 - sum(log(rate[!inside])), mean)
  })
  prob <- proportions(exp(parts[1, ] - max(parts[1, ])))
  list(
    models = models, prob = prob, inclusion = colSums(models * prob),
    mean = drop(parts[-1, ] %*% prob)
  )
}

# A variable that is nearly always in, or out, may never switch in a run, which then shows no error.
expect_inclusion <- function(fit, truth, variables = seq_along(truth), label = "inclusion") {
  for (k in seq_along(truth)) {
    inside <- draws_of(fit, variables[k]) != 0
    if (min(truth[k], 1 - truth[k]) > 0.01) {
      expect_mean(inside, truth[k], label = label)
    } else {
      testthat::expect_lt(abs(mean(inside) - truth[k]), 0.01, label = label)
    }
  }
}
