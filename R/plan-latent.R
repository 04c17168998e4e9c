# The plan of a model with effects, in every family (src/models/regression/latent). It is sampled
# under the map of R/adapt-map.R, whose latent variables are the effects and the coefficients of all
# predictors. The plan keeps that `map`, and any `sparse` predictors (R/plan-latent-designs.R).

# Among more predictors, each pair is less tied, and the map's cost grows with their square.
most_rivals <- 10

# On a standard normal target, draws two steps apart are nearly independent. Fewer of them are then
# stored and checked, which costs as much as the steps do. So many steps nearly always leave the
# least ESS of tens of thousands of variables above 400.
standard_run <- c(steps = 700, thin = 2)

# With `holds_slopes`, as with walls and atoms among the `constraints`, coefficients must stay their
# own coordinates. The intercept's walls then need the model's own centres.
latent_plan <- function(model, constraints, holds_slopes) {
  plan <- list(kind = "multilevel", auxiliary_terms = auxiliary_potentials(model))
  parts <- latent_parts(model, plan)
  terms <- latent_terms(model)
  start <- null_model(model)
  for (term in terms) start[term$hyperparameters] <- first_hyperparameters(term$term, model, start)
  held <- held_coefficients(model, constraints %||% no_constraints(count_variables(model)))
  held$held <- held$held | holds_slopes & model$predictors[[1]]$slopes
  units <- predictor_units(model, start)
  if (is.null(constraints) && !holds_slopes) {
    sparse <- sparse_predictors(model, units)
    if (any(lengths(sparse) > 0)) plan$sparse <- sparse
  }
  rows <- length(model$response)
  rivalry <- if (length(model$predictors) <= most_rivals) family_record(model)$rivalry
  # The effects of one level are then tied across predictors, and are eliminated together.
  if (!is.null(rivalry)) terms <- lapply(terms, \(own) replace(own, "factor", own$term$name))
  effects <- effect_designs(model, plan)
  map <- fit_map(list(
    rivalry = if (!is.null(rivalry)) function(eta) c(rivalry(matrix(eta, rows))),
    start = start, terms = terms, others = other_latent_variables(model, held, plan),
    designs = Map(whole_design, seq_along(effects), effects, list(model), list(plan)),
    offsets = unlist(lapply(parts$predictors, function(own) rep_len(own$offset %||% 0, rows))),
    rows = row_derivatives(model, parts), units = units, spread = first_spread(model, start),
    log_sigma = if (is_least_squares(model)) variables_of(model, "auxiliary"),
    open = function(map) open_engine(regression_target(model, c(plan, list(map = map)))),
    refuse = function(most) refuse_fill(model, terms, most)
  )) %||% abort(
    "The scales of this multilevel model are too extreme for double precision. Centre and rescale ",
    "the predictors of its group terms, and check that any `offset` is on the scale of the link."
  )
  with_map(plan, map, model)
}

# A large model starts with a shorter run, since its goal is to have enough draws.
with_map <- function(plan, map, model) {
  rows <- if (is_least_squares(model)) 0 else length(model$response)
  work <- count_variables(model) + rows / 8 + length(map$coupling$index) / 40
  steps <- clamp(round(5e6 / work, -2), 1000, 5000)
  if (is_nearly_standard(map)) steps <- standard_run[["steps"]]
  c(plan, list(map = map, first_steps = steps))
}

# The terms with effects as R/adapt-map.R takes them, each with the model's own `term`. One that
# has no `levels` may still have independent `blocks`: their `name`, and each effect's `level`.
latent_terms <- function(model) {
  lapply(terms_with(model, has_effects), function(term) {
    level <- if (has_independent_levels(term)) {
      rep(seq_along(term$levels), each = length(term$columns))
    }
    list(
      term = term, effects = variables_of(model, "effect", term),
      hyperparameters = variables_of(model, "hyperparameter", term),
      precision = term_type(term)$precision(term), pattern = term_type(term)$pattern(term),
      constraints = term_type(term)$constraints(term),
      log_unit = if (term$in_sigma) variables_of(model, "auxiliary"),
      factor = paste0(term$prefix, term[["blocks"]]$name %||% term$name),
      level = level %||% term[["blocks"]]$level
    )
  })
}

