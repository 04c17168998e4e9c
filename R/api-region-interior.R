# A point strictly inside slanted walls and a box. Gauss-Newton steps on the squares by which a
# point falls short of a margin inside every wall, for ever smaller margins.
find_interior <- function(region) {
  sizes <- sqrt(colSums(region$normals^2))
  normals <- t(region$normals) / sizes
  limits <- region$limits / sizes
  all_limits <- c(limits, region$upper, region$lower)
  x <- numeric(length(region$lower))
  for (margin in max(1e-8 * abs(all_limits[is.finite(all_limits)]), 1) * 10^-(0:12)) {
    shortfall <- function(x) {
      slanted <- drop(product(normals, x)) - limits
      excess <- list(slanted = slanted, upper = x - region$upper, lower = region$lower - x)
      lapply(excess, function(values) pmax.int(values + margin, 0))
    }
    loss <- function(x) sum(unlist(shortfall(x), use.names = FALSE)^2)
    for (step in 1:50) {
      short <- shortfall(x)
      if (all(unlist(short, use.names = FALSE) < 0.9 * margin)) {
        return(x)
      }
      tries <- x - outer(gauss_newton_move(normals, short), 2^-(0:20))
      losses <- apply(tries, 2, loss)
      if (min(losses) > 0.999 * loss(x)) break
      x <- tries[, which.min(losses)]
    }
  }
  abort("No point lies strictly inside all the walls. Check `constraints` and `limits`.")
}

# The box adds only a diagonal to the normal equations. So with fewer slanted walls in the way than
# variables, the Woodbury identity leaves one equation for each of those walls.
gauss_newton_move <- function(normals, short) {
  active <- normals[short$slanted > 0, , drop = FALSE]
  gaps <- short$slanted[short$slanted > 0]
  diagonal <- (short$upper > 0) + (short$lower > 0) + 1e-10
  pull <- short$upper - short$lower
  if (nrow(active) >= ncol(active)) {
    system <- self_product(t(active)) + diag(diagonal, ncol(active))
    return(drop(solve_square(system, pull + product(t(active), gaps))))
  }
  spread <- t(active) / diagonal
  system <- product(active, spread) + diag(nrow(active))
  left <- gaps - product(active, pull / diagonal)
  pull / diagonal + drop(product(spread, solve_square(system, left)))
}
