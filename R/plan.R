# A plan says how to compute a model: in which coordinates the sampler moves, and in what form C
# gets the data. It is plain data, which a target keeps beside its model. The plans are
#
#   kind              for                                       in R/plan-
#   glm               any model with no effects                 rows.R, and tall.R to subsample
#   linear            least squares                             gaussian.R
#   centered_linear   least squares with walls or atoms         gaussian.R
#   multilevel        any model with effects                    latent.R
#   horseshoe         that prior, around one of those           horseshoe.R
#   collapsed         that prior, in wide least squares         collapsed.R
#
# Those that gain speed from a model's form give way to a more general one where they do not apply.

# Of the model within any horseshoe. `constraints` are those on its variables, or NULL.
plan_kind <- function(model, constraints) {
  if (length(variables_of(model, "effect")) > 0) {
    "multilevel"
  } else if (!is_least_squares(model)) {
    "glm"
  } else if (is.null(constraints) && is.null(model[["horseshoe"]])) {
    "linear"
  } else {
    "centered_linear"
  }
}

# The `triangle` of compress_rows() is made only if a plan needs it.
choose_plan <- function(model, constraints, triangle) {
  shrinks <- !is.null(model[["horseshoe"]])
  if (shrinks && !is.null(constraints)) check_horseshoe_constraints(model, constraints)
  inner <- without_horseshoe(model, flat = FALSE)
  plan <- switch(plan_kind(model, constraints),
    multilevel = latent_plan(inner, if (!shrinks) constraints, holds_slopes = shrinks),
    glm = rows_plan(inner),
    linear = linear_plan(inner, triangle),
    centered_linear = centered_linear_plan(triangle)
  )
  if (!shrinks) {
    return(plan)
  }
  plan <- horseshoe_plan(model, plan)
  if (is.null(constraints) && can_collapse(model, plan)) collapsed_plan(plan) else plan
}

planned_target <- function(model, constraints, triangle = compress_rows(model)) {
  target <- regression_target(model, choose_plan(model, constraints, triangle))
  if (is.null(constraints)) {
    return(target)
  }
  # Under a horseshoe a coordinate has the sign of its slope, so a wall at 0 stays in place.
  shrinks <- !is.null(model[["horseshoe"]])
  region <- if (shrinks) constraints else regression_region(model, constraints)
  with_region(target, constraints, region)
}

#' @export
with_constraints.pdmp_regression <- function(target, constraints) { # nolint
  if (is_unconstrained(constraints)) target else planned_target(target$model, constraints)
}

# The target of a model whose posterior has yet to be checked.
checked_target <- function(model, constraints = model_constraints(model),
                           triangle = compress_rows(model)) {
  if (plan_kind(model, constraints) == "linear") check_reduced_size(model)
  check_posterior(model, triangle)
  planned_target(model, constraints, triangle)
}

model_constraints <- function(model) {
  constraints <- no_constraints(count_variables(model))
  if (!is.null(model[["spike_rates"]])) constraints <- with_atoms(constraints, model$spike_rates)
  bounds <- model$bounds
  constraints <- with_bounds(constraints, model$variables$name, bounds$lower, bounds$upper)
  if (!is_unconstrained(constraints)) constraints
}

# The same regression under the same priors, with other weights on its rows.
reweighted_target <- function(target, weights) {
  checked_target(replace(target$model, "weights", list(weights)), target$constraints)
}
