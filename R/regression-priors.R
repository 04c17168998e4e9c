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

# The `prior` and `prior_intercept` of each predictor, with NULL for a default. One that is not in a
# list is for the main parameters. The family's constructor may have those of the second.
priors_by_parameter <- function(model, priors) {
  record <- family_record(model)
  main <- main_parameters(model)
  arguments <- stats::setNames(nm = c("prior", "prior_intercept"))
  by_argument <- lapply(arguments, function(argument) {
    found <- vector("list", length(record$parameters))
    found[main] <- list(priors[[argument]])
    in_family <- model[["settings"]][[argument]]
    if (!is.null(in_family)) found[[2]] <- in_family
    named <- priors$others[[argument]]
    for (name in names(named)) {
      at <- named_predictors(name, argument, record, main)
      if (!all(vapply(found[at], is.null, NA))) {
        abort("`", argument, "` is given twice for `", name, "`.")
      }
      found[at] <- named[name]
    }
    plain <- if (length(main) == 1) -1 else seq_along(found)
    Map(check_plain_prior, found[plain], argument, names(record$parameters)[plain])
    found
  })
  lapply(seq_along(record$parameters), function(k) lapply(by_argument, `[[`, k))
}

named_predictors <- function(name, argument, record, main) {
  if (name == "mu" && !"mu" %in% names(record$parameters)) {
    return(main)
  }
  name <- parameter_name(name, record, paste0("`", argument, "` names"))
  if (!name %in% names(record$parameters)) {
    abort("`", argument, "` names `", name, "`, which has no formula. Use `prior_aux`.")
  }
  match(name, names(record$parameters))
}

# Only a model's one main predictor can be flat, shrunk or selected.
check_plain_prior <- function(prior, argument, parameter) {
  is_plain <- inherits(prior, "pdmp_prior") && prior$name %in% c("normal", "Student t", "Laplace")
  if (!is.null(prior) && !is_plain) {
    expected <- paste0("a normal, Student t or Laplace prior for `", parameter, "`")
    if (!inherits(prior, "pdmp_prior")) reject_argument(argument, expected, prior)
    abort("`", argument, "` must be ", expected, ", not ", prior$name, ".")
  }
}

# Samplers move in the coefficients of (x - center) / scale, where the priors are independent. This
# gives the `center` and `scale` of predictor k, and the `prior` of those coefficients.
standardise <- function(model, k, priors) {
  parameter <- family_record(model)$parameters[[k]]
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
  centered <- predictor$intercept || k == 1 && !is.null(family_record(model)$vector)
  center <- if (centered) mean * others else 0 * mean
  scale <- if (centered) sd else replace(sqrt(colSums(moments^2)), !varies & mean == 0, 1)

  unit <- prior_unit(model, k)
  labels <- all.vars(model$reader$terms[[2]])
  expand <- function(prior, at) expand_prior(prior, "prior", names[at], scale[at], unit / sd[at])
  default <- prior_normal(0, parameter$prior_sds[["slope"]], autoscale = TRUE)
  expanded <- expand(without_labels(priors[["prior"]] %||% default, names, labels), predictor$slopes)
  rest <- others & !predictor$slopes
  if (any(rest)) expanded <- Map(c, expanded, expand(default, rest))
  level <- function() {
    center <- parameter$prior_center(prior_data(model, k))
    prior_normal(center, parameter$prior_sds[["intercept"]], autoscale = TRUE)
  }
  if (!predictor$intercept && !parameter$is_main && is.null(priors[["prior"]])) {
    expanded <- with_level(expanded, rows_where(predictor$design, used), scale, level())
  }
  if (predictor$intercept) {
    prior <- priors$prior_intercept %||% level()
    prior <- without_labels(prior, names, c(labels, "Intercept", "intercept"))
    expanded <- Map(c, expand_prior(prior, "prior_intercept", names[1], 1, unit), expanded)
  }
  list(center = center, scale = scale, prior = expanded)
}

rows_where <- function(design, wanted) if (all(wanted)) design else design[wanted, , drop = FALSE]

# In sigma ~ 0 + g the indicators do an intercept's work, so they take the default prior of one, its
# `level`. Around 0 their priors would not follow the units of the response.
with_level <- function(prior, design, scale, level) {
  is_indicator <- colSums(design != 0 & design != 1) == 0
  sums <- numeric(nrow(design))
  for (j in which(is_indicator)) {
    is_indicator[j] <- all(sums + design[, j] <= 1)
    if (is_indicator[j]) sums <- sums + design[, j]
  }
  if (all(sums == 1)) {
    prior$mean[is_indicator] <- level$mean * scale[is_indicator]
    prior$precision[is_indicator] <- (level$scale * scale[is_indicator])^-2
  }
  prior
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
      "`prior_aux` is for a constant `", name, "`, but that has a formula. Its priors are on the log ",
      "scale, as in `prior_intercept = list(", name, " = prior_normal(0, 1))`."
    )
  }
  if (length(parameters) == 0) {
    without <- if (record$has_known_sd) "with `known_sd` " else ""
    family <- sub("_known_sd$", "", model$family)
    warn("`prior_aux` was ignored: ", without, "the ", family, " family has no parameter for it.")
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
