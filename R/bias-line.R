# A line is an engine for a one-dimensional target, with a partition of the range of its mass into
# panels, over which R/bias-calculus.R integrates. It has
#   modes, scales   the highest mode comes first
#   level           the potential there
#   support         its two ends
#   breaks          the ends of the panels. The outer panels grow, or shrink towards an end of the
#                   support, by a constant factor.
open_line <- function(target) {
  target <- check_target(target)
  if (target$dim != 1) {
    abort(
      "`target` has ", count_of(target$dim, "variable"), ", but the theory of the bias covers ",
      "only one-dimensional targets."
    )
  }
  engine <- open_plain_engine(target)
  c(engine, partition_line(engine))
}

# The theory speaks of the user's variables, and a regression is sampled in other coordinates.
open_plain_engine <- function(target) {
  if (!is.null(target$region)) abort("The theory of the bias does not cover walls or atoms.")
  engine <- open_engine(target)
  plain <- engine
  if (!target_trait(target, "plain")) {
    plain <- open_engine(target_function(
      function(x) user_log_density(engine, x), function(x) user_gradient(engine, x), target$dim
    ))
  }
  # Quadrature asks for this at every call of an integrand.
  c(plain, has_gradient = target_trait(plain$target, "has_gradient"))
}

# Cuts the line into panels on which quadrature is safe: narrow near each mode, and ending wherever
# the slope changes its sign, since f2 has a kink there.
partition_line <- function(engine) {
  modes <- find_modes(engine)
  if (any(modes$scale < pmax(1e-12 * abs(modes$x), 1e-100) | modes$scale > 1e100)) {
    abort("The target is too narrow or too wide for double precision. Shift and rescale it.")
  }
  level <- modes$potential[1]
  ends <- c(which.min(modes$x), which.max(modes$x))
  left <- partition_tail(engine, modes$x[ends[1]], -modes$scale[ends[1]], level)
  right <- partition_tail(engine, modes$x[ends[2]], modes$scale[ends[2]], level)
  borders <- c(modes$x[ends[1]], modes$peaks, modes$x[ends[2]])
  inner <- lapply(seq_along(modes$x), function(k) {
    points <- modes$x[k] + modes$scale[k] * c(-panel_offsets, panel_offsets)
    place <- rank(modes$x)[k]
    points[points > borders[place] & points < borders[place + 1]]
  })
  list(
    modes = modes$x, scales = modes$scale, level = level, support = c(left$end, right$end),
    breaks = sort(unique(c(left$breaks, modes$x, modes$peaks, unlist(inner), right$breaks)))
  )
}

panel_offsets <- c(1 / 16, 1 / 4, seq(0.5, 3, by = 0.5), 2^(2:60))

# Breaks outwards from a mode until the density is negligible, and the `end` of the support.
partition_tail <- function(engine, mode, scale, level) {
  breaks <- mode + scale * panel_offsets
  rise <- potential_along(engine, breaks) - level
  end <- sign(scale) * Inf
  stop_at <- which(rise > negligible_rise)[1]
  if (!is.na(stop_at) && rise[stop_at] == Inf) {
    end <- find_end_of_support(engine, mode, breaks[stop_at])
    open <- abs(breaks - mode) < abs(end - mode) / 2
    breaks <- c(breaks[open], end - (end - mode) * 2^-(1:30))
    stop_at <- which(potential_along(engine, breaks) - level > negligible_rise)[1]
  }
  # One empty panel shows that a steep tail has ended.
  list(breaks = utils::head(breaks, min(stop_at + 1, length(breaks), na.rm = TRUE)), end = end)
}

find_end_of_support <- function(engine, inside, outside) {
  for (round in 1:60) {
    middle <- (inside + outside) / 2
    if (is.finite(potential_along(engine, middle))) inside <- middle else outside <- middle
  }
  outside
}

line_density <- function(line, x) exp(line$level - potential_along(line, x)) / line$mass

# Draws from a histogram of the target, far finer than any effect of a start on a chain's average.
draw_from_line <- function(line, count) {
  cuts <- stats::approx(line$breaks, n = 64 * (length(line$breaks) - 1) + 1)$y
  widths <- diff(cuts)
  masses <- widths * line_density(line, cuts[-1] - widths / 2)
  cells <- sample.int(length(masses), count, replace = TRUE, prob = masses)
  cuts[cells] + widths[cells] * stats::runif(count)
}

# Arguments ----------------------------------------------------------------------------------------

check_positions <- function(x) {
  if (missing(x)) abort("`x` is missing: give one or more positions.")
  as.vector(check_numbers(x, "x"))
}

check_step_sizes <- function(step_size) {
  if (missing(step_size)) abort("`step_size` is missing: give the duration of a step.")
  as.vector(check_numbers(step_size, "step_size", positive = TRUE))
}

check_signs <- function(v) {
  if (any(abs(v) != 1)) abort("`v` must hold only 1 and -1, but holds ", v[abs(v) != 1][1], ".")
  v
}

# The number of pairs of a position and a velocity, where a single one of either is repeated.
paired_count <- function(positions, velocities) {
  if (positions != velocities && min(positions, velocities) > 1) {
    abort(
      "`x` holds ", count_of(positions, "position"), " and `v` ", format_count(velocities),
      " velocities. Give as many of each, or one of either."
    )
  }
  max(positions, velocities)
}
