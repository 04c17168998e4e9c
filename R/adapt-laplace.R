# Normal approximations of a black box's latent variables, given some that are held
# (src/core/coordinates/laplace.h). A `laplace` is one of them: its mean `x`, the values of the
# Cholesky `factor` of its precision, the mean `potential` under it, and its `level`, which is minus
# the log of its mass. So the level is the marginal potential of the held variables.

# The width of a difference, in conditional standard deviations, and the least standardised entry
# of a Hessian that is not rounding. A gradient that is itself a difference has fewer digits.
gradient_differences <- list(
  exact = c(width = 1e-3, least = 1e-9), differenced = c(width = 0.05, least = 1e-3)
)
# A map needs a hundred Hessians and factors, which beyond these would cost more than a whole run.
most_colours <- 600
most_factor_entries <- 2e5
# Shares of the noise at which a Hessian may be averaged. A product of effects needs the whole.
# Under heavy tails the Hessian is nearly flat there, and each factor would spread the points
# further.
hessian_reaches <- c(0, sqrt(1 / 3), 1)
least_reach_gain <- 0.1 # in level, for which a Hessian is taken twice
most_averaged_colours <- 100 # a dearer Hessian is taken at the mean alone
noise_pairs <- 3 # with which the level has the right third-order term, on average
most_hessians <- c(near = 6, far = 25) # from a start that is near the mean, or anywhere

# The patterns, the order of elimination and the colours. NULL if the Hessian is too dense.
laplace_layout <- function(engine, x, scales) {
  differences <- gradient_differences[[2 - target_trait(engine$target, "has_gradient")]]
  hessian <- hessian_pattern(engine, x, scales, differences)
  if (is.null(hessian)) {
    return(NULL)
  }
  variables <- elimination_order(hessian)
  hessian <- reorder_triangle(hessian, variables)
  pattern <- cholesky_pattern(hessian, most_factor_entries)
  is_hub <- choose_hubs(hessian)
  colours <- if (!is.null(pattern)) colour_columns(hessian, is_hub)
  if (!is.null(pattern) && max(colours) < most_colours) {
    list(
      hessian = hessian, pattern = pattern, variables = variables, colours = colours,
      colour_count = max(colours) + 1, is_hub = is_hub, width = differences[["width"]],
      scales = scales, diagonal = utils::head(pattern$starts, -1) + 1L,
      # The noise stays the same, so that the level is smooth.
      noise = sign(stats::rnorm(engine$dim * noise_pairs)),
      reach = hessian_reaches[if (max(colours) < most_averaged_colours) 2 else 1]
    )
  }
}

# It takes a gradient for each variable, which are found a `few` at a time to save memory.
hessian_pattern <- function(engine, x, scales, differences, few = 100) {
  dim <- engine$dim
  width <- differences[["width"]]
  gradient <- drop(probe_gradient(engine, x, scales))
  parts <- list()
  count <- 0
  for (columns in split(seq_len(dim), (seq_len(dim) - 1) %/% few)) {
    own <- cbind(columns, seq_along(columns))
    points <- matrix(x, dim, length(columns))
    points[own] <- points[own] + width * scales[columns]
    sizes <- abs(probe_gradient(engine, points, scales) - gradient) * scales / width
    linked <- which(replace(sizes, own, Inf) > differences[["least"]], arr.ind = TRUE)
    linked <- linked[linked[, 1] >= columns[linked[, 2]], , drop = FALSE]
    count <- count + nrow(linked)
    if (count > most_factor_entries) {
      return(NULL)
    }
    lengths <- tabulate(linked[, 2], length(columns))
    parts <- c(parts, list(new_sparse(dim, lengths, linked[, 1] - 1, numeric(nrow(linked)))))
  }
  bind_sparse(dim, parts)
}

# An order that keeps the factor sparse. Where it is free, within a dense block of the factor, those
# with the fewest neighbours come first. Effects then precede their means, and each one's scale
# follows its own standard deviation.
elimination_order <- function(hessian) {
  variables <- fill_reducing_order(hessian)
  pattern <- cholesky_pattern(reorder_triangle(hessian, variables), most_factor_entries)
  if (is.null(pattern)) {
    return(variables)
  }
  lengths <- column_lengths(pattern)
  earlier <- seq_len(length(lengths) - 1)
  joins_next <- diff(lengths) == -1 & pattern$index[pattern$starts[earlier] + 2] == earlier
  variables[order(cumsum(c(TRUE, !joins_next)), neighbour_counts(hessian)[variables])]
}

