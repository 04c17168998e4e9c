# The plot of each smooth's own part of the linear predictor.

plot_smooths <- function(fit, variables = NULL, ..., level) {
  smooths <- check_stored(fit, "This plot")$target[["smooths"]]
  labels <- make.unique(vapply(smooths, function(smooth) smooth$object$label, ""))
  drawable <- vapply(smooths, function(smooth) {
    length(smooth$limits) <= 2 && all(lengths(smooth$limits) == 2)
  }, NA)
  if (!any(drawable)) abort("This fit has no smooth of one or two numbers, such as s(x).")
  shown <- which(drawable)
  if (!is.null(variables)) shown <- shown[select_variables(variables, labels[shown], "variables")]
  restore <- begin_panels(length(shown), ...)
  on.exit(restore())
  for (k in shown) draw_smooth(smooth_effect(fit, k, central_probs(level)), labels[k])
}

# The `axes` of a grid, and there the `band` of the smooth's mean and limits.
smooth_effect <- function(fit, place, probs) {
  target <- fit$target
  smooth <- target$smooths[[place]]
  count <- c(200, 40)[length(smooth$limits)]
  axes <- lapply(smooth$limits, function(ends) seq(ends[1], ends[2], length.out = count))
  grid <- expand.grid(axes)
  for (name in setdiff(smooth$object$by, "NA")) grid[[name]] <- smooth$by
  bases <- replace(vector("list", length(target$smooths)), place, list(smooth_basis(smooth, grid)))
  design <- matrix(0, nrow(grid), length(target$scale))
  later <- sum(lengths(lapply(target$smooths[-seq_len(place)], `[[`, "names")))
  design[, ncol(design) - later + 1 - rev(seq_along(smooth$names))] <- bases[[place]]$fixed
  rows <- list(design = design, names = row.names(grid), groups = smooth_rows(target, bases))
  table <- summarise_source(prediction_source(fit, rows, "link", NULL, "This plot"), probs)
  list(axes = axes, band = cbind(fit = table[, "mean"], lwr = table[, 3], upr = table[, 4]))
}

draw_smooth <- function(effect, label) {
  axes <- effect$axes
  if (length(axes) == 1) {
    graphics::plot(range(axes), range(effect$band), type = "n", xlab = names(axes), ylab = label)
    graphics::abline(h = 0, col = "grey70", lty = 2)
    draw_band(axes[[1]], effect$band, plot_colors(1), discrete = FALSE)
  } else {
    surface <- matrix(effect$band[, "fit"], length(axes[[1]]))
    graphics::image(axes[[1]], axes[[2]], surface,
      col = grDevices::hcl.colors(60, "Blues", rev = TRUE)[1:40], xlab = names(axes)[1],
      ylab = names(axes)[2]
    )
    graphics::contour(axes[[1]], axes[[2]], surface, add = TRUE)
    graphics::mtext(label, cex = graphics::par("cex"))
  }
}
