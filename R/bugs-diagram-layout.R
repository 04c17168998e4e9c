# Turns a diagram's grid into coordinates. The unit is the height of a line of the nodes' text.

diagram_sizes <- list(
  half_height = 0.85, most_half_width = 2.6, letter = 0.42, column_gap = 0.9, row_gap = 1.3,
  margin = 0.4, label = 0.8, self_edge = 0.8
)

# Returns data frames of `nodes`, `edges` and `plates`, and the plates' `members`. Rows move apart
# to fill a figure whose height is `aspect` times its width.
diagram_layout <- function(diagram, aspect) {
  sizes <- diagram_sizes
  grid <- arrange_diagram(diagram)
  names <- names(diagram$kinds)
  edges <- diagram$edges
  half_width <- nchar(names) * sizes$letter / 2 + 0.45
  half_width <- clamp(half_width, sizes$half_height, sizes$most_half_width)
  has_self_edge <- seq_along(names) %in% edges$from[edges$from == edges$to]
  plates <- lapply(seq_along(diagram$labels), function(k) which(diagram$members[, k]))
  labels <- vapply(diagram$labels, shortened, "", 28, USE.NAMES = FALSE)
  box <- plate_extents(grid, plates)
  margins <- plate_margins(box, lengths(plates))
  reach <- max(half_width)
  step <- max(half_width) + sizes$column_gap / 2
  x <- spread_cells(
    grid$column, step, c(box[1, ], grid$column), c(margins[1, ], 0 * half_width),
    c(box[2, ], grid$column), c(margins[2, ], has_self_edge * sizes$self_edge / 2)
  )
  y <- -spread_cells(
    grid$row, 2 * sizes$half_height + sizes$row_gap, box[3, ], margins[3, ] / 2, box[4, ],
    margins[4, ] - sizes$margin
  )
  spare <- aspect * diff(range(x)) - diff(range(y))
  y <- y - grid$row * clamp(spare / max(grid$row), 0, sizes$row_gap)
  right <- x + half_width + has_self_edge * sizes$self_edge
  limits <- function(values, pick) vapply(plates, function(nodes) pick(values[nodes]), 0)
  list(
    nodes = data.frame(name = names, kind = unname(diagram$kinds), x, y, half_width),
    edges = data.frame(from = names[edges$from], to = names[edges$to], feedback = edges$feedback),
    plates = data.frame(
      label = labels, left = limits(x, min) - reach - margins[1, ],
      right = pmax(limits(x, max) + reach, limits(right, max)) + margins[2, ],
      top = limits(y, max) + sizes$half_height + margins[3, ],
      bottom = limits(y, min) - sizes$half_height - margins[4, ]
    ),
    members = `dimnames<-`(diagram$members, list(names, labels))
  )
}

# The room between a plate and its nodes on the left, right, top and bottom. Where plates meet and
# end at one column or row, the larger passes outside the smaller. The bottom holds the label.
plate_margins <- function(box, counts) {
  own <- diagram_sizes$margin + c(0, 0, 0, diagram_sizes$label * 0.8)
  margins <- 0 * box
  for (k in order(counts, -seq_along(counts))) {
    meets <- box[1, ] <= box[2, k] & box[2, ] >= box[1, k] &
      box[3, ] <= box[4, k] & box[4, ] >= box[3, k]
    inside <- margins[, meets, drop = FALSE] * (box[, meets, drop = FALSE] == box[, k])
    margins[, k] <- apply(inside, 1, max) + own
  }
  margins
}

# The positions of `cells` along one axis, `step` apart but for the room that is wanted before the
# cells `starts` and after the cells `ends`.
spread_cells <- function(cells, step, starts, before, ends, after) {
  gaps <- vapply(seq_len(max(cells)), function(cell) {
    step + max(0, before[starts == cell]) + max(0, after[ends == cell - 1])
  }, 0)
  cumsum(gaps)[cells]
}
