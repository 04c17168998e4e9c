#' A target's log density and its gradient
#'
#' @param target A target.
#' @param x A point: one number for each of the target's variables. For several points, a matrix
#'   with one in each row or, if the target has one variable, a vector. For a
#'   [target_stan()], points are on Stan's unconstrained scale. For a [target_model()], they are in
#'   the coordinates that `target$unconstrained` names.
#' @return `log_density()` gives a number for each point, up to a constant that does not depend on
#'   `x`. `grad_log_density()` gives the gradients, in the shape of `x`.
#' @seealso [check_gradient()]
#' @examples
#' target <- target_gaussian(mean = c(1, 2))
#' log_density(target, c(0, 0))
#' grad_log_density(target, c(0, 0))
#' @export
log_density <- function(target, x) {
  engine <- open_engine(without_map(check_target(target)))
  vapply(as_points(x, "x", target), function(point) user_log_density(engine, point), 0)
}

#' @rdname log_density
#' @export
grad_log_density <- function(target, x) {
  engine <- open_engine(without_map(check_target(target)))
  gradient <- function(point) user_gradient(engine, point)
  values <- vapply(as_points(x, "x", target), gradient, numeric(target$dim))
  if (is.matrix(x)) matrix(values, nrow(x), byrow = TRUE) else as.vector(values)
}

#' Compare a target's gradient with finite differences
#'
#' Warns, and names the worst coordinate, if the two differ by more than the error of the
#' differences can explain. [pdmp_sample()] runs this check on a gradient that you wrote.
#'
#' @param target A target.
#' @param x A point at which the log density is finite. Avoid the mode, where a gradient of the
#'   wrong sign is also 0.
#' @return A data frame with a row for each `variable`: the `gradient`, the finite `difference`,
#'   and whether they agree (`ok`; `NA` where the log density is not finite on both sides).
#' @examples
#' target <- target_function(function(x) -sum(x^4), function(x) -4 * x^3, dim = 2)
#' check_gradient(target, c(0.5, -1))
#' @export
check_gradient <- function(target, x) {
  engine <- open_engine(without_map(check_target(target)))
  x <- check_point(x, "x", target)
  if (!is.finite(user_log_density(engine, x))) abort("The log density is not finite at `x`.")
  compare_gradient(engine, x, seq_along(x))
}
