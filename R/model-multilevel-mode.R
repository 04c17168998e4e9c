# The Gaussian stand-in for the effects and coefficients of a multilevel regression, given its
# scales.

# The `loss` of all rows, and each row's `slope` and `curvature` in its linear predictor.
row_derivatives <- function(model, eta, log_auxiliary) {
  data <- family_data(model)
  if (!is_linear(model)) {
    # The predictor holds any location.
    auxiliary <- c(if (has_cutpoints(model)) 0, log_auxiliary)
    spec <- c(kernel_parts(model), data["weights"])
    if (length(spec$predictors) == 1) {
      return(.Call(C_row_derivatives, spec, eta, auxiliary))
    }
    zeros <- spec$predictors[[2]]
    positive <- seq_along(auxiliary) <= length(positive_names(model))
    slopes <- auxiliary[!positive] / zeros$scale
    eta <- cbind(eta, zeros$design %*% slopes - sum(zeros$center * slopes))
    found <- .Call(C_row_derivatives, spec, eta, auxiliary[positive])
    return(list(loss = found$loss, slope = found$slope[, 1], curvature = found$curvature[, 1]))
  }
  curvature <- data$weights * exp(-2 * log_auxiliary)
  slope <- curvature * (eta - data$response)
  list(loss = sum(slope * (eta - data$response)) / 2, slope = slope, curvature = curvature)
}

# Their means over a normal predictor with the given `spread`. Where a level has few rows, its
# posterior is far from its parabola at the mode. The trapezoidal rule is accurate here once its
# nodes lie about a unit of the predictor apart.
mean_row_derivatives <- function(model, eta, spread, log_auxiliary) {
  widest <- if (is.null(spread)) 0 else stats::quantile(spread, 0.9, names = FALSE)
  if (widest < 0.2) {
    return(row_derivatives(model, eta, log_auxiliary))
  }
  half <- if (widest < 0.7) 1 else min(ceiling(2 * widest), 12)
  nodes <- (-half:half) * if (half == 1) sqrt(3) else 3 / half
  weights <- if (half == 1) c(1, 4, 1) else stats::dnorm(nodes)
  sums <- list(loss = 0, slope = 0, curvature = 0)
  for (k in seq_along(nodes)) {
    found <- row_derivatives(model, eta + nodes[k] * spread, log_auxiliary)
    sums <- Map(function(sum, values) sum + weights[k] / sum(weights) * values, sums, found)
  }
  sums
}

# Damped Newton steps from `reference$center`. Returns the reference with its new center, and there
# the `rows` derivatives, their Hessian `h` and negative gradient `slope` in x, and the `factor` and
# `schur` of sparse_cholesky(). NULL if that fails.
conditional_mode <- function(model, layout, reference, tolerance) {
  log_auxiliary <- reference$scales[seq_along(auxiliary_scales(model))]
  precisions <- c(term_precisions(model, reference$scales), reference$prior$precision)
  precision <- prior_precision(layout, precisions)
  prior_mean <- in_latent_order(layout, reference$prior$mean)
  evaluate <- function(x) {
    eta <- sparse_product(layout$design, x, transposed = TRUE) + (model$offset %||% 0)
    rows <- mean_row_derivatives(model, eta, reference$spread, log_auxiliary)
    pull <- symmetric_product(precision, x - prior_mean)
    potential <- rows$loss + sum(pull * (x - prior_mean)) / 2
    list(center = x, eta = eta, rows = rows, pull = pull, potential = potential)
  }
  at <- evaluate(reference$center)
  for (step in 1:100) {
    # One factorisation serves a Gaussian model, whose curvature is constant.
    if (step == 1 || !is_linear(model)) {
      h <- sparse_gram(layout$design, at$rows$curvature)
      parts <- sparse_cholesky(h, precision, layout$pattern, layout$segment)
      if (is.null(parts)) {
        return(NULL)
      }
    }
    slope <- -sparse_product(layout$design, at$rows$slope)
    scores <- sparse_solve(parts$factor, slope - at$pull)
    if (!isTRUE(sum(scores^2) > tolerance) || step == 100) break
    better <- descend(evaluate, at, sparse_solve(parts$factor, scores, transposed = TRUE))
    if (is.null(better)) break
    at <- better
  }
  found <- c(at[c("center", "eta", "rows")], list(h = h, slope = slope), parts)
  replace(reference, names(found), found)
}

descend <- function(evaluate, from, direction) {
  for (length in 2^-(0:40)) {
    at <- evaluate(from$center + length * direction)
    if (isTRUE(at$potential < from$potential)) {
      return(at)
    }
  }
}

# From values for the fixed columns, with 0 for the effects.
in_latent_order <- function(layout, values) {
  replace(numeric(length(layout$variables)), layout$fixed, values)[layout$variables]
}
