# A low-rank metric: the diagonal matrix of its `scales`, plus `left` times the transpose of
# `right`.

new_low_rank <- function(scales, left, right) {
  structure(list(scales = scales, left = left, right = right), class = "pdmp_low_rank")
}

# A vector gives a vector, as it does with a diagonal metric.
low_rank_product <- function(scales, left, right, z) {
  scales * z + as.vector(product(left, product(t(right), z)))
}

#' @export
metric_times.pdmp_low_rank <- function(metric, z) { # nolint
  low_rank_product(metric$scales, metric$left, metric$right, z)
}

#' @export
metric_transposed_times.pdmp_low_rank <- function(metric, z) { # nolint
  low_rank_product(metric$scales, metric$right, metric$left, z)
}

# The small matrix of Woodbury's identity and of the determinant lemma.
capacitance <- function(metric) {
  diag(ncol(metric$left)) + product(t(metric$right), metric$left / metric$scales)
}

#' @export
metric_solve.pdmp_low_rank <- function(metric, x) { # nolint
  x <- x / metric$scales
  weights <- solve_square(capacitance(metric), product(t(metric$right), x))
  x - as.vector(product(metric$left / metric$scales, weights))
}

#' @export
metric_inverse.pdmp_low_rank <- function(metric) { # nolint
  left <- product(metric$left / metric$scales, solve_square(capacitance(metric)))
  new_low_rank(1 / metric$scales, -left, metric$right / metric$scales)
}

#' @export
metric_rescale.pdmp_low_rank <- function(metric, scales) { # nolint
  new_low_rank(metric$scales * scales, metric$left, metric$right * scales)
}

#' @export
metric_scales.pdmp_low_rank <- function(metric) { # nolint
  squares <- rowSums(product(metric$left, self_product(t(metric$right))) * metric$left)
  sqrt(metric$scales * (2 * metric_diagonal(metric) - metric$scales) + squares)
}

#' @export
metric_diagonal.pdmp_low_rank <- function(metric) { # nolint
  metric$scales + rowSums(metric$left * metric$right)
}

#' @export
metric_log_det.pdmp_low_rank <- function(metric) { # nolint
  sum(log(metric$scales)) + metric_log_det(capacitance(metric))
}

#' @export
metric_is_on_axes.pdmp_low_rank <- function(metric) FALSE # nolint
