# The `reduced` form of a Gaussian regression, which the headers in src/models/regression/linear
# describe. Making it costs rows x columns x min(rows, columns).

# Rows with the cross-products of the weighted, standardised [design, response]: the R of its QR
# decomposition, unless it is wide. Taking the rows in blocks spares a copy of the design.
compress_rows <- function(model) {
  rows <- length(model$response)
  first <- model$predictors[[1]]
  count <- length(first$names)
  block <- max(2 * count, 2e5 %/% count)
  weights <- likelihood_weights(model)
  triangle <- NULL
  for (start in seq(1, rows, by = block)) {
    at <- start:min(start + block - 1, rows)
    design <- t(first$design[at, , drop = FALSE])
    check_interrupt()
    design <- t((design - first$center) / first$scale)
    check_interrupt()
    response <- model$response[at] - (first$offset[at] %||% 0)
    weighted <- cbind(design, response, deparse.level = 0) * sqrt(weights[at] %||% 1)
    check_interrupt()
    triangle <- if (rows > count) householder_qr(rbind(triangle, weighted))$r else weighted
  }
  triangle
}

# The size of the dense part of the basis.
core_size <- function(rows, columns) min(columns, 2 * rows)

# `mean` and `precision` are those of the normal approximation of the prior.
reduce_regression <- function(triangle, mean, precision, unit) {
  count <- length(mean)
  design <- triangle[, seq_len(count), drop = FALSE] / unit
  response <- triangle[, count + 1] / unit
  diagonal_form <- if (core_size(nrow(design), count) < count) diagonalise_wide else diagonalise
  c(diagonal_form(design, response, mean, precision), unit = unit)
}

diagonalise <- function(design, response, mean, precision) {
  count <- length(mean)
  columns <- seq_len(count)
  joint <- householder_qr(rbind(design, diag(sqrt(precision), count)))
  rotated <- reflect(joint$reflectors, c(response, sqrt(precision) * mean), transposed = TRUE)
  origin <- drop(solve_triangular(joint$r, rotated[columns]))
  whitened <- t(solve_triangular(joint$r, t(design), transposed = TRUE))
  parts <- singular_parts(whitened, response - drop(product(design, origin)))
  basis <- solve_triangular(joint$r, parts$v)
  list(
    basis = basis, origin = origin, singular = parts$d, residual = parts$y[columns],
    stiffness = colSums(precision * basis^2), rest = sum(parts$y[-columns]^2)
  )
}

# In units of their priors, coefficients can be rotated so that the data see only as many as there
# are rows. As many again are left out of that: those with the weakest priors, since a flat one has
# no unit, and a very wide one would drown the others in rounding.
diagonalise_wide <- function(design, response, mean, precision) {
  rows <- nrow(design)
  order <- order(precision / colSums(design^2))
  plain <- order[seq_len(rows)]
  others <- order[-seq_len(rows)]
  scale <- 1 / sqrt(precision[others])
  parts <- householder_qr(t(design[, others, drop = FALSE]) * scale)
  unrotated <- list(
    mean = c(mean[plain], reflect(parts$reflectors, mean[others] / scale, transposed = TRUE)),
    precision = c(precision[plain], rep(1, length(others)))
  )
  core <- seq_len(2 * rows)
  reduced <- diagonalise(
    cbind(design[, plain, drop = FALSE], t(parts$r)), response,
    unrotated$mean[core], unrotated$precision[core]
  )
  origin <- unrotated$origin <- c(reduced$origin, unrotated$mean[-core])
  origin[-seq_len(rows)] <- scale * reflect(parts$reflectors, origin[-seq_len(rows)])
  reduced$origin <- replace(origin, order, origin)
  unseen <- numeric(length(others) - rows)
  reduced$singular <- c(reduced$singular, unseen)
  reduced$residual <- c(reduced$residual, unseen)
  reduced$stiffness <- c(reduced$stiffness, unseen + 1)
  reduced$rotation <- list(
    order = as.double(order), scale = scale, reflectors = parts$reflectors, unrotated = unrotated
  )
  reduced
}

# The inverse of the basis, times the columns of x.
basis_solve <- function(reduced, x) {
  rotation <- reduced$rotation
  if (!is.null(rotation)) {
    x <- x[rotation$order, , drop = FALSE]
    last <- utils::tail(seq_len(nrow(x)), length(rotation$scale))
    x[last, ] <- reflect(rotation$reflectors, x[last, , drop = FALSE] / rotation$scale, TRUE)
  }
  core <- seq_len(nrow(reduced$basis))
  x[core, ] <- metric_solve(reduced$basis, x[core, , drop = FALSE])
  x
}

# The inverse of its transpose, times the vector x.
basis_transposed_solve <- function(reduced, x) {
  core <- seq_len(nrow(reduced$basis))
  scales <- metric_scales(reduced$basis)
  x[core] <- metric_solve(t(reduced$basis / scales), x[core]) / scales
  rotation <- reduced$rotation
  if (!is.null(rotation)) {
    last <- utils::tail(seq_along(x), length(rotation$scale))
    x[last] <- reflect(rotation$reflectors, x[last]) / rotation$scale
    x[rotation$order] <- x
  }
  x
}
