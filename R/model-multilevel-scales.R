# The `scales` of a multilevel regression: the coordinates of its auxiliary parameters, and then the
# parameters of each term's covariance, which src/models/glm/multilevel/covariance.h describes. The
# first coordinate of cutpoints is no scale but their location, which serves as an intercept.

location_variable <- function(model) if (has_cutpoints(model)) vector_variables(model)[1]

auxiliary_scales <- function(model) {
  setdiff(parameter_block(model, "auxiliary"), location_variable(model))
}

scale_variables <- function(model) c(auxiliary_scales(model), parameter_block(model, "covariances"))

# For each term, the logarithm of the unit of its standard deviations.
log_units <- function(model, scales) {
  (is_linear(model) & !are_smooths(model$groups)) * scales[1]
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
  parameters <- by_term(model, scales[seq_along(scales) > length(auxiliary_scales(model))])
  Map(function(own, log_unit) {
    unpack_lower(own) + diag(log_unit, triangle_size(own))
  }, parameters, log_units(model, scales))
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

# The `variables`, which have the covariances in place of their parameters, and the logarithm of the
# determinant of their derivative.
constrain_scales <- function(model, scales) {
  terms <- term_parameters(model, scales)
  covariances <- lapply(lapply(terms, covariance_root), function(root) pack_lower(root %*% t(root)))
  log_dets <- lapply(terms, function(parameters) {
    size <- nrow(parameters)
    powers <- (size + 1 - col(parameters)) * lower.tri(parameters)
    (size + 1) * sum(diag(parameters)) - sum(powers * log(cosh(parameters * (powers > 0))))
  })
  list(
    variables = c(scales[seq_along(auxiliary_scales(model))], unlist(covariances)),
    log_det = sum(unlist(log_dets))
  )
}

# NULL outside the support.
unconstrain_scales <- function(model, variables) {
  auxiliary <- seq_along(variables) <= length(auxiliary_scales(model))
  roots <- lapply(lapply(by_term(model, variables[!auxiliary]), unpack_symmetric), try_cholesky)
  if (any(vapply(roots, is.null, NA))) {
    return(NULL)
  }
  parameters <- Map(function(root, log_unit) {
    # The length of each row of the lower root, beyond each of its columns.
    beyond <- sqrt(t(root^2) %*% lower.tri(root))
    parameters <- asinh(t(root) / beyond)
    diag(parameters) <- log(colSums(root^2)) / 2 - log_unit
    pack_lower(parameters)
  }, roots, log_units(model, variables))
  c(variables[auxiliary], unlist(parameters))
}

# The precision of each term's effects, packed one after the other.
term_precisions <- function(model, scales) {
  unlist(lapply(term_parameters(model, scales), function(parameters) {
    pack_lower(self_product(solve_triangular(t(covariance_root(parameters)))))
  }))
}

# Effects that move the predictor by about half a unit, or less if their prior is narrower. Under an
# identity link that is the errors' unit, since one outlier can set the unit of the priors.
first_scales <- function(model) {
  auxiliary <- null_model(model)[auxiliary_scales(model)]
  parameters <- lapply(model$groups, function(term) {
    sizes <- if (is_smooth_term(term)) 0.5 else sqrt(colMeans(term$values^2))
    unit <- if (is_in_response_units(model, term)) exp(auxiliary[1]) / sigma_factor(model) else 1
    sds <- pmin.int(0.5 * unit / sizes, term$prior$scale * term$prior$shape)
    pack_lower(diag(log(sds), length(sds)))
  })
  c(auxiliary, unlist(parameters))
}
