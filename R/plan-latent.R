# A regression with latent effects, such as those of group terms and smooths, in every family
# (src/models/regression/latent). It is sampled under the map of R/adapt-map.R, in which the effects
# and the coefficients of all predictors are the latent variables.

# What is read of the model ------------------------------------------------------------------------

# A plain list for each term: the fields of a term in R/adapt-map.R, and
#   predictor  the number of its linear predictor
#   design     matrices with a row for each row of the data: `values`, and the `index` among the
#              term's own effects of the one that each multiplies
#   start      first values of its hyperparameters
latent_terms <- function(model) {
  Map(function(term, effects, hyperparameters) {
    is_smooth <- is_smooth_term(term)
    size <- length(term$columns)
    levels <- length(term$levels)
    index <- col(term$values) + if (is_smooth) 0L else size * (term$level - 1L)
    list(
      predictor = term[["predictor"]] %||% 1, effects = as.vector(effects),
      hyperparameters = hyperparameters, design = list(index = index, values = term$values),
      precision = c(list(type = "lkj", size = size, levels = levels), term$prior),
      log_unit = if (is_linear(model) && !is_smooth) positive_variables(model),
      start = pack_lower(diag(log(first_sds(model, term)), size)),
      factor = term$factor, level = if (!is_smooth) rep(seq_len(levels), each = size)
    )
  }, model$groups, effect_variables(model), by_term(model, parameter_block(model, "covariances")))
}

# Effects that move the predictor by about half a unit, or less if their prior is narrower. Under an
# identity link that is the errors' unit, since one outlier can set the unit of the priors.
first_sds <- function(model, term) {
  sizes <- if (is_smooth_term(term)) 0.5 else sqrt(colMeans(term$values^2))
  unit <- if (is_in_response_units(model, term)) {
    exp(null_model(model)[positive_variables(model)[1]]) / sigma_factor(model)
  }
  pmin.int(0.5 * (unit %||% 1) / sizes, term$prior$scale * term$prior$shape)
}

# The list that src/models/regression/open.c describes. The functions below that take `parts` read
# nothing else of the model.
regression_parts <- function(model) {
  c(kernel_parts(model, model$auxiliary_terms), list(weights = likelihood_weights(model)))
}

# The first coordinate of cutpoints does the work of an intercept, and is as strongly tied to the
# effects. So it is a latent variable too.
location_variable <- function(model) if (has_cutpoints(model)) vector_variables(model)[1]

# The problem of the map ---------------------------------------------------------------------------

# `held` marks the coefficients of the first predictor that are their own coordinates, and `box` has
# the `lower` and `upper` walls of the standardised ones.
with_map <- function(target, held, box) {
  parts <- regression_parts(target)
  terms <- latent_terms(target)
  start <- null_model(target)
  for (term in terms) start[term$hyperparameters] <- term$start
  rows <- NROW(parts$response)
  target$map <- fit_map(list(
    start = start, terms = terms, others = other_latent_variables(parts, held, box),
    designs = Map(whole_design, seq_along(parts$predictors), effect_designs(parts, terms),
      MoreArgs = list(parts = parts, dim = target$dim)
    ),
    offsets = unlist(lapply(parts$predictors, \(own) rep_len(own[["offset"]] %||% 0, rows))),
    rows = row_derivatives(parts),
    log_sigma = if (is.null(parts$kernel)) parts$auxiliary$first + 1,
    open = function(map) open_engine(replace(target, "map", list(map))),
    refuse = function(most) refuse_fill(parts, terms, most)
  )) %||% abort(
    "The scales of this multilevel model are too extreme for double precision. Centre and rescale ",
    "the predictors of its group terms, and check that any `offset` is on the scale of the link."
  )
  target
}

own_coefficients <- function(predictor) predictor$first + seq_along(predictor$scale)

