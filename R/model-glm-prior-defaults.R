# The priors that a regression's user left to their defaults, as R/model-glm-prior-conflict.R needs
# them. Each has
# * `variables`, and `scores(draws)`, which turns their draws into those of some parameters, in
#   units of the prior's scale. It is the prior of those that are `checked`;
# * its `law`, from the list below;
# * `subject(at)`, which names some of them, and `advice(at, scores, shifts)`, an argument that
#   frees these;
# * perhaps `other_cause(means)`, a note for when something else has put them in its tail.

# The `penalty` is minus the log density of a score, and about 5% of its mass lies beyond `tail`.
prior_laws <- list(
  normal = list(penalty = function(scores) scores^2 / 2, tail = 2),
  exponential = list(penalty = identity, tail = 3),
  cauchy = list(penalty = function(scores) log1p(scores^2), tail = 13)
)

# The names of the arguments that the user left to their defaults.
default_prior_arguments <- function(arguments, priors) {
  is_default <- c(
    prior = !is_given(arguments, "prior"), prior_intercept = is.null(priors$prior_intercept),
    prior_aux = is.null(priors$prior_aux), prior_groups = !is_given(arguments, "prior_groups")
  )
  names(which(is_default))
}

default_priors <- function(model) {
  defaults <- model$default_priors
  sizes <- block_sizes(model)
  first_auxiliary <- sizes[["coefficients"]] + sizes[["effects"]] + 1
  c(
    coefficient_defaults(model, defaults),
    if ("prior_aux" %in% defaults && length(model$auxiliary_priors) > 0) {
      list(auxiliary_default(model, first_auxiliary))
    },
    if (has_cutpoints(model)) {
      if ("prior_intercept" %in% defaults) list(cutpoint_default(model))
    } else if (!is.null(model[["vector"]])) {
      zero_defaults(model)
    },
    if ("prior_groups" %in% defaults && sizes[["covariances"]] > 0) {
      list(group_default(model, first_auxiliary))
    }
  )
}

# `part` has the `center`, `scale`, `prior` and `intercept` of the coefficients `variables`. Those
# of smooths, which come last, are left out: no argument sets their prior.
normal_defaults <- function(part, variables, names, defaults, smooths = 0, within = identity) {
  places <- seq_along(variables)
  scores <- function(draws) {
    t((to_standard(part, t(draws)) - part$prior$mean) * sqrt(part$prior$precision))
  }
  default <- function(checked, advice) {
    list(
      variables = variables, scores = scores, checked = checked, law = prior_laws$normal,
      subject = function(at) quote_names(names[at]), advice = function(...) within(advice(...))
    )
  }
  c(
    if (part$intercept && "prior_intercept" %in% defaults) {
      list(default(places == 1, function(at, scores, ...) location_advice(part$prior, at, scores)))
    },
    if ("prior" %in% defaults) {
      list(default(places > part$intercept & places <= length(places) - smooths, slope_advice))
    }
  )
}

coefficient_defaults <- function(model, defaults) {
  variables <- seq_along(model$scale)
  normal_defaults(model, variables, model$names[variables], defaults, count_smooth_columns(model))
}

zero_defaults <- function(model) {
  part <- c(model$vector, list(intercept = attr(model$zero$terms, "intercept") == 1))
  defaults <- setdiff(c("prior", "prior_intercept"), names(model$settings))
  within <- function(code) paste0(code, " within ", constructor_name(family_record(model)), "()")
  normal_defaults(part, zero_variables(model), part$names, defaults, within = within)
}

cutpoint_default <- function(model) {
  prior <- model$vector$prior
  slopes <- seq_along(model$scale)
  list(
    variables = c(slopes, vector_variables(model)), checked = TRUE, law = prior_laws$normal,
    subject = function(at) quote_names(model$vector$names[at]),
    advice = function(at, scores, ...) location_advice(prior, at, scores),
    scores = function(draws) {
      shift <- drop(draws[, slopes, drop = FALSE] %*% model$center)
      cutpoints <- draws[, length(slopes) + seq_along(prior$mean), drop = FALSE]
      t((t(cutpoints - shift) - prior$mean) * sqrt(prior$precision))
    }
  )
}

