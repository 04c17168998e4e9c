# The whole densities of the priors in R/prior-values.R, and their masses between bounds.

# Of standardised coefficients. A flat prior has the density 1.
whole_coefficient_prior <- function(prior, x) {
  at_mean <- log(standard_density(0, prior$df)) + log(prior$precision) / 2
  log_coefficient_prior(prior, x) + replace(at_mean, prior$precision == 0, 0)
}

standard_density <- function(x, df) {
  ifelse(df == laplace_df, exp(-abs(x)) / 2, stats::dt(x, replace(df, df == laplace_df, 1)))
}

# Of the lower tail.
standard_log_tail <- function(x, df) {
  student <- stats::pt(x, replace(df, df == laplace_df, 1), log.p = TRUE)
  laplace <- ifelse(x < 0, x - log(2), log1p(-exp(-abs(x)) / 2))
  ifelse(rep_len(df == laplace_df, length(student)), laplace, student)
}

# Each interval is mirrored into the lower tail, where small chances are precise.
coefficient_log_mass <- function(prior, lower, upper) {
  ends <- lapply(list(lower, upper), function(end) (end - prior$mean) * sqrt(prior$precision))
  high <- standard_log_tail(pmin.int(ends[[2]], -ends[[1]]), prior$df)
  low <- standard_log_tail(pmin.int(ends[[1]], -ends[[2]]), prior$df)
  ifelse(prior$precision == 0, log(upper - lower), high + log(-expm1(low - high)))
}

# That independent values come in rising order. Each in turn is integrated out, on a grid that has
# many quantiles of each prior.
log_chance_of_order <- function(prior, points = 4000) {
  count <- length(prior$mean)
  if (all(lengths(lapply(prior, unique)) == 1)) {
    return(-lfactorial(count))
  }
  spread <- sinh(seq(-12, 12, length.out = points)) / 4
  grid <- sort(c(-Inf, outer(spread, prior$precision^-0.5) + rep(prior$mean, each = points), Inf))
  below <- rep(1, length(grid))
  log_chance <- 0
  for (k in seq_len(count)) {
    own <- lapply(prior, function(values) rep(values[k], length(grid) - 1))
    masses <- exp(coefficient_log_mass(own, grid[-length(grid)], grid[-1]))
    heights <- (below[-1] + below[-length(grid)]) / 2
    below <- c(0, cumsum(replace(masses, is.na(masses), 0) * heights))
    log_chance <- log_chance + log(below[length(grid)])
    below <- below / below[length(grid)]
  }
  log_chance
}

# An auxiliary parameter's prior is a Gamma density, or a Student t one that is cut off at 0.
auxiliary_student <- function(prior) {
  stats::setNames(as.list(prior$student), c("mean", "precision", "df"))
}

whole_auxiliary_prior <- function(prior, x) {
  if (is.null(prior$student)) {
    return(stats::dgamma(x, prior$shape, prior$rate, log = TRUE))
  }
  student <- auxiliary_student(prior)
  whole_coefficient_prior(student, x) - coefficient_log_mass(student, 0, Inf)
}

auxiliary_log_mass <- function(prior, lower, upper) {
  lower <- max(lower, 0)
  if (!is.null(prior$student)) {
    student <- auxiliary_student(prior)
    return(coefficient_log_mass(student, lower, upper) - coefficient_log_mass(student, 0, Inf))
  }
  tails <- stats::pgamma(c(lower, upper), prior$shape, prior$rate, lower.tail = FALSE, log.p = TRUE)
  tails[1] + log(-expm1(tails[2] - tails[1]))
}

# Of the `global`, `slab` and `local` scales, and of the standardised `slopes` given them. `prior`
# is a value of read_horseshoe().
whole_horseshoe_prior <- function(prior, global, slab, local, slopes, sigma) {
  half_t <- function(x, df, scale) log(2 / scale) + stats::dt(x / scale, df, log = TRUE)
  half <- prior$slab_df / 2
  precision <- (prior$slab_scale / slab)^2
  sds <- (prior$precision * (precision + (prior$slab_scale / global / local)^2))^-0.5
  sum(
    half_t(global, prior$global_df, prior$slab_scale * prior$relative_scale * sigma),
    stats::dgamma(precision, half, half, log = TRUE) + log(2 * precision / slab),
    half_t(local, prior$df, 1), stats::dnorm(slopes, 0, sds, log = TRUE)
  )
}