# The coefficients, and any location of cutpoints.
other_latent_variables <- function(parts, held, box) {
  variables <- unlist(lapply(parts$predictors, own_coefficients))
  priors <- lapply(parts$predictors, `[[`, "prior")
  if (!is.null(parts$cutpoints)) {
    variables <- c(variables, parts$cutpoints$first + 1)
    priors <- c(priors, list(lapply(parts$cutpoints$prior, `[`, parts$cutpoints$anchor)))
  }
  prior <- do.call(Map, c(list(c), lapply(priors, `[`, c("mean", "precision", "df"))))
  padded <- function(values, rest) c(values, rep(rest, length(variables) - length(values)))
  list(
    variables = variables, mean = prior$mean, precision = prior$precision,
    precision_at = function(values) local_precision(prior, values), held = padded(held, FALSE),
    lower = padded(box$lower, -Inf), upper = padded(box$upper, Inf)
  )
}

# For each predictor, the designs of its terms side by side. The `index` is among the target's
# variables, and counted from 0.
effect_designs <- function(parts, terms) {
  # A weight of 0 alone would not silence a row whose loss overflows.
  silent <- parts$weights == 0
  lapply(seq_along(parts$predictors), function(k) {
    own <- Filter(function(term) term$predictor == k, terms)
    index <- as.integer(unlist(lapply(own, function(term) term$effects[term$design$index])))
    values <- as.double(unlist(lapply(own, function(term) term$design$values)))
    list(index = index - 1L, values = if (any(silent)) values * !silent else values)
  })
}

effect_design <- function(model) effect_designs(regression_parts(model), latent_terms(model))[[1]]

# The design of predictor k as the map takes it, from that of its `effects`.
whole_design <- function(k, effects, parts, dim) {
  own <- parts$predictors[[k]]
  rows <- NROW(parts$response)
  fixed <- (t(own$design) - own$center) / own$scale
  location <- if (k == 1) parts$cutpoints$first
  places <- rbind(t(matrix(effects$index, rows)), own$first + row(fixed) - 1L, location)
  values <- rbind(t(matrix(effects$values, rows)), fixed, if (!is.null(location)) -1)
  new_sparse(dim, rep(nrow(places), rows), places, values)
}

# The `rows` of the problem. A regression with no kernel is Gaussian.
row_derivatives <- function(parts) {
  parts$weights <- parts$weights %||% rep(1, NROW(parts$response))
  count <- length(parts$auxiliary$terms) + length(parts$cutpoints$prior$mean)
  at <- parts$auxiliary$first + seq_len(count)
  function(eta, position) {
    # The predictor holds any location.
    auxiliary <- replace(position, parts$cutpoints$first + 1, 0)[at]
    if (!is.null(parts$kernel)) {
      return(.Call(C_row_derivatives, parts, eta, auxiliary))
    }
    curvature <- parts$weights * exp(-2 * auxiliary)
    slope <- curvature * (eta - parts$response)
    list(loss = sum(slope * (eta - parts$response)) / 2, slope = slope, curvature = curvature)
  }
}

refuse_fill <- function(parts, terms, most) {
  effects <- lengths(lapply(terms, `[[`, "effects"))
  effects <- rowsum(effects, vapply(terms, `[[`, "", "factor"), reorder = FALSE)[, 1]
  coefficients <- length(unlist(lapply(parts$predictors, own_coefficients)))
  abort(
    "The model is too large: it has ", count_of(coefficients, "coefficient"), ", and ",
    list_some(paste0(format_count(effects), " effects of `", names(effects), "`")), ". ",
    "Set-up would need a matrix of over ", format_count(most), " numbers, which grows with the ",
    "square of the effects that are crossed with the finest factor. Drop or coarsen a factor, or ",
    "raise the option `pdmpsplit.max_bytes`."
  )
}

# Saved maps ---------------------------------------------------------------------------------------

