#' Deblur an image, with uncertainty
#'
#' Samples the posterior of [target_deblur()], and returns its mean and standard deviation as
#' images. Both are accumulated while sampling, so memory does not grow with the run.
#'
#' @section The sampler:
#' The default is unadjusted Zig-Zag, since the Metropolis filter would need very short steps among
#' so many pixels. Its step is `1.6 / sqrt(L)` for the Lipschitz constant `L` of the likelihood, a
#' little below the paper's, or less where a pixel's spread calls for it. On test images this biased
#' the standard deviations by under 2%. To check it, run again with half the step.
#'
#' @section The weight of the prior:
#' `tv_weight = NULL` estimates the weight of greatest marginal likelihood by stochastic
#' approximation (SAPG). That is the weight at which the posterior mean of the total variation is
#' `(pixels - 1) / tv_weight`. The estimate is that of the prior without `smoothing`, and takes the
#' `ridge` to be weak. It is then held fixed, so the standard deviations leave out its uncertainty.
#'
#' @section What to trust:
#' The standard deviations hold if the kernel, the noise and the prior do. The run warns if the
#' typical pixel has fewer than 20 effective draws, if draws do not fit the image to within the
#' noise or spread more widely than the posterior allows, and if the estimate of the weight did not
#' settle.
#'
#' @param image The observed image on any scale, such as 0 to 1 or 0 to 255: a matrix, or an array
#'   of rows x columns x channels as `png::readPNG()` and `jpeg::readJPEG()` return. Colours are
#'   deblurred one by one, or once if all are the same, and transparency is left out.
#' @param noise_sd The standard deviation of the noise, in the units of the image. One number, or
#'   one for each colour.
#' @param tv_weight The weight of the total variation: one number, one for each colour, or `NULL` to
#'   estimate it.
#' @param ... For `pdmp_deblur()`, more arguments of [pdmp_sample()], such as `thin`, `future`
#'   or `checkpoint`. Not used by `print()`.
#' @param edges `"periodic"` or `"open"`, as in [target_deblur()]. `"auto"` takes periodic edges
#'   only if the image runs on smoothly from each side to the opposite one.
#' @param sampler A sampler, or `NULL` for the default.
#' @param iter,warmup The steps of each chain after and in warm-up. `NULL` chooses them from the
#'   time that a pixel takes to cross its posterior.
#' @param chains The number of chains. It takes two to check the result.
#' @param keep What to store of the draws, as in [pdmp_sample()]. The default is nothing.
#' @inheritParams target_deblur
#' @inheritParams pdmp_sample
#' @return A list with the posterior `mean` and `sd` in the shape and units of the image, and the
#'   `tv_weight` that was used. [pdmp_continue()] adds steps to it. For a grey image it is also a
#'   [pdmp_fit]. For a colour image, `channels` holds the result of each colour.
#' @seealso [plot.pdmp_deblur()], [blur_image()], `vignette("image-deblurring")`
#' @examples
#' sharp <- outer(1:32, 1:48, function(i, j) (i - 16)^2 + (j - 24)^2 < 120) + 0
#' kernel <- matrix(1 / 25, 5, 5)
#' observed <- blur_image(sharp, kernel) + rnorm(length(sharp), sd = 0.02)
#'
#' result <- pdmp_deblur(observed, kernel, noise_sd = 0.02, seed = 1)
#' result
#' plot(result)
#' c(before = mean((observed - sharp)^2), after = mean((result$mean - sharp)^2))
#' @export
pdmp_deblur <- function(image, kernel, noise_sd, tv_weight = NULL, ...,
                        tv = c("isotropic", "anisotropic"), smoothing = 0, ridge = 0,
                        edges = c("auto", "periodic", "open"), prox_iter = NULL, sampler = NULL,
                        iter = NULL, warmup = NULL, chains = 2, keep = FALSE, seed = NULL,
                        cores = getOption("mc.cores", 1)) {
  if (missing(image) || missing(kernel) || missing(noise_sd)) {
    abort("pdmp_deblur() needs `image`, `kernel` and `noise_sd`.")
  }
  channels <- image_channels(image)
  noise_sd <- per_channel(noise_sd, "noise_sd", length(channels))
  if (!is.null(tv_weight)) tv_weight <- per_channel(tv_weight, "tv_weight", length(channels))
  check_run_settings(sampler, iter, warmup, chains, ...)
  control <- new_control(cores, ...)
  check_checkpoint_path(control$file)
  edges <- check_choice(edges, "edges", c("auto", "periodic", "open"))
  wraps <- all(vapply(channels, edges_wrap, NA))
  if (edges == "auto") edges <- if (wraps) "periodic" else "open"
  if (!is.null(seed)) {
    restore_random_stream <- use_seed(seed)
    on.exit(restore_random_stream())
  }

  target_with <- function(k, weight, smoothing) {
    target_deblur(channels[[k]], kernel, noise_sd[k], weight, tv, smoothing, ridge, edges,
      prox_iter
    )
  }
  # Grey is often stored as three equal colours, which separate runs would tint with their noise.
  grey <- all_same(channels) && all_same(noise_sd) && all_same(tv_weight)
  count <- if (grey) 1 else length(channels)
  # A mistake in the last colour must not wait for the runs of the others.
  check_kernel(kernel, channels[[1]])
  check_nonnegative(smoothing, "smoothing")
  for_each_colour(count, function(k) {
    target <- target_with(k, tv_weight[k] %||% 1, 0)
    if (is.null(tv_weight)) check_shows_detail(target)
  })

  runs <- lapply(seq_len(count), function(k) {
    estimate <- if (is.null(tv_weight)) estimate_tv_weight(target_with(k, 1, 0), control$cores)
    target <- target_with(k, tv_weight[k] %||% estimate$weight, smoothing)
    crossing <- crossing_steps(target)
    collect_garbage(target)
    problems <- c(estimate$problem, edge_problem(target, wraps), noise_problem(target))
    plan_run(
      with_fit_fields(target, tv_weight_path = estimate$path, model_problems = problems),
      sampler %||% deblur_sampler(target),
      iter = iter %||% round(clamp(100 * crossing, 2000, 1e5)),
      warmup = warmup %||% round(clamp(20 * crossing, least_warmup(sampler), 2e4)),
      chains = chains, keep = keep, ...
    )
  })
  carry_out(deblur_job(runs, length(channels)), control)
}

