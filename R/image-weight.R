# Stochastic approximation proximal gradient (SAPG) finds the weight of greatest marginal
# likelihood. Total variation is homogeneous of degree 1 and blind to the mean, so that weight
# solves weight E TV = pixels - 1. One chain runs in short rounds, and after each the logarithm of
# the weight moves towards the solution. A gain of 1 is a step of the EM algorithm, which is stable
# at any scale.

block_rounds <- 25
most_blocks <- 24
averaged_rounds <- 100

# Returns the `weight`, its `path` over the rounds, and any `problem`.
estimate_tv_weight <- function(target, cores) {
  start <- first_image(target)
  variation <- variation_engine(target, start)
  # The observed image is smoother than the truth, so the search starts below its weight.
  path <- (target$dim - 1) / potential_at(variation, start) / 2
  # Here the prior leaves differences far too small for the data to see.
  highest <- max(100 * abs(sum(target$kernel)) / target$noise_sd, 10 * path)
  runner <- new_runner(open_engine(target), cores, 0, FALSE)
  state <- new_state(matrix(start, target$dim), new_streams(1))

  run_rounds <- function(runner, path, gains) {
    for (gain in gains) {
      weight <- target$tv_weight <- path[length(path)]
      sampler <- deblur_sampler(target)
      tuning <- list(step_size = sampler$step_size, refresh_rate = 0, rough_gradient = FALSE)
      runner$engine <- open_engine(target)
      steps <- round(clamp(crossing_steps(target) / 3, 10, 300))
      state <<- advance(runner, sampler_dynamics(sampler, tuning), state, steps, owned = TRUE)
      balance <- (target$dim - 1) / (weight * potential_at(variation, state$position))
      path <- c(path, min(weight * balance^gain, highest))
      collect_garbage(target$dim, full = FALSE)
    }
    path
  }

  levels <- numeric()
  while (!has_settled(levels) && length(levels) < most_blocks) {
    path <- run_rounds(runner, path, rep(1, block_rounds))
    levels <- c(levels, mean(log(utils::tail(path, block_rounds))))
  }
  path <- run_rounds(runner, path, (1 + seq_len(averaged_rounds) / block_rounds)^-0.8)
  last <- log(utils::tail(path, averaged_rounds))
  doubtful <- !has_settled(levels) || max(last) > log(highest / 2) || diff(range(last)) > log(2)
  list(weight = exp(mean(last)), path = path, problem = if (doubtful) {
    paste0(
      "The estimate of `tv_weight` did not settle. The image may show too little detail above ",
      "`noise_sd`: check that, or give a weight."
    )
  })
}

# If a flat image explains the data, the likelihood keeps rising with the weight.
check_shows_detail <- function(target) {
  squares <- sum((target$image - mean(target$image))^2) / target$noise_sd^2
  if (squares <= stats::qchisq(0.999, length(target$image) - 1)) {
    abort(
      "`image` varies no more than its noise, so no `tv_weight` can be estimated from it. Is ",
      "`noise_sd` in the units of the image? If so, give a weight."
    )
  }
}

# From the mean log weight of each block: the last change was slight, or reversed the one before.
has_settled <- function(levels) {
  changes <- utils::tail(diff(levels), 2)
  length(changes) == 2 && (abs(changes[2]) < 0.005 || prod(changes) < 0)
}
