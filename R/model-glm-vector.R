# The `vector` of a model holds its cutpoints, or the coefficients of its zeros, as
# src/models/glm/vector.h describes them. It has their `names`, the `center`, `scale` and `prior` of
# any coefficients, and the `anchor`.

most_vector <- 100

read_vector <- function(model, prior_intercept) {
  switch(family_record(model)$vector,
    cutpoints = cutpoint_vector(model, prior_intercept),
    zeros = zero_vector(model)
  )
}

category_weights <- function(model) {
  weights <- model$weights %||% rep(1, length(model$response))
  categories <- seq_along(model$categories)
  as.vector(rowsum(c(weights, 0 * categories), c(model$response, categories)))
}

cutpoint_vector <- function(model, prior) {
  labels <- model$categories
  count <- length(labels) - 1
  if (count > most_vector) {
    abort(
      "The response has ", format_count(length(labels)), " categories, and the limit is ",
      most_vector + 1, ". Merge some with cut(), or model it as a number."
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
  prior <- without_labels(prior %||% prior_normal(0, 5, autoscale = TRUE), model)
  list(
    names = names, center = numeric(count), scale = rep(1, count),
    prior = expand_prior(prior, "prior_intercept", names, 1, prior_unit(model)),
    anchor = which.min(abs(cumsum(weights)[seq_len(count)] - sum(weights) / 2))
  )
}

# They are standardised as the coefficients of a logistic regression would be.
zero_vector <- function(model) {
  settings <- model$settings
  for (name in intersect(c("prior", "prior_intercept"), names(settings))) {
    prior <- settings[[name]]
    if (!inherits(prior, "pdmp_prior") || !prior$name %in% c("normal", "Student t", "Laplace")) {
      reject_argument(name, "a normal, Student t or Laplace prior for the zeros", prior)
    }
  }
  logistic <- as_logistic(model, 0.5)
  logistic$smooths <- NULL
  logistic[c("design", "coefficient_names", "intercept")] <-
    list(model$zero_design, model$zero$names, attr(model$zero$terms, "intercept") == 1)
  prior <- settings[["prior"]] %||% prior_normal(autoscale = TRUE)
  standard <- standardise(logistic, prior, settings$prior_intercept)
  names <- paste0("zero_", model$zero$names)
  c(list(names = names, anchor = 1), standard[c("center", "scale", "prior")])
}

# The coordinates of a model with no effects in it or, with no data, of the priors' centre.
vector_start <- function(model) {
  vector <- model[["vector"]]
  if (!has_cutpoints(model)) {
    zeros <- stats::weighted.mean(model$response == 0, model$weights %||% (0 * model$response + 1))
    intercept <- !is.null(vector) && attr(model$zero$terms, "intercept") == 1
    start <- as.double(vector$prior$mean) * is_prior_only(model)
    return(replace(start, intercept & seq_along(start) == 1, stats::qlogis(0.01 + 0.7 * zeros)))
  }
  weights <- category_weights(model) * (!is_prior_only(model)) + 0.5
  shares <- cumsum(weights)[seq_along(vector$names)] / sum(weights)
  cutpoints <- stats::make.link(model$link)$linkfun(shares) + mean(model$offset %||% 0)
  c(cutpoints[vector$anchor], log(diff(cutpoints)))
}

# As sampler_coordinates() gives them, for the `values` that users see. The pull back is to those
# values. `shift` is the linear predictor at the centre of the predictors.
vector_coordinates <- function(model, values, shift) {
  vector <- model[["vector"]]
  if (!has_cutpoints(model)) {
    standard <- c(vector, list(intercept = TRUE))
    return(list(
      position = if (length(values) > 0) drop(to_standard(standard, values)), log_jacobian = 0,
      pull_back = function(gradient) gradient_from_standard(standard, gradient)
    ))
  }
  gaps <- diff(values)
  if (all(gaps > 0)) {
    list(
      position = c(values[vector$anchor] - shift, log(gaps)), log_jacobian = -sum(log(gaps)),
      pull_back = function(gradient) {
        at_anchor <- gradient[1] * (seq_along(values) == vector$anchor)
        at_anchor - diff(c(0, (gradient[-1] - 1) / gaps, 0))
      }
    )
  }
}