# pdmp_sample() would find these mistakes only after the weight has been estimated.
check_run_settings <- function(sampler, iter, warmup, chains, ...) {
  if (!is.null(sampler)) check_sampler(sampler)
  if (!is.null(iter)) check_count(iter, "iter")
  if (!is.null(warmup)) check_count(warmup, "warmup", lower = 0)
  check_count(chains, "chains")
  unknown <- setdiff(dot_names(...), setdiff(names(formals(pdmp_sample)), "target"))
  if (length(unknown) > 0) abort("Unknown argument: ", quote_arguments(unknown), ".")
}

all_same <- function(values) all(vapply(values, identical, NA, values[[1]]))

per_channel <- function(value, name, count) {
  value <- plain_numbers(value)
  if (!is.numeric(value) || !length(value) %in% c(1, count)) {
    reject_argument(name, paste0("one number", if (count > 1) ", or one for each colour"), value)
  }
  rep_len(value, count)
}

# Neighbours flip together, so a step must be short against both the spread of a single pixel and
# the stiffest direction of the blur. The bias rises sharply if jitter takes any beyond 2 / sqrt(L).
deblur_step <- function(target) min(1.6 / sqrt(smooth_lipschitz(target)), 0.4 * pixel_scale(target))

deblur_sampler <- function(target) zigzag(deblur_step(target), adjust = FALSE, jitter = 0.15)

