#' Marginal means, marginal effects and tidy draws
#'
#' The packages emmeans, marginaleffects and tidybayes take a fit from [pdmp_glm()], with or without
#' group terms. Their estimates and intervals come from its draws. An argument that picks a part of
#' a model in another package, such as `dpar` or `exclude`, either has its meaning there or is an
#' error. For bayestestR, parameters, performance, ggeffects and their like, see [pdmp_reporting].
#'
#' @section emmeans:
#' Means are at the level of the population, where the group effects are 0. Smooths are kept, unless
#' `exclude` names them. `mode` says what is averaged.
#'
#' | `mode` | Means of | Also chosen by |
#' |---|---|---|
#' | `"latent"` (default) | the linear predictor | `"link"`, `component = "cond"`, `dpar = "mu"` |
#' | `"response"` | the expected response | `component = "response"`, `epred = TRUE` |
#' | `"count"` | the mean that excess zeros replace, as for pscl | |
#' | `"zero"` | the log odds of an excess zero | `component = "zi"`, `dpar = "zi"` or `"hu"` |
#' | `"sigma"` and so on | the link of a [parameter][pdmp_parameters] that has a formula | `dpar` |
#' | `"prob"` | each category's probability | `epred = TRUE` |
#' | `"cum.prob"`, `"exc.prob"` | the probability below, or above, each `cut` | |
#' | `"mean.class"` | the category, counted from 1 | |
#'
#' The last two rows are for ordinal fits, whose `"latent"` is less the mean cutpoint. Unordered
#' categories have `"prob"` as their default, and `dpar` gives the log odds of one. Under
#' [cox_family()] the means leave out the baseline, and their contrasts are log hazard ratios.
#'
#' `type = "response"` applies the inverse link after averaging. That gives the expected response in
#' most families. But it gives the mean of the untruncated counts under excess zeros, the median of
#' a log-normal time and the scale of a Weibull one. It also undoes a transformation of the
#' response: a logarithm, `sqrt()`, `exp()`, `qlogis()`, `qnorm()`, `atanh()`, `asin(sqrt())`,
#' `asinh(sqrt())` or `scale()`, with any constants as in `2 * sqrt(y + 1)`. Any other call, such as
#' `round(y)`, `a / b` or `Surv()`, is itself the response.
#'
#' An offset in the formula is computed at the means of its variables, and one that was an argument
#' is held at its own mean. In every mode, `at` sets the variables of either, and `offset` replaces
#' both. Give `offset` in the call that takes the fit. emmeans adds a later one to the means as they
#' are, which is right only for `"latent"`. An offset in another formula is set only by `at`.
#'
#' A note names any cell of the grid that no row informs, whose mean comes from the prior.
#'
#' @section marginaleffects:
#' It takes the `type` `"response"`, `"link"` or `"prediction"`. For times it also takes
#' `"survival"`, `"median"` and `"rmst"` as [predict.pdmp_glm()] does, with a `group` for each of
#' the `times`. Its other arguments are `dpar`, `re.form`, `offset`, and smooths to leave out, as in
#' `exclude = "s(x)"`. It copies its draws several times, so it gets 4,000 of them unless you give
#' `ndraws`. It warns that it does not know such arguments, as it does for rstanarm, but passes them
#' on. Its `hypotheses()` gives intervals for its own results, but not for a fit.
#'
#' @section tidybayes:
#' It has `spread_draws()`, `gather_draws()`, `add_epred_draws()`, `add_linpred_draws()`,
#' `add_predicted_draws()` and their `rvars` forms. They take `ndraws` and `re_formula`.
#'
#' @section The data:
#' These packages, and plots against a predictor, need the data. A fit keeps the variables that its
#' model uses, if they have at most a million values. For a larger fit, and for any other column,
#' the data frame that the call names must be in the global environment and still match the fit.
#'
#' @examplesIf requireNamespace("emmeans", quietly = TRUE)
#' fit <- pdmp_glm(breaks ~ wool * tension, family = poisson(), data = warpbreaks, seed = 1)
#' emmeans::emmeans(fit, ~ tension | wool, type = "response")
#' @name pdmp_extensions
NULL

#' @rawNamespace S3method(emmeans::recover_data, pdmp_glm, fit_recover_data)
fit_recover_data <- function(object, data = NULL, params = "pi", ...) {
  model <- regression_of(object)
  terms <- stats::delete.response(model$reader$terms)
  constants <- setdiff(all.vars(terms), attr(environment(terms), "variables"))
  weights <- if (is.null(data)) model$weights
  offsets <- emmeans_offsets(model, terms, data, fit_data(object, "emmeans"))
  data <- data %||% fit_data(object, "emmeans")
  # With no response in the call, emmeans cannot take one for a transformation.
  call <- bquote(pdmp_glm(formula = response ~ .(terms[[2]])))
  settings <- list(call, offsets$terms, NULL, params = c(params, constants))
  if (!is.null(offsets$variables)) {
    # It gives a model with no predictor the variable "1", and would then look for no other.
    settings[c("addl.vars", "params")] <- list(offsets$variables, c(settings$params, "1"))
  }
  if (!is.null(offsets$static)) {
    # Older versions read it from a model frame, and later ones from the data.
    settings[[1]]$offset <- as.name("(offset)")
    settings$frame <- list(`(offset)` = offsets$static)
    data[["(offset)"]] <- offsets$static
  }
  found <- do.call(emmeans::recover_data, c(settings, list(data = data, ...)), quote = TRUE)
  if (is.data.frame(found) && nrow(found) == length(weights)) found[["(weights)"]] <- weights
  found
}

