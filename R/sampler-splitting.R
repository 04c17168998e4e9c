#' Zig-Zag and Bouncy Particle samplers
#'
#' Both are piecewise deterministic Markov processes. They move a particle in straight lines, and
#' change its velocity where the density falls. Zig-Zag (Bierkens, Fearnhead and Roberts, 2019)
#' flips the signs of single coordinates of the velocity; the Bouncy Particle sampler
#' (Bouchard-Côté, Vollmer and Doucet, 2018) reflects the whole velocity in the gradient. A step
#' runs three moves in turn: **D** drifts in a straight line, **B** bounces (flips or reflects the
#' velocity at random) and **R** refreshes (draws a new velocity). Zig-Zag is the default, and is
#' usually the faster.
#'
#' @section Schemes:
#' A splitting scheme simulates each move exactly, with the others switched off (Bertazzi, Dobson
#' and Monmarché, 2025). A symmetric order, known as Strang splitting (Strang, 1968), leaves a bias
#' of order `step_size^2`. So `scheme` is a palindrome of the letters D, B and R. The middle letter
#' runs for the whole step and the others for half; a letter that occurs more often shares the step
#' in the same proportions. Without an R, refreshment is part of B. In `"DR_B_DR"` and `"B_DR_B"`,
#' drift and refreshment run together, exactly. A gradient is computed only when the particle has
#' moved since the last, which is once per step for `"DBD"`, `"RDBDR"`, `"DBRBD"`, `"DRBRD"`,
#' `"BDRDB"`, `"BDB"` and those two.
#'
#' The Metropolis filter is an accept-reject step that removes this bias. A sampler is *adjusted*
#' with it, and *unadjusted* without. The filter compares the bounce at the midpoint of a step with
#' the bounce of the reverse step. So only DBD can be adjusted, with refreshment outside it.
#'
#' @section Subsampling:
#' With `subsample = TRUE` the gradient is the sum of a cheap part, computed at every step, and many
#' terms, of which B draws a few at random (Bierkens, Fearnhead and Roberts, 2019). A step may then
#' hold several bounces; the Bouncy Particle reflects in the part or term that caused each. The
#' targets that can be subsampled are binomial and Poisson regression (see [pdmp_glm()]),
#' [target_sum()] and [target_particles()].
#'
#' There is no filter, so the draws carry a step-size bias. A tuned step keeps it near half the
#' Monte Carlo error by a rule of thumb. To check it, run again with half the step and
#' `metric = "auto"`.
#'
#' @section Learnt coordinates:
#' In a hierarchy, some variables set the scale of others, which gives the density the shape of a
#' funnel, and no one step size suits all their values. Such variables are called
#' *hyperparameters*. Warm-up finds up to 12 of them from the gradient. It approximates the other
#' variables by a normal law at many values of the hyperparameters, including those where no chain
#' has been, and interpolates between these laws. It then reparameterises the model: the sampler
#' moves in variables that are standardised by that law, as in a non-centred parameterisation
#' (Papaspiliopoulos, Roberts and Sköld, 2007). So it matters little whether you write the centred
#' form or the other. The change is fixed before sampling and its Jacobian is included, so the draws
#' stay exact and are those of your own variables. `print()` says what was found.
#'
#' Those laws come from differences of the gradient, which are cheap where each effect has few
#' neighbours, as in nested groups and time series. They are left out if more than about 600
#' variables all depend on each other, as under a soft constraint on the sum of so many. There, and
#' where each variable has a scale of its own, warm-up standardises the variables one by one, which
#' gains less.
#'
#' Reparameterising needs the filter, a tuned step, a learnt metric, no [walls][target_bounded] or
#' [atoms][target_sticky], and at most 20,000 variables.
#'
#' @section The grid:
#' With `jitter = 0`, Zig-Zag never leaves a grid through its starting point, with or without the
#' filter. Means are then still accurate, but quantiles are no finer than the grid.
#'
#' @param step_size The duration of a step, in the units of the metric. `NULL` tunes it in warm-up:
#'   with the filter, for an acceptance rate of 0.9 or more; without, so that the bias is small
#'   against the Monte Carlo error of the run. If you give a step, the metric is not learnt unless
#'   you ask for that too, with `metric = "auto"`.
#' @param subsample Whether to draw terms of the gradient at random. See "Subsampling".
#' @param adjust Whether to apply the non-reversible Metropolis filter, which removes the bias of
#'   order `step_size^2` at the cost of one log density per step.
#' @param scheme The order of the moves. See "Schemes".
#' @param refresh_rate The rate at which the velocity is drawn afresh. `NULL` tunes it in warm-up.
#' @param metric The inverse mass matrix, or preconditioner: the covariance that the sampler takes
#'   the target to have. `"dense"`, `"diagonal"` and `"low_rank"` learn it in warm-up from draws and
#'   gradients (Seyboldt, Carlson and Carpenter, 2026). The last is a diagonal that is corrected in
#'   up to 48 directions, and is only a diagonal with atoms or subsampling. `"auto"` chooses
#'   `"low_rank"` where a dense metric would cost too much, which for a model of your own is above
#'   250 variables. `"unit"` is the identity. A vector of variances or a covariance matrix is used
#'   as it is. In a regression with `sigma`, `shape` or `reciprocal_dispersion`, its last coordinate
#'   is the logarithm of that.
#' @param jitter Each step lasts `step_size` times a uniform number between `1 - jitter` and
#'   `1 + jitter`.
#' @param rates With `s` the rate at which a coordinate's motion lowers the log density, it flips
#'   at rate `max(s, 0)` (`"canonical"`) or `log(1 + exp(s))` (`"smooth"`).
#' @param excess_rate A constant added to the rate of every coordinate.
#' @param velocity Whether velocities are uniform on the unit sphere or standard normal.
#' @param reparameterise Whether warm-up reparameterises the model to remove funnels. See "Learnt
#'   coordinates". `NULL` does so for a model of your own, where it finds that this pays. `TRUE`
#'   does so for any target, and accepts a smaller gain.
#' @return A sampler, for [pdmp_sample()] or [pdmp_glm()].
#' @references
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#'
#' Bierkens, J., Fearnhead, P. and Roberts, G. (2019). The Zig-Zag process and super-efficient
#' sampling for Bayesian analysis of big data. *The Annals of Statistics* 47, 1288-1320.
#'
#' Bouchard-Côté, A., Vollmer, S. J. and Doucet, A. (2018). The bouncy particle sampler: a
#' nonreversible rejection-free Markov chain Monte Carlo method. *Journal of the American
#' Statistical Association* 113, 855-867.
#'
#' Papaspiliopoulos, O., Roberts, G. O. and Sköld, M. (2007). A general framework for the
#' parametrization of hierarchical models. *Statistical Science* 22, 59-73.
#'
#' Seyboldt, A., Carlson, E. L. and Carpenter, B. (2026). Preconditioning Hamiltonian Monte Carlo by
#' minimizing Fisher divergence. *arXiv* 2603.18845.
#'
#' Strang, G. (1968). On the construction and comparison of difference schemes. *SIAM Journal on
#' Numerical Analysis* 5, 506-517.
#' @examples
#' zigzag()
#'
#' # Algorithm 1 of the paper
#' fit <- pdmp_sample(target_quartic(), zigzag(step_size = 0.2, adjust = FALSE), seed = 1)
#' fit
#'
#' pdmp_sample(target_gaussian(c(0, 0)), bps(), seed = 1)
#' @export
zigzag <- function(step_size = NULL, subsample = FALSE, adjust = !subsample, scheme = "RDBDR",
                   refresh_rate = 0, metric = if (is.null(step_size)) "auto" else "unit",
                   jitter = if (adjust) 0.3 else 0, rates = c("canonical", "smooth"),
                   excess_rate = 0, reparameterise = NULL) {
  sampler <- splitting_sampler(step_size, subsample, adjust, scheme, refresh_rate, metric, jitter)
  sampler$rates <- check_choice(rates, "rates", c("canonical", "smooth"))
  sampler$excess_rate <- check_nonnegative(excess_rate, "excess_rate")
  sampler$reparameterise <- check_optional_flag(reparameterise, "reparameterise")
  structure(sampler, class = c("pdmp_zigzag", "pdmp_sampler"))
}

