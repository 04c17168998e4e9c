# A dense metric, as a square matrix. Where it is inverted, its rows are brought to one scale first,
# so that units cannot make it look singular.

#' @export
metric_times.matrix <- function(metric, z) product(metric, z) # nolint

#' @export
metric_transposed_times.matrix <- function(metric, z) product(t(metric), z) # nolint

#' @export
metric_solve.matrix <- function(metric, x) { # nolint
  scales <- metric_scales(metric)
  solve_square(metric / scales, x / scales)
}

#' @export
metric_after.matrix <- function(metric, left) product(left, metric) # nolint

#' @export
metric_rescale.matrix <- function(metric, scales) metric * rep(scales, each = nrow(metric)) # nolint

#' @export
metric_scales.matrix <- function(metric) sqrt(rowSums(metric^2)) # nolint

#' @export
metric_diagonal.matrix <- function(metric) diag(metric) # nolint

#' @export
metric_log_det.matrix <- function(metric) { # nolint
  scales <- metric_scales(metric)
  sum(log(c(scales, abs(diag(householder_qr(metric / scales)$r)))))
}

#' @export
metric_is_on_axes.matrix <- function(metric) FALSE # nolint

#' @export
metric_matrix.matrix <- function(metric, dim) metric # nolint
