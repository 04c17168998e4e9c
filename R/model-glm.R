#' @rdname pdmp_glm
#' @importFrom stats gaussian
#' @export
target_glm <- function(formula, family = gaussian(), data, weights, subset,
                       na.action, # nolint: object_name_linter.
                       offset, prior = prior_normal(autoscale = TRUE), prior_intercept = NULL,
                       lower = NULL, upper = NULL, contrasts = NULL, precision_weights = NULL,
                       prior_groups = prior_covariance(), prior_aux = NULL, prior_only = FALSE,
                       knots = NULL) {
  regression_target(read_regression(environment(), parent.frame()))
}

# The model, with its priors and bounds. `arguments` is the frame of a call with the arguments of
# target_glm().
read_regression <- function(arguments, caller) {
  formula <- read_formula(arguments, caller)
  given_family <- argument_value(arguments, "family", caller)
  family <- check_family(given_family)
  priors <- read_priors(arguments, caller, family)
  prior_only <- check_flag(arguments$prior_only, "prior_only")
  model <- read_model(formula, family, arguments, caller)
  check_category_count(given_family, model[["categories"]])
  model$weighting <- read_weighting(arguments$precision_weights, model)
  model <- c(model, standardise(model, priors$prior, priors$prior_intercept))
  model$vector <- read_vector(model, priors$prior_intercept)
  model$auxiliary_priors <- auxiliary_priors(model, priors$prior_aux)
  model$default_priors <- default_prior_arguments(arguments, priors)
  model$horseshoe <- read_horseshoe(model, priors$prior)
  if (!is.null(model$groups)) model$groups <- with_group_prior(model, priors$prior_groups)
  model$bounds <- list(
    lower = coefficient_bounds(arguments$lower, "lower", model, -Inf),
    upper = coefficient_bounds(arguments$upper, "upper", model, Inf)
  )
  if (any(priors$prior$inclusion < 1)) model$spike_rates <- spike_rates(model, priors$prior)
  if (prior_only) without_likelihood(model) else model
}

regression_target <- function(model) {
  check_exact_fit(model)
  target <- with_horseshoe(unconstrained_target(model, centered = !is.null(model$spike_rates)))
  if (!is.null(model$spike_rates)) target <- target_sticky(target, model$spike_rates)
  extra <- rep(Inf, target$dim - length(model$bounds$lower))
  target_bounded(target, c(model$bounds$lower, -extra), c(model$bounds$upper, extra))
}

# `centered` asks for the coefficients themselves as coordinates, where there is a choice.
unconstrained_target <- function(model, centered) {
  if (!is.null(model$groups)) {
    new_multilevel_target(model)
  } else if (is_linear(model)) {
    new_linear_target(model, centered || !is.null(model[["horseshoe"]]))
  } else {
    new_glm_target(model)
  }
}

# The same regression under the same priors, with other weights on its rows.
reweighted_target <- function(target, weights) {
  model <- unclass(target)
  model$unit <- prior_unit(model) * sigma_factor(model)
  model$auxiliary_priors <- model_auxiliary_priors(model)
  model[c("region", "constraints", "map", "reduced")] <- NULL
  model$weights <- weights
  rebuilt <- with_horseshoe(unconstrained_target(model, centered = !is.null(target$region)))
  if (is.null(target$constraints)) rebuilt else add_constraints(rebuilt, target$constraints)
}

coefficient_bounds <- function(bounds, argument, model, none) {
  names <- regression_names(model)
  if (length(bounds) > 1 && is.null(names(bounds))) {
    reject_argument(argument, "one number, or numbers named after coefficients", bounds)
  }
  values <- per_variable(bounds %||% none, argument, names, none)
  if (is.null(names(bounds))) values[!is_slope(model)] <- none
  values
}

#' @export
describe_target.pdmp_regression <- function(target) { # nolint
  dropped <- length(target$na_action)
  c(
    paste0(target$title, ": ", deparse1(model_formula(target))),
    paste0(
      count_of(count_rows(target), "row"),
      if (dropped > 0) paste0(" (", format_count(dropped), " more dropped for missing values)")
    ),
    describe_success(target), describe_categories(target), describe_zeros(target),
    describe_status(target$response_form[["status"]]), describe_censoring(target),
    sprintf("The response is in %s.", target$response_form[["unit"]]), describe_weights(target),
    if (is_prior_only(target)) "Prior only: the response has no weight in the draws."
  )
}

describe_success <- function(target) {
  levels <- target$response_form$levels
  if (!is.null(levels)) {
    paste0("A success is ", quote_text(levels[2]), ", and a failure ", quote_text(levels[1]), ".")
  }
}

describe_zeros <- function(target) {
  code <- target[["settings"]]$zero
  if (!is.null(code)) paste("Log odds of the zeros:", deparse1(code))
}

describe_censoring <- function(target) {
  if (is_censored(target)) {
    censoring <- target$censoring[(target$weights %||% 1) > 0]
    counts <- c(sum(censoring == Inf), sum(censoring == -Inf))
    counts <- c(counts, sum(censoring != 0) - sum(counts))
    kinds <- paste(format_count(counts), c("on the right", "on the left", "within an interval"))
    paste("Censored:", toString(kinds[counts > 0]))
  }
}
