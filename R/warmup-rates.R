# Tuning of the step size and the refreshment rate. Both are steered by counts of events, so the
# same rules hold under any metric and any speed of the particle.

goal_rejection <- 0.1

# The chance of a bounce in a step: of one coordinate for Zig-Zag, where 0.48 is a step of 1.3
# standard deviations on a Gaussian. Such targets reject nothing, yet longer steps mix worse in the
# tails.
most_bounces <- function(sampler) if (is_zigzag(sampler)) 0.48 else 0.45

# Bounces in unit time at unit speed on a standard normal target.
unit_bounce_rate <- 1 / sqrt(2 * pi)

# The Bouncy Particle's rule gave the best worst-variable ESS over 17 targets of 1 to 100 variables.
refresh_rate_for <- function(sampler, bounce_rate, dim) {
  bounce_rate * if (is_zigzag(sampler)) 0.1 else 1.2 / dim^0.3
}

# Before any step has been taken, from the guess at the target's `spread`.
first_rates <- function(sampler, tuning, spread) {
  dim <- NROW(spread)
  stiffness <- 1
  if (!learns_metric(sampler)) {
    factor <- tuning$factor %||% rep(1, dim)
    if (is.matrix(spread) && !is.matrix(factor)) factor <- diag(factor, dim)
    whitened <- factor_solve(spread, factor)
    stiffness <- if (is.matrix(whitened)) sqrt(colSums(whitened^2)) else whitened
  }
  speed <- sqrt(mean(stiffness^2) * if (identical(sampler$velocity, "gaussian")) dim else 1)
  tuning$step_size <- sampler$step_size %||% (dim^(-1 / 6) / speed)
  tuning$refresh_rate <- sampler$refresh_rate %||%
    refresh_rate_for(sampler, unit_bounce_rate * speed, dim)
  tuning
}

# Means over all chains in one round. Half a bounce is added, since none may have been seen. A
# coordinate's hit of a wall counts as a bounce.
observe <- function(sampler, counts, step_size, dim) {
  total <- rowSums(counts)
  chances <- total[["steps"]] * (if (is_zigzag(sampler)) dim else 1) - total[["frozen"]]
  hits <- total[["wall_hits"]] / max(total[["steps"]] * dim - total[["frozen"]], 1)
  list(
    step_size = step_size, dim = dim, steps = total[["steps"]],
    rejection = total[["rejections"]] / total[["steps"]],
    edges = total[["nonfinite"]] / total[["steps"]],
    bounces = (total[["bounces"]] + 0.5) / (max(chances, 0) + 1) + hits
  )
}

# The next step size and refreshment rate. The rejection rate grows with the cube of the step.
tune_rates <- function(sampler, tuning, observed, longest_step) {
  step_size <- tuning$step_size
  if (is.null(sampler$step_size)) {
    by_rejection <- (goal_rejection / observed$rejection)^(1 / 3)
    if (observed$rejection > 0.9) by_rejection <- 0.2
    change <- min(by_rejection, most_bounces(sampler) / observed$bounces, 3)
    step_size <- clamp(min(step_size * change, longest_step), 1e-100, 1e100)
  }
  # Where the density is flat, only rejections at its edges turn the particle.
  bounce_rate <- max(observed$bounces, observed$edges) / observed$step_size
  list(step_size, sampler$refresh_rate %||% refresh_rate_for(sampler, bounce_rate, observed$dim))
}

# Under a metric that does not fit, the mean over coordinates hides the narrowest, in which Zig-Zag
# would only jump to and fro. This step is twice its standard deviation.
stiffest_step <- function(factor, store) {
  forces <- abs(factor_transposed_times(factor %||% 1, window_columns(store$gradients)))
  forces[!is.finite(forces)] <- NA
  1.6 / max(rowMeans(forces, na.rm = TRUE), 0, na.rm = TRUE)
}

# In standard deviations of the target, a step h has a bias of about K h^2, and N steps leave a
# Monte Carlo error of about 1 / sqrt(N h). The step makes the first a fraction of the second. K is
# read from the pilot's rejection rate, which stems from the same error in the energy.
unadjusted_step <- function(sampler, warm, iter) {
  seen <- warm$observed
  if (is.null(seen)) {
    abort("An unadjusted sampler needs a `step_size`, or a `warmup` in which to find one.")
  }
  pilot_step <- seen$bounces / unit_bounce_rate
  unit <- seen$step_size / pilot_step
  constant <- 2 * seen$rejection / pilot_step^3 + scheme_bias(sampler, warm$tuning, unit)
  steps <- as.double(iter) * ncol(warm$state$position)
  step <- (0.5 / (constant * sqrt(steps)))^0.4
  if (stays_on_grid(sampler) || seen$dim == 1 && sampler$jitter == 0) {
    step <- min(step, grid_step(iter))
  }
  min(step * unit, warm$tuning$step_size)
}

# What a scheme adds to K. Only those around DBD are free of bias on a Gaussian, and the others have
# more the more they refresh. `unit` is the time of one standard deviation.
scheme_bias <- function(sampler, tuning, unit) {
  if (has_dbd_core(sampler$scheme, sampler$refresh_rate)) {
    return(0)
  }
  refresh_rate <- tuning$refresh_rate * unit
  0.25 + refresh_rate + refresh_rate^2 / 4
}

# A grid shifts quantiles by up to half its spacing.
grid_step <- function(iter) (34 / iter)^(1 / 3)
