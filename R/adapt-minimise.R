# The search for a mode: quasi-Newton descents from afar, and Newton steps near it.

start_range <- 2 # random starts are uniform within this of 0, as in Stan
most_descents <- 4 # each with fresh scales; a rough mode is all that a start needs
descent_iterations <- 100
least_descent_gain <- 0.1 # in log density; a descent that gains less has arrived
funnel_mass_loss <- 5 # in log mass; a descent that loses more is going down a funnel
cliff_top <- 1e10 # above this potential, its logarithm is minimised first,
cliff_foot <- 1e6 # down to this one
hessian_width <- 0.1 # of a scale, on each side; so wide a difference smooths over kinks

# Minimises the potential from x. Returns the end point `x` with its `potential` and `scale`, and
# the `path` of ever better points. Scales are measured afresh for each pass, since those at a far
# start say little about the mode.
find_mode <- function(engine, x) {
  x <- leave_cliff(engine, x)
  best <- list(x = x, potential = probe_potential(engine, x))
  path <- list(x)
  first_scale <- scale <- search_start_scales(engine, x)
  for (pass in seq_len(most_descents)) {
    from <- best
    objective <- function(u) {
      point <- from$x + scale * u
      value <- finite_potential(engine, point)
      if (value < best$potential) {
        best <<- list(x = point, potential = value)
        if (engine$dim <= most_low_rank) path[[length(path) + 1]] <<- point
      }
      value - from$potential
    }
    slope <- function(u) {
      gradient <- scale * drop(probe_gradient(engine, from$x + scale * u, scale))
      clamp(replace(gradient, !is.finite(gradient), 0), -1e100, 1e100)
    }
    minimise(objective, slope, engine$dim)
    if (from$potential - best$potential < least_descent_gain) break
    before <- scale
    scale <- search_start_scales(engine, best$x, scale)
    # Down a funnel the density rises for ever, while the mass around the point falls.
    if (sum(log(before / scale)) > from$potential - best$potential + funnel_mass_loss) break
  }
  c(best, list(first_scale = first_scale, scale = scale, path = c(path, list(best$x))))
}

# An optimiser's point may have overflowed, and a user's function must not see that.
finite_potential <- function(engine, x) if (all(is.finite(x))) probe_potential(engine, x) else Inf

# On a cliff such as exp(x) at x = 300, every scale is lost in rounding. The logarithm of the
# potential has the same minimum, and gentle slopes.
leave_cliff <- function(engine, x) {
  best <- list(x = x, potential = probe_potential(engine, x))
  if (best$potential < cliff_top) {
    return(x)
  }
  scale <- pmax.int(abs(x), 1)
  objective <- function(u) {
    point <- x + scale * u
    value <- finite_potential(engine, point)
    if (value < best$potential) best <<- list(x = point, potential = value)
    log(max(value, cliff_foot))
  }
  slope <- function(u) {
    value <- probe_potential(engine, x + scale * u)
    gradient <- scale * drop(probe_gradient(engine, x + scale * u, 1e-3 * scale)) / value
    replace(gradient, !is.finite(gradient) | value < cliff_foot, 0)
  }
  minimise(objective, slope, engine$dim)
  best$x
}

# Its value is not used: `objective` keeps the best point that it is called at.
minimise <- function(objective, slope, dim) {
  if (dim <= most_axes) {
    limits <- list(iter.max = descent_iterations, eval.max = 2 * descent_iterations, rel.tol = 1e-6)
    stats::nlminb(numeric(dim), objective, slope, control = limits)
  } else {
    # This method takes no infinite values.
    bounded <- function(u) min(objective(u), 1e3 * dim)
    limits <- list(maxit = descent_iterations)
    stats::optim(numeric(dim), bounded, slope, method = "L-BFGS-B", control = limits)
  }
}

# From differences of the gradient. NULL unless the potential bends upwards along every axis.
difference_hessian <- function(engine, x, scale) {
  change <- gradient_change(engine, x, diag(hessian_width * scale, engine$dim), scale)
  hessian <- change / rep(2 * hessian_width * scale, each = engine$dim)
  if (all(is.finite(hessian)) && all(diag(hessian) > 0)) (hessian + t(hessian)) / 2
}

# Damped Newton steps, until the gain that they predict falls below `tolerance`. Returns `x`, its
# `potential`, the last `gradient`, `hessian` and `direction`, and whether it `converged`, in which
# case those belong to `x`.
newton <- function(engine, x, hessian_at, tolerance, most_steps, scale = NULL) {
  found <- list(x = x, potential = probe_potential(engine, x), converged = FALSE)
  for (step in seq_len(most_steps)) {
    found$hessian <- hessian_at(found$x)
    found$gradient <- gradient <- drop(probe_gradient(engine, found$x, scale))
    if (is.null(found$hessian) || !all(is.finite(c(gradient, found$hessian)))) break
    found$direction <- -solve_positive(found$hessian, gradient)
    gain <- -sum(found$direction * gradient) / 2
    better <- if (isTRUE(gain > tolerance)) search_line(engine, found)
    found$converged <- is.null(better)
    if (found$converged) break
    found[c("x", "potential")] <- better
  }
  found
}

solve_positive <- function(matrix, vector) {
  scales <- sqrt(pmax.int(diag(matrix), 1e-300))
  shape <- matrix / tcrossprod(scales)
  root <- try_cholesky(shape + diag(1e-13, nrow(shape)))
  if (is.null(root)) {
    return(drop(product(symmetric_power(shape, -1), vector / scales)) / scales)
  }
  drop(solve_triangular(root, solve_triangular(root, vector / scales, transposed = TRUE))) / scales
}

search_line <- function(engine, from) {
  for (length in 2^-(0:50)) {
    x <- from$x + length * from$direction
    potential <- finite_potential(engine, x)
    if (potential < from$potential) {
      return(list(x, potential))
    }
  }
  NULL
}