neighbour_counts <- function(hessian) {
  column_lengths(hessian) + tabulate(hessian$index + 1L, hessian$rows) - 2
}

# Each hub takes a colour, and the other columns about as many as the fullest has entries.
choose_hubs <- function(hessian) {
  fullest <- order(-neighbour_counts(hessian))
  ranks <- replace(fullest, fullest, seq_along(fullest))
  # What is left of each column once those before it are hubs.
  left <- tabulate(pmin.int(ranks[hessian$index + 1L], ranks[entry_columns(hessian)]), hessian$rows)
  ranks < which.min(seq_along(left) + rev(cummax(rev(left))))
}

holding <- function(layout, held) {
  layout$held <- held
  layout$is_held <- as.integer(layout$variables %in% held)
  layout
}

# A start where nothing is known but the layout's `scales`.
rough_laplace <- function(layout, x) {
  empty <- list(x = x, factor = numeric(length(layout$pattern$index)))
  with_rough_column(layout, empty, layout$variables)
}

# The same for some `variables` that were held.
with_rough_column <- function(layout, laplace, variables) {
  at <- layout$diagonal[match(variables, layout$variables)]
  laplace$factor[at] <- 1 / layout$scales[variables]
  laplace
}

# With the held variables at `theta`, and starting from the laplace `near`. Its level is Inf if
# none is found.
conditional_laplace <- function(engine, layout, near, theta = near$x[layout$held],
                                most = most_hessians[["near"]]) {
  near$x[layout$held] <- theta
  found <- on_error(suppressWarnings(.Call(C_laplace, engine$handle, layout, near, most)))
  if (is.null(found)) {
    return(list(x = near$x, level = Inf))
  }
  found$level <- found$potential + sum(log(found$factor[layout$diagonal]))
  found
}

far_laplace <- function(...) conditional_laplace(..., most = most_hessians[["far"]])

levels_of <- function(laplaces) vapply(laplaces, `[[`, 0, "level")

# The layout with the reach that gives the least levels, which are bounds, two `sds` either way
# along each held variable. A failure counts as the `worst` loss.
with_best_reach <- function(engine, layout, laplace, sds, worst = 5) {
  if (layout$colour_count > most_averaged_colours) {
    return(layout)
  }
  theta <- laplace$x[layout$held] + 2 * cbind(diag(sds, length(sds)), -diag(sds, length(sds)))
  levels <- vapply(hessian_reaches, function(reach) {
    layout$reach <- reach
    apply(theta, 2, function(theta) conditional_laplace(engine, layout, laplace, theta)$level)
  }, theta[1, ])
  losses <- colMeans(pmin(levels - apply(levels, 1, min), worst, na.rm = TRUE))
  replace(layout, "reach", hessian_reaches[which(losses < min(losses) + least_reach_gain)[1]])
}

# What the spread adds to the potential at the mean of each of the `laplaces`.
spread_rises <- function(engine, laplaces) {
  means <- vapply(laplaces, `[[`, numeric(engine$dim), "x")
  vapply(laplaces, `[[`, 0, "potential") - probe_potential(engine, means)
}

# Whether that is what it adds to a normal law's.
is_normal <- function(engine, layout, laplace, rounding = 1e-3) {
  abs(spread_rises(engine, list(laplace)) - sum(1 - layout$is_held) / 2) < rounding
}

# Random columns about the mean, in the order of elimination.
laplace_offsets <- function(layout, laplace, count) {
  factor <- with_values(layout$pattern, laplace$factor)
  replicate(count, sparse_solve(factor, stats::rnorm(factor$rows), TRUE))
}

laplace_spreads <- function(layout, laplace, few = 12) {
  sqrt(rowMeans(laplace_offsets(layout, laplace, few)^2))
}

# The regression of each variable on the later ones (src/core/coordinates/learnt_map.h), with a
# column for each of the `laplaces`. `weights` has a row for each entry of the pattern.
regressions_of <- function(layout, laplaces) {
  factors <- do.call(cbind, lapply(laplaces, `[[`, "factor"))
  roots <- factors[layout$diagonal, , drop = FALSE]
  weights <- -factors / roots[entry_columns(layout$pattern), , drop = FALSE]
  weights[layout$diagonal, ] <- 0
  list(log_scales = -log(roots), weights = weights)
}
