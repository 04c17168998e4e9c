# The mean and covariance of a Gaussian between walls, by expectation propagation, and the metric
# that they give. A barrier feels every wall, however far from the mass. Many walls together then
# make a target seem far narrower than it is.
#
# Walls bound linear forms of the position: a coordinate, or its product with a normal. Each form
# has a Gaussian `factor` in place of its walls, with a `precision` and a `shift`, which is the
# precision times the mean. That is changed until putting the walls back leaves the form's mean and
# variance as they are.

most_propagations <- 60
propagation_damping <- 0.6 # all factors change at once, and those of like walls would overshoot
propagation_tolerance <- 0.02 # in standard deviations
wide_variance <- 2 # of a principal axis of the correlations; such axes get a closer look,
most_wide_axes <- 5 # but only so many
negligible_slowdown <- 0.01 # which is not worth a dense metric's products

# A result of approximate_in_region(), or NULL if the iteration does not settle.
approximate_truncated <- function(mean, precision, region, chains) {
  forms <- bounded_forms(region, mean)
  fitted <- propagate(precision, forms)
  if (is.null(fitted) || !is_inside(region, mean + fitted$offset)) {
    return(NULL)
  }
  centers <- matrix(mean + fitted$offset, length(mean), chains)
  list(centers = centers, metric = truncated_metric(fitted, forms), is_final = TRUE)
}

# A result of times_factors(), with the `factor` and the `hits` of all walls in the time in which
# each form moves by its standard deviation.
propagate <- function(precision, forms) {
  if (!is.matrix(precision)) precision <- diag(precision, length(precision))
  factor <- list(precision = numeric(length(forms$lower)), shift = numeric(length(forms$lower)))
  for (round in seq_len(most_propagations)) {
    fitted <- times_factors(precision, forms, factor)
    if (is.null(fitted)) break
    # Between close walls, rounding takes all that the other factors leave. It is not needed there.
    others <- pmax.int(1 / fitted$variances - factor$precision, 1e-12 / fitted$variances)
    shift <- fitted$means / fitted$variances - factor$shift
    cut <- cut_normal_moments(shift / others, others^-0.5, forms$lower, forms$upper)
    gaps <- c((cut$mean - fitted$means) / sqrt(cut$variance), log(cut$variance / fitted$variances))
    if (!all(is.finite(gaps))) break
    if (max(abs(gaps)) < propagation_tolerance) {
      return(c(fitted, list(factor = factor, hits = sum(cut$hits))))
    }
    wanted <- list(1 / cut$variance - others, cut$mean / cut$variance - shift)
    factor <- Map(\(old, new) old + propagation_damping * (new - old), factor, wanted)
  }
  NULL
}

# The coordinates with walls, which are the `axes`, and then the `normals`. Their `lower` and
# `upper` bounds are measured from the `center`.
bounded_forms <- function(region, center) {
  axes <- which(is.finite(region$lower) | is.finite(region$upper))
  slack <- drop(slanted_slack(region, center))
  list(
    axes = axes, normals = region$normals,
    lower = c((region$lower - center)[axes], rep(-Inf, length(slack))),
    upper = c((region$upper - center)[axes], slack)
  )
}

# The product of a centred Gaussian with the factors: its `covariance` and its mean, the `offset`,
# and the `means` and `variances` of the forms. NULL if rounding leaves no such Gaussian.
times_factors <- function(precision, forms, factor) {
  axes <- forms$axes
  normals <- forms$normals
  diag(precision)[axes] <- diag(precision)[axes] + factor$precision[seq_along(axes)]
  shift <- replace(numeric(nrow(precision)), axes, factor$shift[seq_along(axes)])
  if (!is.null(normals)) {
    slanted <- length(axes) + seq_len(ncol(normals))
    precision <- precision + product(normals, t(normals) * factor$precision[slanted])
    shift <- shift + drop(product(normals, factor$shift[slanted]))
  }
  root <- try_cholesky(precision)
  if (is.null(root)) {
    return(NULL)
  }
  covariance <- self_product(solve_triangular(root))
  offset <- drop(product(covariance, shift))
  variances <- diag(covariance)[axes]
  if (!is.null(normals)) variances <- c(variances, colSums(normals * product(covariance, normals)))
  if (isTRUE(all(variances > 0))) {
    means <- form_values(forms, offset)
    list(covariance = covariance, offset = offset, means = means, variances = variances)
  }
}

