# Targets that call for one rule of warm-up or another, here and in bench/posteriors/rules.R.

# Two modes of equal height, of which the second has this `width` in each of three variables.
two_modes <- function(width) {
  parts <- function(x) c(-sum((x + 10)^2), -sum(((x - 10) / width)^2)) / 2
  slope <- function(x) if (which.max(parts(x)) == 1) -(x + 10) else -(x - 10) / width^2
  target_function(function(x) max(parts(x)), slope, dim = 3)
}

# A Gaussian with the `variances` along some random directions, and 1 along all others.
spiked <- function(dim, variances) {
  directions <- qr.Q(qr(matrix(stats::rnorm(dim * length(variances)), dim)))
  slope <- function(x) -x - drop(directions %*% ((1 / variances - 1) * crossprod(directions, x)))
  list(target = target_function(\(x) sum(x * slope(x)) / 2, slope, dim), directions = directions)
}

# Normal modes around `first` and `second`. The second has this `weight` and `width`.
normal_mixture <- function(first, second, weight = 0.5, width = 1) {
  parts <- function(x) {
    c(
      log1p(-weight) - sum((x - first)^2) / 2,
      log(weight) - sum((x - second)^2) / (2 * width^2) - length(x) * log(width)
    )
  }
  slope <- function(x) if (which.max(parts(x)) == 1) first - x else (second - x) / width^2
  target_function(function(x) max(parts(x)), slope, dim = length(first))
}

normal_target <- function(sds) {
  target_function(function(x) -sum((x / sds)^2) / 2, function(x) -x / sds^2, length(sds))
}

# A high `power` gives nearly a box, and one below 1 a cusp.
power_target <- function(power, dim) {
  target_function(\(x) -sum(abs(x)^power), \(x) -power * sign(x) * abs(x)^(power - 1), dim)
}

# The first variable lies between 0 and 1, where its log density has this `slope`.
slab_target <- function(slope) {
  target_function(
    function(x) stats::dunif(x[1], log = TRUE) + slope * x[1] - sum(x[-1]^2) / 2,
    function(x) c(slope, -x[-1]),
    dim = 3
  )
}

# Log scales that are N(0, 2^2), and then a normal variable of each scale.
local_scales_target <- function(count) {
  logs <- seq_len(count)
  pulls <- function(x) x[-logs] * exp(-2 * x[logs])
  target_function(
    function(x) -sum(x[logs]^2 / 4 + 2 * x[logs] + x[-logs] * pulls(x)) / 2,
    function(x) c(x[-logs] * pulls(x) - 1 - x[logs] / 4, -pulls(x)),
    dim = 2 * count
  )
}
