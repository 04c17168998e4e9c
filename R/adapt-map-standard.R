# Maps that are nearly standard normal (src/core/coordinates/map.h), so that their steps need no
# gradient. A map only claims to be so until it has been tested here.

standard_fit <- list(
  # Of map_errors(), all together.
  most_error = 0.3,
  # The quadratics are fitted at so many points for each of their terms, with this spread.
  points_per_term = 1.5, fewest_points = 48, spread = 1.3,
  # With more hyperparameters, those points would cost more than the quadratics save.
  most_hyperparameters = 12
)

# The map with its `errors` at some `points`. One that proves not to be nearly standard gives up
# that claim, and the free gaps of its splines.
with_errors <- function(map, open, points) {
  engine <- open(map)
  map$errors <- map_errors(engine, map, points)
  if (!is_nearly_standard(map)) {
    return(map)
  }
  if (map$errors[["all"]] < standard_fit$most_error) {
    map$quadratics <- fit_quadratics(engine, map$hyperparameters + 1L)
    return(map)
  }
  map$is_nearly_standard <- NULL
  inner <- map$quantiles[-c(1, length(spline_knots)), , drop = FALSE]
  map$quantiles <- apply(inner, 2, control_points, quantile_fit$even_gaps)
  with_errors(map, open, points)
}

# What is left of the gradient in the hyperparameters, which are `at` some positions, is mostly
# quadratic in them. This gives a row of weights for each, or NULL. The terms are the products of
# pairs among 1 and the hyperparameters, in the order of an upper triangle.
fit_quadratics <- function(engine, at) {
  if (length(at) > standard_fit$most_hyperparameters) {
    return(NULL)
  }
  pairs <- which(upper.tri(diag(length(at) + 1), diag = TRUE), arr.ind = TRUE)
  count <- max(ceiling(standard_fit$points_per_term * nrow(pairs)), standard_fit$fewest_points)
  nodes <- standard_fit$spread * stats::qnorm(stats::ppoints(count))
  u <- with_seed(1, replicate(length(at), sample(nodes)))
  points <- matrix(0, engine$dim, count)
  points[at, ] <- t(u)
  errors <- t(gradient_at(engine, points, NULL)[at, , drop = FALSE]) - u
  factors <- cbind(1, u)
  if (all(is.finite(errors))) t(qr.solve(factors[, pairs[, 1]] * factors[, pairs[, 2]], errors))
}
