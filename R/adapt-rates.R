# Tuning of the step size and the refreshment rate. Both are steered by counts of events, so the
# same rules hold under any metric and any speed of the particle.

# A rejection reverses the velocity and so undoes progress, which makes the best rate lower than
# that of a reversible sampler.
goal_rejection <- 0.1
most_step_growth <- 3 # in one round, since a few steps may see no rejection by chance
most_step_size <- 1e100 # and its inverse the least; where there is no scale, a step would overflow
# Without the Metropolis filter, a step is to have a bias of this share of the Monte Carlo error.
goal_bias_share <- 0.5

# The largest useful chance of a bounce in a step. Gaussian targets reject nothing, yet longer steps
# mix worse in their tails. Zig-Zag's chance is per coordinate, and is that of a step of 1.3
# standard deviations.
most_bounces <- function(sampler, zigzag = 0.48, bouncy = 0.45) {
  if (is_by_coordinate(sampler)) zigzag else bouncy
}

# Bounces per unit time at unit speed on a standard normal target.
unit_bounce_rate <- 1 / sqrt(2 * pi)

# The Bouncy Particle needs refreshment to explore, but too much of it makes the motion diffusive.
# Its refreshments per bounce are `bouncy` in one dimension, and fall with a `power` of the
# dimension. Zig-Zag needs only enough to leave a closed path between walls.
refresh_rate_for <- function(sampler, bounce_rate, dim, zigzag = 0.1, bouncy = 1.2, power = 0.3) {
  bounce_rate * if (is_by_coordinate(sampler)) zigzag else bouncy / dim^power
}

# Before any step has been taken. `spread` is the metric of the target's Gaussian approximation.
# Rejections grow as the cube of the step and the root of the dimension, hence the sixth root.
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
# would only jump to and fro. The mean absolute force of a normal variable is 0.8 over its standard
# deviation, so a `reach` of 1.6 gives a step of two of those.
stiffest_step <- function(metric, store, reach = 1.6) {
  forces <- abs(metric_transposed_times(metric, window_columns(store$gradients)))
  forces[!is.finite(forces)] <- NA
  reach / max(rowMeans(forces, na.rm = TRUE), 0, na.rm = TRUE)
}

# A step h has a bias of about K h^2, and this is the part of K that the scheme causes. Only schemes
# around DBD are free of bias on a Gaussian, and the others have more the more they refresh. `unit`
# is the time in which a particle moves by one standard deviation.
scheme_bias <- function(sampler, tuning, unit) {
  if (has_dbd_core(sampler$scheme, sampler$refresh_rate)) {
    return(0)
  }
  refresh_rate <- tuning$refresh_rate * unit
  0.25 + refresh_rate + refresh_rate^2 / 4
}

# Whether a chain's positions lie on a grid, whose spacing must then be fine enough for quantiles.
has_grid <- function(sampler, dim) stays_on_grid(sampler) || dim == 1 && sampler$jitter == 0

# A grid shifts quantiles by up to half its spacing h, and `iter` steps leave an error that goes as
# 1 / sqrt(iter h). The two are alike where h^3 is `balance` over `iter`.
grid_step <- function(iter, balance = 34) (balance / iter)^(1 / 3)

refuse_untuned_step <- function() {
  abort("An unadjusted sampler needs a `step_size`, or a `warmup` in which to find one.")
}
