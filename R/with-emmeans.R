#' Marginal means, marginal effects and tidy draws
#'
#' The packages emmeans, marginaleffects and tidybayes take a fit from [pdmp_glm()], with or without
#' group terms. Their estimates and intervals come from its draws. An argument that picks a part of
#' a model in another package, such as `dpar` or `exclude`, either has its meaning there or is an
#' error.
#'
#' @section emmeans:
#' Means are at the level of the population, where the group effects are 0. Smooths are kept, unless
#' `exclude` names them. `mode` says what is averaged.
#'
#' | `mode` | Means of | Also chosen by |
#' |---|---|---|
#' | `"latent"`, the default | the linear predictor | `component = "cond"`, `dpar = "mu"` |
#' | `"response"` | the expected response | `component = "response"`, `epred = TRUE` |
#' | `"zero"` | the log odds of an excess zero | `component = "zi"`, `dpar = "zi"` or `"hu"` |
#' | `"prob"` | each ordered category's probability | `epred = TRUE` |
#' | `"cum.prob"`, `"exc.prob"` | the probability below, or above, each `cut` | |
#' | `"mean.class"` | the category, counted from 1 | |
#'
#' The last three rows are for ordinal fits, whose `"latent"` is less the mean cutpoint.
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
#' are, which is right only for `"latent"`.
#'
#' A note names any cell of the grid that no row informs, whose mean comes from the prior.
#'
#' @section marginaleffects:
#' It takes the `type` `"response"`, `"link"` or `"prediction"`, the arguments of
#' [posterior_predict.pdmp_glm()], such as `re.form`, and smooths to leave out, as in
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
  target <- check_fit(object, "object")$target
  terms <- stats::delete.response(target$terms)
  constants <- setdiff(all.vars(terms), attr(environment(terms), "variables"))
  weights <- if (is.null(data)) target$weights
  offsets <- emmeans_offsets(target, terms, data, fit_data(object, "emmeans"))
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
  mode <- emmeans_mode(object$target, list(...))
  if (mode != "zero") check_given_offset(object$target, mode)
  # Contrasts have an `exclude` too, of levels.
  if (is.null(emmeans_argument("contr")) && !has_contrast(emmeans_argument("specs"))) {
    object <- without_smooths(object, exclude, "emmeans")
  } else {
    object <- without_smooths(object, intersect(exclude, smooth_labels(object$target)), "emmeans")
  }
  rows <- new_rows(without_offset(object$target, grid), grid)
  basis <- switch(mode,
    latent = latent_basis(object, rows),
    zero = zero_basis(object, rows),
    response_basis(object, grid, trms, mode)
  )
  draws <- basis$draws
  misc <- basis$misc
  if (mode %in% c("latent", "response")) misc <- with_transformation(misc, object)
  uninformed <- grid[are_uninformed(object$target, rows, mode), , drop = FALSE]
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

# From the arguments with which emmeans itself, glmmTMB and brms choose it.
emmeans_mode <- function(target, given) {
  refuse_other_parts(given, c("mode", "component", "dpar", "epred"), "emmeans")
  for (name in intersect(c("re.form", "re_formula"), names(given))) {
    if (any(lengths(chosen_columns(target$groups, given[[name]]))[!are_smooths(target$groups)])) {
      abort(
        "emmeans sets all group effects to 0, so `", name, "` must be NA. For the means of some ",
        "groups, use marginaleffects or predict()."
      )
    }
  }
  zero <- if (!is.null(target[["zero"]])) "zero"
  expected <- if (has_cutpoints(target)) "prob" else "response"
  modes <- c("latent", expected, zero, if (has_cutpoints(target)) names(ordinal_headings))
  meanings <- list(
    mode = stats::setNames(nm = modes),
    component = c(cond = "latent", response = expected, zi = zero),
    dpar = c(mu = "latent", zi = zero, hu = zero)
  )
  given <- Filter(Negate(is.null), given)
  chosen <- vapply(intersect(names(meanings), names(given)), function(name) {
    meanings[[name]][[check_choice(given[[name]], name, names(meanings[[name]]))]]
  }, "")
  if (check_flag(given[["epred"]] %||% FALSE, "epred")) chosen[["epred"]] <- expected
  if (length(unique(chosen)) > 1) {
    abort(quote_names(names(chosen)), " ask for different parts of the model. Give one of them.")
  }
  c(chosen, "latent")[[1]]
}

# As emmeans has them for MASS::polr().
ordinal_headings <- list(cum.prob = "cumprob", exc.prob = "exc.prob", mean.class = "mean.class")

# emmeans adds the offset itself.
latent_basis <- function(fit, rows) {
  target <- fit$target
  smooths <- penalised_values(target, rows[["bases"]])
  effects <- unlist(effect_variables(target)[are_smooths(target$groups)])
  cutpoints <- if (has_cutpoints(target)) vector_variables(target)
  places <- c(
    coefficient_places(fit, "emmeans"),
    needed_places(fit, c(effects, cutpoints), "emmeans", "the smooths and cutpoints")
  )
  shares <- matrix(-1 / length(cutpoints), nrow(rows$design), length(cutpoints))
  list(
    design = do.call(cbind, c(list(rows$design), lapply(smooths, `[[`, "values"), list(shares))),
    draws = stored_columns(fit, places), misc = if (is.null(cutpoints)) link_labels(target)
  )
}

link_labels <- function(target) {
  misc <- emmeans::.std.link.labels(target[c("family", "link")], list())
  # It looks for "binomial" within the name, which the negative binomial has too.
  if (identical(misc$inv.lbl, "prob") && !is_proportion(target)) misc$inv.lbl <- "response"
  if (family_record(target)$mean_needs_auxiliary) {
    misc$initMesg <- "For the expected response, which differs, use mode = \"response\""
  }
  misc
}

zero_basis <- function(fit, rows) {
  if (any(given_offset() != 0)) abort("The zeros of a model have no `offset`.")
  places <- needed_places(fit, zero_variables(fit$target), "emmeans", "the zeros' coefficients")
  list(
    design = rows$zero_design, draws = stored_columns(fit, places),
    misc = list(offset.mult = 0, tran = "logit", inv.lbl = "response")
  )
}

# These quantities are not linear in the coefficients, so each cell is a parameter of its own.
response_basis <- function(fit, grid, terms, mode) {
  target <- fit$target
  if (length(emmeans_argument("nuisance")) > 0 || !is.null(emmeans_argument("non.nuisance"))) {
    abort("`nuisance` needs linear means, which the `mode` \"", mode, "\" does not give.")
  }
  given <- given_offset()
  rows <- predicted_rows(target, grid, NA, given %||% grid_offset(grid, terms))
  misc <- list(offset.mult = 0)
  if (!is.null(target$offset)) {
    misc$initMesg <- "The offset is included: change it only in the call that takes the fit"
  }
  if (mode %in% c("response", "mean.class")) {
    draws <- prediction_draws(prediction_source(fit, rows, "mean", NULL, "emmeans"))
  } else if (mode == "prob") {
    draws <- chance_draws(chance_sources(fit, rows, NULL, "emmeans"))
    misc$ylevs <- stats::setNames(list(target$categories), all.vars(target$terms[[2]])[1])
  } else {
    draws <- tail_chances(chance_draws(chance_sources(fit, rows, NULL, "emmeans")), mode)
    misc$ylevs <- list(cut = target$vector$names)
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