# A pixel turns after about its spread given the others, and so diffuses over the wider range that
# the prior leaves to the detail which the blur hides.
crossing_steps <- function(target) {
  scale <- pixel_scale(target)
  weakest <- min(Mod(kernel_spectrum(target$kernel, 4 * dim(target$kernel))))
  if (target$dim > length(target$image)) weakest <- 0
  widest <- 1 / sqrt((weakest / target$noise_sd)^2 + target$tv_weight^2 + target$ridge)
  max(widest, scale)^2 / (scale * deblur_step(target))
}

# The Bouncy Particle sheds the energy of its start only as it is refreshed.
least_warmup <- function(sampler) if (inherits(sampler, "pdmp_bps")) 10000 else 500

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

# The result, from a fit for each channel.
deblurred <- function(fits, announce) {
  fits <- lapply(fits, add_images)
  result <- fits[[1]]
  if (length(fits) > 1) {
    part <- function(name) lapply(fits, `[[`, name)
    names(fits) <- colour_names
    label <- function(colour, problems) sprintf("In %s: %s", colour, problems)
    result <- structure(class = "pdmp_deblur", list(
      format_version = format_version, mean = bind_channels(part("mean")),
      sd = bind_channels(part("sd")), tv_weight = unlist(part("tv_weight")), channels = fits,
      problems = as.character(unlist(Map(label, names(fits), part("problems"))))
    ))
  }
  if (announce && length(result$problems) > 0) warn(format_problems(result$problems))
  result
}

add_images <- function(fit) {
  target <- fit$target
  collect_garbage(target)
  fit[c("mean", "sd")] <- lapply(pooled_moments(fit), function(values) {
    dim(values) <- target$shape
    values[target$rows, target$columns, drop = FALSE]
  })
  fit$tv_weight <- target$tv_weight
  class(fit) <- c("pdmp_deblur", "pdmp_fit")
  fit
}

channel_fits <- function(result) {
  if (inherits(result, "pdmp_fit")) list(result) else check_format(result, "fit")$channels
}

# One run may stand for all the `channels`.
deblur_job <- function(runs, channels) {
  job <- new_job(runs, "pdmp_deblur_checkpoint")
  job$channels <- channels
  job
}

#' @export
as_job.pdmp_deblur <- function(fit) { # nolint
  fits <- unname(channel_fits(fit))
  runs <- lapply(if (all_same(fits)) fits[1] else fits, function(channel) {
    channel[c("mean", "sd")] <- NULL
    class(channel) <- "pdmp_fit"
    fit_run(channel)
  })
  deblur_job(runs, length(fits))
}

# The problems of all colours are announced together.
#' @export
job_result.pdmp_deblur_checkpoint <- function(job, announce) { # nolint
  deblurred(rep_len(lapply(job$runs, finished_fit, announce = FALSE), job$channels), announce)
}

#' @rdname pdmp_deblur
#' @param x A result of `pdmp_deblur()`.
#' @export
print.pdmp_deblur <- function(x, ...) {
  warn_of_unused_in_print(dot_names(...))
  fits <- channel_fits(x)
  for (k in seq_along(fits)) {
    fit <- check_fit(fits[[k]], "x")
    writeLines(c(
      if (k > 1) "", if (length(fits) > 1) paste("Channel:", names(fits)[k]),
      describe_target(fit$target),
      if (!is.null(fit$tv_weight_path)) "The weight was estimated from the image.",
      describe_run(fit), describe_exactness(fit),
      paste0(
        "Mean from ", signif(min(fit$mean), 3), " to ", signif(max(fit$mean), 3), "; sd ",
        signif(mean(fit$sd), 3), " on average",
        if (!is.na(fit$effective_draws)) {
          paste0("; about ", signif(fit$effective_draws, 2), " effective draws a pixel")
        }, "."
      )
    ))
  }
  print_problems(x$problems)
  invisible(x)
}
