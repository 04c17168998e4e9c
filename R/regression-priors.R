# The priors of a model. Beside those of its predictors and terms, it gets
#   auxiliary_priors   see auxiliary_priors()
#   cutpoints          their `names`, their `prior` and their `anchor`, if the family has them
#   horseshoe          the settings of such a prior, or NULL
#   spike_rates        for a spike-and-slab prior, the `rate` of target_sticky()
#   default_priors     the names of the arguments that were left to their defaults
# and, since a horseshoe has variables of its own, its table of `variables`.
with_priors <- function(model, priors, defaults) {
  for (k in seq_along(model$predictors)) {
    own <- if (k == 1) priors else setting_priors(model$settings)
    predictor <- c(model$predictors[[k]], standardise(model, k, own$prior, own$prior_intercept))
    predictor$terms <- lapply(predictor$terms, with_unit, model)
    model$predictors[[k]] <- predictor
  }
  if (family_record(model)$has_cutpoints) {
    model$cutpoints <- read_cutpoints(model, priors$prior_intercept)
  }
  model$auxiliary_priors <- auxiliary_priors(model, priors$prior_aux)
  model$default_priors <- defaults
  model$horseshoe <- read_horseshoe(model, priors$prior)
  model <- with_covariance_priors(model, priors$prior_groups)
  model$variables <- variable_table(model)
  if (any(priors$prior$inclusion < 1)) model$spike_rates <- spike_rates(model, priors$prior)
  model
}

# The predictors after the first take their priors from the family's constructor.
setting_priors <- function(settings) {
  for (name in intersect(c("prior", "prior_intercept"), names(settings))) {
    prior <- settings[[name]]
    if (!inherits(prior, "pdmp_prior") || !prior$name %in% c("normal", "Student t", "Laplace")) {
      reject_argument(name, "a normal, Student t or Laplace prior within a family", prior)
    }
  }
  prior <- settings[["prior"]] %||% prior_normal(autoscale = TRUE)
  list(prior = prior, prior_intercept = settings$prior_intercept)
}

# Samplers move in the coefficients of (x - center) / scale, where the priors are independent. This
# gives the `center` and `scale` of predictor k, and the `prior` of those coefficients.
standardise <- function(model, k, prior, prior_intercept) {
  predictor <- model$predictors[[k]]
  used <- if (any(model$weights == 0)) model$weights > 0
  moments <- .Call(C_column_moments, rows_where(predictor$design, used))
  names <- predictor$names
  if (!all(is.finite(moments))) {
    abort("The values of ", quote_names(names[!is.finite(colSums(moments))]), " are too large.")
  }
  mean <- moments[1, ]
  varies <- moments[2, ] > 1e-14 * abs(mean)
  sd <- replace(moments[2, ], !varies, 1)
  others <- seq_along(names) > predictor$intercept
  centered <- predictor$intercept || k == 1 && family_record(model)$has_cutpoints
  center <- if (centered) mean * others else 0 * mean
  scale <- if (centered) sd else replace(sqrt(colSums(moments^2)), !varies & mean == 0, 1)

  unit <- prior_unit(model, k)
  labels <- all.vars(model$reader$terms[[2]])
  expand <- function(prior, at) expand_prior(prior, "prior", names[at], scale[at], unit / sd[at])
  expanded <- expand(without_labels(prior, names, labels), predictor$slopes)
  rest <- others & !predictor$slopes
  if (any(rest)) expanded <- Map(c, expanded, expand(prior_normal(autoscale = TRUE), rest))
  if (predictor$intercept) {
    offset <- predictor$offset[used %||% TRUE]
    prior <- prior_intercept %||% default_intercept_prior(model, k, offset)
    prior <- without_labels(prior, names, c(labels, "Intercept", "intercept"))
    expanded <- Map(c, expand_prior(prior, "prior_intercept", names[1], 1, unit), expanded)
  }
  list(center = center, scale = scale, prior = expanded)
}

rows_where <- function(design, wanted) if (all(wanted)) design else design[wanted, , drop = FALSE]

default_intercept_prior <- function(model, k, offset) {
  center <- family_record(model)$parameters[[k]]$prior_center
  prior_normal(center(counted_response(model), offset %||% 0), autoscale = TRUE)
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
  if (length(parameters) == 0) {
    warn("`prior_aux` was ignored: the ", model$family, " family has no parameter for it.")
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

# As src/models/regression/family.h has it.
most_cutpoints <- 100

category_weights <- function(model) {
  weights <- model$weights %||% rep(1, length(model$response))
  categories <- seq_along(model$categories)
  as.vector(rowsum(c(weights, 0 * categories), c(model$response, categories)))
}

# The `anchor` is the cutpoint nearest to the median, from which the sampler measures the others.
read_cutpoints <- function(model, prior) {
  labels <- model$categories
  count <- length(labels) - 1
  if (count > most_cutpoints) {
    abort(
      "The response has ", format_count(length(labels)), " categories, and the limit is ",
      most_cutpoints + 1, ". Merge some with cut(), or model it as a number."
    )
  }
  weights <- category_weights(model)
  if (any(weights == 0)) {
    inform(
      "No row is in the category ", quote_names(labels[weights == 0]), ", which gets a small ",
      "probability. To leave it out, use droplevels()."
    )
  }
  names <- paste0(labels[-length(labels)], "|", labels[-1])
  prior <- prior %||% prior_normal(0, 5, autoscale = TRUE)
  prior <- without_labels(prior, model$predictors[[1]]$names, all.vars(model$reader$terms[[2]]))
  list(
    names = names, prior = expand_prior(prior, "prior_intercept", names, 1, prior_unit(model)),
    anchor = which.min(abs(cumsum(weights)[seq_len(count)] - sum(weights) / 2))
  )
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
  parts <- list(model$predictors[[1]], model[["cutpoints"]])
  flat <- lapply(parts, function(part) part$names[part$prior$precision == 0])
  flat <- c(flat[[1]], auxiliary_names(model)[scales == Inf], flat[[2]])
  if (length(flat) > 0) {
    abort("`prior_only = TRUE` needs proper priors, but that of ", quote_names(flat), " is flat.")
  }
  replace(model, "prior_only", TRUE)
}