#' @rdname zigzag
#' @export
bps <- function(step_size = NULL, subsample = FALSE, adjust = !subsample, scheme = "RDBDR",
                refresh_rate = NULL, metric = if (is.null(step_size)) "auto" else "unit",
                jitter = if (adjust) 0.3 else 0, velocity = c("sphere", "gaussian"),
                reparameterise = NULL) {
  sampler <- splitting_sampler(step_size, subsample, adjust, scheme, refresh_rate, metric, jitter)
  sampler$velocity <- check_choice(velocity, "velocity", c("sphere", "gaussian"))
  sampler$reparameterise <- check_optional_flag(reparameterise, "reparameterise")
  structure(sampler, class = c("pdmp_bps", "pdmp_sampler"))
}

splitting_sampler <- function(step_size, subsample, adjust, scheme, refresh_rate, metric, jitter) {
  sampler <- list(
    step_size = if (!is.null(step_size)) check_positive(step_size, "step_size"),
    subsample = check_flag(subsample, "subsample"),
    adjust = check_flag(adjust, "adjust"),
    scheme = scheme,
    refresh_rate = if (!is.null(refresh_rate)) check_nonnegative(refresh_rate, "refresh_rate"),
    metric = check_metric(metric),
    jitter = check_nonnegative(jitter, "jitter")
  )
  if (jitter > 1) reject_argument("jitter", "a number from 0 to 1", jitter)
  if (subsample && adjust) {
    abort(
      "`adjust = TRUE` cannot go with `subsample = TRUE`: the Metropolis filter needs the whole ",
      "log density at every step."
    )
  }
  parse_scheme(scheme)
  if (adjust) check_adjustable(scheme, refresh_rate)
  sampler
}

