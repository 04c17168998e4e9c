# A regression's log prior density, with all its constants.

# At the columns of `points`, which are in the user's variables. It is the density of what
# without_map() moves in, plus the `log_jacobian` of sampler_coordinates(). Walls and atoms are left
# to prior_log_mass().
whole_log_prior <- function(model, points) {
  of_terms <- lapply(terms_with(model, has_effects), whole_term_prior, model, points)
  Reduce(`+`, of_terms, apply(points, 2, whole_other_priors, model))
}

whole_other_priors <- function(x, model) {
  standard <- lapply(seq_along(model$predictors), function(k) {
    drop(to_standard(model$predictors[[k]], x[coefficient_variables(model, k)]))
  })
  parts <- Map(whole_coefficient_prior, lapply(model$predictors, `[[`, "prior"), standard)
  auxiliary <- x[variables_of(model, "auxiliary")]
  total <- sum(unlist(Map(whole_auxiliary_prior, model$auxiliary_priors, auxiliary)))
  vector <- model_vector(model)
  if (!is.null(vector)) {
    record <- family_record(model)
    total <- total + sum(whole_coefficient_prior(vector$prior, centred_vector(model, x))) +
      record$vector$omitted_log_jacobian(vector)
    if (record$has_cutpoints) total <- total - log_chance_of_order(vector$prior)
  }
  horseshoe <- model[["horseshoe"]]
  if (!is.null(horseshoe)) {
    slopes <- model$predictors[[1]]$slopes
    shared <- x[variables_of(model, "shrinkage")]
    parts[[1]] <- c(parts[[1]][!slopes], whole_horseshoe_prior(
      horseshoe, shared[1], shared[2], x[variables_of(model, "local scale")], standard[[1]][slopes],
      if (horseshoe$in_sigma) auxiliary else 1
    ))
  }
  total + sum(unlist(parts))
}

# Of a term's hyperparameters, and of its effects given them.
whole_term_prior <- function(term, model, points) {
  type <- term_type(term)
  precision <- type$precision(term)
  size <- length(variables_of(model, "effect", term))
  density <- effects_density(type$pattern(term), type$constraints(term), size)
  apply(points, 2, function(x) {
    log_unit <- if (term$in_sigma) log(x[variables_of(model, "auxiliary")]) else 0
    variables <- x[variables_of(model, "hyperparameter", term)]
    own <- .Call(C_unconstrain_precision, precision, variables, log_unit)
    if (is.null(own)) {
      return(NA_real_)
    }
    if (is.nan(own$log_prior)) refuse_improper(paste0("the correlation of `", term$label, "`"))
    values <- .Call(C_precision_values, precision, own$hyperparameters, log_unit)
    own$log_prior - own$log_det + density(values, x[variables_of(model, "effect", term)])
  })
}

refuse_improper <- function(subject, kind = "improper") {
  abort(
    "A marginal likelihood or Bayes factor needs proper priors, but that of ", subject, " is ",
    kind, ". The result would be arbitrary."
  )
}

# A flat prior is proper only between two walls of a box.
check_proper_priors <- function(model, region) {
  is_flat <- logical(count_variables(model))
  for (k in seq_along(model$predictors)) {
    is_flat[coefficient_variables(model, k)] <- model$predictors[[k]]$prior$precision == 0
  }
  if (!is.null(region) && is.null(region$limits)) {
    is_flat <- is_flat & region$upper - region$lower == Inf
  }
  is_flat[vector_variables(model)] <- model_vector(model)$prior$precision == 0
  scales <- vapply(model$auxiliary_priors, typical_auxiliary, 0)
  is_flat[variables_of(model, "auxiliary")] <- scales == Inf
  if (any(is_flat)) refuse_improper(quote_names(model$variables$name[is_flat]), "flat")
}

# The mass that those priors give to a `region` with no slanted walls, with that of its atoms.
prior_log_mass <- function(model, region) {
  first <- model$predictors[[1]]
  at <- coefficient_variables(model)
  masses <- coefficient_log_mass(first$prior, region$lower[at], region$upper[at])
  if (!is.null(region$rate)) {
    masses <- log(exp(masses) + exp(whole_coefficient_prior(first$prior, 0)) / region$rate[at])
  }
  at <- variables_of(model, "auxiliary")
  # The walls of these are on their logarithms.
  ends <- lapply(region[c("lower", "upper")], function(walls) exp(walls[at]))
  sum(masses, unlist(Map(auxiliary_log_mass, model$auxiliary_priors, ends$lower, ends$upper)))
}
