# Places a diagram's nodes on a grid, with every parent in a row above its children. Plates may
# cross as well as nest, which the usual sweeps over layers cannot honour. So simulated annealing
# lowers one cost, which counts all that makes a picture hard to read.
#
# A grid is a `column` and a `row` for each node. A node is two columns wide, so that a parent can
# stand midway between two children.

grid_costs <- c(
  overlap = 200, stranger = 60, plate_overlap = 40, hidden_edge = 10, crossing = 4,
  edge_length = 0.7, plate_area = 0.12, height = 1.5, width = 0.5
)

# The work is bounded, so a very large diagram gets a rougher layout.
annealing <- list(steps_per_node = 500, most_steps = 12000, most_work = 3e7, heat = c(8, 0.1))

arrange_diagram <- function(diagram) {
  forward <- diagram$edges[!diagram$edges$feedback, ]
  grid <- first_grid(diagram$members, forward)
  cost_of <- grid_cost_function(diagram)
  count <- length(grid$row)
  steps <- min(
    annealing$steps_per_node * (count - 1), annealing$most_steps,
    annealing$most_work %/% (count + nrow(forward))^2
  )
  heats <- exp(seq(log(annealing$heat[1]), log(annealing$heat[2]), length.out = steps))
  groups <- node_groups(diagram$members, forward)
  forward <- as.list(forward)
  best <- grid
  cost <- least <- if (steps > 0) cost_of(grid)
  # The same model always gets the same picture.
  with_seed(1, for (heat in heats) {
    proposal <- propose_grid(grid, forward, groups)
    proposed <- cost_of(proposal)
    if (proposed < cost - heat * log(stats::runif(1))) {
      grid <- proposal
      cost <- proposed
      if (cost < least) {
        best <- grid
        least <- cost
      }
    }
  })
  list(column = best$column - min(best$column) + 1, row = match(best$row, sort(unique(best$row))))
}

# Moves nodes down (or up, for a `direction` of -1) until all parents are above their children.
settle_rows <- function(row, forward, direction) {
  pushing <- if (direction > 0) forward$from else forward$to
  pushed <- if (direction > 0) forward$to else forward$from
  while (any(wrong <- row[forward$to] <= row[forward$from])) {
    row[pushed[wrong]] <- row[pushing[wrong]] + direction
  }
  row
}

# Each set of plates starts with columns of its own, so nested plates start with no strangers.
first_grid <- function(members, forward) {
  row <- settle_rows(numeric(nrow(members)), forward, -1)
  by_size <- members[, order(-colSums(members)), drop = FALSE]
  sets <- vapply(seq_along(row), function(i) paste(as.integer(by_size[i, ]), collapse = ""), "")
  set <- match(sets, sort(unique(sets), method = "radix"))
  place <- stats::ave(row, set, row, FUN = seq_along)
  starts <- cumsum(c(0, tapply(place, set, max)))
  list(column = unname(2 * (starts[set] + place)), row = row)
}

# Nodes that gain from moving together: a plate's, a plate's with their parents, and a family.
node_groups <- function(members, forward) {
  with_parents <- function(nodes) union(nodes, forward$from[forward$to %in% nodes])
  plates <- lapply(seq_len(ncol(members)), function(k) which(members[, k]))
  c(plates, plates, lapply(c(plates, seq_len(nrow(members))), with_parents))
}

propose_grid <- function(grid, forward, groups) {
  random <- stats::runif(5)
  pick <- function(values, k) values[[ceiling(random[k] * length(values))]]
  column <- grid$column
  row <- grid$row
  moved <- if (random[1] < 0.7) pick(seq_along(row), 2) else pick(groups, 2)
  shift <- pick(c(-6, -4, -3, -2, -2, -1, -1, 0, 0, 1, 1, 2, 2, 3, 4, 6), 3)
  drop <- pick(c(-2, -1, -1, 0, 0, 0, 0, 0, 0, 1, 1, 2), 4)
  if (random[1] < 0.15) {
    # A jump to beside a neighbour takes a node across a plate.
    neighbours <- c(moved, forward$to[forward$from == moved], forward$from[forward$to == moved])
    shift <- column[pick(neighbours, 5)] - column[moved] + trunc(shift / 2)
  } else if (random[1] > 0.95) {
    # Opens or closes a gap through the whole picture.
    moved <- if (random[5] < 0.5) which(column >= column[moved[1]]) else which(row >= row[moved[1]])
    if (random[5] < 0.5) drop <- 0 else shift <- 0
  }
  column[moved] <- column[moved] + shift
  row[moved] <- row[moved] + drop
  if (length(moved) == 1) {
    displaced <- row == row[moved] & abs(column - column[moved]) < 2
    displaced[moved] <- FALSE
    beside <- column[moved] - 2 * sign(shift)
    column[displaced] <- if (random[5] < 0.5) grid$column[moved] else beside
  }
  list(column = column, row = if (drop == 0) row else settle_rows(row, forward, sign(drop)))
}

