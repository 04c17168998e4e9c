# Least squares needs only the cross-products of the rows, which a QR decomposition gives once. The
# sampler then moves in the coefficients as standardised given sigma, which removes the funnel when
# columns outnumber rows (src/models/regression/linear/linear.h). Walls, atoms and a horseshoe need
# the coefficients themselves, and get the centred plan (src/models/regression/columns.c).

centered_linear_plan <- function(triangle) list(kind = "centered_linear", triangle = triangle)

check_reduced_size <- function(model) {
  size <- core_size(length(model$response), length(model$predictors[[1]]$names))
  check_square_size(size, "This Gaussian regression", "Use fewer columns")
}

linear_plan <- function(model, triangle) {
  first <- model$predictors[[1]]
  count <- length(first$names)
  normal <- all(first$prior$df == Inf)
  # The normal approximation of a Student t prior starts wide, and then follows the mode.
  precision <- first$prior$precision * ifelse(first$prior$df == Inf, 1, 0.01)
  plan <- list(kind = "linear", independent = normal)
  for (round in seq_len(if (normal) 1 else 6)) {
    plan$reduced <- reduce_regression(triangle, first$prior$mean, precision, auxiliary_unit(model))
    engine <- open_engine(regression_target(model, plan))
    plan$log_sigma <- likeliest_log_sigma(engine, plan$reduced$unit)
    mode <- constrain_at(engine, c(numeric(count), plan$log_sigma))[seq_len(count)]
    precision <- local_precision(first$prior, drop(to_standard(first, mode)))
  }
  conflict <- if (!is_prior_only(model)) far_from_response(model, exp(plan$log_sigma))
  if (!is.null(conflict)) warn(conflict)
  plan
}

# Under normal priors, the potential at z = 0 is that of the marginal posterior of log(sigma).
likeliest_log_sigma <- function(engine, unit) {
  grid <- log(unit) + -40:40
  points <- rbind(matrix(0, engine$dim - 1, length(grid)), grid)
  best <- grid[which.min(probe_potential(engine, points))]
  bounded <- function(step) {
    min(potential_at(engine, c(numeric(engine$dim - 1), best + step)), 1e300, na.rm = TRUE)
  }
  best + stats::optimize(bounded, c(-1, 1), tol = 1e-5)$minimum
}

# What C reads of every plan for least squares.
least_squares_parts <- function(model) {
  prior <- model$auxiliary_priors[[1]]
  c(model$predictors[[1]][c("center", "scale", "prior")], list(
    total_weight = as.double(likelihood_count(model)), sigma_rate = prior$rate,
    sigma_student = prior$student
  ))
}

#' @export
live_parts.pdmp_target_linear <- function(target) c(least_squares_parts(target$model), target$plan) # nolint

#' @export
live_parts.pdmp_target_centered_linear <- live_parts.pdmp_target_linear # nolint

#' @export
plan_subsampling.pdmp_target_linear <- function(target) { # nolint
  warn(
    "Subsampling does not pay in a Gaussian regression, whose steps already cost the same for any ",
    "number of rows. The run uses them all, but with no Metropolis filter. Leave `subsample` out."
  )
  NULL
}

#' @export
plan_subsampling.pdmp_target_centered_linear <- plan_subsampling.pdmp_target_linear # nolint

#' @export
target_traits.pdmp_target_linear <- function(target) { # nolint
  with_traits(NextMethod(), independent = target$plan$independent)
}

#' @export
own_starts.pdmp_target_linear <- function(target, engine, chains) { # nolint
  matrix(c(numeric(target$dim - 1), target$plan$log_sigma), target$dim, chains)
}

#' @export
approximate_target.pdmp_target_linear <- function(target, engine, starts, dense) { # nolint
  centers <- own_starts(target, engine, ncol(starts))
  scales <- c(rep(1, target$dim - 1), 1 / sqrt(2 * likelihood_count(target$model) + 1))
  list(centers = centers, metric = axis_scales(engine, centers[, 1], scales))
}

# The law of c given sigma, and the rates at which log(sigma) moves its mean and log(sd).
conditional_law <- function(reduced, sigma) {
  precision <- (reduced$unit / sigma)^2
  variance <- 1 / (precision * reduced$singular^2 + reduced$stiffness)
  mean <- variance * reduced$singular * reduced$residual * (precision - 1)
  gain <- precision * reduced$singular * variance
  list(
    mean = mean, sd = sqrt(variance), share = gain * reduced$singular,
    motion = 2 * gain * (reduced$singular * mean - reduced$residual)
  )
}

#' @export
sampler_coordinates.pdmp_target_linear <- function(target, x) { # nolint
  last <- target$dim
  sigma <- x[last]
  if (sigma <= 0) {
    return(NULL)
  }
  first <- target$model$predictors[[1]]
  reduced <- target$plan$reduced
  law <- conditional_law(reduced, sigma)
  rotated <- drop(basis_solve(reduced, to_standard(first, x[-last]) - reduced$origin))
  z <- (rotated - law$mean) / law$sd
  pull_back <- function(gradient) {
    slope <- gradient[-last] / law$sd
    along_sigma <- gradient[last] - sum(slope * (law$motion + law$share * law$sd * z) + law$share)
    standard <- basis_transposed_solve(reduced, slope)
    c(gradient_from_standard(first, standard), (along_sigma - 1) / sigma)
  }
  list(
    position = c(z, log(sigma)), log_jacobian = -sum(log(law$sd)) - log(sigma),
    pull_back = pull_back
  )
}

#' @export
omitted_log_jacobian.pdmp_target_linear <- function(target) { # nolint
  reduced <- target$plan$reduced
  metric_log_det(reduced$basis) + sum(log(reduced$rotation$scale %||% 1))
}

# The map between the coordinates is not linear, so its derivative at the mode serves.
#' @export
sampler_metric.pdmp_target_linear <- function(target, metric) { # nolint
  last <- target$dim
  metric <- as_dense_metric(metric, last)
  law <- conditional_law(target$plan$reduced, exp(target$plan$log_sigma))
  standard <- to_standard(target$model$predictors[[1]], metric[-last, , drop = FALSE])
  rotated <- basis_solve(target$plan$reduced, standard)
  rbind((rotated - outer(law$motion, metric[last, ])) / law$sd, metric[last, ])
}
