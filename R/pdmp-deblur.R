#' Deblur an image, with uncertainty
#'
#' Samples the posterior of [target_deblur()], and returns its mean and standard deviation as
#' images. Both are accumulated while sampling, so memory does not grow with the run.
#'
#' @section The sampler:
#' The default is unadjusted [Zig-Zag][zigzag], since the Metropolis filter (the accept-reject step)
#' would need very short steps among so many pixels. Its step is `1.6 / sqrt(L)` for the Lipschitz
#' constant `L` of the gradient of the log-likelihood, a little below the paper's, or less where a
#' pixel's spread calls for it. The step biases the standard deviations slightly. To check by how
#' much, run again with half the step.
#'
#' @section The weight of the prior:
#' `tv_weight = NULL` estimates the weight of greatest marginal likelihood by the stochastic
#' approximation proximal gradient method (SAPG; Vidal et al., 2020). That is the weight at which
#' the posterior mean of the total variation is `(pixels - 1) / tv_weight`. The estimate is that of
#' the prior without `smoothing`, and takes the `ridge` to be weak. It is then held fixed, so the
#' standard deviations leave out its uncertainty.
#'
#' @section What to trust:
#' The standard deviations hold if the kernel, the noise and the prior do. The run warns if the
#' typical pixel has fewer than 20 effective draws, if draws do not fit the image to within the
#' noise or spread more widely than the posterior allows, and if the estimate of the weight did not
#' settle. See [pdmp_warnings].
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
#' @references
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#'
#' Vidal, A. F., De Bortoli, V., Pereyra, M. and Durmus, A. (2020). Maximum likelihood estimation of
#' regularization parameters in high-dimensional inverse problems: an empirical Bayesian approach.
#' Part I: methodology and experiments. *SIAM Journal on Imaging Sciences* 13, 1945-1989.
#' @examples
#' sharp <- outer(1:32, 1:48, function(i, j) (i - 16)^2 + (j - 24)^2 < 120) + 0
#' kernel <- matrix(1 / 25, 5, 5)
#' observed <- blur_image(sharp, kernel) + rnorm(length(sharp), sd = 0.02)
#'
#' result <- pdmp_deblur(observed, kernel, noise_sd = 0.02, seed = 1)
#' result
#' plot(result)
#' c(before = mean((observed - sharp)^2), after = mean((result$mean - sharp)^2))
#' @order 1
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
  local_seed(seed)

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
    collect_garbage(target$dim)
    problems <- c(estimate$problem, edge_problem(target, wraps), noise_problem(target))
    plan_run(
      with_fit_fields(target, tv_weight_path = estimate$path, model_problems = problems),
      sampler %||% deblur_sampler(target),
      iter = iter %||% round(clamp(100 * crossing, 2000, 1e5)),
      warmup = warmup %||% round(clamp(20 * crossing, least_warmup(sampler), 2e4)),
      chains = chains, keep = keep, ...
    )
  })
  job_result(carry_out(deblur_job(runs, length(channels)), control), announce = TRUE)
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

per_channel <- function(value, name, count) {
  value <- plain_numbers(value)
  if (!is.numeric(value) || !length(value) %in% c(1, count)) {
    reject_argument(name, paste0("one number", if (count > 1) ", or one for each colour"), value)
  }
  rep_len(value, count)
}
