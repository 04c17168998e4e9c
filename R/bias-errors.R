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
