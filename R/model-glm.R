#' @rdname pdmp_glm
#' @importFrom stats gaussian
#' @export
target_glm <- function(formula, family = gaussian(), data, weights, subset,
                       na.action, # nolint: object_name_linter.
                       offset, prior = prior_normal(autoscale = TRUE), prior_intercept = NULL,
                       lower = NULL, upper = NULL, contrasts = NULL, precision_weights = NULL,
                       prior_groups = prior_covariance()) {
  regression_target(environment(), parent.frame())
}

# `arguments` is the frame of a call with the arguments of target_glm().
regression_target <- function(arguments, caller) {
  formula <- read_formula(arguments, caller)
  family <- check_family(arguments$family)
  if (is.null(arguments$prior)) {
    abort(
      "`prior` cannot be NULL. For flat priors, which NULL means in rstanarm, use ",
      "`prior = prior_flat()` and `prior_intercept = prior_flat()`: here `prior_intercept = NULL` ",
      "is the default normal prior."
    )
  }
  check_prior(arguments$prior, "prior")
  if (!is.null(arguments$prior_intercept)) check_prior(arguments$prior_intercept, "prior_intercept")
  if (!is.null(arguments$prior_intercept$inclusion)) {
    abort("`prior_intercept` cannot be prior_spike_slab(): the intercept is always in the model.")
  }
  prior_groups <- check_group_prior(arguments$prior_groups)
  model <- read_model(formula, family, arguments, caller)
  model$weighting <- read_weighting(arguments$precision_weights, model)
  model <- c(model, standardise(model, arguments$prior, arguments$prior_intercept))
  model$bounds <- list(
    lower = coefficient_bounds(arguments$lower, "lower", model, -Inf),
    upper = coefficient_bounds(arguments$upper, "upper", model, Inf)
  )
  selects <- any(arguments$prior$inclusion < 1)
  target <- if (!is.null(model$groups)) {
    new_multilevel_target(model, prior_groups)
  } else if (is_linear(model)) {
    new_linear_target(model, centered = selects)
  } else {
    new_glm_target(model)
  }
  if (selects) target <- target_sticky(target, spike_rates(target, arguments$prior))
  target_bounded(target, model$bounds$lower, model$bounds$upper)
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
    describe_success(target), describe_weights(target)
  )
}

describe_success <- function(target) {
  levels <- target$response_form$levels
  if (!is.null(levels)) {
    paste0("A success is ", quote_text(levels[2]), ", and a failure ", quote_text(levels[1]), ".")
  }
}
