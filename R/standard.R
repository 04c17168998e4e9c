#' Gaussian, quartic and Cauchy targets
#'
#' The test targets of the paper, computed in C. The quartic target has density proportional to
#' `exp(-x^4)`.
#'
#' @param mean The mean. One number is repeated to the size of `cov` or `precision`. Names, if
#'   any, name the variables.
#' @param cov,precision The covariance or its inverse: a matrix, or a vector for a diagonal one.
#'   Give at most one. The default is the identity.
#' @param scale The scale of the Cauchy distribution.
#' @return A target, for [pdmp_sample()].
#' @examples
#' target <- target_gaussian(c(a = 0, b = 5), cov = matrix(c(1, 0.9, 0.9, 1), 2))
#' summary(pdmp_sample(target, seed = 1))
#' log_density(target_cauchy(scale = 2), c(0, 2))
#' @export
target_gaussian <- function(mean = 0, cov = NULL, precision = NULL) {
  mean <- check_numbers(mean, "mean")
  if (!is.null(cov) && !is.null(precision)) abort("Give `cov` or `precision`, not both.")
  given <- if (is.null(cov)) "precision" else "cov"
  labels <- rownames(cov %||% precision) %||% names(cov %||% precision)
  if (!is.null(labels) && !is.null(names(mean)) && !identical(labels, names(mean))) {
    abort("`mean` and `", given, "` must name the same variables in the same order.")
  }
  spread <- check_covariance(cov %||% precision %||% 1, given)
  dim <- max(length(mean), NROW(spread))
  if (!length(mean) %in% c(1, dim) || !NROW(spread) %in% c(1, dim)) {
    abort("`mean` has length ", length(mean), ", but `", given, "` has size ", NROW(spread), ".")
  }
  if (length(spread) == 1) spread <- rep(as.vector(spread), dim)
  if (given == "cov") spread <- if (is.matrix(spread)) invert_positive(spread) else 1 / spread
  named <- length(names(mean)) == dim
  new_target(
    "gaussian",
    title = "Gaussian",
    names = if (named) check_names(names(mean), "names(mean)") else default_names(dim),
    mean = rep_len(as.vector(mean), dim), precision = spread
  )
}

#' @rdname target_gaussian
#' @export
target_quartic <- function() new_target("quartic", title = "quartic", names = "x")

#' @rdname target_gaussian
#' @export
target_cauchy <- function(scale = 1) {
  new_target("cauchy", title = "Cauchy", names = "x", scale = check_positive(scale, "scale"))
}

#' @export
approximate_target.pdmp_target_gaussian <- function(target, engine, starts, dense) { # nolint
  precision <- target$precision
  if (is.matrix(precision) && !dense) precision <- diag(precision)
  laplace_at(list(x = target$mean, hessian = precision), ncol(starts))
}

#' @export
approximate_in_region.pdmp_target_gaussian <- function(target, engine, starts, dense) { # nolint
  found <- if (dense && has_walls(target) && !has_atoms(target)) {
    approximate_truncated(target$mean, target$precision, target$region, ncol(starts))
  }
  found %||% NextMethod()
}

#' @export
target_traits.pdmp_target_gaussian <- function(target) { # nolint
  with_traits(NextMethod(),
    has_hessian = TRUE, independent = !is.matrix(target$precision), plain = TRUE,
    mode = if (target$dim == 1) c(target$mean, 1 / sqrt(target$precision)),
    closed_form = gaussian_form,
    gaussian = unclass(target)[c("mean", "precision")]
  )
}

#' @export
target_traits.pdmp_target_quartic <- function(target) { # nolint
  with_traits(NextMethod(), plain = TRUE, mode = c(0, 1), closed_form = quartic_form)
}

#' @export
target_traits.pdmp_target_cauchy <- function(target) { # nolint
  with_traits(NextMethod(),
    plain = TRUE, mode = c(0, target$scale), closed_form = cauchy_form,
    square_cap = 2 * target$scale^2
  )
}

# With the mode at 0 and a scale of 1: the terms of R/bias-f2.R `at` some points, their `means`, and
# the `mass`, which is the integral of exp(-potential).
f2_terms <- function(potential, slope, curvature, slope_integral) as.list(environment())

gaussian_form <- list(
  at = function(z) f2_terms(z^2 / 2, z, rep(1, length(z)), abs(z)^3 / 3),
  means = f2_terms(1 / 2, 0, 1, 4 / (3 * sqrt(2 * pi))), mass = sqrt(2 * pi)
)

# The mean of |z|^k is gamma((k + 1) / 4) / gamma(1 / 4).
quartic_form <- list(
  at = function(z) f2_terms(z^4, 4 * z^3, 12 * z^2, 16 * abs(z)^7 / 7),
  means = f2_terms(1 / 4, 0, 12 * gamma(3 / 4) / gamma(1 / 4), 16 / (7 * gamma(1 / 4))),
  mass = gamma(1 / 4) / 2
)

cauchy_form <- list(
  at = function(z) {
    height <- 1 / (1 + z^2)
    integral <- 2 * (atan(abs(z)) - abs(z) * height)
    f2_terms(2 * log(Mod(1 + 1i * z)), 2 * z * height, 2 * height * (2 * height - 1), integral)
  },
  means = f2_terms(log(4), 0, 1 / 2, pi / 2 - 2 / pi), mass = pi
)
