# The exact law of a chain on its grid. src/theory/grid.c turns a scheme into a banded transition
# matrix, and solves that without subtraction, which keeps the far tails accurate.

# A scheme word as src/theory/grid.h describes it, or NULL if its chain stays on no grid.
grid_word <- function(scheme, step_size, refresh_rate) {
  word <- active_moves(scheme, refresh_rate)
  if ("DR" %in% word$moves) {
    return(NULL)
  }
  if (refresh_rate * step_size == Inf) abort("`refresh_rate` times `step_size` must be finite.")
  drifts <- word$shares * (word$moves == "D")
  is_whole <- function(count) all(abs(drifts * count - round(drifts * count)) < 1e-9)
  step_ticks <- Find(is_whole, seq_len(2 * nchar(scheme)))
  # Turning for a drift of k ticks moves the end of a step by 2 k.
  site_ticks <- 2 - step_ticks %% 2
  times <- word$shares * step_size
  list(
    ticks = round(drifts * step_ticks),
    bounce_times = times * grepl("B", word$moves, fixed = TRUE),
    refreshments = times * refresh_rate * grepl("R", word$moves, fixed = TRUE),
    site_ticks = site_ticks, spacing = step_size * site_ticks / step_ticks
  )
}

# The law on a grid that has grown until its `tails`, the masses beyond its two ends, are together
# below `tolerance`, or until it has `max_points`. `prob` has a column for each position `x`, and
# `anchor` is the one nearest to the highest mode.
grid_law <- function(line, word, origin, tolerance, max_points) {
  spacing <- word$spacing
  if (spacing < 1e-10 * max(abs(c(origin, line$modes)))) {
    abort("`step_size` is lost in rounding beside `origin` or the target's modes.")
  }
  # A long word has a wide band, which may take at most 1 GB.
  max_points <- min(max_points, 1e9 %/% (16 * (4 * sum(word$ticks) / word$site_ticks + 3)))
  center <- round((line$modes[1] - origin) / spacing)
  position <- function(sites) origin + (center + sites) * spacing
  least <- 8 * sum(word$ticks)
  distances <- (line$modes - line$modes[1]) / spacing
  margins <- 4 * line$scales / spacing
  reach <- pmax(ceiling(c(max(margins - distances), max(margins + distances))), least)
  if (sum(reach) >= max_points) {
    abort(
      "The target's modes alone span ", format_count(sum(reach) + 1), " points of the grid, and ",
      "`max_points` is ", format_count(max_points), ". Raise it, or `step_size`."
    )
  }
  repeat {
    law <- solve_grid(line, word, position, reach)
    short <- law$tails > tolerance / 2
    room <- (max_points - 1 - sum(reach)) %/% max(sum(short), 1)
    if (!any(short) || room == 0) break
    reach <- reach + short * pmin(3 * reach, room)
  }
  if (target_trait(line$target, "black_box")) check_within_support(line, law)
  law
}

# `reach` counts the sites to the left and right of site 0. A user's gradient often fails far out
# in a tail, so the grid ends there, provided that the chain does not come near.
solve_grid <- function(line, word, position, reach) {
  step_ticks <- sum(word$ticks)
  ticks <- seq(-reach[1] * word$site_ticks - step_ticks, reach[2] * word$site_ticks + step_ticks)
  # Most words bounce only on sites or only between them, and need no other slopes.
  bounce_ticks <- cumsum(word$ticks)[word$bounce_times > 0]
  needed <- (ticks %% word$site_ticks) %in% (bounce_ticks %% word$site_ticks)
  slopes <- numeric(length(ticks))
  places <- matrix(position(ticks[needed] / word$site_ticks), 1)
  slopes[needed] <- probe_gradient(line, places, line$scales[1])

  failed <- ticks[!is.finite(slopes)]
  nearest <- c(min(-failed[failed <= 0], Inf), min(failed[failed >= 0], Inf))
  usable <- pmin(reach, (nearest - 1 - step_ticks) %/% word$site_ticks)
  if (any(usable < 0) || sum(usable) < step_ticks) {
    refuse_reached("gradient", position(failed[which.min(abs(failed))] / word$site_ticks))
  }
  inside <- ticks >= -usable[1] * word$site_ticks - step_ticks &
    ticks <= usable[2] * word$site_ticks + step_ticks
  x <- position(seq(-usable[1], usable[2]))
  anchor <- usable[1] + 1
  prob <- .Call(C_grid_law, word, slopes[inside], length(x), anchor)

  mass <- colSums(prob)
  tails <- tail_masses(mass, anchor)
  for (side in which(usable < reach)) {
    edge <- utils::head(if (side == 1) seq_along(x) else rev(seq_along(x)), step_ticks)
    failure <- position(c(-1, 1)[side] * nearest[side] / word$site_ticks)
    if (sum(mass[edge]) > negligible_mass) refuse_reached("gradient", failure)
    tails[side] <- 0
  }
  list(x = x, prob = prob, anchor = anchor, tails = tails)
}

# Under a power law, the masses in successive doublings of the distance form a geometric series.
# Inf if they do not fall.
tail_masses <- function(mass, anchor) {
  vapply(list(mass[anchor:1], mass[anchor:length(mass)]), function(outwards) {
    quarter <- length(outwards) %/% 4
    near <- sum(outwards[quarter + seq_len(quarter)])
    far <- sum(outwards[2 * quarter + seq_len(2 * quarter)])
    if (far == 0) 0 else if (far < near) far^2 / (near - far) else Inf
  }, 0)
}

negligible_mass <- 1e-9

# The chain needs no density, so a finite gradient outside the support would go unseen.
check_within_support <- function(line, law) {
  outside <- colSums(law$prob) * !is.finite(potential_along(line, law$x))
  if (sum(outside) > negligible_mass) refuse_reached("log density", law$x[which.max(outside)])
}

refuse_reached <- function(what, place) {
  abort(
    "The ", what, " is not finite at x = ", signif(place, 4), ", which the unadjusted chain ",
    "reaches at this `step_size`."
  )
}
