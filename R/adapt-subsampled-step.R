# The step of a subsampled chain. Lengths here are in units of the time in which a standard
# normal target would bounce as often.

pilot_step <- 0.6

# Terms cause a `share` of the bounces, by pushing both ways at a rate g. A thinned step h then
# weakens a force of mean size s by the fraction h^2 g (2 s + g) / 3. This is the factor of h^2,
# with a margin of about 2.
thinning_bias <- function(share) {
  both_ways <- unit_bounce_rate * share
  both_ways * (1.2 * (1 - share) + 0.5 * both_ways)
}

# One term that stands in for all adds a fraction of up to about h g. This is the factor of h.
stand_in_bias <- function(share) unit_bounce_rate * share

# The `rate` of bounces in one coordinate (Zig-Zag) or in all, and the `share` that terms caused.
observe_bounces <- function(sampler, counts, step_size, dim) {
  seen <- observe(sampler, counts, step_size, dim)
  list(
    time = seen$steps * step_size, rate = seen$bounces / step_size,
    share = sum(counts["term_bounces", ]) / max(sum(counts["bounces", ]), 1)
  )
}

pool_observations <- function(earlier, seen) {
  times <- c(earlier$time, seen$time)
  bounces <- times * c(earlier$rate, seen$rate)
  list(
    time = sum(times), rate = sum(bounces) / sum(times),
    share = stats::weighted.mean(c(earlier$share, seen$share), bounces)
  )
}

# From 0, if each coordinate of the common force is a multiple of that coordinate alone, to 1. At 0
# the common force causes no bias at any step.
gaussian_misfit <- function(metric, store) {
  sites <- metric_solve(metric, centered_window(store$sites))
  forces <- metric_transposed_times(metric, centered_window(store$gradients))
  unexplained <- 1 - rowSums(sites * forces)^2 / (rowSums(sites^2) * rowSums(forces^2))
  sqrt(clamp(sum(unexplained, na.rm = TRUE), 0, 1))
}

# The standard deviation of the narrowest coordinate, under the metric.
least_spread <- function(metric, store) {
  sites <- metric_solve(metric, centered_window(store$sites))
  sqrt(min(rowMeans(sites^2)))
}

# As in unadjusted_step(), the bias is to be half the Monte Carlo error, here
# width / sqrt(steps * step): noisy terms make a chain diffuse across a target `width` units wide. A
# chain that is still on its way in overstates the width, hence the limit on what that may allow.
accurate_step <- function(sampler, warm, seen, iter) {
  subsampling <- warm$tuning$split
  unit <- unit_bounce_rate / seen$rate
  allowed <- 0.5 / sqrt(as.double(iter) * ncol(warm$state$position))
  width <- max(1, min(warm$spread / unit, 0.02 / allowed))
  allowed <- allowed * width
  # Smooth and excess rates push both ways too, and terms need not be linear.
  share <- if (has_canonical_rates(sampler)) seen$share else 0.6
  constant <- thinning_bias(share) + 0.1 * max(warm$misfit, share) +
    scheme_bias(sampler, warm$tuning, unit)
  step <- min((allowed / constant)^0.4, 1)
  if (is_unthinned(subsampling)) {
    step <- min(step, (allowed / stand_in_bias(share))^(2 / 3))
  }
  dim <- nrow(warm$state$position)
  if (stays_on_grid(sampler) || dim == 1 && sampler$jitter == 0) {
    # A variable that mixes many coordinates takes far more values than any one of them.
    rotated <- has_expansion(subsampling) && sum(warm$state$counts["frozen", ]) == 0 &&
      sampler$metric[1] %in% c("auto", "dense")
    mixed <- if (rotated || identical(subsampling$bounds, "shared")) ceiling(dim / 2) else 1
    step <- min(step, width * grid_step(iter)^(1 / mixed))
  }
  step
}
