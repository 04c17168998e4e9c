# Multilevel regressions, and their posterior written without the package.

group_data <- function(family = gaussian(), rows = 45, levels = 7, crossed = 3, sd = 0.7) {
  data <- data.frame(
    x = stats::rnorm(rows, 1), z = stats::rnorm(rows), f = gl(3, 1, rows),
    g = sample(rep_len(seq_len(levels), rows)), h = sample(rep_len(seq_len(crossed), rows))
  )
  eta <- 0.3 * data$x + sd * stats::rnorm(levels)[data$g] + stats::rnorm(crossed, 0, 0.5)[data$h]
  record <- family_record(check_family(family))
  data$y <- as_response(record, draw_outcomes(record, eta))
  data
}

# The matrix that takes the coefficients and effects to the linear predictor, from their names.
design_by_names <- function(names, data) {
  columns <- cbind(1, data$x, data$z, outer(data$f, 1:3, "=="))
  colnames(columns) <- c("(Intercept)", "x", "z", "f1", "f2", "f3")
  vapply(names, function(name) {
    if (!startsWith(name, "b[")) {
      return(columns[, name])
    }
    parts <- strsplit(substring(name, 3, nchar(name) - 1), "[ :]")[[1]]
    factors <- parts[1 + seq_len(length(parts) %/% 2)]
    labels <- do.call(paste, data[factors])
    columns[, parts[1]] * (labels == paste(utils::tail(parts, length(factors)), collapse = " "))
  }, numeric(nrow(data)))
}

# Of a covariance matrix, in its entries on and below the diagonal.
covariance_log_prior <- function(covariance, prior, unit) {
  size <- nrow(covariance)
  parts <- diag(covariance) / (size * (unit * prior$scale)^2)
  total <- sqrt(sum(parts))
  stats::dgamma(total, prior$shape, log = TRUE) - (2 * size - 1) * log(total) -
    2 * size * log(unit) + (prior$concentration - 1) * sum(log(parts / total^2)) +
    (prior$regularization - 1) * log(det(stats::cov2cor(covariance))) -
    (size - 1) / 2 * sum(log(diag(covariance)))
}

# Under prior_normal(0, 1) for the slopes and for the intercept at centred predictors.
multilevel_log_density <- function(target, data, prior, weights = 1, offset = 0) {
  family <- family_record(target$model)
  own <- names(some_auxiliary(family))
  target$names <- plain_names(target$names)
  if (is.matrix(data$y)) data$y <- data$y[, 1] / rowSums(data$y)
  latent <- !startsWith(target$names, "Sigma") & !target$names %in% own
  y <- if (family$link == "identity") data$y[weights > 0]
  design <- design_by_names(target$names[latent], data)
  fixed <- !startsWith(colnames(design), "b[")
  function(point) {
    auxiliary <- as.list(stats::setNames(point, target$names)[own])
    eta <- drop(design %*% point[latent]) + offset
    rows <- reference_of(family)$log_lik(data$y, eta, auxiliary)
    coefficients <- point[which(fixed)]
    center <- sum(coefficients * colMeans(design[, fixed, drop = FALSE]))
    if (first_predictor(target)$intercept) coefficients[1] <- center
    sum <- sum(
      weights * rows, stats::dnorm(coefficients, log = TRUE), own_log_prior(auxiliary, y, center, 1)
    )
    unit <- if (family$least_squares) auxiliary$sigma else if (is.null(y)) 1 else stats::sd(y)
    if (family$has_known_sd) unit <- sqrt(unit^2 + example_known_sd^2)
    effects <- point[startsWith(target$names, "b[")]
    entries <- point[startsWith(target$names, "Sigma[")]
    for (term in effect_terms(target)) {
      size <- length(term$columns)
      own <- seq_len(size * (size + 1) / 2)
      covariance <- replace(diag(size), lower.tri(diag(size), diag = TRUE), entries[own])
      covariance <- covariance + t(covariance) * upper.tri(covariance)
      levels <- matrix(effects[seq_len(size * length(term$levels))], size)
      sum <- sum + covariance_log_prior(covariance, prior, unit) -
        (ncol(levels) * log(det(covariance)) + sum(levels * solve(covariance, levels))) / 2
      entries <- entries[-own]
      effects <- effects[-seq_along(levels)]
    }
    sum
  }
}

# At two `positions` of an engine with a map. `plain` is the same target without it.
expect_right_jacobian <- function(engine, positions, label,
                                  plain = open_engine(without_map(engine$target))) {
  levels <- apply(positions, 2, function(position) {
    moved <- function(step) {
      apply(position + diag(step, engine$dim), 2, plain_position, engine = engine)
    }
    log_det <- determinant((moved(1e-5) - moved(-1e-5)) / 2e-5)$modulus
    potential_at(plain, plain_position(engine, position)) - as.vector(log_det)
  })
  testthat::expect_equal(
    diff(potential_at(engine, positions)), diff(levels),
    tolerance = 1e-7, label = label
  )
}
