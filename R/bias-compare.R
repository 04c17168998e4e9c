#' Compare splitting schemes by theory and by simulation
#'
#' Sets the second-order theory, the exact law on the grid and a simulation side by side, for every
#' combination of scheme, step size and refreshment rate. The chains are unadjusted: they have no
#' accept-reject step. Their error is measured on the radius statistic, `min(sum(x^2), cap)`.
#'
#' @details
#' Each replicate starts from a draw of the target, and estimates the mean of the statistic by its
#' average over `iter` steps. Replicates run in C and store no draws.
#'
#' Starts from the target put the replicates on different grids, so the exact columns average
#' [stationary_law()] over eight evenly spaced origins. What lies beyond the ends of a grid is
#' counted as if it were at those ends.
#'
#' The theory is one-dimensional: for a Gaussian with several variables there is only the
#' simulation. A column is also `NA` where [bias_f2()] has no formula, or where the chain has no
#' grid or no stationary law. No warning is given for large steps, since the exact columns show how
#' far the expansion is off.
#'
#' @param target A target with one variable, or a [target_gaussian()] with any number.
#' @param step_size One or more step sizes.
#' @param refresh_rates One or more refreshment rates.
#' @param schemes One or more orders of the moves, such as `"RDBDR"`, as in [zigzag()].
#' @param iter The number of steps of each replicate: one number, or one for each step size.
#' @param replicates The number of independent chains for each row. With 0, nothing is simulated.
#' @param cap The upper limit of the statistic, for a one-dimensional target. The default is
#'   `2 * scale^2` for [target_cauchy()], which has no variance, and otherwise `Inf`.
#' @param process The Bouncy Particle sampler, with velocities on the sphere, or Zig-Zag. They are
#'   the same in one dimension.
#' @inheritParams pdmp_sample
#' @param cores The number of threads for the replicates. A target written in R uses one.
#' @return A data frame of class `pdmp_comparison`, with a row for each `scheme`, `step_size` and
#'   `refresh_rate`, and these columns.
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `tv`, `tv_exact` | Total variation distance from the target: to second order, and exactly. |
#'   | `bias`, `bias_exact` | Bias of the statistic: to second order, and exactly. |
#'   | `rmse_exact` | What `rmse` tends to as `iter` grows. |
#'   | `bias_simulated`, `bias_se` | Mean error of the replicates, and its standard error. |
#'   | `rmse`, `rmse_se` | Their root mean square error, and its standard error. |
#'
#'   The attribute `truth` is the true mean of the statistic, and `cap` its limit.
#' @seealso [plot.pdmp_comparison()], `vignette("which-scheme", "pdmpsplit")`
#' @references
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#' @examples
#' comparison <- compare_schemes(target_gaussian(), 0.5, refresh_rates = c(0, 1, 2), seed = 1)
#' comparison
#' plot(comparison)
#' @export
compare_schemes <- function(target, step_size, refresh_rates = 0,
                            schemes = c("RDBDR", "DBRBD", "DRBRD", "BDRDB"), iter = 20000,
                            replicates = 20, cap = NULL, process = c("bps", "zigzag"), seed = NULL,
                            cores = getOption("mc.cores", 1), progress = interactive()) {
  target <- check_target(target)
  step_size <- check_step_sizes(step_size)
  cases <- comparison_cases(schemes, step_size, refresh_rates)
  iter <- plain_numbers(iter)
  if (!is.numeric(iter) || !length(iter) %in% c(1, length(step_size))) {
    reject_argument("iter", "one number, or one for each step size", iter)
  }
  iter <- rep_len(vapply(iter, check_count, 0L, "iter"), length(step_size))
  replicates <- check_count(replicates, "replicates", lower = 0, upper = 1e5)
  cap <- check_cap(cap, target)
  process <- check_choice(process, "process", c("bps", "zigzag"))
  cores <- check_count(cores, "cores")
  progress <- check_flag(progress, "progress")
  local_seed(seed)

  problem <- radius_problem(target, cap, cases)
  by_case <- function(compute) {
    do.call(rbind, Map(compute, cases$scheme, cases$step_size, cases$refresh_rate))
  }
  theory <- by_case(function(...) {
    errors <- c(expanded_errors(problem, ...), exact_errors(problem, ...))
    errors[c("tv", "tv_exact", "bias", "bias_exact", "rmse_exact")]
  })

  steps <- function(size) iter[match(size, step_size)]
  runner <- new_runner(problem$engine, cores, sum(as.double(steps(cases$step_size))), progress)
  on.exit(close_runner(runner), add = TRUE)
  make_sampler <- if (process == "bps" && target$dim > 1) bps else zigzag
  simulated <- by_case(function(scheme, size, rate) {
    sampler <- make_sampler(size, adjust = FALSE, scheme = scheme, refresh_rate = rate)
    summarise_errors(replicate_errors(problem, runner, sampler, steps(size), replicates))
  })

  structure(
    data.frame(cases, theory, simulated, row.names = NULL),
    class = c("pdmp_comparison", "data.frame"), truth = problem$truth, cap = problem$cap
  )
}