# A map of format 1 as one of today's, with the same coordinates. `terms` are the model's
# latent_terms(). Its hyperparameters follow all latent variables, and include the coefficients of
# any zeros. Each column of its P has a run of entries from the diagonal down.
migrate_map <- function(map, terms) {
  if (!"prior_firsts" %in% names(map)) {
    return(map)
  }
  counts <- map$prior_counts
  renamed <- c(
    scale_center = "hyperparameter_center", scale_root = "hyperparameter_root",
    prior_stand_ins = "prior_approximations", held_scales = "held_spread"
  )
  names(map)[match(names(renamed), names(map))] <- renamed
  if (!is.null(map$correction)) names(map$correction)[1] <- "featured"
  c(map[!names(map) %in% c("prior_firsts", "prior_counts")], list(
    hyperparameters = length(counts) + seq_along(map$powers) - 1L,
    precisions = placed_precisions(terms),
    prior_pattern = new_sparse(
      length(counts), counts, sequence(counts, seq_along(counts) - 1L),
      sequence(counts, map$prior_firsts)
    )
  ))
}

current_map <- function(target) migrate_map(target$map, latent_terms(target))

# The target ---------------------------------------------------------------------------------------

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
  parts <- regression_parts(target)
  map <- current_map(target)
  c(parts, list(
    hierarchy = map, conditional_map = if (is.null(target[["is_unmapped"]])) map,
    effect_designs = if (!is.null(parts$kernel)) effect_designs(parts, latent_terms(target))
  ))
}

#' @export
target_traits.pdmp_target_multilevel <- function(target) { # nolint
  model <- unclass(target)
  is_standard <- is.null(model$region)
  with_traits(NextMethod(),
    has_hessian = FALSE, has_jumps = FALSE, independent = is_standard,
    exact_laplace = is_standard, multimodal = FALSE, most_dense = 250,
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

central_position <- function(target) reference_position(current_map(target))

central_spread <- function(target) reference_spread(current_map(target))

#' @export
approximate_target.pdmp_target_multilevel <- function(target, engine, starts, dense) { # nolint
  list(centers = own_starts(target, engine, ncol(starts)), metric = central_spread(target))
}

#' @export
approximate_in_region.pdmp_target_multilevel <- function(target, engine, starts, dense) { # nolint
  approximate_target(target, engine, starts, dense)
}

#' @export
sampler_coordinates.pdmp_target_multilevel <- function(target, x) { # nolint
  map <- current_map(target)
  standard <- standard_coordinates(target, x)
  plain <- if (!is.null(standard)) precision_coordinates(map, standard$position)
  if (is.null(plain)) {
    return(NULL)
  }
  if (is.null(target[["is_unmapped"]])) {
    position <- mapped_position(open_engine(target), map, plain$position)
    return(if (!is.null(position)) list(position = position))
  }
  list(
    position = plain$position, log_jacobian = standard$log_jacobian + plain$log_jacobian,
    pull_back = function(gradient) standard$pull_back(plain$pull_back(gradient))
  )
}

#' @export
sampler_metric.pdmp_target_multilevel <- function(target, metric) { # nolint
  if (!is.null(metric)) {
    abort(
      "A multilevel model cannot take a `metric` of numbers, since it is sampled in coordinates ",
      "that change with its scales. Use `metric = \"auto\"`."
    )
  }
  if (!is.null(target$region)) central_spread(target)
}

# Walls and atoms stay in place only if their coefficients are coordinates.
#' @export
constrainable_form.pdmp_target_multilevel <- function(target, constraints) { # nolint
  touched <- touched_variables(constraints)
  coefficients <- parameter_block(target, "coefficients")
  others <- setdiff(which(touched), coefficients)
  if (length(others) > 0) {
    abort(
      "In a multilevel model only coefficients can have bounds or atoms, and not ",
      quote_names(target$names[others]), "."
    )
  }
  mixes <- coefficients == 1 & mixes_intercept(target)
  box <- list(
    lower = replace(constraints$lower[coefficients] * target$scale, mixes, -Inf),
    upper = replace(constraints$upper[coefficients] * target$scale, mixes, Inf)
  )
  held <- touched[coefficients] | any(touched[coefficients] & mixes)
  target[c("constraints", "region")] <- NULL
  with_map(target, held, box)
}
