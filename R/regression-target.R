# A regression as a target, and what the general code may ask of it under any plan.

regression_fit_class <- "pdmp_glm"

# A plan names the `kind` by which C opens it, and the `classes` on which its methods dispatch.
regression_target <- function(model, plan) {
  new_target(plan$kind, regression_title(model), model$variables$name,
    roles = model$variables$role, model = model, plan = plan,
    class = c(plan$classes, "pdmp_regression")
  )
}

regression_title <- function(model) {
  terms <- terms_with(model, has_effects)
  kind <- if (any(vapply(terms, has_levels, NA))) "multilevel" else "additive"
  paste(c(family_record(model)$title, if (length(terms) > 0) kind, "regression"), collapse = " ")
}

#' @export
target_traits.pdmp_regression <- function(target) { # nolint
  # With a class, each `$` would look for a method.
  target <- unclass(target)
  model <- target$model
  slope_df <- unlist(lapply(model$predictors, function(predictor) predictor$prior$df), FALSE, FALSE)
  df <- c(slope_df, model_vector(model)$prior$df)
  log_concave <- family_record(model)$log_concave && all(df == Inf | df == laplace_df)
  with_traits(default_target_traits,
    has_hessian = TRUE, exact_laplace = is.null(target$region) && log_concave && all(df == Inf),
    multimodal = !log_concave, has_kinks = any(slope_df == laplace_df),
    most_dense = clamp(length(model$response), 500, 1000), has_jumps = TRUE,
    fit_class = regression_fit_class
  )
}

#' @export
describe_target.pdmp_regression <- function(target) { # nolint
  model <- target$model
  dropped <- length(model$na_action)
  c(
    paste0(target$title, ": ", deparse1(model_formula(model))),
    paste0(
      count_of(count_rows(model), "row"),
      if (dropped > 0) paste0(" (", format_count(dropped), " more dropped for missing values)")
    ),
    describe_groups(model), describe_strata(model), describe_success(model), describe_categories(model),
    describe_other_formulas(model), describe_status(model$response_form[["status"]]),
    describe_censoring(model), describe_known_sd(model),
    sprintf("The response is in %s.", model$response_form[["unit"]]),
    describe_weights(model),
    if (is_prior_only(model)) "Prior only: the response has no weight in the draws."
  )
}

describe_groups <- function(model) {
  levels <- vapply(terms_with(model, has_levels), function(term) {
    paste0(term$label, " (", format_count(length(term$levels)), " levels)")
  }, "")
  if (length(levels) > 0) paste("Groups:", toString(unique(levels)))
}

describe_success <- function(model) {
  levels <- model$response_form$levels
  if (!is.null(levels)) {
    paste0("A success is ", quote_text(levels[2]), ", and a failure ", quote_text(levels[1]), ".")
  }
}

describe_other_formulas <- function(model) {
  parameters <- family_record(model)$parameters
  codes <- c(model[["formulas"]], model[["settings"]])
  own <- setdiff(seq_along(parameters), main_predictors(model))
  vapply(names(parameters)[own], USE.NAMES = FALSE, function(name) {
    paste0(parameters[[name]]$title %||% paste("Log odds of", name), ": ", deparse1(codes[[name]]))
  }, "")
}

describe_strata <- function(model) {
  if (!is.null(model[["strata"]])) paste("Strata:", list_some(paste0("(", model$strata, ")")))
}

describe_known_sd <- function(model) {
  if (!is.null(model[["known_sd"]])) {
    ends <- unique(signif(range(model$known_sd), 3))
    paste0("Known standard deviations: ", paste(ends, collapse = " to "), ".")
  }
}

describe_censoring <- function(model) {
  used <- (model$weights %||% 1) > 0
  censoring <- model[["censoring"]][used]
  counts <- c(sum(censoring == Inf), sum(censoring == -Inf))
  counts <- c(counts, sum(censoring != 0) - sum(counts))
  kinds <- paste(format_count(counts), c("on the right", "on the left", "within an interval"))
  c(
    if (is_censored(model)) paste("Censored:", toString(kinds[counts > 0])),
    if (has_delayed_entry(model)) paste("Delayed entry:", count_of(sum(model$entry[used] != 0), "row"))
  )
}