# Effects start where they move the predictor by about half a unit. In the units of the response
# that is the errors' unit, since one outlier can set the unit of the priors.
first_hyperparameters <- function(term, model, start) {
  in_errors <- family_record(model)$parameters[[term$predictor]]$in_response_units && !term$in_sigma
  term_type(term)$start(term, 0.5 * if (in_errors) error_unit(model, start) else 1)
}

error_unit <- function(model, start) {
  log_sigma <- log_positives(model, start)
  if (length(log_sigma) > 0) exp(log_sigma[[1]]) / sigma_factor(model) else prior_unit(model)
}

predictor_units <- function(model, start) {
  in_errors <- vapply(family_record(model)$parameters, `[[`, NA, "in_response_units")
  ifelse(unname(in_errors), if (any(in_errors)) error_unit(model, start) else 1, 1)
}

# Where the noise has a formula, the joint mode may fit some rows exactly and leave them no noise.
# An uncertain mean keeps the first round away from there.
first_spread <- function(model, start) {
  if (!is.null(family_record(model)$noise) && !has_first_constant(model)) {
    units <- predictor_units(model, start)
    rep(replace(0 * units, 1, units[1] / 2), each = length(model$response))
  }
}

# Which of the first predictor's coefficients are `held`, and the `lower` and `upper` walls of the
# standardised ones.
held_coefficients <- function(model, constraints) {
  first <- model$predictors[[1]]
  at <- seq_along(first$names)
  touched <- touched_variables(constraints)
  others <- setdiff(which(touched), at)
  if (length(others) > 0) {
    abort(
      "In a multilevel model only coefficients can have bounds or atoms, and only those of its ",
      "first formula. These cannot: ", quote_names(model$variables$name[others]), "."
    )
  }
  mixes <- at == 1 & mixes_intercept(first)
  list(
    held = touched[at] | any(touched[at] & mixes),
    lower = replace(constraints$lower[at] * first$scale, mixes, -Inf),
    upper = replace(constraints$upper[at] * first$scale, mixes, Inf)
  )
}

# The coefficients, and any locations.
other_latent_variables <- function(model, held, plan) {
  variables <- c(variables_of(model, c("coefficient", "slope")), location_variables(model))
  priors <- lapply(unname(model$predictors), `[[`, "prior")
  prior <- do.call(Map, c(list(c), priors, unname(vector_locations(model)["prior"])))
  padded <- function(values, rest) c(values, rep(rest, length(variables) - length(values)))
  most <- most_precisions(model, plan)[variables]
  c(Map(padded, held, list(FALSE, -Inf, Inf)), list(
    variables = variables, mean = prior$mean, precision = pmin.int(prior$precision, most),
    precision_at = function(values) pmin.int(local_precision(prior, values), most)
  ))
}

# The `rows` of the map's problem.
row_derivatives <- function(model, parts) {
  parts$weights <- family_data(model)$weights
  own <- family_variables(model)
  locations <- location_variables(model)
  function(eta, position) {
    # The predictor holds any location.
    auxiliary <- replace(position, locations, 0)[own]
    if (!is_least_squares(model)) {
      return(.Call(C_row_derivatives, parts, eta, auxiliary))
    }
    curvature <- parts$weights * exp(-2 * auxiliary)
    slope <- curvature * (eta - parts$response)
    list(loss = sum(slope * (eta - parts$response)) / 2, slope = slope, curvature = curvature)
  }
}

refuse_fill <- function(model, terms, most) {
  effects <- lengths(lapply(terms, `[[`, "effects"))
  effects <- rowsum(effects, vapply(terms, `[[`, "", "factor"), reorder = FALSE)[, 1]
  coefficients <- length(variables_of(model, c("coefficient", "slope")))
  abort(
    "The model is too large: it has ", count_of(coefficients, "coefficient"), ", and ",
    list_some(paste0(format_count(effects), " effects of `", names(effects), "`")), ". ",
    "Set-up would need a matrix of over ", format_count(most), " numbers, which grows with the ",
    "square of the effects that are crossed with the finest factor, or that a structure links. ",
    "Drop or coarsen a term, or raise the option `pdmpsplit.max_bytes`."
  )
}