# A matrix with a column for each plate, of its first and last column and row.
plate_extents <- function(grid, plates) {
  vapply(plates, function(nodes) {
    column <- grid$column[nodes]
    row <- grid$row[nodes]
    c(min(column), max(column), min(row), max(row))
  }, numeric(4))
}

# All the pairs that could clash are listed once, so that a cost takes a few vector operations.
grid_cost_function <- function(diagram) {
  members <- diagram$members
  edges <- diagram$edges[diagram$edges$from != diagram$edges$to, ]
  from <- edges$from
  to <- edges$to
  pairs_where <- function(chosen) {
    list(first = row(chosen)[chosen], second = col(chosen)[chosen])
  }
  differ <- function(a, b) outer(a, b, `!=`)
  nodes <- seq_len(nrow(members))
  plates <- lapply(seq_len(ncol(members)), function(k) which(members[, k]))
  node_pairs <- pairs_where(outer(nodes, nodes, `<`))
  strangers <- pairs_where(!members)
  apart <- pairs_where(crossprod(members) == 0 & upper.tri(diag(ncol(members))))
  passing <- pairs_where(differ(from, nodes) & differ(to, nodes))
  edge_pairs <- pairs_where(
    upper.tri(diag(length(from))) & differ(from, from) & differ(from, to) & differ(to, from) &
      differ(to, to)
  )
  function(grid) {
    x <- grid$column
    y <- grid$row
    box <- plate_extents(grid, plates)
    points <- rbind(x, x, y, y)
    segments <- list(x = x[from], y = y[from], dx = x[to] - x[from], dy = y[to] - y[from])
    sum(grid_costs * c(
      sum(y[node_pairs$first] == y[node_pairs$second] &
            abs(x[node_pairs$first] - x[node_pairs$second]) < 2),
      count_touching(points, box, strangers), count_touching(box, box, apart),
      count_hidden(segments, x, y, passing), count_crossings(segments, edge_pairs),
      sum(sqrt(segments$dx^2 / 2 + segments$dy^2)),
      sum((box[2, ] - box[1, ] + 2) * (box[4, ] - box[3, ] + 1)), max(y) - min(y), max(x) - min(x)
    ))
  }
}

count_touching <- function(a, b, pairs) {
  i <- pairs$first
  j <- pairs$second
  sum(a[1, i] < b[2, j] + 2 & b[1, j] < a[2, i] + 2 & a[3, i] <= b[4, j] & b[3, j] <= a[4, i])
}

# Edges that pass through a node, which takes up about a third of its row's height.
count_hidden <- function(segments, x, y, pairs) {
  edge <- pairs$first
  dx <- segments$dx[edge]
  dy <- segments$dy[edge]
  down <- y[pairs$second] - segments$y[edge]
  across <- x[pairs$second] - segments$x[edge]
  sum(down * (dy - down) > 0 & (across * dy - down * dx)^2 < 0.8 * dy^2 + 0.07 * dx^2)
}

count_crossings <- function(segments, pairs) {
  i <- pairs$first
  j <- pairs$second
  across <- segments$x[j] - segments$x[i]
  down <- segments$y[j] - segments$y[i]
  turn <- segments$dx[i] * segments$dy[j] - segments$dy[i] * segments$dx[j]
  along_first <- across * segments$dy[j] - down * segments$dx[j]
  along_second <- across * segments$dy[i] - down * segments$dx[i]
  sum(along_first * (turn - along_first) > 0 & along_second * (turn - along_second) > 0)
}