# Only a family's first parameter has an argument.
auxiliary_default <- function(model, variable) {
  prior <- model$auxiliary_priors[[1]]
  scale <- typical_auxiliary(prior)
  list(
    variables = variable, checked = TRUE, subject = function(at) quote_names(model$names[variable]),
    law = if (is.null(prior$student)) prior_laws$exponential else prior_laws$cauchy,
    scores = function(draws) draws / scale,
    other_cause = function(means) far_from_response(model, means[variable]),
    advice = function(at, scores, ...) {
      argument_text("prior_aux", "prior_student_t", df = 1, scale = signif(10 * scale * scores, 1))
    }
  )
}

# The noise cannot exceed the spread of the response, unless the priors keep the fit from the data.
far_from_response <- function(model, sigma) {
  if (model$link != "identity") {
    return(NULL)
  }
  spread <- response_sd(model$response - (model$offset %||% 0))
  if (count_rows(model) > 3 && sigma > 3 * max(spread, prior_unit(model)) * sigma_factor(model)) {
    paste0(
      "The priors keep the model far from the response, and `sigma` (about ", signif(sigma, 2),
      ") takes up the gap. Widen or move `prior` and `prior_intercept`, add an intercept, or ",
      "subtract any offset from the response."
    )
  }
}

# A term's score is the `t` of ?prior_covariance.
group_default <- function(model, sigma) {
  sizes <- count_group_columns(model$groups)
  covariances <- by_term(model, parameter_block(model, "covariances"))
  variances <- Map(function(at, size) at[pack_lower(diag(size)) == 1], covariances, sizes)
  units <- vapply(model$groups, function(term) term$prior$scale, 0)
  means <- diag(length(sizes))[rep(seq_along(sizes), sizes), , drop = FALSE] %*%
    diag(1 / sizes / units^2, length(sizes))
  in_sigma <- is_linear(model) & !are_smooths(model$groups)
  factors <- group_factors(model$groups)
  list(
    variables = c(unlist(variances), if (any(in_sigma)) sigma), checked = TRUE,
    law = prior_laws$exponential,
    subject = function(at) {
      beside <- if (any(in_sigma[at])) " relative to `sigma`"
      paste0("the standard deviation of ", quote_names(unique(factors[at])), beside)
    },
    scores = function(draws) {
      scores <- sqrt(draws[, seq_len(sum(sizes)), drop = FALSE] %*% means)
      scores[, in_sigma] <- scores[, in_sigma] / draws[, ncol(draws)]
      scores
    },
    # There is no heavy tail to offer. The more the prior holds, the further the data may go.
    advice = function(at, scores, shifts) {
      wider <- signif(scores[at] * 10^pmin.int(ceiling(shifts / 2), 4), 1)
      scale <- vapply(split(wider, factors[at]), max, 0)
      argument_text("prior_groups", "prior_covariance", scale = scale)
    }
  )
}

# Heavy tails let the data go further than the draws so far have shown.
slope_advice <- function(at, scores, ...) {
  scale <- signif(5 * 2.5 * max(abs(scores[at])), 1)
  argument_text("prior", "prior_student_t", df = 3, scale = scale, autoscale = TRUE)
}

location_advice <- function(prior, at, scores) {
  scale <- signif(5 * max(abs(scores[at]) / sqrt(prior$precision[at])), 1)
  mean <- round(prior$mean[at[1]], 1 - floor(log10(scale)))
  argument_text("prior_intercept", "prior_student_t", df = 3, mean = mean, scale = scale)
}

argument_text <- function(name, constructor, ...) {
  code <- deparse1(as.call(list(as.name(constructor), ...)))
  paste0("`", name, " = ", chartr("`", "\"", code), "`")
}