# With no kernel, C takes least squares from the cross-products in the map.
latent_parts <- function(model, plan) {
  parts <- regression_parts(as_centred_by(model, plan), plan)
  for (k in which(lengths(plan[["sparse"]]) > 0)) {
    parts$predictors[[k]][c("design", "shear")] <- list(numeric(), prior_shear(k, model, plan))
  }
  if (is_least_squares(model)) replace(parts, "kernel", list(NULL)) else parts
}

#' @export
live_parts.pdmp_target_multilevel <- function(target) { # nolint
  plan <- target$plan
  c(latent_parts(target$model, plan), list(
    hierarchy = plan$map, conditional_map = if (!isTRUE(plan$is_plain)) plan$map,
    effect_designs = if (!is_least_squares(target$model)) effect_designs(target$model, plan)
  ))
}

#' @export
target_traits.pdmp_target_multilevel <- function(target) { # nolint
  is_standard <- is.null(target$region) && !isTRUE(target$plan$map$links_predictors)
  nearly_standard <- is_nearly_standard(target$plan$map) && !isTRUE(target$plan$is_plain)
  with_traits(NextMethod(),
    nearly_standard = nearly_standard,
    first_thin = if (nearly_standard) standard_run[["thin"]] else 1,
    has_hessian = FALSE, has_jumps = FALSE, independent = is_standard,
    exact_laplace = is_standard, multimodal = FALSE, most_dense = 250,
    fit_class = c("pdmp_multilevel", regression_fit_class), min_ess = 400,
    first_steps = target$plan$first_steps, step_cost = target$plan$map$step_cost,
    keeps_metric = needs_no_learning(target$plan$map)
  )
}

#' @export
model_problems.pdmp_target_multilevel <- function(target, fit) { # nolint
  c(NextMethod(), if (isTRUE(target$plan$map$may_miss_tail)) {
    paste0(
      "The data hardly determine a variance, correlation or range, and with a tabulated factor ",
      "the chains may miss its tail. Give it a narrower prior, or drop its term. See ?pdmp_limits."
    )
  })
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
  map <- target$plan$map
  starts <- matrix(reference_position(map), target$dim, chains)
  starts[] <- apply(starts, 2, move_inside, region = target$region, reference_spread(map))
  starts
}

#' @export
approximate_target.pdmp_target_multilevel <- function(target, engine, starts, dense) { # nolint
  centers <- own_starts(target, engine, ncol(starts))
  list(centers = centers, metric = reference_spread(target$plan$map))
}

#' @export
approximate_in_region.pdmp_target_multilevel <- approximate_target.pdmp_target_multilevel # nolint

#' @export
sampler_metric.pdmp_target_multilevel <- function(target, metric) { # nolint
  if (!is.null(metric)) {
    abort(
      "A multilevel model cannot take a `metric` of numbers, since it is sampled in coordinates ",
      "that change with its scales. Use `metric = \"auto\"`."
    )
  }
  if (!is.null(target$region)) reference_spread(target$plan$map)
}

# Under the map there is only the position, since densities come from without_map(target).
#' @export
sampler_coordinates.pdmp_target_multilevel <- function(target, x) { # nolint
  map <- target$plan$map
  standard <- standard_coordinates(as_centred_by(target$model, target$plan), x)
  plain <- if (!is.null(standard)) precision_coordinates(map, standard$position)
  if (is.null(plain)) {
    return(NULL)
  }
  if (!isTRUE(target$plan$is_plain)) {
    position <- mapped_position(open_engine(target), map, plain$position)
    return(if (!is.null(position)) list(position = position))
  }
  list(
    position = plain$position, log_jacobian = standard$log_jacobian + plain$log_jacobian,
    pull_back = function(gradient) standard$pull_back(plain$pull_back(gradient))
  )
}

#' @export
without_map.pdmp_target_multilevel <- function(target) { # nolint
  replace(target, "plan", list(c(target$plan, is_plain = TRUE)))
}

#' @export
omitted_log_jacobian.pdmp_target_multilevel <- function(target) map_log_constant(target$plan$map) # nolint
