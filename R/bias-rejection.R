#' How often the Metropolis filter rejects
#'
#' The Metropolis filter is the accept-reject step of [zigzag()] and [bps()]. From position `x` and
#' velocity `v`, it rejects a step of DBD with probability \eqn{G h^3}{G h^3}, to leading order in
#' the step size \eqn{h}. This gives \eqn{G}, in any dimension, for canonical rates and the unit
#' metric (no preconditioning).
#'
#' @section Formulas:
#' Let `H` be the Hessian of the potential (minus the log density), `T` its third derivative along
#' `v`, and `a+` the positive part of `a`. For each bounce that can happen, let `lambda` be its rate
#' and `w` the velocity after it. Then
#'
#' `G = T+ / 24 + sum(lambda * (w'Hw - v'Hv)+) / 8`.
#'
#' The Bouncy Particle sampler has one bounce, the reflection. Zig-Zag has one for each coordinate
#' `i`, for which `w'Hw - v'Hv` is `-4 v[i] sum(H[i, -i] * v[-i])`. So Zig-Zag never rejects on a
#' Gaussian with independent coordinates, and neither process on a standard one.
#'
#' The derivatives are finite differences, so a true 0 may come out as a tiny positive number.
#'
#' @section Corrections to the paper:
#' The paper's constants have the signs reversed inside the positive parts, and for Zig-Zag take the
#' positive part of the sum over coordinates instead of each of its terms. The formula above agrees
#' with an enumeration of all outcomes of one step.
#'
#' @param target A target.
#' @param x,v A position and a velocity, each with one number for each of the target's variables.
#'   For several, a matrix with one in each row or, if the target has one variable, a vector. One
#'   position or one velocity is repeated as needed. Zig-Zag's velocities hold only 1 and -1.
#' @param process Zig-Zag or the Bouncy Particle sampler.
#' @return `G` for each position and velocity.
#' @seealso `vignette("how-splitting-works", "pdmpsplit")`
#' @references
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#' @examples
#' target <- target_gaussian(cov = matrix(c(1, 0.7, 0.7, 1), 2))
#' rejection_constant(target, x = c(1, -1), v = rbind(c(1, 1), c(1, -1)))
#' rejection_constant(target, x = c(1, 0), v = c(0.8, 0.6), process = "bps")
#' @export
rejection_constant <- function(target, x, v, process = c("zigzag", "bps")) {
  target <- check_target(target)
  process <- check_choice(process, "process", c("zigzag", "bps"))
  if (missing(x) || missing(v)) abort("Give both a position `x` and a velocity `v`.")
  x <- as_points(x, "x", target)
  v <- as_points(v, "v", target)
  if (process == "zigzag") check_signs(unlist(v))
  if (any(vapply(v, function(velocity) all(velocity == 0), NA))) abort("`v` must not be zero.")
  count <- paired_count(length(x), length(v))

  engine <- open_plain_engine(target)
  scales <- lapply(x, function(point) {
    if (!is.finite(potential_at(engine, point))) {
      abort("The log density is not finite at `x` = ", format_point(point), ".")
    }
    axis_scales(engine, point)
  })
  constant <- function(point, velocity, scale) {
    value <- step_constant(engine, point, velocity, scale, process)
    if (!is.finite(value)) {
      abort("The log density has no finite derivatives near `x` = ", format_point(point), ".")
    }
    value
  }
  unlist(Map(constant, rep_len(x, count), v, scales))
}

# Both processes have one form. A step without a bounce has the log acceptance ratio -h^3 T / 24,
# where T is the third derivative along v. A bounce to w has the chance h times its rate, and the
# ratio -h^2 (w'Hw - v'Hv) / 8.
step_constant <- function(engine, x, v, scale, process) {
  along <- function(w) derivatives_along(engine, as.matrix(x), w, min(scale / abs(w)))
  ahead <- along(v)
  gradient <- gradient_at(engine, x, scale)
  if (process == "zigzag") {
    rates <- v * gradient
    bounced <- function(k) replace(v, k, -v[k])
  } else {
    rates <- sum(v * gradient)
    bounced <- function(k) v - 2 * rates / sum(gradient^2) * gradient
  }
  bounce_term <- function(k) rates[k] * max(along(bounced(k))[2] - ahead[2], 0) / 8
  if (anyNA(rates)) NaN else max(ahead[3], 0) / 24 + sum(vapply(which(rates > 0), bounce_term, 0))
}
