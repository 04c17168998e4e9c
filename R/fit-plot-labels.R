# Labels and legends that are shown whole, and cover nothing. Each is laid out before its plot,
# which must leave it some more `lines` of margin. Lengths are in inches.

text_width <- function(text) max(graphics::strwidth(text, "inches"))

line_height <- function() graphics::par("cin")[2] * graphics::par("cex")

# Of the plotting region, as the margins now are.
plot_width <- function() max(graphics::par("fin")[1] - sum(graphics::par("mai")[c(2, 4)]), 0.1)

# axis() leaves out labels that come close. So these shrink a little, or else turn upright.
axis_layout <- function(labels) {
  slot <- plot_width() / length(labels)
  level_size <- slot / text_width(paste0(labels, "m"))
  if (level_size >= 0.8) {
    return(list(labels = labels, size = min(level_size, 1), las = 1, lines = 0))
  }
  size <- min(0.9, slot / (0.9 * line_height()), 0.3 * graphics::par("fin")[2] / text_width(labels))
  lines <- max(size * text_width(labels) / line_height() - 0.8, 0)
  list(labels = labels, size = size, las = 2, lines = lines)
}

draw_axis <- function(layout) {
  graphics::axis(1, seq_along(layout$labels), layout$labels,
    cex.axis = layout$size, las = layout$las, gap.axis = -1
  )
}

# A legend stands above the plot, in at most a quarter of the figure.
legend_layout <- function(values, title) {
  labels <- format(values, digits = 3, justify = "none", trim = TRUE)
  entry <- text_width(labels) + 4 * graphics::par("cin")[1] * graphics::par("cex")
  for (size in 0.9^(1:30)) {
    fitting <- plot_width() %/% (size * entry)
    rows <- ceiling(length(labels) / fitting)
    lines <- size * (rows + 0.5 + !is.null(title))
    if (lines * line_height() <= graphics::par("fin")[2] / 4) break
  }
  columns <- max(ceiling(length(labels) / rows), 1)
  list(labels = labels, title = title, size = size, columns = columns, lines = lines - 0.5)
}

draw_legend <- function(layout, colors) {
  region <- graphics::par("usr")
  graphics::legend(mean(region[1:2]), region[4], layout$labels,
    title = layout$title, col = colors, lwd = 2, bty = "n", xjust = 0.5, yjust = 0, xpd = NA,
    ncol = layout$columns, cex = layout$size, seg.len = 1.2, x.intersp = 0.5
  )
}

# Returns the graphical parameters as they were.
widen_margins <- function(axis = NULL, legend = NULL) {
  graphics::par(mar = graphics::par("mar") + c(axis$lines %||% 0, 0, legend$lines %||% 0, 0))
}
