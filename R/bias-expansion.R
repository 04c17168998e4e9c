#' The bias of a scheme, to second order in the step size
#'
#' Without the Metropolis filter (the accept-reject step), a splitting scheme with step size \eqn{h}
#' has the stationary density
#' \deqn{\pi(x) (1 - h^2 f_2(x, v)) / 2}{pi(x) (1 - h^2 f2(x, v)) / 2}
#' up to order \eqn{h^4}, where \eqn{\pi}{pi} is the target's. These functions follow Bertazzi,
#' Dobson and Monmarché (2025). They give \eqn{f_2}{f2} and what follows from it, for
#' one-dimensional targets. There, Zig-Zag and the Bouncy Particle sampler with velocities on the
#' sphere are the same process.
#'
#' @section Formulas:
#' Let `psi` be the potential (minus the log density), `J` the integral of `psi' |psi'|`, `E` the
#' mean under the target, `r` the refreshment rate, and `b = (E psi'' - psi''(x)) / 24`.
#'
#' | Scheme | `f2(x, v)` |
#' |---|---|
#' | RDBDR | `b` |
#' | DBRBD | `b + r (E J - J(x)) / 8` |
#' | DBD | `b + r (E J - J(x)) / 6 + r^2 (E psi - psi(x)) / 12` |
#' | DRBRD | `b + r (E J - J(x)) / 4 + r^2 (E psi - psi(x)) / 8` |
#' | BDRDB | `E psi'' / 24 + psi''(x) / 12 - max(-v psi'(x), 0)^2 / 4` |
#'
#' In DBD, refreshment runs together with the bounce. With `refresh_rate = 0`, any scheme that is
#' DBD or BDB once its R is struck out will do. For other schemes, use [stationary_law()].
#'
#' @section Corrections to the paper:
#' The paper prints twelve closed forms. Two disagree with the exact law of the chain, and these
#' functions use the corrected ones.
#' * Quartic target, BDRDB: `f2(x, v)` is `gamma(3/4) / (2 gamma(1/4)) + x^2`, less `4 x^6` where
#'   `x v < 0`. The printed constant and the printed sign of `x^2` are wrong.
#' * Cauchy target, BDRDB: the printed cases `x v < 0` and `x v >= 0` are swapped.
#'
#' @section Other targets:
#' For [target_gaussian()], [target_quartic()] and [target_cauchy()], `f2` is in closed form. Any
#' other target is scanned for modes between -1e12 and 1e12, and then integrated piece by piece with
#' the routine of [stats::integrate()]. Like any scan, this can miss a narrow, isolated spike. The
#' log density must be smooth, and where the support ends the density must fall smoothly to 0. An
#' integral that diverges, or whose estimated error exceeds 0.1%, is an error.
#'
#' @section Large steps:
#' The expansion holds as the step size goes to 0. A warning says when it should not be trusted:
#' when the total variation distance that it gives is above 0.15, or when there is a bias and the
#' step is over twice the target's width, `1 / sqrt(E psi'')`. At any step size, it fails far enough
#' out in a light tail, where the second-order density may be negative.
#'
#' @param target A target with one variable.
#' @param x Positions.
#' @param v Velocities, each 1 or -1. One position or one velocity is repeated as needed.
#' @param scheme The order of the moves, as in [zigzag()]. See "Formulas".
#' @param refresh_rate The rate at which the velocity is drawn afresh.
#' @param step_size The duration of a step. `bias_tv()` and `bias_expectation()` take several.
#' @param f A function of one number that returns one number. It may jump, but quadrature can miss
#'   a feature that is much narrower than the target.
#' @return
#' * `bias_f2()`: `f2` for each position and velocity.
#' * `bias_density()`: the second-order density of the position, at each `x`.
#' * `bias_tv()`: its total variation distance from the target, for each step size.
#' * `bias_expectation()`: the mean of `f` under it, less the true mean, for each step size.
#' @seealso [stationary_law()] for the exact law, [compare_schemes()] to set both beside a
#'   simulation, and `vignette("which-scheme", "pdmpsplit")`.
#' @references
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#' @examples
#' bias_f2(target_quartic(), x = c(0, 1), scheme = "BDRDB")
#' bias_tv(target_gaussian(), step_size = 0.5, scheme = "DRBRD", refresh_rate = 1)
#'
#' # A lopsided double well
#' wells <- target_function(function(x) x^2 - x^4 / 4 - x / 3, function(x) 2 * x - x^3 - 1 / 3, 1)
#' bias_expectation(wells, function(x) x > 0, step_size = c(0.2, 0.4))
#' curve(bias_density(wells, x, step_size = 0.4, "DRBRD", refresh_rate = 1), -2.5, 2.5)
#' @export
bias_f2 <- function(target, x, v = 1, scheme = "RDBDR", refresh_rate = 0) {
  x <- check_positions(x)
  v <- check_signs(as.vector(check_numbers(v, "v")))
  count <- paired_count(length(x), length(v))
  f2_at(open_expansion(target, scheme, refresh_rate), rep_len(x, count), rep_len(v, count))
}

