#' The posterior of a blurred image
#'
#' The observed `image` is taken to be an unknown sharp image `x`, convolved with `kernel`, plus
#' independent normal noise. The potential, or minus the log density, of `x` is
#' \deqn{\frac{|k * x - y|^2}{2 \sigma^2} + \theta \, TV(x) + \frac{m}{2} |x|^2,}{
#'   |kernel * x - image|^2 / (2 noise_sd^2) + tv_weight TV(x) + ridge |x|^2 / 2.}
#' [pdmp_deblur()] builds this target, chooses a sampler for it and returns images.
#'
#' @section The variables:
#' They are the pixels of `x`, column after column, and their names are their positions: `"1"`,
#' `"2"` and so on. `target$shape` has the number of rows and columns. With open edges, `x` has a
#' margin, and `target$rows` and `target$columns` say where the observed part lies. Chains start at
#' the observed image. Give [pdmp_sample()] `keep = FALSE` or a few pixels, and read the rest from
#' [posterior_moments()]. [target_bounded()] keeps the pixels within a range, such as 0 to 1.
#'
#' @section The kernel:
#' It is the image of a single bright pixel, which lies in row `nrow(kernel) %/% 2 + 1` and column
#' `ncol(kernel) %/% 2 + 1`. It is used as given, so a blur that keeps the brightness must sum to 1.
#' Boxes, products of a row and a column, and kernels with few entries other than 0 are applied
#' directly, and all others by Fourier transforms of tiles.
#'
#' @section The prior:
#' Each pixel has a difference to the pixel below and one to the pixel on its right, and none across
#' an edge. Isotropic total variation (TV) sums the lengths of these pairs, and anisotropic total
#' variation their absolute values. The paper's text defines the second, and its results come from
#' the first.
#'
#' Zig-Zag can use a subgradient, so it needs no smoothing. With `smoothing`, the whole term
#' `tv_weight * TV(x)` is replaced by its Moreau-Yosida envelope, a smooth approximation from below
#' (Durmus, Moulines and Pereyra, 2018). The paper's formula has the weight a second time, and its
#' results do not. The gradient then has the Lipschitz constant `target$lipschitz`. Every evaluation
#' solves for a proximal point by `prox_iter` steps of accelerated projected gradient (Beck and
#' Teboulle, 2009) on the dual problem (Chambolle, 2004). A run warns if these were too few.
#'
#' @param image The observed image, as a numeric matrix on any scale.
#' @param kernel The blur, as a matrix no larger than the image.
#' @param noise_sd The standard deviation of the noise, in the units of the image.
#' @param tv_weight The weight of the total variation. Its inverse is about the typical difference
#'   between neighbouring pixels.
#' @param tv The kind of total variation.
#' @param smoothing The parameter of the envelope, or 0 for none. The paper has `5 * noise_sd^2`.
#' @param ridge The precision of a normal prior around 0 for each pixel.
#' @param edges With `"periodic"`, as in the paper, the blur wraps around. With `"open"`, which
#'   suits photographs, the scene goes on beyond the frame, and the margin that the blur reaches is
#'   sampled too.
#' @param prox_iter The number of steps towards the proximal point. `NULL` takes enough for a
#'   relative duality gap of 1e-6 on an image as rough as a draw.
#' @return A target, for [pdmp_sample()].
#' @seealso [blur_image()], [ula()]
#' @references
#' Beck, A. and Teboulle, M. (2009). Fast gradient-based algorithms for constrained total variation
#' image denoising and deblurring problems. *IEEE Transactions on Image Processing* 18, 2419-2434.
#'
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#'
#' Chambolle, A. (2004). An algorithm for total variation minimization and applications. *Journal of
#' Mathematical Imaging and Vision* 20, 89-97.
#'
#' Durmus, A., Moulines, E. and Pereyra, M. (2018). Efficient Bayesian computation by proximal
#' Markov chain Monte Carlo: when Langevin meets Moreau. *SIAM Journal on Imaging Sciences* 11,
#' 473-506.
#' @examples
#' sharp <- outer(1:24, 1:32, function(i, j) (i - 12)^2 + (j - 16)^2 < 60) + 0
#' kernel <- matrix(1 / 9, 3, 3)
#' observed <- blur_image(sharp, kernel) + rnorm(length(sharp), sd = 0.02)
#' target <- target_deblur(observed, kernel, noise_sd = 0.02, tv_weight = 10)
#'
#' fit <- pdmp_sample(target, zigzag(0.02, adjust = FALSE), keep = FALSE, seed = 1)
#' image(matrix(posterior_moments(fit)$mean, 24))
#' @export
target_deblur <- function(image, kernel, noise_sd, tv_weight, tv = c("isotropic", "anisotropic"),
                          smoothing = 0, ridge = 0, edges = c("periodic", "open"),
                          prox_iter = NULL) {
  if (missing(image) || missing(kernel) || missing(noise_sd) || missing(tv_weight)) {
    abort("target_deblur() needs `image`, `kernel`, `noise_sd` and `tv_weight`.")
  }
  image <- grey_image(image)
  kernel <- check_kernel(kernel, image)
  edges <- check_choice(edges, "edges", c("periodic", "open"))
  margin <- if (edges == "open") dim(kernel) - 1L else c(0L, 0L)
  shape <- dim(image) + margin
  # R makes these strings only when they are read. Others would outweigh the state of a chain.
  names <- as.character(seq_len(prod(shape)))
  target <- new_target(
    "deblur",
    title = paste0(format_shape(image), " image, blurred by a ", format_shape(kernel), " kernel"),
    names = names, image = image, kernel = kernel, noise_sd = check_noise_sd(noise_sd),
    tv_weight = check_nonnegative(tv_weight, "tv_weight"),
    tv = check_choice(tv, "tv", c("isotropic", "anisotropic")),
    smoothing = check_nonnegative(smoothing, "smoothing"),
    ridge = check_nonnegative(ridge, "ridge"), edges = edges, shape = shape,
    rows = margin[1] %/% 2L + seq_len(nrow(image)),
    columns = margin[2] %/% 2L + seq_len(ncol(image))
  )
  if (tv_weight == 0 && ridge == 0 && !blur_is_invertible(target)) {
    abort(
      "The blur hides part of the image, so without a prior the posterior has infinite mass. ",
      "Make `tv_weight` or `ridge` positive."
    )
  }
  target$has_kinks <- smoothing == 0 && tv_weight > 0
  target$lipschitz <- smooth_lipschitz(target) + if (tv_weight > 0) 1 / smoothing else 0
  if (!is.null(prox_iter)) {
    target$prox_iter <- check_count(prox_iter, "prox_iter", upper = 10000)
  } else if (is_smoothed(target)) {
    target$prox_iter <- choose_prox_iter(target)
  }
  target
}

