# The priors that a regression's user left to their defaults, as R/regression-conflict.R needs them.
# Each has
# * `variables`, and `distances(draws)`, which turns their draws into the distances of some
#   parameters from the prior's centre, in units of its scale. It is the prior of those that are
#   `checked`;
# * the `argument` that sets it, and its `law`, from the list below;
# * `subject(at)`, which names some of them, and `advice(at, distances, shifts)`, an argument that
#   frees these;
# * perhaps `other_cause(means)`, a note for when something else has put them in its tail.

# The `penalty` is minus the log density of a distance, and about 5% of its mass lies beyond `tail`.
prior_laws <- list(
  normal = list(penalty = function(distances) distances^2 / 2, tail = 2),
  exponential = list(penalty = identity, tail = 3),
  cauchy = list(penalty = function(distances) log1p(distances^2), tail = 13)
)

default_priors <- function(model) {
  defaults <- model$default_priors
  covariances <- terms_with(model, has_covariance)
  c(
    coefficient_defaults(1, model),
    if ("prior_aux" %in% defaults && has_first_constant(model)) {
      list(auxiliary_default(model))
    },
    if ("prior_intercept" %in% defaults && !is.null(model_vector(model))) {
      list(vector_default(model))
    },
    do.call(c, lapply(seq_along(model$predictors)[-1], coefficient_defaults, model)),
    if ("prior_groups" %in% defaults && length(covariances) > 0) {
      list(covariance_default(model, covariances))
    }
  )
}

# Of predictor k. No argument sets the prior of a coefficient that is neither intercept nor slope.
coefficient_defaults <- function(k, model) {
  predictor <- model$predictors[[k]]
  prior <- predictor$prior
  variables <- coefficient_variables(model, k)
  # In a model that does not say, only the family's constructor could give the later ones priors.
  not_in_family <- setdiff(c("prior", "prior_intercept"), names(model$settings))
  defaults <- predictor[["default_priors"]] %||% if (k == 1) model$default_priors else not_in_family
  parameter <- family_record(model)$parameters[[k]]
  # The argument is a list unless it is for the main parameters.
  in_list <- function(text) {
    name <- names(model$predictors)[k]
    if (parameter$is_main) text else sub(" = (.*)`", paste0(" = list(", name, " = \\1)`"), text)
  }
  default <- function(argument, checked, advice) {
    list(list(
      argument = argument, variables = variables, checked = checked, law = prior_laws$normal,
      distances = \(x) t((to_standard(predictor, t(x)) - prior$mean) * sqrt(prior$precision)),
      subject = function(at) quote_names(model$variables$name[variables[at]]),
      advice = function(at, distances, ...) in_list(advice(prior, at, distances))
    ))
  }
  c(
    if (predictor$intercept && "prior_intercept" %in% defaults) {
      default("prior_intercept", seq_along(variables) == 1, location_advice)
    },
    if ("prior" %in% defaults && any(predictor$slopes)) {
      default("prior", predictor$slopes, slope_advice)
    }
  )
}

vector_default <- function(model) {
  vector <- model_vector(model)
  prior <- vector$prior
  slopes <- coefficient_variables(model)
  list(
    argument = "prior_intercept", variables = c(slopes, vector_variables(model)), checked = TRUE,
    law = prior_laws$normal,
    subject = function(at) quote_names(vector$names[at]),
    advice = function(at, distances, ...) location_advice(prior, at, distances),
    distances = function(draws) {
      shift <- drop(draws[, slopes, drop = FALSE] %*% model$predictors[[1]]$center)
      values <- draws[, length(slopes) + seq_along(prior$mean), drop = FALSE]
      centred <- values - family_record(model)$vector$shift_sign * shift
      t((t(centred) - prior$mean) * sqrt(prior$precision))
    }
  )
}

# Only a family's first parameter has an argument.
auxiliary_default <- function(model) {
  prior <- model$auxiliary_priors[[1]]
  scale <- typical_auxiliary(prior)
  variable <- variables_of(model, "auxiliary")[1]
  list(
    argument = "prior_aux", variables = variable, checked = TRUE,
    subject = function(at) quote_names(model$variables$name[variable]),
    law = if (is.null(prior$student)) prior_laws$exponential else prior_laws$cauchy,
    distances = function(draws) draws / scale,
    other_cause = function(means) far_from_response(model, means[variable]),
    advice = function(at, distances, ...) {
      wider <- signif(10 * scale * distances, 1)
      argument_text("prior_aux", "prior_student_t", df = 1, scale = wider)
    }
  )
}

# The noise cannot exceed the spread of the response, unless the priors keep the fit from the data.
far_from_response <- function(model, sigma) {
  if (!family_record(model)$parameters[[1]]$in_response_units) {
    return(NULL)
  }
  spread <- response_sd(model$response - (model$predictors[[1]]$offset %||% 0))
  if (count_rows(model) > 3 && sigma > 3 * max(spread, prior_unit(model)) * sigma_factor(model)) {
    paste0(
      "The priors keep the model far from the response, and `sigma` (about ", signif(sigma, 2),
      ") takes up the gap. Widen or move `prior` and `prior_intercept`, add an intercept, or ",
      "subtract any offset from the response."
    )
  }
}

# A term's distance is the `t` of ?prior_covariance.
covariance_default <- function(model, terms) {
  sizes <- lengths(lapply(terms, `[[`, "columns"))
  variances <- lapply(terms, variance_variables, model = model)
  units <- vapply(terms, function(term) term$prior$scale, 0)
  means <- diag(length(sizes))[rep(seq_along(sizes), sizes), , drop = FALSE] %*%
    diag(1 / sizes / units^2, length(sizes))
  in_sigma <- vapply(terms, `[[`, NA, "in_sigma")
  labels <- term_labels(terms)
  list(
    variables = c(unlist(variances), if (any(in_sigma)) variables_of(model, "auxiliary")[1]),
    argument = "prior_groups", checked = TRUE, law = prior_laws$exponential,
    subject = function(at) {
      beside <- if (any(in_sigma[at])) " relative to `sigma`"
      paste0("the standard deviation of ", quote_names(unique(labels[at])), beside)
    },
    distances = function(draws) {
      distances <- sqrt(draws[, seq_len(sum(sizes)), drop = FALSE] %*% means)
      distances[, in_sigma] <- distances[, in_sigma] / draws[, ncol(draws)]
      distances
    },
    # There is no heavy tail to offer. The more the prior holds, the further the data may go.
    advice = function(at, distances, shifts) {
      wider <- signif(distances[at] * 10^pmin.int(ceiling(shifts / 2), 4), 1)
      scale <- vapply(split(wider, labels[at]), max, 0)
      argument_text("prior_groups", "prior_covariance", scale = scale)
    }
  )
}

# Heavy tails let the data go further than the draws so far have shown.
slope_advice <- function(prior, at, distances) {
  scale <- signif(5 * 2.5 * max(abs(distances[at])), 1)
  argument_text("prior", "prior_student_t", df = 3, scale = scale, autoscale = TRUE)
}

location_advice <- function(prior, at, distances) {
  scale <- signif(5 * max(abs(distances[at]) / sqrt(prior$precision[at])), 1)
  mean <- round(prior$mean[at[1]], 1 - floor(log10(scale)))
  argument_text("prior_intercept", "prior_student_t", df = 3, mean = mean, scale = scale)
}

argument_text <- function(name, constructor, ...) {
  code <- deparse1(as.call(list(as.name(constructor), ...)))
  paste0("`", name, " = ", chartr("`", "\"", code), "`")
}