form_values <- function(forms, x) {
  c(x[forms$axes], if (!is.null(forms$normals)) product(t(forms$normals), x))
}

# The `mean`, `variance` and `hits` of normal variables between walls. The closed forms lose all
# their digits in a far tail or a narrow interval. So these are sums over some `points`, which span
# the part where the log density is within `depth` of its peak.
cut_normal_moments <- function(mean, sd, lower, upper, points = 48, depth = 15) {
  peak <- clamp(mean, lower, upper)
  slope <- (peak - mean) / sd
  reach <- 2 * depth / (sqrt(slope^2 + 2 * depth) + abs(slope))
  from <- pmax.int((lower - peak) / sd, -reach)
  width <- pmin.int((upper - peak) / sd, reach) - from
  z <- from + outer(width, (seq_len(points) - 0.5) / points)
  weights <- exp(-z * (slope + z / 2))
  weights <- weights / rowSums(weights)
  center <- rowSums(weights * z)
  variance <- rowSums(weights * (z - center)^2)
  at_walls <- (weights[, 1] + weights[, points]) * points / width
  list(mean = peak + sd * center, variance = sd^2 * variance, hits = at_walls * sqrt(variance) / 2)
}

truncated_metric <- function(fitted, forms) {
  scales <- sqrt(diag(fitted$covariance))
  axes <- singular_parts(fitted$covariance / tcrossprod(scales))
  variances <- pmax.int(axes$d, 1e-14 * max(axes$d))
  for (k in utils::head(order(-variances), min(sum(variances > wide_variance), most_wide_axes))) {
    axis <- scales * axes$v[, k] * sqrt(variances[k])
    variances[k] <- variances[k] * variance_along(axis, fitted, forms)
  }
  moment <- function(power) drop(axes$v^2 %*% variances^power)
  # A variable's autocorrelation time under a diagonal metric, over that under a dense one.
  slowdown <- max(moment(2) / moment(1) * moment(-1))
  # Under a diagonal metric a box's walls cost the step little (src/core/moves/bounce.c). Under
  # a dense one each hit is an error for the filter to reject.
  gain <- if (is.null(forms$normals)) sqrt(1 + fitted$hits) else 1
  if (slowdown < gain + negligible_slowdown) {
    return(scales * (moment(1) / moment(-1))^0.25)
  }
  scales * self_product(axes$v * rep(variances^0.25, each = length(scales)))
}

# Walls that close in together along a wide axis each count in full, so the fit is too narrow there.
# This is the variance of t in the position t `axis`, which is 1 in the fit. It puts all walls back,
# and takes their forms to be independent given t (Cseke and Heskes, JMLR 12, 2011).
variance_along <- function(axis, fitted, forms) {
  sd <- sqrt(fitted$variances)
  grid <- seq(-4, 4, by = 0.125)
  t <- sinh(grid)
  # From here on, each form is standardised.
  slope <- clamp(form_values(forms, axis) / sd, -0.999, 0.999)
  rest <- 1 - slope^2
  precision <- 1 / rest - fitted$factor$precision * sd^2
  # A form that its walls hold fast has no part in this.
  free <- precision > 1e-6
  precision[!free] <- 1
  given <- outer(slope, t)
  mean <- (given / rest - (fitted$factor$shift - fitted$factor$precision * fitted$means) * sd) /
    precision
  end <- function(bound) ((bound - fitted$means) / sd - mean) * sqrt(precision)
  gains <- (precision * mean^2 - given^2 / rest) / 2 +
    log_normal_mass(end(forms$lower), end(forms$upper))
  log_weights <- colSums(gains[free, , drop = FALSE]) - t^2 / 2 + log(cosh(grid))
  weights <- proportions(exp(log_weights - max(log_weights)))
  max(sum(weights * (t - sum(weights * t))^2), 1, na.rm = TRUE)
}

# Of a standard normal between `from` and `to`, by the tail that keeps its digits.
log_normal_mass <- function(from, to) {
  near <- stats::pnorm(pmin.int(to, -from), log.p = TRUE)
  near + log1p(-exp(stats::pnorm(pmin.int(from, -to), log.p = TRUE) - near))
}
