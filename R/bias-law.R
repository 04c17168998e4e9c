#' The exact stationary law of a scheme in one dimension
#'
#' With a fixed step size and velocities 1 and -1, a chain never leaves the grid through its
#' starting point. Its transition matrix there is banded, so its stationary law can be computed in
#' time linear in the size of the grid, with no expansion and no Monte Carlo error. This is the law
#' of the unadjusted sampler (with no accept-reject step), with the canonical `rates` of [zigzag()].
#'
#' @details
#' The grid has spacing `step_size` for the schemes of the paper, and a finer one for a scheme such
#' as DBDBD. A scheme that runs drift and refreshment together has no grid, unless `refresh_rate` is
#' 0. Where the long-run law depends on the first velocity, as for DBDBD, that is taken to be 1 or
#' -1 with equal chances.
#'
#' For RDBDR, the law is known in closed form: the log probabilities of two neighbours differ by
#' `step_size` times the gradient of the log density halfway between them.
#'
#' @section Truncation:
#' The grid grows until the probability beyond its ends is below `tolerance`. That probability is
#' estimated from how the law decays, in a way that is accurate for a power law and errs on the high
#' side for lighter tails. It is returned as the attribute `truncation`.
#'
#' A chain can have heavier tails than its target. Under DRBRD a refreshment can undo a bounce, so
#' the tails are at best exponential, and a heavy-tailed target may leave the chain with no
#' stationary law at all. That is an error.
#'
#' @inheritParams bias_f2
#' @param step_size The duration of a step.
#' @param scheme The order of the moves: any scheme that [zigzag()] takes.
#' @param origin A point of the grid, such as the start of the chain.
#' @param tolerance The most probability to leave out; it is a warning if `max_points` does not
#'   allow that. `NULL` aims for 1e-14, but since a heavy tail cannot get there, warns only above
#'   1e-3.
#' @param max_points The most positions that the grid may have. For a scheme of many letters it is
#'   lowered, so that the transition matrix fits in 1 GB.
#' @return A data frame with a row for each position `x` and velocity `v`, and its probability
#'   `prob`. The probabilities sum to 1. The attribute `truncation` is described above, and
#'   `spacing` is the distance between positions.
#' @seealso [bias_f2()], [compare_schemes()]
#' @references
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#' @examples
#' # Refreshing inside the step inflates the variance of a standard normal
#' for (scheme in c("RDBDR", "DBRBD", "DRBRD")) {
#'   law <- stationary_law(target_gaussian(), step_size = 0.5, scheme, refresh_rate = 1)
#'   cat(scheme, sum(law$prob * law$x^2), "\n")
#' }
#' attr(law, "truncation")
#' @export
stationary_law <- function(target, step_size, scheme = "RDBDR", refresh_rate = 0, origin = 0,
                           tolerance = NULL, max_points = 5e5) {
  step_size <- check_positive(check_step_sizes(step_size), "step_size")
  word <- grid_word(scheme, step_size, check_nonnegative(refresh_rate, "refresh_rate"))
  if (is.null(word)) {
    abort(
      "`scheme` \"", scheme, "\" refreshes the velocity during a drift, so its chain stays on no ",
      "grid unless `refresh_rate` is 0."
    )
  }
  if (!is_number(origin)) reject_argument("origin", "a finite number", origin)
  goal <- if (is.null(tolerance)) 1e-14 else check_fraction(tolerance, "tolerance")
  max_points <- check_count(max_points, "max_points", lower = 100, upper = 5e6)

  law <- grid_law(open_line(target), word, origin, goal / 2, max_points)
  if (any(law$tails == Inf)) {
    abort(
      "The chain's law does not decay between ", signif(law$x[1], 3), " and ",
      signif(max(law$x), 3), ". Either it has no stationary law at this `step_size` and ",
      "`refresh_rate`, or `max_points` is too small."
    )
  }
  law <- trim_law(law, goal / 2)
  if (law$truncation > tolerance %||% 1e-3) {
    warn(
      "The grid leaves out a probability of about ", signif(law$truncation, 2),
      ". Raise `max_points` to leave out less."
    )
  }
  structure(
    data.frame(x = rep(law$x, each = 2), v = c(-1, 1), prob = as.vector(law$prob)),
    truncation = law$truncation, spacing = word$spacing
  )
}

# Drops the outer positions that together hold less than `spare`.
trim_law <- function(law, spare) {
  mass <- colSums(law$prob)
  kept <- cumsum(mass) > spare / 2 & rev(cumsum(rev(mass))) > spare / 2
  list(
    x = law$x[kept], prob = law$prob[, kept] / sum(mass[kept]),
    truncation = (sum(law$tails) + sum(mass[!kept])) / (1 + sum(law$tails))
  )
}
