# The stationary density of a scheme in one dimension is pi (1 - h^2 f2), up to order h^4. Every f2
# is made of four terms, and of their means under the target:
#   potential        psi, counted from the highest mode
#   slope            psi'
#   curvature        psi''
#   slope_integral   J, the integral of psi' |psi'| from the highest mode
# A target may give these in closed form. Otherwise they come from differences and quadrature.

# Schemes that reduce to DBD differ only in what a refreshment between the two drifts adds. These
# are the weights of its rate, and of the square of that.
refreshment_weights <- list(
  RDBDR = c(0, 0), DBRBD = c(1 / 8, 0), DRBRD = c(1 / 4, 1 / 8), DBD = c(1 / 6, 1 / 12)
)

# A velocity of 0 stands for the mean over both.
expansion_f2 <- function(expansion, x, v = 0) {
  mean <- expansion$means
  refreshes <- refreshes_inside(expansion$scheme)
  here <- terms_at(expansion, x, refreshes)
  if (expansion$scheme == "BDRDB") {
    share_downhill <- (v == 0) / 2 + (v * here$slope < 0)
    return(mean$curvature / 24 + here$curvature / 12 - share_downhill * here$slope^2 / 4)
  }
  weights <- refreshment_weights[[expansion$scheme]] * expansion$refresh_rate^(1:2)
  gap <- function(name) mean[[name]] - here[[name]]
  gap("curvature") / 24 +
    if (refreshes) weights[1] * gap("slope_integral") + weights[2] * gap("potential") else 0
}

refreshes_inside <- function(known) any(unlist(refreshment_weights[known]) > 0)

# They are NaN outside the support. J costs a quadrature, so it must be asked for.
terms_at <- function(line, x, with_integral) {
  if (!is.null(line$form)) {
    return(stretch_terms(line$form$at((x - line$modes[1]) / line$scales[1]), line$scales[1]))
  }
  potential <- potential_at(line, x) - line$level
  inside <- is.finite(potential)
  derivatives <- line_derivatives(line, x[inside])
  found <- list(
    potential = potential[inside], slope = derivatives[1, ], curvature = derivatives[2, ],
    slope_integral = if (with_integral) slope_integral(line, x[inside]) else NaN
  )
  lapply(found, function(values) replace(NaN * x, inside, values))
}

# The terms of the same target, stretched by `scale`.
stretch_terms <- function(terms, scale) {
  powers <- c(potential = 0, slope = 1, curvature = 2, slope_integral = 1)
  Map(`/`, terms, scale^powers[names(terms)])
}

integrate_slope <- function(line, from, to) {
  signed_square <- function(x) {
    slope <- line_slope(line, x)
    slope * abs(slope)
  }
  part <- function(k) quadrature(signed_square, from[k], to[k], 1e-10 / line$scales[1])[1]
  vapply(seq_along(from), part, 0)
}

# J at the breaks, of which the highest mode is one. It is NaN beyond a slope that is not finite.
tabulate_slope_integrals <- function(line) {
  parts <- integrate_slope(line, utils::head(line$breaks, -1), line$breaks[-1])
  is_left <- line$breaks[-1] <= line$modes[1]
  c(-rev(cumsum(rev(parts[is_left]))), 0, cumsum(parts[!is_left]))
}

# J anywhere, from the last break on the way from the highest mode.
slope_integral <- function(line, x) {
  k <- pmax.int(findInterval(x, line$breaks), 1)
  k <- k + (line$breaks[k] < x & x < line$modes[1])
  line$slope_integrals[k] + integrate_slope(line, line$breaks[k], x)
}

# Adds the target's `mass`, and the `means` of the terms. Those that only refreshment needs are the
# dearest, and may diverge where the rest is finite.
measure_line <- function(line, with_refreshment) {
  form <- target_trait(line$target, "closed_form")
  if (!is.null(form)) {
    scale <- line$scales[1]
    means <- stretch_terms(form$means, scale)
    return(c(line, list(form = form, mass = form$mass * scale, means = means)))
  }
  line$mass <- line_mean(line, function(x) 1, "the target's total mass")
  line$means <- list(curvature = mean_curvature(line))
  if (with_refreshment) {
    line$slope_integrals <- tabulate_slope_integrals(line)
    line$means <- c(line$means,
      potential = line_mean(line, \(x) potential_at(line, x) - line$level, "the mean log density"),
      slope_integral = line_mean(line, \(x) slope_integral(line, x), "the bias of refreshment")
    )
  }
  line
}

# By parts, E psi'' = E psi'^2, which needs no second differences. A wrong gradient or a jump in the
# density breaks that identity. A kink breaks it too, or else makes the differences depend on their
# width.
mean_curvature <- function(line) {
  by_parts <- line_mean(line, \(x) line_slope(line, x)^2, "the mean curvature of the log density")
  curvature <- function(x, coarseness = 1) line_derivatives(line, x, coarseness)[2, ]
  # Three digits settle both questions, and a large size spares the work for more.
  share <- function(f) try_line_mean(line, f, 1e4 * by_parts)$value / by_parts
  roughness <- share(function(x) abs(curvature(x, 2) - curvature(x)))
  if (!isTRUE(abs(share(curvature) - 1) < 1e-3 && roughness < 1e-2)) {
    abort(
      "The expansion needs a smooth log density with the right gradient. This target has a kink, ",
      "a jump or a wrong gradient: see check_gradient()."
    )
  }
  by_parts
}

# These two are the factors of step_size^2. f2 is a difference of terms of the size of the mean
# curvature, and is known no better than they.
tv_constant <- function(expansion) {
  distance <- function(x) abs(expansion_f2(expansion, x)) / 2
  line_mean(expansion, distance, "the total variation distance", expansion$means$curvature / 2)
}

bias_constant <- function(expansion, f, name) {
  size <- expansion$means$curvature * rough_size(expansion, f)
  -line_mean(expansion, function(x) f(x) * expansion_f2(expansion, x), name, size)
}