#' @rawNamespace S3method(emmeans::emm_basis, pdmp_glm, fit_emm_basis)
fit_emm_basis <- function(object, trms, xlev, grid, ..., exclude = NULL) {
  fit <- check_fit(object, "object")
  model <- fit$target$model
  mode <- emmeans_mode(model, list(...))
  predictor <- mode$predictor
  mode <- mode$name
  is_main <- is.na(predictor) || predictor %in% main_formula(model)$predictors
  if (is_main) check_given_offset(model, mode)
  # Contrasts have an `exclude` too, of levels.
  if (!is.null(emmeans_argument("contr")) || has_contrast(emmeans_argument("specs"))) {
    exclude <- intersect(exclude, model_smooths(model))
  }
  fit <- without_smooths(fit, exclude, "emmeans")
  grid <- with_dates(grid, model)
  rows <- predicted_rows(model, grid, NA, offset = 0)
  basis <- if (is.na(predictor)) {
    response_basis(fit, grid, trms, mode)
  } else {
    predictor_basis(fit, rows, predictor, is_main)
  }
  draws <- basis$draws
  misc <- basis$misc
  if (mode %in% c("latent", "response")) misc <- with_transformation(misc, fit)
  # emmeans would adjust for bias by sigma(), which is that of the response, or 1 if there is none.
  if (mode == "other" || !is.null(model[["known_sd"]])) misc$sigma <- NA
  used <- if (is.na(predictor)) seq_along(model$predictors) else predictor
  uninformed <- grid[are_uninformed(model, rows, used), , drop = FALSE]
  misc$postGridHook <- function(means, ...) {
    if (mode == "latent") means <- with_both_offsets(means, grid, trms)
    if (!is.null(basis$heading)) means@misc$estName <- basis$heading
    note_uninformed(means, uninformed)
  }
  list(
    X = `colnames<-`(basis$design, colnames(draws)), bhat = colMeans(draws), nbasis = matrix(NA),
    V = stats::cov(draws), dffun = function(k, dfargs) Inf, dfargs = list(), misc = misc,
    post.beta = structure(draws, n.chains = ncol(object$draws))
  )
}

has_contrast <- function(specs) {
  if (is.list(specs)) any(vapply(specs, has_contrast, NA)) else is.call(specs) && length(specs) == 3
}

# Its `name`, and the number of any linear `predictor` that it stands for, from the arguments with
# which emmeans itself, glmmTMB and brms choose it.
emmeans_mode <- function(model, given) {
  refuse_other_parts(given, c("mode", "component", "dpar", "epred"), "emmeans")
  for (name in intersect(c("re.form", "re_formula"), names(given))) {
    if (includes_group_effects(model, given[[name]])) {
      abort(
        "emmeans sets all group effects to 0, so `", name, "` must be NA. For the means of some ",
        "groups, use marginaleffects or predict()."
      )
    }
  }
  given <- Filter(Negate(is.null), given)
  predictors <- names(model$predictors)
  expected <- if (has_categories(model)) "prob" else "response"
  # A number stands for a predictor.
  first <- if (!is_unordered(model)) list(1L)
  others <- if (is_unordered(model)) list() else as.list(stats::setNames(nm = predictors)[-1])
  others[] <- as.list(match(names(others), predictors))
  ordinal <- if (has_categories(model) && !is_unordered(model)) names(ordinal_headings)
  meanings <- list(
    mode = c(
      latent = first, link = first, others, as.list(stats::setNames(nm = c(expected, ordinal))),
      count = if (has_excess_zeros(model)) "count"
    ),
    component = c(cond = first, response = expected, zi = others[["zero"]])
  )
  chosen <- sapply(intersect(names(meanings), names(given)), simplify = FALSE, function(name) {
    meanings[[name]][[check_choice(given[[name]], name, names(meanings[[name]]))]]
  })
  if (!is.null(given[["dpar"]])) chosen$dpar <- dpar_predictor(given$dpar, model)
  if (check_flag(given[["epred"]] %||% FALSE, "epred")) chosen$epred <- expected
  if (length(unique(chosen)) > 1) {
    abort(quote_names(names(chosen)), " ask for different parts of the model. Give one of them.")
  }
  part <- c(chosen, first, expected)[[1]]
  if (!is.numeric(part)) {
    return(list(name = part, predictor = NA))
  }
  list(name = if (part %in% main_formula(model)$predictors) "latent" else "other", predictor = part)
}

