# Regression with group terms, in every family (src/models/regression/multilevel).
new_multilevel_target <- function(model) {
  check_without_groups(model)
  if (is_linear(model)) warn_of_confounded_groups(model)
  target <- new_regression("multilevel", model, auxiliary_terms = auxiliary_potentials(model))
  kind <- if (has_grouping_factors(model)) "multilevel" else "additive"
  target$title <- paste(family_record(model)$title, kind, "regression")
  none <- rep(Inf, length(model$scale))
  shrunk <- is_slope(model)[seq_along(none)] & !is.null(model[["horseshoe"]])
  with_map(target, held = shrunk, box = list(lower = -none, upper = none))
}

# The effects have a proper prior, so the posterior exists if that of the coefficients alone does.
check_without_groups <- function(model) {
  kept <- c(parameter_block(model, "coefficients"), parameter_block(model, "auxiliary"))
  model$bounds <- lapply(model$bounds, `[`, kept)
  model$groups <- NULL
  if (length(model$scale) > 0) unconstrained_target(model, centered = TRUE)
}

#' @export
live_parts.pdmp_target_multilevel <- function(target) { # nolint
  c(kernel_parts(target, target$auxiliary_terms), list(
    weights = likelihood_weights(target),
    group_design = if (!is_linear(target)) group_design(target)
  ))
}

#' @export
target_traits.pdmp_target_multilevel <- function(target) { # nolint
  model <- unclass(target)
  all_scores <- is.null(model$region)
  with_traits(NextMethod(),
    has_hessian = FALSE, has_jumps = FALSE, independent = all_scores,
    exact_laplace = all_scores, multimodal = FALSE, most_dense = 250,
    fit_class = c("pdmp_multilevel", regression_fit_class),
    min_ess = 400
  )
}

#' @export
minor_variables.pdmp_target_multilevel <- function(target) { # nolint
  parameter_block(target, "effects")
}

# A large model starts with a shorter run, since its goal is to have enough draws.
#' @export
first_run_steps.pdmp_target_multilevel <- function(target) { # nolint
  rows <- if (is_linear(target)) 0 else length(target$response)
  work <- target$dim + rows / 8 + length(target$map$coupling$index) / 40
  clamp(round(5e6 / work, -2), 1000, 5000)
}

#' @export
describe_target.pdmp_target_multilevel <- function(target) { # nolint
  first <- !duplicated(group_factors(target$groups)) & !are_smooths(target$groups)
  counts <- format_count(count_group_levels(target$groups))
  levels <- paste0(group_factors(target$groups), " (", counts, " levels)")[first]
  append(NextMethod(), if (any(first)) paste("Groups:", toString(levels)), after = 2)
}

#' @export
plan_subsampling.pdmp_target_multilevel <- function(target) { # nolint
  abort(
    "`subsample = TRUE` cannot be used with group terms or smooths: an effect may rest on ",
    "few rows, so a step must read them all. Leave `subsample` out."
  )
}

#' @export
own_starts.pdmp_target_multilevel <- function(target, engine, chains) { # nolint
  starts <- matrix(central_position(target), target$dim, chains)
  starts[] <- apply(starts, 2, move_inside, region = target$region, central_spread(target))
  starts
}

central_spread <- function(target) {
  replace(rep(1, target$dim), held_variables(target$map), target$map$held_scales)
}

#' @export
approximate_target.pdmp_target_multilevel <- function(target, engine, starts, dense) { # nolint
  list(centers = own_starts(target, engine, ncol(starts)), metric = central_spread(target))
}

#' @export
approximate_in_region.pdmp_target_multilevel <- function(target, engine, starts, dense) { # nolint
  approximate_target(target, engine, starts, dense)
}
