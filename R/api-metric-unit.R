# The unit metric, which is NULL. C skips its products.

#' @export
metric_times.NULL <- function(metric, z) z # nolint

#' @export
metric_transposed_times.NULL <- function(metric, z) z # nolint

#' @export
metric_solve.NULL <- function(metric, x) x # nolint

#' @export
metric_after.NULL <- function(metric, left) left # nolint

#' @export
metric_rescale.NULL <- function(metric, scales) scales # nolint

#' @export
metric_scales.NULL <- function(metric) 1 # nolint

#' @export
metric_diagonal.NULL <- function(metric) 1 # nolint

#' @export
metric_log_det.NULL <- function(metric) 0 # nolint

#' @export
metric_is_on_axes.NULL <- function(metric) TRUE # nolint

#' @export
metric_matrix.NULL <- function(metric, dim) diag(dim) # nolint