check_optional_flag <- function(value, name) if (!is.null(value)) check_flag(value, name)

check_metric <- function(metric) {
  if (is.numeric(metric)) {
    check_covariance(metric, "metric")
  } else {
    check_choice(metric, "metric", c("auto", "unit", "diagonal", "dense", "low_rank"))
  }
}

#' @export
sampler_traits.pdmp_zigzag <- function(sampler) { # nolint
  with_traits(NextMethod(), constructor = zigzag, by_coordinate = TRUE)
}

#' @export
sampler_traits.pdmp_bps <- function(sampler) { # nolint
  with_traits(NextMethod(), constructor = bps, needs_refreshment = TRUE)
}

#' @export
sampler_arguments.pdmp_sampler <- function(sampler) unclass(sampler) # nolint

#' @export
sampler_title.pdmp_sampler <- function(sampler) { # nolint
  paste0(
    if (sampler$adjust) "Metropolis-adjusted " else "Unadjusted ",
    if (is_by_coordinate(sampler)) "Zig-Zag" else "Bouncy Particle", " sampler, scheme ",
    sampler$scheme
  )
}

#' @export
prepare_sampler.pdmp_sampler <- function(sampler, target) { # nolint
  if (has_atoms(target) && !is_by_coordinate(sampler)) {
    abort("Atoms need the Zig-Zag sampler, whose variables can stop one by one. Use zigzag().")
  }
  # See ?target_bounded.
  tunes <- is_by_coordinate(sampler) && is.null(sampler$step_size) && sampler$scheme == "RDBDR"
  if (has_walls(target) && target$dim > 1 && tunes && identical(sampler$refresh_rate, 0)) {
    sampler["refresh_rate"] <- list(NULL)
  }
  sampler
}

#' @export
choose_subsampling.pdmp_sampler <- function(sampler, target) { # nolint
  subsampling <- if (sampler$subsample) plan_subsampling(target)
  if (is_unthinned(subsampling) && !has_canonical_rates(sampler)) {
    abort("Smooth or excess rates need thinning, so the target needs a `bound`.")
  }
  subsampling
}

#' @export
sampler_word.pdmp_sampler <- function(sampler) { # nolint
  active_moves(sampler$scheme, sampler$refresh_rate)
}

#' @export
stays_on_grid.pdmp_sampler <- function(sampler, refresh_rate = sampler$refresh_rate, # nolint
                                       dim = Inf) {
  turns_in_drift <- "DR" %in% parse_scheme(sampler$scheme)$moves && !identical(refresh_rate, 0)
  unit_speed <- is_by_coordinate(sampler) || dim == 1 && sampler$velocity == "sphere"
  unit_speed && sampler$jitter == 0 && !turns_in_drift
}

# The errors of a splitting scheme for steps that it could not take.

#' @export
stop_fault.pdmp_sampler <- function(sampler, fault, where) { # nolint
  switch(fault,
    walls = abort(
      "One step of chain ", where$chain, " would meet walls or atoms over 100,000 times. Use a ",
      "smaller `step_size` than ", where$step_size, ", or `metric = \"auto\"`."
    ),
    bound = abort(
      "A term's gradient is above its `bound` at ", where$place, ". The draws would be wrong: the ",
      "bound must hold for every term at every point."
    ),
    events = abort(
      "One step would take over a million events at ", where$place, ". Use a smaller `step_size` ",
      "than ", where$step_size, ", a tighter `bound`, or an `init` nearer to the mode."
    ),
    stop_nonfinite(sampler, "gradient", where)
  )
}

#' @export
stop_nonfinite.pdmp_sampler <- function(sampler, what, where) { # nolint
  abort(
    "The ", what, " is not finite at ", where$place, ". An unadjusted sampler cannot reject that ",
    "step: use ", if (where$has_density) "`adjust = TRUE` or ", "a smaller `step_size` than ",
    where$step_size, "."
  )
}