comparison_cases <- function(schemes, step_size, refresh_rates) {
  if (!is.character(schemes) || length(schemes) == 0) {
    reject_argument("schemes", "one or more words such as \"RDBDR\"", schemes)
  }
  lapply(schemes, parse_scheme)
  refresh_rates <- as.vector(check_numbers(refresh_rates, "refresh_rates"))
  if (any(refresh_rates < 0)) abort("`refresh_rates` must not be negative.")
  if (max(refresh_rates) * max(step_size) > 1e4) {
    abort("`refresh_rates` times `step_size` asks for more than 10,000 refreshments in a step.")
  }
  settings <- list(refresh_rates = refresh_rates, step_size = step_size, schemes = schemes)
  repeats <- vapply(settings, anyDuplicated, 0L) > 0
  if (any(repeats)) abort(quote_names(names(settings)[repeats]), " must not repeat a value.")
  cases <- expand.grid(settings, KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE)
  stats::setNames(rev(cases), c("scheme", "step_size", "refresh_rate"))
}

check_cap <- function(cap, target) {
  cap <- cap %||% target_trait(target, "square_cap")
  if (identical(cap, Inf)) {
    return(cap)
  }
  if (target$dim > 1) abort("`cap` is for one-dimensional targets only.")
  check_positive(cap, "cap")
}

# What a comparison needs of its target: an `engine`, the `truth` about the statistic, a way to
# `draw` starts as columns and, in one dimension, a measured `line`.
radius_problem <- function(target, cap, cases) {
  if (target$dim > 1) {
    return(gaussian_radius_problem(target))
  }
  known <- unlist(Map(known_scheme, cases$scheme, cases$refresh_rate))
  line <- measure_line(open_line(target), refreshes_inside(known))
  statistic <- function(x) pmin.int(x^2, cap)
  name <- if (cap == Inf) "the mean of x^2, which a finite `cap` would limit," else "the statistic"
  list(
    engine = line, line = line, cap = cap, statistic = statistic,
    truth = line_mean(line, statistic, name),
    draw = function(count) matrix(draw_from_line(line, count), 1)
  )
}

gaussian_radius_problem <- function(target) {
  law <- target_trait(target, "gaussian")
  if (is.null(law)) {
    abort(
      "`target` must have one variable or be a target_gaussian(): a comparison needs the true ",
      "mean of its statistic, and draws from the target to start from."
    )
  }
  engine <- open_plain_engine(target)
  precision <- law$precision
  root <- if (is.matrix(precision)) {
    solve_triangular(try_cholesky(precision))
  } else {
    1 / sqrt(precision)
  }
  list(
    engine = engine, cap = Inf, truth = sum(law$mean^2) + sum(root^2),
    draw = function(count) {
      law$mean + metric_times(root, matrix(stats::rnorm(target$dim * count), target$dim))
    }
  )
}

