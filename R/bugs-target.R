# The target of a model in the BUGS language. It is plain data:
# - `program`, `data` and `prior_only` are the model, from which the likelihood and predictions are
#   compiled when they are asked for;
# - `tape`, `map_tape`, `start_tape`, `moves` and the rest of what src/models/graph/compile gives;
# - `factor`, only if the map's Cholesky factor is interpolated (R/bugs-map-factor.R);
# - `variables`, with a row for each of the program's, which counts its elements of each kind;
# - once a run has prepared it, the `graph_map` (R/bugs-map.R), and a possible value of each
#   `discrete` unknown that is moved.

model_target <- function(code, data, monitor, dialect, prior_only) {
  program <- read_program(code, dialect)
  data <- with_data_block(program, read_model_data(data, program))
  spec <- compiler_spec(program, program$model, data)
  stems <- monitored_stems(monitor, spec$variables)
  has_deviance <- "deviance" %in% setdiff(stems, spec$variables)
  compiled <- .Call(C_compile_model, c(spec, list(
    prior_only = check_flag(prior_only, "prior_only"), most_derived = most_derived,
    monitor = if (!is.null(monitor)) spec$variables %in% stems, deviance = has_deviance
  )))
  variables <- c(list(name = spec$variables), compiled$variables)
  check_has_unknowns(variables)
  names <- c(compiled$names, if (has_deviance) "deviance")
  roles <- c(rep(model_roles(variables, is.null(monitor)), variables$stored), "variable")
  chosen <- if (is.null(monitor)) seq_along(names) else monitored_places(monitor, names)
  compiled$tape$variables$outputs <- compiled$tape$variables$outputs[chosen]
  target <- new_target(
    "graph",
    title = paste0(if (prior_only) "the prior of a ", "model in the BUGS language"),
    names = names[chosen], roles = roles[chosen], program = program, data = data,
    prior_only = prior_only, variables = variables,
    unconstrained = paste("unconstrained", compiled$coordinates),
    discrete = clamp(numeric(length(compiled$moves$lower)), compiled$moves$lower, Inf)
  )
  if (compiled$drops_links) {
    inform(
      "This model is too large for its sampler to follow the links of its sparse prior, so it may ",
      "mix slowly. ", formula_advice
    )
  }
  kept <- setdiff(names(compiled), c("names", "variables", "coordinates", "drops_links"))
  target[c("dim", kept)] <- c(list(length(compiled$coordinates)), compiled[kept])
  if (length(target$discrete) > 0) target$moves$reach <- move_reach(target$discrete)
  target
}

check_has_unknowns <- function(variables) {
  if (sum(variables$unknown) == 0) {
    abort("The model has no unknowns: every node with a distribution is in `data`.")
  }
}

# Scalars, short derived vectors and unknowns with fixed priors are at the top of a model. Missing
# data are not.
model_roles <- function(variables, has_all_unknowns, short = 10, most_top = 50) {
  is_derived <- variables$unknown == 0
  most <- ifelse(is_derived, short, ifelse(variables$has_parents, 1, most_top))
  is_top <- variables$stored <= most & variables$observed == 0
  ifelse(is_top, "variable", ifelse(is_derived & has_all_unknowns, "derived", "effect"))
}

# A first run is shorter where a step is dear. With many variables, storing a draw costs more than
# the step to it, and neighbouring draws are much alike.
dear_gradients <- c(2.5e5, 1e6)
first_steps <- c(5000, 2500, 1000)
many_variables <- c(50, 700)
first_thins <- c(1, 2, 5)
fewest_first_rows <- 500
most_lengths <- 40 # of the first run, after which a default run gives up

#' @export
target_traits.pdmp_target_graph <- function(target) { # nolint
  steps <- first_steps[sum(gradient_work(target) > dear_gradients) + 1]
  thin <- first_thins[sum(length(target$names) > many_variables) + 1]
  with_traits(NextMethod(),
    fit_class = "pdmp_model", parameter_count = 0, fits_own_map = TRUE, most_dense = 40,
    has_steps = isTRUE(target$has_jumps), has_holes = TRUE, has_discrete_variables = TRUE,
    discrete = target$graph_map$discrete_starts, min_ess = usual_min_ess, first_steps = steps,
    first_thin = min(thin, steps / fewest_first_rows), most_steps = most_lengths * steps,
    prior_only = target$prior_only
  )
}

#' @export
without_map.pdmp_target_graph <- function(target) { # nolint
  if (length(target$discrete) > 0) {
    abort(
      "This model has discrete unknowns that are moved and not summed out, so its density is not ",
      "a function of the continuous ones alone."
    )
  }
  target$graph_map <- NULL
  target
}

#' @export
sampler_coordinates.pdmp_target_graph <- function(target, x) { # nolint
  if (is.null(target$graph_map)) NextMethod() else list(position = drop(map_positions(target, x)))
}

#' @export
sampler_metric.pdmp_target_graph <- function(target, metric) { # nolint
  if (!is.null(metric)) {
    abort("A model in the BUGS language chooses its coordinates, so it takes no given `metric`.")
  }
  metric
}

#' @export
with_constraints.pdmp_target_graph <- function(target, constraints) { # nolint
  abort(
    "A model in the BUGS language cannot have walls or atoms. Write its bounds with T(, ), and ",
    "select variables by indicators with dbern()."
  )
}
