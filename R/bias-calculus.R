# Derivatives of a target's potential, and means under a line (R/bias-line.R).

# Central differences. Each row of `weights` gives a derivative of the function that is probed, from
# its values at steps of 1 / `parts` of a length. Five slopes leave an error of order four. Seven
# potentials leave one of order six, or four for the third derivative.
slope_stencil <- list(parts = 512, weights = rbind(c(1, -8, 0, 8, -1), c(-1, 16, 0, 16, -1)) / 12)
potential_stencil <- list(parts = 128, weights = rbind(
  c(-1, 9, -45, 0, 45, -9, 1) / 60, c(2, -27, 270, 0, 270, -27, 2) / 180,
  c(1, -8, 13, 0, -13, 8, -1) / 8
))

# The first three derivatives of t -> potential(x + t direction) at 0, as rows, for each column x of
# `points`. Each has one of the `lengths`: a span of t over which the potential keeps its shape.
derivatives_along <- function(engine, points, direction, lengths) {
  has_gradient <- engine$has_gradient
  stencil <- if (has_gradient) slope_stencil else potential_stencil
  width <- ncol(stencil$weights)
  middle <- (width + 1) / 2
  # A power of two is added to x without rounding, however far x is from 0.
  steps <- 2^floor(log2(lengths / stencil$parts))
  moved <- points[, rep(seq_along(steps), each = width), drop = FALSE] +
    tcrossprod(direction, rep(steps, each = width) * (seq_len(width) - middle))
  values <- if (has_gradient) direction %*% gradient_at(engine, moved, NULL)
  values <- matrix(values %||% potential_at(engine, moved), width)
  changes <- stencil$weights %*% (values - rep(values[middle, ], each = width))
  rbind(if (has_gradient) values[middle, ], changes / steps[col(changes)]^row(changes))
}

# `coarseness` widens the differences, which changes nothing where the potential is smooth. Far from
# every mode, a potential changes its shape only over distances of that order.
line_derivatives <- function(line, x, coarseness = 1) {
  lengths <- pmin.int(x - line$support[1], line$support[2] - x)
  for (k in seq_along(line$modes)) {
    lengths <- pmin.int(lengths, pmax.int(line$scales[k], abs(x - line$modes[k]) / 4))
  }
  derivatives_along(line, matrix(x, 1), 1, coarseness * lengths)
}

line_slope <- function(line, x) {
  if (line$has_gradient) gradient_at(line, x, NULL) else line_derivatives(line, x)[1, ]
}

# The value of an integral and its error, which may be as much as is `negligible`. Both are NaN if
# the integrand is not finite somewhere.
quadrature <- function(f, lower, upper, negligible) {
  is_finite <- TRUE
  # integrate() would stop at such a value, with an error that could as well be the user's.
  guarded <- function(x) {
    values <- if (is_finite) f(x) else NaN
    is_finite <<- all(is.finite(values))
    if (is_finite) values else 0 * x
  }
  found <- stats::integrate(guarded, lower, upper,
    subdivisions = 200, rel.tol = 1e-10, abs.tol = negligible, stop.on.error = FALSE
  )
  # Beside a pole, extrapolation finds a finite value with a small error. Only the message tells.
  diverges <- found$message == "the integral is probably divergent"
  if (is_finite) c(found$value, max(found$abs.error, diverges * abs(found$value))) else c(NaN, NaN)
}

# f times the density. That is 0 outside the support, and where the user's own arithmetic is about
# to underflow.
weighted_by_density <- function(line, f) {
  function(x) {
    at <- which(x > line$support[1] & x < line$support[2])
    rise <- potential_at(line, x[at]) - line$level
    near <- which(rise < 700)
    replace(0 * x, at[near], exp(-rise[near]) / (line$mass %||% 1) * f(x[at[near]]))
  }
}

# The order of magnitude of the mean of |f|, from one point per panel.
rough_size <- function(line, f) {
  widths <- diff(line$breaks)
  parts <- widths * abs(weighted_by_density(line, f)(line$breaks[-1] - widths / 2))
  sum(parts[is.finite(parts)])
}

# What lies beyond the `last` panel of a tail. Under a power law the panels form a geometric series,
# and the integral exists just if that does. NaN if it does not.
beyond_panels <- function(last, before, size) {
  ratio <- last / before
  if (abs(last) <= 1e-10 * size) 0 else if (abs(ratio) < 0.99) last * ratio / (1 - ratio) else NaN
}

# The `value` of the mean of f, and any `problem`. Errors are judged against the mean of |f|, or
# against `size` if that is larger, as it must be where f may be nothing but rounding error.
try_line_mean <- function(line, f, size) {
  breaks <- line$breaks
  count <- length(breaks) - 1
  integrand <- weighted_by_density(line, f)
  negligible <- 1e-11 * max(size, rough_size(line, f))
  panel <- function(k) quadrature(integrand, breaks[k], breaks[k + 1], negligible)
  found <- vapply(seq_len(count), panel, c(0, 0))
  parts <- found[1, ]
  if (!all(is.finite(parts))) {
    place <- signif(mean(breaks[which.min(is.finite(parts)) + 0:1]), 4)
    problem <- paste("diverges or is undefined: its integrand is not finite near x =", place)
    return(list(value = NaN, problem = problem))
  }
  size <- max(size, sum(abs(parts)))
  tails <- unlist(Map(beyond_panels, parts[c(1, count)], parts[c(2, count - 1)], size))
  side <- if (is.na(tails[2])) 2 else 1
  problem <- if (anyNA(tails) && is.finite(line$support[side])) {
    "diverges at an end of the target's support"
  } else if (anyNA(tails)) {
    paste("diverges in the", c("left", "right")[side], "tail")
  } else if (sum(found[2, ]) > 1e-3 * size) {
    "diverges, or its integrand is too far from smooth for quadrature"
  }
  list(value = sum(parts, tails), problem = problem)
}

# `name` is what an error calls the integral.
line_mean <- function(line, f, name, size = 0) {
  found <- try_line_mean(line, f, size)
  if (!is.null(found$problem)) abort("The integral for ", name, " ", found$problem, ".")
  found$value
}