# emmeans turns dates into numbers when it takes their mean.
with_dates <- function(grid, model) {
  dated <- Filter(function(like) inherits(like, c("Date", "POSIXct")), model$reader$columns)
  for (name in intersect(names(dated), names(Filter(Negate(is.object), grid)))) {
    if (is.numeric(grid[[name]])) attributes(grid[[name]]) <- attributes(dated[[name]])
  }
  grid
}

dpar_predictor <- function(dpar, model) {
  name <- check_dpar(dpar, model)
  if (!name %in% names(model$predictors)) {
    abort("`dpar` is `", name, "`, which has no formula in this fit, and so has no marginal means.")
  }
  match(name, names(model$predictors))
}

# As emmeans has them for MASS::polr().
ordinal_headings <- list(cum.prob = "cumprob", exc.prob = "exc.prob", mean.class = "mean.class")

# emmeans adds the main formula's offset itself. Any other's is a column, whose coefficient is 1.
predictor_basis <- function(fit, rows, k, is_main) {
  model <- fit$target$model
  basis <- linear_basis(fit, rows, k, "emmeans")
  if (is_main) {
    return(c(basis, list(misc = if (!has_categories(model)) link_labels(model))))
  }
  name <- names(model$predictors)[k]
  offset <- rows$predictors[[k]]$offset
  if (any(given_offset() != 0 | !is.null(offset))) {
    abort("The argument `offset` is not for the formula `", name, "`. Set its variables in `at`.")
  }
  if (!is.null(offset)) basis <- Map(cbind, basis, offset = list(offset, 1))
  own <- predictor_parameter(model, k)
  labels <- if (!is.null(own$inverse)) list(tran = own$link, inv.lbl = "response")
  c(basis, list(misc = c(list(offset.mult = 0), labels)))
}

link_labels <- function(model) {
  misc <- emmeans::.std.link.labels(model[c("family", "link")], list())
  # It looks for "binomial" within the name, which the negative binomial has too.
  if (identical(misc$inv.lbl, "prob") && !is_proportion(model)) misc$inv.lbl <- "response"
  if (has_baseline(model)) {
    misc$inv.lbl <- "hazard"
    misc$initMesg <- paste0(
      "These leave out the baseline hazard, so only their contrasts",
      if (!is.null(model[["strata"]])) " within a stratum", " have a meaning"
    )
  } else if (!is_inverse_link(model)) {
    misc$initMesg <- "For the expected response, which differs, use mode = \"response\""
  }
  misc
}

# These quantities are not linear in the coefficients, so each cell is a parameter of its own.
response_basis <- function(fit, grid, terms, mode) {
  model <- fit$target$model
  if (length(emmeans_argument("nuisance")) > 0 || !is.null(emmeans_argument("non.nuisance"))) {
    abort("`nuisance` needs linear means, which the `mode` \"", mode, "\" does not give.")
  }
  given <- given_offset()
  rows <- predicted_rows(model, grid, NA, given %||% grid_offset(grid, terms))
  misc <- list(offset.mult = 0)
  if (!is.null(main_formula(model)$offset)) {
    misc$initMesg <- "The offset is included: change it only in the call that takes the fit"
  }
  if (mode %in% c("response", "mean.class")) {
    draws <- prediction_draws(prediction_source(fit, rows, "mean", NULL, "emmeans"))
  } else if (mode == "count") {
    draws <- prediction_draws(parameter_source(fit, rows, "mu", FALSE, NULL, "emmeans"))
  } else if (mode == "prob") {
    draws <- outcome_draws(chance_sources(fit, rows, NULL, "emmeans"))
    response <- if (has_trials(model)) "category" else all.vars(model$reader$terms[[2]])[1]
    misc$ylevs <- stats::setNames(list(model$categories), response)
  } else {
    draws <- tail_chances(outcome_draws(chance_sources(fit, rows, NULL, "emmeans")), mode)
    misc$ylevs <- list(cut = model$cutpoints$names)
  }
  # emmeans will add the given offset to these as they are.
  draws <- matrix(draws, nrow(draws)) - (given %||% 0)
  list(design = diag(ncol(draws)), draws = draws, misc = misc, heading = ordinal_headings[[mode]])
}

# From those of the categories, as draw x row x cutpoint.
tail_chances <- function(chances, mode) {
  count <- dim(chances)[3]
  order <- if (mode == "cum.prob") 1:(count - 1) else count:2
  for (k in seq_along(order)[-1]) {
    chances[, , order[k]] <- chances[, , order[k]] + chances[, , order[k - 1]]
  }
  chances[, , sort(order), drop = FALSE]
}
