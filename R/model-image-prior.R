# The prior term of target_deblur() on its own: its value, and how well its proximal point is found.

goal_prox_gap <- 1e-6

# An engine whose potential is the prior term, without the ridge, for images of the shape of `x`.
# Infinite noise takes the likelihood away, and `changes` replace settings of the target.
prior_engine <- function(target, x, changes = list()) {
  target[c("image", "kernel", "edges", "dim")] <- list(x, matrix(1), "periodic", length(x))
  target[c("noise_sd", "ridge", "region")] <- list(Inf, 0, NULL)
  target[names(changes)] <- changes
  open_engine(target)
}

variation_engine <- function(target, x) prior_engine(target, x, list(tv_weight = 1, smoothing = 0))

# The solver's value is a lower bound on the envelope, and its proximal point gives an upper one.
# This is their distance, relative to the upper.
prox_gap <- function(target, x) {
  engine <- prior_engine(target, x)
  gradient <- gradient_at(engine, x, NULL)
  variation <- potential_at(variation_engine(target, x), x - target$smoothing * gradient)
  upper <- target$tv_weight * variation + target$smoothing * sum(gradient^2) / 2
  if (isTRUE(upper > 0)) 1 - potential_at(engine, x) / upper else 0
}

# The middle of an image of this shape, which is enough to judge the solver by.
middle_of <- function(pixels, shape) {
  middle <- function(count) (count - min(count, 96)) %/% 2 + seq_len(min(count, 96))
  rows <- middle(shape[1])
  matrix(pixels[c(outer(rows, (middle(shape[2]) - 1) * shape[1], "+"))], length(rows))
}

choose_prox_iter <- function(target) {
  x <- middle_of(target$image, dim(target$image)) / sum(target$kernel)
  # This sequence passes for noise, and leaves R's random stream alone.
  levels <- (seq_along(x)^2 * (sqrt(5) - 1) / 2) %% 1
  x <- x + 2 * pixel_scale(target) * stats::qnorm(clamp(levels, 1e-6, 1 - 1e-6))
  for (count in unique(round(5 * 1.25^(0:24)))) {
    target$prox_iter <- as.integer(count)
    if (prox_gap(target, x) <= goal_prox_gap) break
  }
  target$prox_iter
}
