#' Plot a deblurred image
#'
#' The observed image and the posterior mean share one scale of brightness. The standard deviation
#' has a scale of its own, and for a colour image is the root mean square over the colours.
#'
#' @param x A result of [pdmp_deblur()].
#' @param which The panels to draw, side by side.
#' @param ... Graphical parameters, for [graphics::par()].
#' @return `x`, invisibly.
#' @examples
#' kernel <- matrix(1 / 9, 3, 3)
#' observed <- blur_image(volcano > 150, kernel, "open") + rnorm(85 * 59, sd = 0.05)
#' plot(pdmp_deblur(observed, kernel, noise_sd = 0.05, tv_weight = 10, seed = 1))
#' @export
plot.pdmp_deblur <- function(x, which = c("observed", "mean", "sd"), ...) {
  panels <- c("observed", "mean", "sd")
  if (length(which) == 0) reject_argument("which", "the names of panels", which)
  which <- vapply(which, check_choice, "", "which", panels)
  fits <- lapply(channel_fits(x), check_fit, "x")
  observed <- lapply(fits, function(fit) fit$target$image / sum(fit$target$kernel))
  means <- lapply(fits, `[[`, "mean")
  limits <- range(vapply(c(observed, means), robust_range, numeric(2)))

  settings <- graphical_parameters(...)
  # Setting the layout resets the text size, so that is restored last.
  old <- graphics::par(unique(c("mfrow", "mar", "cex", names(settings))))
  on.exit(graphics::par(if (length(which) > 1) old else old[names(old) != "mfrow"]))
  if (length(which) > 1) graphics::par(mfrow = c(1, length(which)), cex = 0.85)
  graphics::par(c(list(mar = c(0.3, 0.5, 0.3, 0.5)), settings))
  for (panel in which) {
    switch(panel,
      observed = plot_brightness(observed, limits, "Observed"),
      mean = plot_brightness(means, limits, "Posterior mean"),
      sd = plot_spread(sqrt(Reduce(`+`, lapply(fits, function(fit) fit$sd^2)) / length(fits)))
    )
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

plot_spread <- function(sd) {
  if (anyNA(sd)) abort("One draw has no standard deviation. Raise `iter`.")
  palette <- grDevices::hcl.colors(128)
  limits <- robust_range(sd)
  pixels <- matrix(palette[1 + round(127 * to_unit_range(sd, limits))], nrow(sd))
  plot_picture(grDevices::as.raster(pixels), palette, limits, "Posterior sd")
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
