# The `scales` of a multilevel regression: the logarithms of its auxiliary parameters, and then the
# parameters of each term's covariance, which src/models/glm/multilevel/covariance.h describes.

scale_variables <- function(model) {
  c(parameter_block(model, "auxiliary"), parameter_block(model, "covariances"))
}

# A piece for each term, of a vector that runs over the covariances of all.
by_term <- function(model, values) {
  lengths <- triangle_length(count_group_columns(model$groups))
  unname(split(values, rep(seq_along(lengths), lengths)))
}

triangle_size <- function(packed) round((sqrt(8 * length(packed) + 1) - 1) / 2)

unpack_lower <- function(packed) {
  matrix <- diag(triangle_size(packed))
  replace(matrix, lower.tri(matrix, diag = TRUE), packed)
}

unpack_symmetric <- function(packed) {
  lower <- unpack_lower(packed)
  lower + t(lower) * upper.tri(lower)
}

pack_lower <- function(matrix) matrix[lower.tri(matrix, diag = TRUE)]

# The parameters of each term as a lower triangle, with the unit put into the standard deviations.
term_parameters <- function(model, scales) {
  log_unit <- if (is_linear(model)) scales[1] else 0
  lapply(by_term(model, scales[seq_along(scales) > length(auxiliary_names(model))]), function(own) {
    unpack_lower(own) + diag(log_unit, triangle_size(own))
  })
}

# The lower triangular root of a covariance. This and the next take complex numbers too.
covariance_root <- function(parameters) {
  root <- 0 * parameters
  for (i in seq_len(nrow(root))) {
    partial <- parameters[i, seq_len(i - 1)]
    reach <- exp(parameters[i, i]) / cumprod(c(1, cosh(partial)))
    root[i, seq_len(i)] <- reach * c(tanh(partial), 1)
  }
  root
}

# The `variables` that users see, and the logarithm of the determinant of their derivative.
constrain_scales <- function(model, scales) {
  log_auxiliary <- scales[seq_along(auxiliary_names(model))]
  terms <- term_parameters(model, scales)
  covariances <- lapply(lapply(terms, covariance_root), function(root) pack_lower(root %*% t(root)))
  log_dets <- lapply(terms, function(parameters) {
    size <- nrow(parameters)
    powers <- (size + 1 - col(parameters)) * lower.tri(parameters)
    (size + 1) * sum(diag(parameters)) - sum(powers * log(cosh(parameters * (powers > 0))))
  })
  list(
    variables = c(exp(log_auxiliary), unlist(covariances)),
    log_det = sum(log_auxiliary, unlist(log_dets))
  )
}

# NULL outside the support.
unconstrain_scales <- function(model, variables) {
  auxiliary <- seq_along(variables) <= length(auxiliary_names(model))
  roots <- lapply(lapply(by_term(model, variables[!auxiliary]), unpack_symmetric), try_cholesky)
  if (any(variables[auxiliary] <= 0) || any(vapply(roots, is.null, NA))) {
    return(NULL)
  }
  unit <- if (is_linear(model)) variables[1] else 1
  parameters <- lapply(roots, function(root) {
    # The length of each row of the lower root, beyond each of its columns.
    beyond <- sqrt(t(root^2) %*% lower.tri(root))
    parameters <- asinh(t(root) / beyond)
    diag(parameters) <- log(sqrt(colSums(root^2)) / unit)
    pack_lower(parameters)
  })
  c(log(variables[auxiliary]), unlist(parameters))
}

# The precision of each term's effects, packed one after the other.
term_precisions <- function(model, scales) {
  unlist(lapply(term_parameters(model, scales), function(parameters) {
    pack_lower(self_product(solve_triangular(t(covariance_root(parameters)))))
  }))
}

# Effects that move the predictor by about half a unit, or less if their prior is narrower.
first_scales <- function(model) {
  parameters <- lapply(model$groups, function(term) {
    sds <- pmin.int(0.5 / sqrt(colMeans(term$values^2)), term$prior$scale * term$prior$shape)
    pack_lower(diag(log(sds), length(sds)))
  })
  c(null_model(model)[parameter_block(model, "auxiliary")], unlist(parameters))
}
