# What `weights` mean, and the rows as a family sees them. Weights are frequencies, which count
# rows, unless a model's `weighting` is "precision". Then they divide the variance, as in lm().

read_weighting <- function(precision_weights, model) {
  if (is.null(precision_weights)) {
    if (look_like_inverse_variances(model)) {
      warn(describe_weights(model), " They look like inverse variances.", weights_advice(model))
    } else if (weights_differ_from_glm(model)) {
      inform(describe_weights(model), weights_advice(model))
    }
    return("frequency")
  }
  if (!check_flag(precision_weights, "precision_weights")) {
    return("frequency")
  }
  if (!is_least_squares(model)) {
    abort(
      "`precision_weights = TRUE` needs the Gaussian family, with no `known_sd` and no formula ",
      "for `sigma`. Elsewhere `weights` count rows.",
      if ("sigma" %in% family_record(model)$positives) " Add offset(-log(w) / 2) to such a formula."
    )
  }
  if (!was_weighted(model)) abort("`precision_weights = TRUE` needs `weights`.")
  "precision"
}

was_weighted <- function(model) "(weights)" %in% names(attr(model$reader$terms, "dataClasses"))

is_least_squares <- function(model) family_record(model)$least_squares

has_precision_weights <- function(model) identical(model[["weighting"]], "precision")

weights_differ_from_glm <- function(model) {
  family_record(model)$glm_weights_differ && !all(model$weights %in% 0:1)
}

# As in a meta-analysis with `weights = 1 / v`, whose intervals would be far too narrow. A formula
# that also gives each row an effect of its own leaves no doubt.
look_like_inverse_variances <- function(model) {
  code <- without_brackets(model$reader$weights_call)
  is_negative <- function(power) isTRUE(quiet_value(power, baseenv()) < 0)
  is_inverse <- is.call(code) && length(code) == 3 && switch(function_name(code),
    "/" = identical(code[[2]], 1), "^" = is_negative(code[[3]]), FALSE
  )
  by_row <- terms_with(model, function(term) length(term[["levels"]]) >= count_rows(model))
  record <- family_record(model)
  weights_differ_from_glm(model) && if (record$has_known_sd) {
    is_inverse || !all(is_whole(model$weights))
  } else {
    !is.null(record$with_known_sd) && (is_inverse || length(by_row) > 0)
  }
}

describe_weights <- function(model) {
  if (has_precision_weights(model)) {
    "`weights` are precisions: a row has the variance sigma^2 / weight."
  } else if (weights_differ_from_glm(model)) {
    paste0(
      "`weights` are counts of rows, unlike in ", if (is_least_squares(model)) "lm" else "glm",
      "(): they make ", count_of(signif(count_observations(model), 7), "observation"), "."
    )
  }
}

weights_advice <- function(model) {
  record <- family_record(model)
  paste0(
    if (record$has_known_sd) " `known_sd` weighs the rows already, so leave them out.",
    if (record$least_squares) " For lm()'s meaning, set `precision_weights = TRUE`.",
    if (!is.null(record$with_known_sd)) {
      " For known variances `v`, as in a meta-analysis, give `known_sd = sqrt(v)` in their place."
    },
    " `precision_weights = FALSE` keeps the counts without this message."
  )
}

count_rows <- function(model) {
  if (is.null(model$weights)) length(model$response) else sum(model$weights > 0)
}

sum_weights <- function(model) sum(model$weights %||% length(model$response))

count_observations <- function(model) {
  if (has_precision_weights(model)) count_rows(model) else sum_weights(model)
}

# The ratio of sigma to the standard deviation of a typical row.
sigma_factor <- function(model) sqrt(sum_weights(model) / count_observations(model))

is_prior_only <- function(model) isTRUE(model[["prior_only"]])

# NULL if all are 1.
likelihood_weights <- function(model) {
  if (is_prior_only(model)) numeric(length(model$response)) else model$weights
}

likelihood_count <- function(model) if (is_prior_only(model)) 0 else count_observations(model)

# The `data` that a record's functions take, for one `predictor`.
family_data <- function(model, predictor = 1) {
  offset <- function(k) model[["predictors"]][[k]]$offset %||% 0
  c(model[intersect(c(outcome_fields, "categories"), names(model))], list(
    predictor = predictor, offset = offset(predictor), first_offset = offset(1),
    weights = likelihood_weights(model) %||% rep(1, length(model$response)),
    weight_scale = sigma_factor(model)
  ))
}

# The same for the rows that have weight, from which the default priors take their scales.
prior_data <- function(model, predictor = 1) {
  data <- family_data(replace(model, "prior_only", FALSE), predictor)
  if (any(model$weights == 0)) some_rows(data, which(model$weights > 0)) else data
}

has_delayed_entry <- function(model) any(model[["entry"]] != 0, na.rm = TRUE)

is_censored <- function(model) any(model[["censoring"]] != 0, na.rm = TRUE)

is_uncensored <- function(model) (model[["censoring"]] %||% (0 * model$response)) == 0

# What autoscaling multiplies the priors of a predictor by.
prior_unit <- function(model, predictor = 1) {
  family_record(model)$parameters[[predictor]]$prior_unit(prior_data(model, predictor))
}

fitted_names <- function(model) {
  row.names(structure(list(), row.names = model$row_names, class = "data.frame"))
}

response_name <- function(model) deparse1(model$reader$terms[[2]])
