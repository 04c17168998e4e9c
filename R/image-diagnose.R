# The check at the end of a run on an image. Among so many pixels the worst R-hat is always large,
# so it asks how well the typical pixel is known, and whether the model fits.

fewest_effective_images <- 20

#' @export
finish_run.pdmp_target_deblur <- function(target, fit, announce) { # nolint
  fit$effective_draws <- effective_images(fit)
  fit$problems <- as.character(c(
    image_mixing_problem(fit), stored_pixel_problem(fit),
    misfit_problem(fit) %||% spread_problem(fit), prox_problem(fit), stall_problem(fit, NULL),
    nonfinite_problem(fit), fit$tuning$trap, fit$model_problems
  ))
  announce_problems(fit, announce)
}

# The variance of a pixel over that of its estimated mean, both averaged over evenly spread pixels
# in the frame. NA for one chain.
effective_images <- function(fit) {
  target <- fit$target
  chains <- ncol(fit$state$mean)
  if (chains == 1) {
    return(NA_real_)
  }
  some <- function(places) places[seq(1, length(places), by = ceiling(length(places) / 128))]
  pixels <- c(outer(some(target$rows), (some(target$columns) - 1) * target$shape[1], "+"))
  means <- fit$state$mean[pixels, , drop = FALSE]
  between <- sum((means - rowMeans(means))^2) / (chains - 1)
  within <- sum(fit$state$squares[pixels, ]) / (chains * steps_taken(fit$state))
  chains * within / between
}

image_mixing_problem <- function(fit) {
  if (steps_taken(fit$state) < fewest_rows) {
    return("The run is too short to check. Raise `iter`.")
  }
  if (ncol(fit$state$mean) == 1) {
    return("One chain cannot show how well the image is known. Raise `chains` to 2.")
  }
  if (!isTRUE(fit$effective_draws >= fewest_effective_images)) {
    paste0(
      "The typical pixel has about ", signif(fit$effective_draws, 2), " effective draws, so the ",
      "mean is noisy and the sd too small. Raise `iter`, or add steps with pdmp_continue()."
    )
  }
}

# A user who stores a few pixels wants their quantiles, which need more draws than a mean and an sd.
stored_pixel_problem <- function(fit) {
  if (has_draws(fit) && steps_taken(fit$state) >= fewest_rows && dim(fit$draws)[3] <= 100) {
    ess <- if (nrow(fit$draws) >= fewest_rows) screened_mixing(fit$draws)$ess
    ess_problem(fit, if (!is.null(ess)) stats::setNames(ess, fit$keep$names))
  }
}

# A draw, once blurred, differs from the data by about the noise.
misfit_problem <- function(fit) {
  likelihood <- fit$target
  likelihood[c("tv_weight", "ridge")] <- list(0, 0)
  count <- length(likelihood$image)
  squares <- 2 * potential_at(open_engine(likelihood), fit$state$position[, 1])
  if (!isTRUE(squares < 1.5^2 * stats::qchisq(1e-6, count, lower.tail = FALSE))) {
    paste0(
      "A blurred draw differs from the image by ", signif(sqrt(squares / count), 2), " times ",
      "`noise_sd`. The noise may be larger (is it in the units of the image?), the `kernel` or ",
      "`edges` wrong, `tv_weight` too large, the step too long or `warmup` too short."
    )
  }
}

# By integration by parts, (x - mean) times the gradient of the potential averages 1 per pixel, or
# less between walls. Chains that all carry too much energy agree with each other, and only this
# shows them up.
heat_of <- function(fit) {
  x <- fit$state$position[, 1]
  gradient <- gradient_at(open_engine(fit$target), x, NULL)
  drop(crossprod(x - fit$state$mean[, 1], gradient)) / length(x)
}

spread_problem <- function(fit) {
  count <- fit$target$dim
  heat <- heat_of(fit)
  if (isTRUE(heat > 1.25 * stats::qchisq(1e-6, count, lower.tail = FALSE) / count)) {
    paste0(
      "The draws spread about ", signif(sqrt(heat), 2), " times as widely as the posterior, so ",
      "the sd is too large. Raise `warmup`, shorten the step or use the default `sampler`."
    )
  }
}

prox_problem <- function(fit) {
  target <- fit$target
  gap <- if (is_smoothed(target)) prox_gap(target, middle_of(fit$state$position, target$shape))
  if (isTRUE(gap > 1000 * goal_prox_gap)) {
    paste0(
      "The proximal point has a relative duality gap of ", signif(gap, 2), ". Raise `prox_iter` ",
      "from ", target$prox_iter, ", or lower `smoothing`."
    )
  }
}

edge_problem <- function(target, wraps) {
  if (target$edges == "periodic" && !wraps && length(target$kernel) > 1) {
    "The image does not seem to wrap around, so expect ripples. Use `edges = \"open\"`."
  }
}

noise_problem <- function(target) {
  span <- max(target$image) - min(target$image)
  if (target$noise_sd > span) {
    return("`noise_sd` is above the whole range of the image. Is it in the units of the image?")
  }
  # A blurred draw can fit an image whose noise is understated, so the misfit need not show this.
  if (target$noise_sd < 0.25 && span > 15 && all(target$image == round(target$image))) {
    paste0(
      "The pixels are whole numbers, so rounding alone gives noise of sd 0.29, which is above ",
      "`noise_sd`. Is it in the units of the image?"
    )
  }
}
