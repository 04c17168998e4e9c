# A regression's first guess is the Gaussian with its own Hessian at its only mode. Where that is
# nearly the posterior, there is no metric left to learn, and warm-up ends early.

has_exact_guess <- function(target) {
  target$kind %in% c("glm", "linear") && is.null(target$region) && all(target$prior$df == Inf)
}

# Few rejections in the last window, although its step reached the longest that is of any use.
looks_gaussian <- function(sampler, warm) {
  total <- rowSums(warm$state$counts)
  total[["rejections"]] < goal_rejection * total[["steps"]] &&
    warm$observed$bounces > 0.8 * most_bounces(sampler)
}

# A user who asks for a longer warm-up still gets a longer one.
settling_steps <- function(warmup) max(150, 0.15 * warmup)
