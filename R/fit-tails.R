# A chain crosses a heavy tail in a few long excursions. The centre may then mix well while the
# mean, the standard deviation and the outer quantiles rest on those few.

tail_problem <- function(fit) {
  traits <- target_traits(fit$target)
  count <- nrow(fit$draws) * ncol(fit$draws)
  if (!(traits$black_box || traits$plain) || count < 2000 || length(fit$draws) > 2e7) {
    return(NULL)
  }
  for (k in seq_along(fit$keep$names)) {
    values <- matrix(fit$draws[, , k], nrow(fit$draws))
    tail <- if (has_outliers(values)) measure_tail(values)
    if (isTRUE(tail$k > 0.45 && tail$visits < min(40, count / 500))) {
      return(paste0(
        "`", fit$keep$names[k], "` has a heavy tail (Pareto k ", round(tail$k, 2), ") that the ",
        "chains seldom visited, so its mean and outer quantiles are unreliable. Sample a ",
        "transform with a lighter tail, such as its logarithm or asinh(), or give it a stronger ",
        "prior."
      ))
    }
  }
}

has_outliers <- function(values) {
  center <- mean(values)
  isTRUE(max(abs(range(values) - center)) > 6 * sqrt(mean(values^2) - center^2 + 1e-8 * center^2))
}

# Hill's estimate of the Pareto shape from the outer 2% of the draws, and how often a chain went
# from the inner half of the draws to those.
measure_tail <- function(values) {
  sizes <- abs(values - stats::median(values))
  cuts <- stats::quantile(sizes, c(0.5, 0.98), names = FALSE)
  if (cuts[1] > 0) {
    outer <- sizes > cuts[2]
    visits <- sum(diff(c(FALSE, outer[outer | sizes < cuts[1]])) == 1)
    list(k = mean(log(sizes[outer] / cuts[2])), visits = visits)
  }
}
