# Draws the graph of a program, with a node for each variable and a plate for each loop.

node_styles <- data.frame(
  row.names = c("unknown", "partly observed", "observed", "deterministic", "constant"),
  fill = c("white", "white", "#BFD3E6", "white", "grey93"),
  border = c("grey10", "grey10", "grey10", "grey45", NA),
  is_round = c(TRUE, TRUE, TRUE, FALSE, FALSE),
  half_height = c(0.85, 0.85, 0.85, 0.65, 0.5),
  text_size = c(1, 1, 1, 1, 0.8)
)

plate_colours <- c("#2B6A99", "#B5651D", "#3C8452", "#8A4F9E", "#A8434B", "#6B6B2A")

# `kinds` names a row of `node_styles` for each variable, and the rest are constants. `...` are
# graphical parameters.
plot_program <- function(program, kinds, constants = FALSE, legend = TRUE, main = NULL, ...) {
  check_flag(constants, "constants")
  check_flag(legend, "legend")
  if (!is.character(kinds) || !all(kinds %in% rownames(node_styles))) {
    reject_argument("kinds", paste("among", quote_names(rownames(node_styles))), kinds)
  }
  diagram <- program_diagram(program, kinds, constants)
  settings <- list(mar = c(0.3, 0.3, if (is.null(main)) 0.3 else 2.5, 0.3), xpd = NA)
  settings[dot_names(...)] <- list(...)
  old <- graphics::par(settings)
  on.exit(graphics::par(old))
  graphics::plot.new()
  room <- graphics::par("pin")
  layout <- diagram_layout(diagram, room[2] / room[1])
  key <- if (legend) legend_nodes(layout)
  size <- fit_diagram(layout, key, room)
  paths <- draw_edges(layout)
  draw_plates(layout$plates, paths, size)
  draw_nodes(layout$nodes, size)
  if (legend) {
    draw_node_legend(key, size)
  }
  graphics::title(main = main)
  invisible(layout)
}

diagram_limits <- function(layout) {
  nodes <- layout$nodes
  reach <- nodes$half_width + diagram_sizes$self_edge
  list(
    x = range(nodes$x - reach, nodes$x + reach, layout$plates$left, layout$plates$right),
    y = range(nodes$y - 1, nodes$y + 1, layout$plates$top, layout$plates$bottom)
  )
}

# A row of small nodes under the diagram, each with its label from `x` to `right`.
legend_nodes <- function(layout) {
  limits <- diagram_limits(layout)
  kind <- intersect(rownames(node_styles), layout$nodes$kind)
  widths <- nchar(kind) * diagram_sizes$letter * diagram_sizes$label + 2.4
  right <- mean(limits$x) + cumsum(widths) - sum(widths) / 2
  data.frame(kind, x = right - widths + 0.5, y = limits$y[1] - 1.2, half_width = 0.4, right)
}

# Fits the diagram into a `room` of inches, and returns the size of its text.
fit_diagram <- function(layout, key, room) {
  limits <- diagram_limits(layout)
  x <- range(limits$x, key$x - 0.5, key$right)
  y <- range(limits$y, key$y - 0.6)
  inches <- min(room / c(diff(x), diff(y)), 1.2 * line_height())
  graphics::plot.window(
    mean(x) + c(-0.5, 0.5) * room[1] / inches, mean(y) + c(-0.5, 0.5) * room[2] / inches,
    xaxs = "i", yaxs = "i"
  )
  inches / line_height()
}

# Each label shrinks until it fits its width.
draw_fitted_text <- function(x, y, labels, widths, sizes, ...) {
  sizes <- pmin(sizes, widths / graphics::strwidth(labels))
  # Some devices refuse text of less than a point.
  graphics::text(x, y, labels, cex = pmax(sizes, 0.1), ...)
}

# A label takes the lower corner that fewer of the edges' `points` pass through, and covers those.
draw_plates <- function(plates, points, size) {
  colours <- rep_len(plate_colours, nrow(plates))
  graphics::rect(plates$left, plates$bottom, plates$right, plates$top, border = colours)
  size <- size * diagram_sizes$label
  for (k in seq_len(nrow(plates))) {
    plate <- plates[k, ]
    width <- min(graphics::strwidth(plate$label) * size, plate$right - plate$left - 0.4)
    y <- plate$bottom + 0.48
    passing <- Re(points)[abs(Im(points) - y) < 0.4]
    starts <- c(plate$right - 0.2 - width, plate$left + 0.2)
    x <- starts[which.min(vapply(starts, function(x) sum(passing > x & passing < x + width), 0))]
    graphics::rect(x, y - 0.3, x + width, y + 0.3, col = "white", border = NA)
    draw_fitted_text(x, y, plate$label, width, size, col = colours[k], adj = c(0, 0.5))
  }
}

