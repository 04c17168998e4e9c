# A regression under a horseshoe prior. Its target wraps that of the regression, whose slopes are
# its own coordinates (src/models/regression/horseshoe/horseshoe.h).

with_horseshoe <- function(regression) {
  if (is.null(regression[["horseshoe"]])) {
    return(regression)
  }
  target <- regression
  locals <- paste0("local_scale[", regression$names[is_slope(regression)], "]")
  target$names <- make.unique(c(regression$names, "global_scale", "slab_scale", locals))
  target[c("dim", "kind")] <- list(length(target$names), "horseshoe")
  target$horseshoe$kind <- regression$kind
  class(target) <- c("pdmp_target_horseshoe", class(regression))
  target <- fit_information(target)
  if (can_collapse(target)) collapsed(target) else target
}

without_horseshoe <- function(target) {
  regression <- unconstrained(target)
  regression$dim <- sum(block_sizes(target))
  regression$names <- target$names[seq_len(regression$dim)]
  regression$kind <- target$horseshoe$kind
  regression$prior$precision[which(is_slope(target))] <- 0
  `class<-`(regression, setdiff(class(not_collapsed(regression)), "pdmp_target_horseshoe"))
}

# The positions of the slopes, of the global and slab scales, and of the local ones.
horseshoe_places <- function(target) {
  slopes <- which(is_slope(target))
  end <- sum(block_sizes(target))
  list(slopes = slopes, global = end + 1, slab = end + 2, locals = end + 2 + seq_along(slopes))
}

# The compressed rows of a Gaussian model take the pass of any other family, which chains share.
#' @export
live_parts.pdmp_target_horseshoe <- function(target) { # nolint
  regression <- without_horseshoe(target)
  parts <- if (regression$kind != "centered_linear") {
    live_parts(regression)
  } else {
    last <- ncol(target$triangle)
    regression$design <- t(t(target$triangle[, -last, drop = FALSE]) * target$scale + target$center)
    regression$offset <- NULL
    c(
      list(kind = "glm", kernel = "gaussian", response = target$triangle[, last], weights = NULL),
      mergeable = FALSE, kernel_parts(regression, auxiliary_potentials(regression))
    )
  }
  list(regression = c(parts, regression))
}

#' @export
target_traits.pdmp_target_horseshoe <- function(target) { # nolint
  model <- unclass(target)
  # With more columns than rows, the correlations change with the large slopes, and none can be
  # learnt. The noise then mixes slowly, since small slopes can take its place.
  wide <- length(model$scale) > max(length(model$response), 125)
  with_traits(NextMethod(),
    has_hessian = FALSE, has_jumps = FALSE, independent = wide, exact_laplace = FALSE,
    multimodal = FALSE, most_dense = 250, min_ess = 400, most_steps = 5e5
  )
}

#' @export
latent_variables.pdmp_target_horseshoe <- function(target) horseshoe_places(target)$locals # nolint

#' @export
plan_subsampling.pdmp_target_horseshoe <- function(target) { # nolint
  abort("`subsample = TRUE` cannot be used with a horseshoe prior. Leave `subsample` out.")
}

#' @export
sampler_metric.pdmp_target_horseshoe <- function(target, metric) { # nolint
  if (!is.null(metric)) {
    abort("A horseshoe prior cannot take a `metric` of numbers. Use `metric = \"auto\"`.")
  }
}

# A score has the sign of its slope, so a wall at 0 stays in place.
#' @export
constrainable_form.pdmp_target_horseshoe <- function(target, constraints) { # nolint
  slopes <- horseshoe_places(target)$slopes
  for (side in c("lower", "upper")) {
    constraints[[side]][intersect(slopes, which(constraints[[side]] == 0))] <- NA
  }
  if (any(touched_variables(constraints))) {
    abort(
      "Under a horseshoe prior the only bounds are 0, for coefficients other than the intercept, ",
      "and there are no atoms."
    )
  }
  target
}

#' @export
sampler_region.pdmp_target_horseshoe <- function(target, constraints) constraints # nolint

#' @export
sampler_coordinates.pdmp_target_horseshoe <- function(target, x) { # nolint
  at <- horseshoe_places(target)
  own <- c(at$global, at$slab, at$locals)
  inner <- sampler_coordinates(without_horseshoe(target), x[-own])
  if (is.null(inner) || any(x[own] <= 0)) {
    return(NULL)
  }
  prior <- target$horseshoe
  local <- prior$precision * (prior$slab_scale / x[at$global] / x[at$locals])^2
  slab <- prior$precision * (prior$slab_scale / x[at$slab])^2
  total <- local + slab + prior$information
  position <- c(inner$position, log(x[own] / c(prior$slab_scale, prior$slab_scale, 0 * total + 1)))
  position[at$slopes] <- position[at$slopes] * sqrt(total)
  pull_back <- function(gradient) {
    along <- -(gradient[at$slopes] * position[at$slopes] + 1) / total
    gradient[own] <- gradient[own] + c(sum(along * local), sum(along * slab), along * local)
    rest <- user_gradient(open_engine(without_horseshoe(target)), x[-own])
    rest[at$slopes] <- rest[at$slopes] - (local + slab) * x[at$slopes] * target$scale[at$slopes]^2
    if (prior$in_sigma) {
      at_sigma <- positive_variables(target)
      square <- (x[at$global] / prior$slab_scale / prior$relative_scale / x[at_sigma])^2
      slope <- (prior$global_df + 1) / (1 + prior$global_df / square) - 1
      rest[at_sigma] <- rest[at_sigma] + slope / x[at_sigma]
    }
    c(rest, (gradient[own] - 1) / x[own])
  }
  list(
    position = position, pull_back = pull_back,
    log_jacobian = inner$log_jacobian + sum(log(total)) / 2 - sum(log(x[own]))
  )
}
