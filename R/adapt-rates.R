# Tuning of the step size and the refreshment rate. Both are steered by counts of events, so the
# same rules hold under any metric and any speed of the particle.

goal_rejection <- 0.1

# The chance of a bounce in a step: of one coordinate for Zig-Zag, where 0.48 is a step of 1.3
# standard deviations on a Gaussian. Such targets reject nothing, yet longer steps mix worse in the
# tails.
most_bounces <- function(sampler) if (is_by_coordinate(sampler)) 0.48 else 0.45

# Bounces per unit time at unit speed on a standard normal target.
unit_bounce_rate <- 1 / sqrt(2 * pi)

# The Bouncy Particle needs refreshment to explore, but too much of it makes the motion diffusive.
refresh_rate_for <- function(sampler, bounce_rate, dim) {
  bounce_rate * if (is_by_coordinate(sampler)) 0.1 else 1.2 / dim^0.3
}

# Before any step has been taken. `spread` is the metric of the target's Gaussian approximation.
first_rates <- function(sampler, tuning, spread) {
  dim <- length(metric_scales(spread))
  stiffness <- if (learns_metric(sampler)) 1 else relative_scales(tuning$factor, spread, dim)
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
  chances <- total[["steps"]] * (if (is_by_coordinate(sampler)) dim else 1) - total[["frozen"]]
  hits <- total[["wall_hits"]] / max(total[["steps"]] * dim - total[["frozen"]], 1)
  list(
    step_size = step_size, dim = dim, steps = total[["steps"]],
    rejection = total[["rejections"]] / total[["steps"]],
    edges = total[["nonfinite"]] / total[["steps"]],
    bounces = (total[["bounces"]] + 0.5) / (max(chances, 0) + 1) + hits
  )
}

# Under a metric that does not fit, the mean over coordinates hides the narrowest, in which Zig-Zag
# would only jump to and fro. This step is twice its standard deviation.
stiffest_step <- function(metric, store) {
  forces <- abs(metric_transposed_times(metric, window_columns(store$gradients)))
  forces[!is.finite(forces)] <- NA
  1.6 / max(rowMeans(forces, na.rm = TRUE), 0, na.rm = TRUE)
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

refuse_untuned_step <- function() {
  abort("An unadjusted sampler needs a `step_size`, or a `warmup` in which to find one.")
}
