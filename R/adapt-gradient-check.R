# A target's gradient beside central differences of its log density, in the user's variables.

difference_widths <- c(1e-4, 1e-3) # in scales; the first gives the value, and the second its error
difference_margin <- 10 # times that error, since it is itself a rough estimate
gradient_tolerance <- 1e-3 # relative; a gradient that is this close costs no rejections
# Each coordinate that is checked before a run costs about ten densities. So their number times the
# dimension has a limit, within a range.
gradient_check_work <- 2e7
checked_coordinates <- c(5, 1000)

compare_gradient <- function(engine, x, coordinates) {
  level <- -user_log_density(engine, x)
  gradient <- user_gradient(engine, x)[coordinates]
  along_axes <- function(which, distance) {
    vapply(seq_along(which), function(k) {
      index <- coordinates[which[k]]
      moved <- replace(x, index, x[index] + distance[k])
      -probe(function(point) user_log_density(engine, drop(point)), moved, 1)
    }, 0)
  }
  scale <- search_scales(along_axes, level, rep(1, length(coordinates)))
  slope <- function(width) {
    width <- (x[coordinates] + width) - x[coordinates]
    (along_axes(seq_along(width), -width) - along_axes(seq_along(width), width)) / (2 * width)
  }
  difference <- slope(difference_widths[1] * scale)
  # Two widths differ by about the error of the wider, whether from curvature or from rounding.
  tolerance <- difference_margin * abs(difference - slope(difference_widths[2] * scale)) +
    gradient_tolerance * abs(difference) + (1e-4 + 1e-11 * abs(level)) / scale
  excess <- ifelse(is.finite(gradient), abs(gradient - difference) / tolerance, Inf)
  excess[!is.finite(tolerance)] <- NA
  result <- data.frame(
    variable = point_names(engine$target)[coordinates], gradient, difference, ok = excess <= 1
  )
  if (any(excess > 1, na.rm = TRUE)) {
    error <- ifelse(is.finite(gradient), abs(gradient - difference) * scale, Inf)
    warn_of_gradient(result, which.max(ifelse(excess > 1, error, NA)))
  }
  result
}

warn_of_gradient <- function(result, worst) {
  reversed <- abs(result$gradient + result$difference) <= 0.01 * abs(result$difference)
  warn(
    "`gradient` disagrees with finite differences of `log_density` in ",
    count_of(sum(!result$ok, na.rm = TRUE), "coordinate"), ". The worst is `",
    result$variable[worst], "`: ", signif(result$gradient[worst], 4), " against ",
    signif(result$difference[worst], 4), ".",
    if (isTRUE(reversed[worst])) " Its sign is reversed: give the gradient of the log density."
  )
}

# A little off the start, which may be a point of symmetry or a kink.
check_gradient_near <- function(engine, start, scale, offset = 0.1) {
  most <- clamp(gradient_check_work %/% engine$dim, checked_coordinates[1], checked_coordinates[2])
  nearby <- start + offset * scale * stats::rnorm(engine$dim)
  if (!is.finite(probe_potential(engine, nearby))) nearby <- start
  compare_gradient(engine, nearby, sort(sample.int(engine$dim, min(engine$dim, most))))
}

user_log_density <- function(engine, x) {
  at <- sampler_coordinates(engine$target, x)
  if (is.null(at)) -Inf else at$log_jacobian - potential_at(engine, at$position)
}

user_gradient <- function(engine, x) {
  at <- sampler_coordinates(engine$target, x)
  if (is.null(at)) {
    return(rep(NaN, engine$dim))
  }
  scale <- if (!target_trait(engine$target, "has_gradient")) axis_scales(engine, at$position)
  at$pull_back(-gradient_at(engine, at$position, scale))
}
