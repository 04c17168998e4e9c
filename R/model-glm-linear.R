# Gaussian regression. src/models/regression/linear/linear.h explains the coordinates.
new_linear_target <- function(model, centered) {
  count <- length(model$scale)
  centered <- centered || any(is.finite(unlist(model$bounds)))
  if (!centered) {
    size <- core_size(length(model$response), count)
    check_square_size(size, "This Gaussian regression", "Use fewer columns")
  }
  triangle <- compress_rows(model)
  check_flat_columns(model, function(columns) self_product(t(triangle[, columns, drop = FALSE])))
  total_weight <- as.double(likelihood_count(model))
  check_residual(model, triangle, total_weight)
  normal <- all(model$prior$df == Inf)
  sigma_prior <- model$auxiliary_priors[[1]]
  target <- new_regression("linear", model,
    total_weight = total_weight, sigma_rate = sigma_prior$rate,
    sigma_student = sigma_prior$student, independent = normal
  )
  if (centered) {
    return(center_linear_target(target, triangle))
  }
  # A Student t prior's stand-in starts wide, and then follows the mode.
  precision <- model$prior$precision * ifelse(model$prior$df == Inf, 1, 0.01)
  for (round in seq_len(if (normal) 1 else 6)) {
    target$reduced <- reduce_regression(triangle, model$prior$mean, precision, model$unit)
    engine <- open_engine(target)
    target$log_sigma <- likeliest_log_sigma(engine)
    mode <- constrain_at(engine, c(numeric(count), target$log_sigma))[seq_len(count)]
    precision <- local_precision(model$prior, drop(to_standard(model, mode)))
  }
  conflict <- if (!is_prior_only(model)) far_from_response(target, exp(target$log_sigma))
  if (!is.null(conflict)) warn(conflict)
  target
}

# Under normal priors, the potential at z = 0 is that of the marginal posterior of log(sigma).
likeliest_log_sigma <- function(engine) {
  grid <- log(engine$target$reduced$unit) + -40:40
  points <- rbind(matrix(0, engine$dim - 1, length(grid)), grid)
  best <- grid[which.min(probe_potential(engine, points))]
  bounded <- function(step) {
    min(potential_at(engine, c(numeric(engine$dim - 1), best + step)), 1e300, na.rm = TRUE)
  }
  best + stats::optimize(bounded, c(-1, 1), tol = 1e-5)$minimum
}

#' @export
own_starts.pdmp_target_linear <- function(target, engine, chains) { # nolint
  matrix(c(numeric(target$dim - 1), target$log_sigma), target$dim, chains)
}

#' @export
approximate_target.pdmp_target_linear <- function(target, engine, starts, dense) { # nolint
  centers <- own_starts(target, engine, ncol(starts))
  scales <- c(rep(1, target$dim - 1), 1 / sqrt(2 * target$total_weight + 1))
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
  reduced <- target$reduced
  law <- conditional_law(reduced, sigma)
  rotated <- drop(basis_solve(reduced, to_standard(target, x[-last]) - reduced$origin))
  z <- (rotated - law$mean) / law$sd
  pull_back <- function(gradient) {
    slope <- gradient[-last] / law$sd
    along_sigma <- gradient[last] - sum(slope * (law$motion + law$share * law$sd * z) + law$share)
    standard <- basis_transposed_solve(reduced, slope)
    c(gradient_from_standard(target, standard), (along_sigma - 1) / sigma)
  }
  list(
    position = c(z, log(sigma)), log_jacobian = -sum(log(law$sd)) - log(sigma),
    pull_back = pull_back
  )
}

# The map between the coordinates is not linear, so its derivative at the mode stands in.
#' @export
sampler_metric.pdmp_target_linear <- function(target, metric) { # nolint
  last <- target$dim
  metric <- as_dense_metric(metric, last)
  law <- conditional_law(target$reduced, exp(target$log_sigma))
  rotated <- basis_solve(target$reduced, to_standard(target, metric[-last, , drop = FALSE]))
  rbind((rotated - outer(law$motion, metric[last, ])) / law$sd, metric[last, ])
}
