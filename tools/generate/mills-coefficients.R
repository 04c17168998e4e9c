# Prints the polynomials in src/simd/lane_math.h. With u = (t - 4) / (t + 4), they interpolate
# (t + 4) pnorm(-t) exp(t^2 / 2) at Chebyshev nodes, for t from 0 to infinity.

scaled_tail <- function(t) {
  if (t < 2) {
    return(pnorm(-t) * exp(t^2 / 2))
  }
  fraction <- t
  for (k in 2000:1) fraction <- t + k / fraction
  dnorm(0) / fraction
}

interpolate <- function(degree) {
  u <- cos(pi * (0:degree + 0.5) / (degree + 1))
  t <- 4 * (1 + u) / (1 - u)
  solve(outer(u, degree:0, "^"), (t + 4) * vapply(t, scaled_tail, 0))
}

cat(sprintf("%.17g,", interpolate(21)), "\n\n")
cat(sprintf("%.9gF,", interpolate(9)), "\n")
