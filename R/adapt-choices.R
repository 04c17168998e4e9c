# What warm-up is to tune, for a sampler and a target.

learns_metric <- function(sampler) is.character(sampler$metric) && sampler$metric != "unit"

needs_tuning <- function(sampler) {
  sampler_trait(sampler, "tunable") &&
    (is.null(sampler$step_size) || is.null(sampler$refresh_rate) || learns_metric(sampler))
}

# In the sense that a dense metric could help.
may_be_correlated <- function(target) {
  if (has_atoms(target)) {
    !target_trait(target, "has_jumps") && any(target$region$rate == Inf)
  } else {
    !target_trait(target, "independent") || !is.null(target$region$limits)
  }
}

# A dense metric costs two products with a matrix a step, which must not dwarf the gradient.
wants_dense <- function(sampler, target) {
  if (identical(sampler$metric, "auto")) {
    may_be_correlated(target) && target$dim <= target_trait(target, "most_dense")
  } else {
    identical(sampler$metric, "dense")
  }
}

given_metric <- function(metric, target) {
  if (identical(metric, "unit")) {
    return(sampler_metric(target, NULL))
  }
  if (!NROW(metric) %in% c(1, target$dim)) {
    abort("`metric` has size ", NROW(metric), ", but the target has dimension ", target$dim, ".")
  }
  if (length(metric) == 1) metric <- rep(as.vector(metric), target$dim)
  sampler_metric(target, metric_from_covariance(metric))
}
