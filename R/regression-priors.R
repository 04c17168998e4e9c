# The priors of a model. Beside those of its predictors and terms, it gets
#   auxiliary_priors   see auxiliary_priors()
#   cutpoints          or whatever `field` its family's vector_parameter() has
#   horseshoe          the settings of such a prior, or NULL
#   spike_rates        for a spike-and-slab prior, the `rate` of target_sticky()
#   default_priors     the names of the arguments that were left to their defaults
# and, since a horseshoe has variables of its own, its table of `variables`. Each predictor has
# `default_priors` too.
with_priors <- function(model, priors) {
  own <- priors_by_parameter(model, priors)
  for (k in seq_along(model$predictors)) {
    predictor <- c(model$predictors[[k]], standardise(model, k, own[[k]]))
    predictor$terms <- lapply(predictor$terms, with_unit, model)
    predictor$default_priors <- names(Filter(is.null, own[[k]]))
    model$predictors[[k]] <- predictor
  }
  first <- own[[1]]
  vector <- family_record(model)$vector
  if (!is.null(vector)) model[[vector$field]] <- read_vector(model, first$prior_intercept)
  model$auxiliary_priors <- auxiliary_priors(model, priors$prior_aux)
  model$default_priors <- c(
    model$predictors[[1]]$default_priors, if (is.null(priors$prior_aux)) "prior_aux",
    if (priors$has_default_groups) "prior_groups"
  )
  model$horseshoe <- read_horseshoe(model, first[["prior"]])
  model <- with_covariance_priors(model, priors$prior_groups)
  model$variables <- variable_table(model)
  if (any(first[["prior"]]$inclusion < 1)) model$spike_rates <- spike_rates(model, first[["prior"]])
  model
}

# Under an identity link, effects are in the units of the response.
with_unit <- function(term, model) {
  if (!has_effects(term)) {
    return(term)
  }
  term$in_sigma <- term_type(term)$follows_sigma && is_least_squares(model) && term$predictor == 1
  in_response <- family_record(model)$parameters[[term$predictor]]$in_response_units
  c(term, list(unit = if (in_response && !term$in_sigma) prior_unit(model, term$predictor) else 1))
}

with_covariance_priors <- function(model, prior) {
  terms <- terms_with(model, has_covariance)
  priors <- if (length(terms) > 0) expand_covariance_prior(prior, term_labels(terms))
  for (k in seq_along(terms)) {
    term <- terms[[k]]
    term$prior <- priors[[k]]
    term$prior$scale <- term$prior$scale * term$unit * term_type(term)$prior_scale
    at <- term$place - model$predictors[[term$predictor]]$terms[[1]]$place + 1
    model$predictors[[term$predictor]]$terms[[at]] <- term
  }
  model
}

# For each auxiliary parameter, the `shape` and `rate` of a Gamma density. It may be multiplied by
# a Student t density, whose mean, precision and degrees of freedom are `student`.
auxiliary_priors <- function(model, prior = NULL) {
  parameters <- unname(family_record(model)$auxiliary)
  unit <- if (length(parameters) > 0) auxiliary_unit(model)
  defaults <- lapply(parameters, function(parameter) parameter$prior(unit))
  if (is.null(prior)) {
    return(defaults)
  }
  record <- family_record(model)
  if (isTRUE(record[["predicted"]][1])) {
    name <- record$positives[1]
    abort(
      "`prior_aux` is for a constant `", name, "`, but that has a formula. Its priors are on the ",
      "log scale, as in `prior_intercept = list(", name, " = prior_normal(0, 1))`."
    )
  }
  if (length(parameters) == 0) {
    warn("`prior_aux` was ignored: this ", record$title, " regression has no parameter for it.")
    return(defaults)
  }
  if (prior$name == "flat") check_flat_auxiliary(model)
  parts <- lapply(unclass(prior)[c("mean", "scale", "df")], as.vector)
  if (any(lengths(parts) != 1)) abort("`prior_aux` takes one number for each of its arguments.")
  scale <- parts$scale * if (prior$autoscale) unit else 1
  if (!is.finite(1 / scale^2)) abort("`prior_aux` is too narrow.")
  law <- switch(prior$name,
    exponential = ,
    flat = list(shape = 1, rate = 1 / scale),
    list(shape = 1, rate = 0, student = c(parts$mean, 1 / scale^2, parts$df))
  )
  replace(defaults, 1, list(law))
}

auxiliary_unit <- function(model) prior_unit(model) * sigma_factor(model)

check_flat_auxiliary <- function(model) {
  spare_rows <- count_observations(model) - sum(model$predictors[[1]]$prior$precision == 0)
  if (!is_least_squares(model) || spare_rows <= 1) {
    abort(
      "A flat `prior_aux` may give ", quote_names(auxiliary_names(model)[1]), " no posterior",
      if (is_least_squares(model)) " with so few rows", ". Use a proper prior, such as the default."
    )
  }
}

# `prior` is the argument `prior_intercept`, whose place the vector takes.
read_vector <- function(model, prior) {
  parameter <- family_record(model)$vector
  data <- family_data(model)
  vector <- parameter$read(data, model)
  prior <- prior %||% do.call(prior_normal, c(parameter$prior(data), autoscale = TRUE))
  prior <- without_labels(prior, model$predictors[[1]]$names, all.vars(model$reader$terms[[2]]))
  expanded <- expand_prior(prior, "prior_intercept", vector$names, 1, prior_unit(model))
  c(vector["names"], list(prior = expanded), vector[names(vector) != "names"])
}

# What src/models/regression/horseshoe/open.c reads of the prior. NULL for any other prior.
read_horseshoe <- function(model, prior) {
  settings <- prior[["horseshoe"]]
  slopes <- which(model$predictors[[1]]$slopes)
  if (is.null(settings) || length(slopes) == 0) {
    return(NULL)
  }
  unit <- if (prior$autoscale) prior_unit(model) else 1
  relative <- settings$global_scale / settings$slab_scale
  if (is_least_squares(model)) relative <- relative / unit / sigma_factor(model)
  settings$slab_scale <- settings$slab_scale * unit
  c(settings, list(
    relative_scale = relative, in_sigma = is_least_squares(model), first = slopes[1],
    precision = model$predictors[[1]]$prior$precision[slopes]
  ))
}

# The prior odds times the slab's density at 0.
spike_rates <- function(model, prior) {
  first <- model$predictors[[1]]
  slopes <- which(first$slopes)
  inclusion <- without_labels(prior, first$names, all.vars(model$reader$terms[[2]]))$inclusion
  inclusion <- match_prior_values(inclusion, "prior", first$names[slopes])
  density <- first$scale[slopes] * sqrt(first$prior$precision[slopes] / (2 * pi))
  replace(rep(Inf, count_variables(model)), slopes, inclusion / (1 - inclusion) * density)
}

# With `prior_only = TRUE` a model keeps its rows, for its predictions and for the scales of its
# priors, but they have no weight in the likelihood.
without_likelihood <- function(model) {
  scales <- vapply(model$auxiliary_priors, typical_auxiliary, 0)
  parts <- list(model$predictors[[1]], model_vector(model))
  flat <- lapply(parts, function(part) part$names[part$prior$precision == 0])
  flat <- c(flat[[1]], auxiliary_names(model)[scales == Inf], flat[[2]])
  if (length(flat) > 0) {
    abort("`prior_only = TRUE` needs proper priors, but that of ", quote_names(flat), " is flat.")
  }
  replace(model, "prior_only", TRUE)
}