#' @rdname bias_f2
#' @export
bias_density <- function(target, x, step_size, scheme = "RDBDR", refresh_rate = 0) {
  x <- check_positions(x)
  step_size <- check_positive(check_step_sizes(step_size), "step_size")
  expansion <- open_expansion(target, scheme, refresh_rate)
  warn_of_large_steps(expansion, step_size, tv_constant(expansion))
  density <- line_density(expansion, x)
  inside <- density > 0
  density[inside] <- density[inside] * (1 - step_size^2 * f2_at(expansion, x[inside]))
  density
}

#' @rdname bias_f2
#' @export
bias_tv <- function(target, step_size, scheme = "RDBDR", refresh_rate = 0) {
  step_size <- check_step_sizes(step_size)
  expansion <- open_expansion(target, scheme, refresh_rate)
  constant <- tv_constant(expansion)
  warn_of_large_steps(expansion, step_size, constant)
  constant * step_size^2
}

#' @rdname bias_f2
#' @export
bias_expectation <- function(target, f, step_size, scheme = "RDBDR", refresh_rate = 0) {
  if (missing(f)) abort("`f` is missing: give a function of one number.")
  f <- vector_statistic(check_function(f, "f"))
  step_size <- check_step_sizes(step_size)
  expansion <- open_expansion(target, scheme, refresh_rate)
  constant <- bias_constant(expansion, f, "the bias of `f`")
  warn_of_large_steps(expansion, step_size, tv_constant(expansion))
  constant * step_size^2
}

# An expansion is a measured line, with a scheme and a refreshment rate.
open_expansion <- function(target, scheme, refresh_rate) {
  refresh_rate <- check_nonnegative(refresh_rate, "refresh_rate")
  known <- known_scheme(scheme, refresh_rate)
  if (is.na(known)) {
    abort(
      "There is no formula for the bias of `scheme` \"", scheme, "\" at this `refresh_rate`. ",
      "Use RDBDR, DBRBD, DBD, DRBRD or BDRDB, or else stationary_law()."
    )
  }
  line <- measure_line(open_line(target), refreshes_inside(known))
  c(line, list(scheme = known, refresh_rate = refresh_rate))
}

# The name under which R/bias-f2.R knows a word, or NA.
known_scheme <- function(scheme, refresh_rate) {
  names <- c(
    "R D B D R" = "RDBDR", "D B D" = "RDBDR", "D B R B D" = "DBRBD", "D R B R D" = "DRBRD",
    "D BR D" = "DBD", "B D R D B" = "BDRDB", "B D B" = "BDRDB"
  )
  unname(names[paste(active_moves(scheme, refresh_rate)$moves, collapse = " ")])
}

f2_at <- function(expansion, x, v = 0) {
  f2 <- expansion_f2(expansion, x, v)
  if (!all(is.finite(f2))) {
    abort(
      "f2 is not finite at `x` = ", signif(x[!is.finite(f2)][1], 4),
      ", which is outside the target's support or too far out in its tail."
    )
  }
  f2
}

warn_of_large_steps <- function(expansion, step_size, tv_constant) {
  curvature <- expansion$means[["curvature"]]
  # RDBDR has no bias on a Gaussian, however long its steps.
  has_bias <- tv_constant > 1e-8 * curvature
  largest <- sqrt(min(0.15 / tv_constant, 4 / curvature))
  if (has_bias && max(step_size) > largest) {
    warn(
      "`step_size` ", signif(max(step_size), 3), " is too large for the second-order expansion, ",
      "which for this target, scheme and refreshment rate means little above ", signif(largest, 2),
      ". stationary_law() is exact at any step."
    )
  }
}

# From the user's function of one number, one of a vector.
vector_statistic <- function(f) {
  force(f)
  at <- function(x) {
    value <- f(x)
    if (!(is.numeric(value) || is.logical(value)) || length(value) != 1) {
      abort("`f` must return one number, but returned ", describe_value(value), ".")
    }
    as.double(value)
  }
  function(x) vapply(x, at, 0)
}
