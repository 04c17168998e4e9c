# Every regression but the plain Gaussian one moves in its standardised coefficients, and in the
# logarithm of any dispersion.

#' @export
sampler_coordinates.pdmp_regression <- function(target, x) { # nolint
  coefficients <- seq_along(target$scale)
  dispersion <- x[-coefficients]
  if (any(dispersion <= 0)) {
    return(NULL)
  }
  list(
    position = c(to_standard(target, x[coefficients]), log(dispersion)),
    log_jacobian = -sum(log(dispersion)),
    pull_back = function(gradient) {
      c(
        gradient_from_standard(target, gradient[coefficients]),
        (gradient[-coefficients] - 1) / dispersion
      )
    }
  )
}

#' @export
sampler_factor.pdmp_regression <- function(target, factor) { # nolint
  coefficients <- seq_along(target$scale)
  factor <- as_dense_factor(factor, target$dim)
  factor[coefficients, ] <- to_standard(target, factor[coefficients, , drop = FALSE])
  factor
}

# From the user's coefficients, as columns, to the standardised ones.
to_standard <- function(target, coefficients) {
  coefficients <- as.matrix(coefficients)
  standard <- coefficients * target$scale
  standard[1, ] <- standard[1, ] + colSums(coefficients * target$center)
  standard
}

gradient_from_standard <- function(target, gradient) {
  gradient * target$scale + gradient[1] * target$center
}

# A metric that is diagonal in the user's coefficients is not so in the sampler's coordinates.
as_dense_factor <- function(factor, dim) {
  if (is.matrix(factor)) {
    return(factor)
  }
  check_square_size(dim, "In a regression, a unit or given `metric`", "Use `metric = \"auto\"`")
  diag(factor %||% 1, dim)
}
