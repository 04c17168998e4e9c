# The modes of a one-dimensional target, highest first: their places `x`, `potential` and `scale`,
# and the `peaks` of the potential between them.
find_modes <- function(engine) {
  known <- target_trait(engine$target, "mode")
  if (is.null(known)) {
    return(search_modes(engine))
  }
  list(x = known[1], potential = 0, scale = known[2], peaks = numeric())
}

# A first scan covers every order of magnitude. Later ones look around the modes found so far, at
# their own scales, for neighbours that the first could not tell apart.
search_modes <- function(engine) {
  potential <- function(x) potential_along(engine, x)
  magnitudes <- c(10^seq(-10, 12, by = 0.05), seq(0.5, 200, by = 0.5))
  scan <- extend_scan(NULL, c(0, magnitudes, -magnitudes), potential)
  modes <- numeric()
  for (pass in 1:4) {
    dips <- scan_dips(scan)
    if (length(dips) == 0) refuse_modeless(engine, scan)
    fresh <- dips[!scan$x[dips] %in% modes]
    if (length(fresh) == 0) break
    bottoms <- vapply(fresh, function(k) zoom_in(potential, scan$x[k + -1:1]), 0)
    modes <- c(modes, bottoms)
    around <- lapply(utils::head(bottoms, 5), function(x) {
      x + mode_scale(x, engine) * sinh(seq(-10, 10, by = 0.025))
    })
    scan <- extend_scan(scan, c(bottoms, unlist(around)), potential)
  }
  dips <- scan_dips(scan)
  level <- scan$potential[dips[1]]
  if (min(scan$potential) < level - 1) refuse_modeless(engine, scan)
  dips <- dips[scan$potential[dips] < level + negligible_rise]
  in_order <- sort(dips)
  peaks <- vapply(seq_along(in_order)[-1], function(k) {
    between <- in_order[k - 1]:in_order[k]
    top <- between[which.max(scan$potential[between])]
    zoom_in(function(x) -potential(x), scan$x[top + -1:1])
  }, 0)
  list(
    x = scan$x[dips], potential = scan$potential[dips],
    scale = vapply(scan$x[dips], mode_scale, 0, engine), peaks = peaks
  )
}

# The width of a mode. A low bump on a broad hill shows its own only at short distances.
mode_scale <- function(x, engine) {
  broad <- axis_scales(engine, x)
  distances <- broad * 4^-(1:5)
  rises <- potential_along(engine, x + c(distances, -distances)) - potential_along(engine, x)
  bends <- rowSums(matrix(rises, ncol = 2))
  seen <- is.finite(bends) & bends > 1e-6
  min(broad, distances[seen] / sqrt(bends[seen]))
}

# Where the potential has risen by this much, the density is close to underflow.
negligible_rise <- 600

extend_scan <- function(scan, points, potential) {
  points <- setdiff(points, scan$x)
  x <- c(scan$x, points)
  list(x = sort(x), potential = c(scan$potential, potential(points))[order(x)])
}

# The local minima of a scan, lowest first. Of two with nothing but rounding error between them,
# only the lower counts.
scan_dips <- function(scan) {
  height <- scan$potential
  change <- diff(height)
  candidates <- which(c(NA, change) <= 0 & c(change, NA) > 0 & is.finite(height))
  dips <- utils::head(candidates, 1)
  for (k in candidates[-1]) {
    last <- dips[length(dips)]
    barrier <- max(height[last:k]) - max(height[c(last, k)])
    if (barrier > 1e-6 + 1e-12 * abs(height[k])) {
      dips <- c(dips, k)
    } else if (height[k] < height[last]) {
      dips[length(dips)] <- k
    }
  }
  utils::head(dips[order(height[dips])], 100)
}

# The minimum near the middle of three points. Unlike optimize(), this copes with infinite values,
# and does not lose digits far from 0.
zoom_in <- function(f, x) {
  for (round in 1:20) {
    points <- c(seq(x[1], x[2], length.out = 9), seq(x[2], x[3], length.out = 9)[-1])
    values <- f(points)
    best <- 1 + which.min(values[2:16])
    x <- points[best + -1:1]
    if (!isTRUE(max(values[best + -1:1]) - values[best] > 1e-13)) break
  }
  x[2]
}

refuse_modeless <- function(engine, scan) {
  if (any(is.finite(scan$potential))) {
    abort("The density has no highest point between -1e12 and 1e12. Is its integral finite?")
  }
  # If the user's function fails everywhere, its own error says more than ours.
  potential_at(engine, 0)
  abort(
    "The log density is not finite at any of the ", format_count(length(scan$x)), " points that ",
    "were tried. If it is the log of a density that underflows, compute it on the log scale."
  )
}

potential_along <- function(engine, x) probe_potential(engine, matrix(x, 1))