# What C reads of a model's rows and parameters: see src/models/regression/open.c.
regression_parts <- function(model, plan) {
  record <- family_record(model)
  before <- function(variables) c(variables, 1)[1] - 1
  predictors <- lapply(seq_along(model$predictors), function(k) {
    parts <- model$predictors[[k]][c("design", "offset", "center", "scale", "prior")]
    c(parts, first = before(coefficient_variables(model, k)))
  })
  c(record[c("kernel", "mergeable")], list(
    response = record$columns(model, model), weights = likelihood_weights(model),
    predictors = predictors, predicted = record[["predicted"]],
    auxiliary = list(first = before(family_variables(model)), terms = plan$auxiliary_terms),
    vector = model_vector(model)
  ))
}

# For each auxiliary parameter, the terms of its likelihood, its prior and the Jacobian of its
# logarithm.
auxiliary_potentials <- function(model) {
  Map(function(parameter, prior) {
    terms <- parameter$terms(family_data(model))
    terms$power <- terms$power + prior$shape
    terms$rate <- terms$rate + prior$rate
    terms$student <- prior$student
    terms
  }, unname(family_record(model)$auxiliary), model$auxiliary_priors)
}

# In the sampler's coordinates: the intercepts that fit the mean response, and no other effect. With
# no likelihood it is the centre of the priors.
null_model <- function(model) {
  family <- family_record(model)
  start <- numeric(count_variables(model))
  for (k in seq_along(model$predictors)) {
    predictor <- model$predictors[[k]]
    at <- coefficient_variables(model, k)
    if (is_prior_only(model) || !predictor$intercept && !family$parameters[[k]]$is_main) {
      start[at] <- predictor$prior$mean
    } else if (predictor$intercept) {
      start[at[1]] <- family$parameters[[k]]$null_intercept(family_data(model, k))
    }
  }
  auxiliary <- if (is_prior_only(model)) {
    vapply(model$auxiliary_priors, typical_auxiliary, 0)
  } else {
    vapply(family$auxiliary, function(parameter) parameter$start(family_data(model), start[1]), 0)
  }
  vector <- model_vector(model)
  if (!is.null(vector)) {
    values <- family$vector$start(vector, family_data(model), model$link)
    vector <- family$vector$coordinates(vector, values)$position
  }
  replace(start, family_variables(model), c(log(auxiliary), vector))
}

# The logarithm of each positive parameter at a `position`, by name. That of one with a predictor is
# the mean of its fixed part.
log_positives <- function(model, position) {
  constants <- stats::setNames(position[variables_of(model, "auxiliary")], auxiliary_names(model))
  vapply(stats::setNames(nm = family_record(model)$positives), function(name) {
    if (name %in% names(constants)) {
      return(constants[[name]])
    }
    k <- match(name, names(model$predictors))
    own <- model$predictors[[k]]
    means <- (colMeans(own$design) - own$center) / own$scale
    sum(means * position[coefficient_variables(model, k)]) + mean(own$offset %||% 0)
  }, 0)
}

# The conditional standard deviations of the coordinates there.
null_model_scales <- function(model) {
  information <- rep(2 * count_observations(model), count_variables(model))
  if (is_prior_only(model)) information[] <- 1
  log_auxiliary <- log_positives(model, null_model(model))
  for (k in seq_along(model$predictors)) {
    predictor <- model$predictors[[k]]
    of_rows <- family_record(model)$parameters[[k]]$null_information
    information[coefficient_variables(model, k)] <- predictor$prior$precision +
      if (is_prior_only(model)) 0 else of_rows(family_data(model, k), log_auxiliary)
  }
  1 / sqrt(information)
}
