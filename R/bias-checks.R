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