# The errors of one scheme -------------------------------------------------------------------------

# The errors of one scheme on a radius_problem(): by expansion, exactly, and by simulation.

expanded_errors <- function(problem, scheme, step_size, refresh_rate) {
  known <- known_scheme(scheme, refresh_rate)
  if (is.null(problem$line) || is.na(known)) {
    return(c(tv = NA_real_, bias = NA_real_))
  }
  expansion <- c(problem$line, list(scheme = known, refresh_rate = refresh_rate))
  bias <- bias_constant(expansion, problem$statistic, "the bias of the statistic")
  step_size^2 * c(tv = tv_constant(expansion), bias = bias)
}

# A chain that starts from the target keeps the target's mass on each grid, and only moves it about
# within the grid.
exact_errors <- function(problem, scheme, step_size, refresh_rate) {
  word <- if (!is.null(problem$line)) grid_word(scheme, step_size, refresh_rate)
  if (is.null(word)) {
    return(c(tv_exact = NA_real_, bias_exact = NA_real_, rmse_exact = NA_real_))
  }
  origins <- problem$line$modes[1] + word$spacing * (1:8 - 0.5) / 8
  grids <- vapply(origins, function(origin) grid_errors(problem, word, origin), numeric(3))
  weights <- grids["mass", ] / sum(grids["mass", ])
  c(
    tv_exact = sum(weights * grids["tv", ]), bias_exact = sum(weights * grids["bias", ]),
    rmse_exact = sqrt(sum(weights * grids["bias", ]^2))
  )
}

# Tails are estimated and added back, so even a heavy-tailed target needs only a short grid.
grid_errors <- function(problem, word, origin) {
  line <- problem$line
  extent <- 4 * diff(range(line$modes)) + 1000 * max(line$scales)
  law <- grid_law(line, word, origin, 1e-12, clamp(round(extent / word$spacing), 2000, 1e6))
  density <- line_density(line, law$x)
  true <- c(density, tail_masses(density, law$anchor))
  chain <- c(colSums(law$prob), law$tails)
  if (!is.finite(sum(true, chain))) {
    return(c(mass = NA, tv = NA, bias = NA))
  }
  chain <- chain / sum(chain)
  c(
    mass = sum(true), tv = if (sum(true) > 0) sum(abs(chain - true / sum(true))) / 2 else 0,
    bias = sum(chain * problem$statistic(c(law$x, range(law$x)))) - problem$truth
  )
}

# The error of each replicate's average.
replicate_errors <- function(problem, runner, sampler, steps, replicates) {
  if (replicates == 0) {
    return(numeric())
  }
  radius <- .Call(C_open_radius, problem$engine$handle, problem$cap)
  dynamics <- sampler_dynamics(sampler, list(
    refresh_rate = sampler$refresh_rate, rough_gradient = FALSE,
    difference_scale = problem$line$scales[1]
  ))
  state <- begin_sampling(new_state(problem$draw(replicates), new_streams(replicates)))
  state$step_size[] <- sampler$step_size
  while (steps_taken(state) < steps) {
    began <- seconds_now()
    chunk <- min(steps - steps_taken(state), runner$chunk)
    state <- .Call(C_advance, radius, dynamics, state, chunk, no_store, runner$cores)
    if (any(state$failed != 0)) refuse_reached("gradient", state$position[1, state$failed != 0][1])
    keep_pace(runner, chunk, began)
  }
  state$mean[1, ] - problem$truth
}

# The standard error of the root comes from that of the mean square, by the delta method.
summarise_errors <- function(errors) {
  if (length(errors) == 0) errors <- NA_real_
  standard_error <- function(values) stats::sd(values) / sqrt(length(values))
  rmse <- sqrt(mean(errors^2))
  c(
    bias_simulated = mean(errors), bias_se = standard_error(errors),
    rmse = rmse, rmse_se = standard_error(errors^2) / (2 * rmse)
  )
}
