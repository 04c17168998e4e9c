# The Gaussian approximation of a problem's latent variables (see R/adapt-map.R), given its
# hyperparameters. It is variational: the likelihood's derivatives are averaged over the spread of
# each row's predictor. With binary outcomes and one or two rows per level, the Laplace
# approximation would find less than half of the effects' standard deviation.

# The means of `rows(eta)` over normal predictors with the given `spread`, of which there is one for
# each of the `units`. The rule has one node where nine in ten spreads are `negligible` in those
# units, and Gauss and Hermite's three where they are `narrow`. Otherwise it is the trapezoidal
# rule, which is accurate here once its nodes lie about a unit apart. Several predictors of a row
# move together, and then with every other one reversed, which cancels the correlation of
# neighbours.
mean_row_derivatives <- function(rows, eta, spread, units = 1, negligible = 0.2, narrow = 0.7,
                                 most_per_side = 12) {
  predictor <- rep(seq_along(units), each = length(eta) / length(units))
  widest_of <- function(k) stats::quantile(spread[predictor == k], 0.9, names = FALSE) / units[k]
  widest <- if (is.null(spread)) 0 else max(vapply(seq_along(units), widest_of, 0))
  if (widest < negligible) {
    return(rows(eta))
  }
  half <- if (widest < narrow) 1 else min(ceiling(2 * widest), most_per_side)
  nodes <- (-half:half) * if (half == 1) sqrt(3) else 3 / half
  weights <- if (half == 1) c(1, 4, 1) else stats::dnorm(nodes)
  directions <- c(list(spread), if (length(units) > 1) list(spread * (-1)^predictor))
  sums <- list(loss = 0, slope = 0, curvature = 0)
  for (direction in directions) {
    for (k in seq_along(nodes)) {
      share <- weights[k] / sum(weights) / length(directions)
      found <- rows(eta + nodes[k] * direction)
      sums <- Map(function(sum, values) sum + share * values, sums, found)
    }
  }
  sums
}

# Damped Newton steps from `reference$position`, until the square of one would be below `tolerance`
# in standard deviations. Returns the reference with its new position, and there the predictors
# `eta`, the `rows` derivatives, their Hessian `h` and negative gradient `slope` in x, and the
# parts of factorise(). NULL if that fails.
conditional_mode <- function(problem, layout, reference, tolerance = 1, most_steps = 100) {
  values <- c(precision_values(problem$terms, reference$position), reference$prior$precision)
  precision <- prior_precision(layout, values)
  prior_mean <- prior_means(layout, reference)
  units <- problem[["units"]] %||% rep(1, length(problem$designs))
  rows_at <- function(eta) problem$rows(eta, reference$position)
  evaluate <- function(x) {
    eta <- sparse_product(layout$design, x, transposed = TRUE) + problem$offsets
    rows <- mean_row_derivatives(rows_at, eta, reference$spread, units)
    pull <- symmetric_product(precision, x - prior_mean)
    potential <- rows$loss + sum(pull * (x - prior_mean)) / 2
    list(x = x, eta = eta, rows = rows, pull = pull, potential = potential)
  }
  at <- evaluate(reference$position[layout$variables])
  for (step in seq_len(most_steps)) {
    # One factorisation serves Gaussian rows, whose curvature is constant.
    if (step == 1 || is.null(problem$log_sigma)) {
      h <- rows_hessian(problem, layout, at)
      parts <- factorise(layout, h, precision)
      if (is.null(parts)) {
        return(NULL)
      }
    }
    slope <- -sparse_product(layout$design, at$rows$slope)
    standardised <- without_normals(sparse_solve(parts$factor, slope - at$pull), parts$normals)
    if (!isTRUE(sum(standardised^2) > tolerance) || step == most_steps) break
    better <- halve_step(evaluate, at, sparse_solve(parts$factor, standardised, transposed = TRUE))
    if (is.null(better)) break
    at <- better
  }
  reference$position[layout$variables] <- at$x
  found <- c(at[c("eta", "rows")], list(h = h, slope = slope), parts)
  replace(reference, names(found), found)
}

# The `factor` and `schur` of sparse_cholesky(), or NULL. Under constraints there are also their
# orthonormal `normals` (see src/core/coordinates/kernels/constraints.h). H + P may then be
# singular, so both diagonals grow by a little more than rounding could take from them.
factorise <- function(layout, h, precision, jitters = c(1e-7, 1e-14)) {
  constraints <- layout[["constraints"]]
  if (is.null(constraints)) {
    return(sparse_cholesky(h, precision, layout$pattern, layout$segment))
  }
  raised <- Map(function(matrix, jitter) {
    at <- matrix$starts[constraints$index + 1L] + 1L
    with_values(matrix, replace(matrix$values, at, matrix$values[at] * (1 + jitter)))
  }, list(h, precision), jitters)
  parts <- sparse_cholesky(raised[[1]], raised[[2]], layout$pattern, layout$segment)
  count <- length(constraints$starts) - 1
  for (k in seq_len(if (is.null(parts)) 0 else count)) {
    normal <- sparse_product(constraints, as.double(seq_len(count) == k))
    normal <- sparse_solve(parts$factor, normal)
    normal <- without_normals(without_normals(normal, parts$normals), parts$normals)
    parts$normals <- cbind(parts$normals, normal / sqrt(sum(normal^2)))
  }
  parts
}

without_normals <- function(x, normals) {
  if (is.null(normals)) x else drop(without_span(t(x), normals))
}

# A row with rivals has a diagonal curvature less one of rank 1, which is one more column of the
# design.
rows_hessian <- function(problem, layout, at) {
  curvature <- at$rows$curvature
  joint <- layout[["joint_design"]]
  if (is.null(joint)) {
    return(sparse_gram(layout$design, curvature))
  }
  shared <- problem$rivalry(at$eta) * sqrt(curvature)
  joint$values <- joint$values * shared[layout$joint_sources]
  design <- bind_sparse(joint$rows, list(layout$design, joint))
  sparse_gram(design, c(curvature + shared^2, rep(-1, length(joint$starts) - 1)))
}

halve_step <- function(evaluate, from, direction, most_halvings = 40) {
  for (length in 2^-(0:most_halvings)) {
    at <- evaluate(from$x + length * direction)
    if (isTRUE(at$potential < from$potential)) {
      return(at)
    }
  }
}

# For each column of x. That of an effect is 0.
prior_means <- function(layout, reference) {
  replace(numeric(length(layout$variables)), layout$others, reference$prior$mean)
}
