# The priors of the coefficients of each predictor.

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
    if (!"mu" %in% names(record$parameters)) {
      if ("mu" %in% names(named)) found[main] <- named["mu"]
      named <- named[names(named) != "mu"]
    }
    given <- if (!is.null(in_family)) 2
    for (name in names(named)) {
      at <- named_predictor(name, argument, record)
      if (at %in% given) {
        abort("`", argument, "` is given twice for `", names(record$parameters)[at], "`.")
      }
      given <- c(given, at)
      found[at] <- named[name]
    }
    plain <- if (length(main) == 1) -1 else seq_along(found)
    Map(check_plain_prior, found[plain], argument, names(record$parameters)[plain])
    found
  })
  lapply(seq_along(record$parameters), function(k) lapply(by_argument, `[[`, k))
}

named_predictor <- function(name, argument, record) {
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
  prior <- without_labels(priors[["prior"]] %||% default, names, labels)
  expanded <- expand(prior, predictor$slopes)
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
