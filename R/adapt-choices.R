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

# A dense metric costs two products with a matrix per step, which must not dwarf the gradient.
wants_dense <- function(sampler, target) {
  if (identical(sampler$metric, "auto")) {
    may_be_correlated(target) && target$dim <= target_trait(target, "most_dense")
  } else {
    identical(sampler$metric, "dense")
  }
}

# "dense", "low_rank" or "diagonal". Every hit of a wall costs a product with any but the last.
metric_form <- function(sampler, target) {
  if (wants_dense(sampler, target)) {
    return("dense")
  }
  may_pay <- may_be_correlated(target) && is.null(target$region) && target$dim <= most_low_rank
  is_wanted <- identical(sampler$metric, "low_rank") || identical(sampler$metric, "auto") && may_pay
  if (is_wanted && !has_atoms(target)) "low_rank" else "diagonal"
}

# Beyond this, a window stores too few draws to show any direction.
most_low_rank <- 20000

# A given step or metric belongs to the target's own coordinates.
learns_coordinates <- function(sampler, target) {
  (sampler$reparameterise %||% target_trait(target, "black_box")) && target$dim > 1 &&
    is.null(coordinates_obstacle(sampler, target))
}

check_reparameterise <- function(sampler, target) {
  obstacle <- if (isTRUE(sampler$reparameterise)) coordinates_obstacle(sampler, target)
  if (!is.null(obstacle)) abort("`reparameterise = TRUE` cannot go with ", obstacle, ".")
}

coordinates_obstacle <- function(sampler, target) {
  if (!is.null(sampler$step_size) || !learns_metric(sampler)) {
    "a given `step_size` or `metric`"
  } else if (!sampler$adjust) {
    "`adjust = FALSE` or `subsample = TRUE`"
  } else if (!is.null(target$region)) {
    "walls or atoms"
  } else if (target$dim > most_low_rank) {
    paste("more than", format_count(most_low_rank), "variables")
  } else if (!is.null(target_trait(target, "statistic")) || target_trait(target, "fits_own_map")) {
    "this target"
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