# Points are complex numbers here. This is below 1 for those inside the node.
node_distance <- function(points, node) {
  style <- node_styles[node$kind, ]
  across <- abs(Re(points) - node$x) / node$half_width
  up <- abs(Im(points) - node$y) / style$half_height
  if (style$is_round) sqrt(across^2 + up^2) else pmax(across, up)
}

# The straightest arc that clears the other nodes, or else the one that comes closest to that.
edge_path <- function(nodes, from, to, feedback) {
  centres <- complex(real = nodes$x, imaginary = nodes$y)
  along <- seq(0, 1, length.out = 200)
  if (from == to) {
    return(centres[from] + nodes$half_width[from] + 0.1 + 0.55 * exp(1i * pi * (1 - 2 * along)))
  }
  chord <- centres[to] - centres[from]
  bends <- c(if (!feedback) 0, rep(c(0.8, 1.4, 2, 2.8), each = 2) * c(1, -1))
  paths <- lapply(bends, function(bend) {
    centres[from] + chord * (along + 4i * along * (1 - along) * bend / Mod(chord))
  })
  others <- nodes[-c(from, to), ]
  clearances <- vapply(paths, function(path) {
    across <- outer(others$x, Re(path), `-`) / others$half_width
    min(1.2, sqrt(across^2 + (outer(others$y, Im(path), `-`) / diagram_sizes$half_height)^2))
  }, 0)
  paths[[which.max(clearances)]]
}

# Returns the points that the edges pass through.
draw_edges <- function(layout) {
  nodes <- layout$nodes
  ends <- lapply(layout$edges[c("from", "to")], match, nodes$name)
  paths <- Map(function(from, to, feedback) {
    path <- edge_path(nodes, from, to, feedback)
    path <- path[node_distance(path, nodes[from, ]) > 1 & node_distance(path, nodes[to, ]) > 1]
    if (length(path) > 1) {
      draw_arrow(path, if (feedback && from != to) "42" else "solid")
    }
    path
  }, ends$from, ends$to, layout$edges$feedback)
  as.complex(unlist(paths))
}

draw_arrow <- function(path, type) {
  tip <- path[length(path)]
  back <- Arg(path[max(1, which(Mod(path - tip) > 0.35))] - tip)
  graphics::lines(path, col = "grey30", lty = type)
  graphics::polygon(tip + c(0, 0.42 * exp(1i * (back + c(-1, 1) / 3))), col = "grey30", border = NA)
}

draw_shapes <- function(nodes, half_height = node_styles[nodes$kind, "half_height"]) {
  styles <- node_styles[nodes$kind, ]
  for (k in seq_len(nrow(nodes))) {
    outline <- if (styles$is_round[k]) exp(2i * pi * 0:60 / 60) else (1 + 1i) * 1i^(0:3)
    x <- nodes$x[k] + Re(outline) * nodes$half_width[k]
    y <- nodes$y[k] + Im(outline) * half_height[k]
    graphics::polygon(x, y, col = styles$fill[k], border = NA)
    if (nodes$kind[k] == "partly observed") {
      graphics::polygon(x[31:61], y[31:61], col = node_styles["observed", "fill"], border = NA)
    }
    graphics::polygon(x, y, border = styles$border[k])
  }
}

draw_nodes <- function(nodes, size) {
  draw_shapes(nodes)
  sizes <- size * node_styles[nodes$kind, "text_size"]
  draw_fitted_text(nodes$x, nodes$y, nodes$name, 2 * nodes$half_width - 0.3, sizes)
}

draw_node_legend <- function(key, size) {
  draw_shapes(key, key$half_width)
  draw_fitted_text(
    key$x + 0.65, key$y, key$kind, key$right - key$x - 0.7, size * diagram_sizes$label,
    col = "grey30", adj = c(0, 0.5)
  )
}