check_noise_sd <- function(noise_sd) {
  noise_sd <- check_positive(noise_sd, "noise_sd")
  if (noise_sd < 1e-50 || noise_sd > 1e50) {
    abort("`noise_sd` must lie from 1e-50 to 1e50. Rescale it, and the image with it.")
  }
  noise_sd
}

is_smoothed <- function(target) target$smoothing > 0 && target$tv_weight > 0

blur_is_invertible <- function(target) {
  gain <- Mod(kernel_spectrum(target$kernel, dim(target$image)))
  target$dim == length(target$image) && min(gain) > 1e-12 * max(gain)
}

# Of the gradient of the likelihood and the ridge. It is tight if no weight is negative.
smooth_lipschitz <- function(target) (sum(abs(target$kernel)) / target$noise_sd)^2 + target$ridge

# Roughly the standard deviation of a pixel, given all others.
pixel_scale <- function(target) {
  1 / sqrt(sum(target$kernel^2) / target$noise_sd^2 + 4 * target$tv_weight^2 + target$ridge)
}

# The observed image on the scale of the unknown one, with its edges drawn out over any margin.
first_image <- function(target) {
  nearest <- function(count, seen) clamp(seq_len(count) - seen[1] + 1, 1, length(seen))
  rows <- nearest(target$shape[1], target$rows)
  target$image[rows, nearest(target$shape[2], target$columns), drop = FALSE] / sum(target$kernel)
}

#' @export
own_starts.pdmp_target_deblur <- function(target, engine, chains) { # nolint
  matrix(move_inside(target$region, first_image(target), pixel_scale(target)), target$dim, chains)
}

# The mode is flat in patches, unlike any draw, and a search for it would cost more than the run.
#' @export
approximate_target.pdmp_target_deblur <- function(target, engine, starts, dense) { # nolint
  scale <- pixel_scale(target)
  centers <- own_starts(target, engine, ncol(starts))
  centers <- centers + stats::rnorm(length(centers), sd = scale / 2)
  if (!is.null(target$region)) {
    centers[] <- apply(centers, 2, move_inside, region = target$region, reach = scale)
  }
  list(centers = centers, metric = rep(scale, target$dim), dispersed = TRUE)
}

#' @export
describe_target.pdmp_target_deblur <- function(target) { # nolint
  c(
    paste0("Target: ", target$title, ", with ", target$edges, " edges"),
    paste0(
      "Noise sd ", signif(target$noise_sd, 3), "; ", target$tv, " total variation of weight ",
      signif(target$tv_weight, 4),
      if (is_smoothed(target)) paste0(", smoothed by ", signif(target$smoothing, 3))
    )
  )
}

#' @export
target_traits.pdmp_target_deblur <- function(target) { # nolint
  with_traits(NextMethod(),
    finite_everywhere = TRUE, has_kinks = target$has_kinks,
    # Among many pixels, some have a slight slope by chance.
    never_flat = TRUE
  )
}

#' @export
approximate_in_region.pdmp_target_deblur <- function(target, engine, starts, dense) { # nolint
  approximate_target.pdmp_target_deblur(target, engine, starts, dense)
}

# Steps --------------------------------------------------------------------------------------------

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
least_warmup <- function(sampler) if (sampler_trait(sampler, "needs_refreshment")) 10000 else 500

# The prior ----------------------------------------------------------------------------------------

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
  # This deterministic sequence is as rough as noise, and leaves R's random stream alone.
  levels <- (seq_along(x)^2 * (sqrt(5) - 1) / 2) %% 1
  x <- x + 2 * pixel_scale(target) * stats::qnorm(clamp(levels, 1e-6, 1 - 1e-6))
  for (count in unique(round(5 * 1.25^(0:24)))) {
    target$prox_iter <- as.integer(count)
    if (prox_gap(target, x) <= goal_prox_gap) break
  }
  target$prox_iter
}
