# A diagonal metric, as the vector of its standard deviations.

#' @export
metric_times.numeric <- function(metric, z) metric * z # nolint

#' @export
metric_transposed_times.numeric <- function(metric, z) metric * z # nolint

#' @export
metric_solve.numeric <- function(metric, x) x / metric # nolint

#' @export
metric_after.numeric <- function(metric, left) left * rep(metric, each = nrow(left)) # nolint

#' @export
metric_rescale.numeric <- function(metric, scales) metric * scales # nolint

#' @export
metric_scales.numeric <- function(metric) metric # nolint

#' @export
metric_diagonal.numeric <- function(metric) metric # nolint

#' @export
metric_log_det.numeric <- function(metric) sum(log(metric)) # nolint

#' @export
metric_is_on_axes.numeric <- function(metric) TRUE # nolint

#' @export
metric_matrix.numeric <- function(metric, dim) diag(metric, dim) # nolint
