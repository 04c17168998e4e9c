#' Plot a deblurred image
#'
#' The observed image and the posterior mean share one scale of brightness. The standard deviation
#' has a scale of its own, and for a colour image is the root mean square over the colours.
#'
#' The standard deviation is larger along the borders, where a pixel has fewer neighbours in the
#' prior. Under isotropic total variation it is largest in the top row and the left column, whose
#' pixels enter two of the prior's terms where others enter three.
#'
#' @param x A result of [pdmp_deblur()].
#' @param which The panels to draw, side by side.
#' @param ... Graphical parameters, for [graphics::par()].
#' @param truth The true image, if you know it. It is drawn first, on the scale of the mean.
#' @param main A title for each panel, in place of its own.
#' @return `x`, invisibly.
#' @examples
#' kernel <- matrix(1 / 9, 3, 3)
#' observed <- blur_image(volcano > 150, kernel, "open") + rnorm(85 * 59, sd = 0.05)
#' plot(pdmp_deblur(observed, kernel, noise_sd = 0.05, tv_weight = 10, seed = 1))
#' @export
plot.pdmp_deblur <- function(x, which = c("observed", "mean", "sd"), ..., truth = NULL,
                             main = NULL) {
  panels <- c("observed", "mean", "sd")
  if (length(which) == 0) reject_argument("which", "the names of panels", which)
  which <- vapply(which, check_choice, "", "which", panels)
  fits <- lapply(channel_fits(x), check_fit, "x")
  observed <- lapply(fits, function(fit) fit$target$image / sum(fit$target$kernel))
  means <- lapply(fits, `[[`, "mean")
  if (!is.null(truth)) {
    if (!is.numeric(truth) || !identical(dim(truth), dim(x$mean)) || !all(is.finite(truth))) {
      reject_argument("truth", "an image of the shape of `x$mean`", truth)
    }
    which <- c("truth", which)
    truth <- if (is.matrix(truth)) list(truth) else asplit(truth, 3)
  }
  titles <- c(truth = "Truth", observed = "Observed", mean = "Posterior mean", sd = "Posterior sd")
  titles <- rep_len(main %||% titles[which], length(which))
  limits <- range(vapply(c(observed, means), robust_range, numeric(2)))

  settings <- graphical_parameters(...)
  # Setting the layout resets the text size, so that is restored last.
  old <- graphics::par(unique(c("mfrow", "mar", "cex", names(settings))))
  on.exit(graphics::par(if (length(which) > 1) old else old[names(old) != "mfrow"]))
  if (length(which) > 1) graphics::par(mfrow = c(1, length(which)), cex = 0.85)
  graphics::par(c(list(mar = c(0.3, 0.5, 0.3, 0.5)), settings))
  brightness <- list(truth = truth, observed = observed, mean = means)
  for (k in seq_along(which)) {
    if (which[k] == "sd") {
      variances <- lapply(fits, function(fit) fit$sd^2)
      plot_spread(sqrt(Reduce(`+`, variances) / length(fits)), titles[k])
    } else {
      plot_brightness(brightness[[which[k]]], limits, titles[k])
    }
  }
  invisible(x)
}

# A few extreme pixels must not wash out the rest.
robust_range <- function(values) stats::quantile(values, c(0.001, 0.999), names = FALSE)

to_unit_range <- function(values, limits) {
  values[] <- if (diff(limits) > 0) clamp((values - limits[1]) / diff(limits), 0, 1) else 0.5
  values
}

plot_brightness <- function(channels, limits, title) {
  pixels <- grDevices::as.raster(bind_channels(lapply(channels, to_unit_range, limits)))
  plot_picture(pixels, grDevices::grey(0:63 / 63), limits, title)
}

plot_spread <- function(sd, title) {
  if (anyNA(sd)) abort("One draw has no standard deviation. Raise `iter`.")
  palette <- grDevices::hcl.colors(128)
  limits <- robust_range(sd)
  pixels <- matrix(palette[1 + round(127 * to_unit_range(sd, limits))], nrow(sd))
  plot_picture(grDevices::as.raster(pixels), palette, limits, title)
}

# Square pixels with the first row on top, a title above and a key below.
plot_picture <- function(pixels, palette, limits, title) {
  graphics::plot.new()
  room <- graphics::par("pin")
  line <- graphics::par("csi")
  graphics::plot.window(c(0, room[1]), c(0, room[2]), xaxs = "i", yaxs = "i")
  size <- rev(dim(pixels))
  size <- size * min(c(room[1], max(room[2] - 3.6 * line, line)) / size)
  corner <- (room - size) / 2 + c(0, 0.3 * line)
  graphics::rasterImage(pixels, corner[1], corner[2], corner[1] + size[1], corner[2] + size[2],
    interpolate = FALSE
  )
  graphics::text(room[1] / 2, corner[2] + size[2] + 0.7 * line, title, font = 2)
  ends <- room[1] * c(0.2, 0.8)
  key <- corner[2] - c(0.9, 0.4) * line
  graphics::rasterImage(grDevices::as.raster(t(palette)), ends[1], key[1], ends[2], key[2])
  graphics::rect(ends[1], key[1], ends[2], key[2])
  graphics::text(ends, key[1] - 0.6 * line, signif(limits, 2))
}
