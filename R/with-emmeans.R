#' Marginal means, marginal effects and tidy draws
#'
#' The packages emmeans, marginaleffects and tidybayes take a fit from [pdmp_glm()], with or without
#' group terms. Their estimates and intervals come from its draws.
#'
#' * emmeans gives means at the level of the population, where the group effects are 0 and smooths
#'   are kept. By default they are of the linear predictor, less the mean cutpoint in an ordinal
#'   fit. `mode = "response"` gives the expected response in its place, which allows for excess
#'   zeros. For an ordinal fit `mode = "prob"` gives the probability of each category, under the
#'   name of the response. These two modes ignore emmeans's argument `offset`, so give the
#'   variables of an offset in `at`.
#' * marginaleffects takes the `type` `"response"`, `"link"` or `"prediction"`, and the arguments of
#'   [posterior_predict.pdmp_glm()], such as `re.form`. It copies its draws several times, so it
#'   gets 4,000 of them unless you give `ndraws`. It warns that it does not know such arguments, as
#'   it does for rstanarm, but passes them on. Its `hypotheses()` gives intervals for its own
#'   results, but not for a fit.
#' * tidybayes has `spread_draws()`, `gather_draws()`, `add_epred_draws()`, `add_linpred_draws()`,
#'   `add_predicted_draws()` and their `rvars` forms. They take `ndraws` and `re_formula`.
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
  call <- bquote(pdmp_glm(formula = .(stats::formula(target$terms))))
  settings <- list(call, terms, NULL, params = c(params, constants))
  if (is.language(target$offset_call)) settings[[1]]$offset <- target$offset_call
  if (is.null(data)) {
    data <- fit_data(object, "emmeans")
    settings$pwts <- data[["(weights)"]] <- target$weights
    # Older versions read the whole offset from a model frame, and later ones this part of it.
    if (is.language(target$offset_call)) {
      settings$frame <- list(`(offset)` = target$offset)
      data[["(offset)"]] <- eval(target$offset_call, data, environment(terms))
    }
  }
  do.call(emmeans::recover_data, c(settings, list(data = data, ...)), quote = TRUE)
}

#' @rawNamespace S3method(emmeans::emm_basis, pdmp_glm, fit_emm_basis)
fit_emm_basis <- function(object, trms, xlev, grid, mode = "latent", ...) {
  target <- object$target
  modes <- c("latent", if (has_cutpoints(target)) "prob" else "response")
  basis <- if (check_choice(mode, "mode", modes) == "latent") {
    latent_basis(object, grid)
  } else {
    response_basis(object, grid)
  }
  draws <- basis$draws
  list(
    X = `colnames<-`(basis$design, colnames(draws)), bhat = colMeans(draws), nbasis = matrix(NA),
    V = stats::cov(draws), dffun = function(k, dfargs) Inf, dfargs = list(), misc = basis$misc,
    post.beta = structure(draws, n.chains = ncol(object$draws))
  )
}

# emmeans adds the offset itself.
latent_basis <- function(fit, grid) {
  target <- fit$target
  rows <- new_rows(without_offset(target, grid), grid)
  smooths <- penalised_values(target, rows[["bases"]])
  effects <- unlist(effect_variables(target)[are_smooths(target$groups)])
  cutpoints <- if (has_cutpoints(target)) vector_variables(target)
  places <- c(
    coefficient_places(fit, "emmeans"),
    needed_places(fit, c(effects, cutpoints), "emmeans", "the smooths and cutpoints")
  )
  link <- target[c("family", "link")]
  shares <- matrix(-1 / length(cutpoints), nrow(rows$design), length(cutpoints))
  list(
    design = do.call(cbind, c(list(rows$design), lapply(smooths, `[[`, "values"), list(shares))),
    draws = stored_columns(fit, places),
    misc = if (is.null(cutpoints)) emmeans::.std.link.labels(link, list()) else list()
  )
}

response_basis <- function(fit, grid) {
  target <- fit$target
  offset <- if (!is.null(target$offset)) grid[[".offset."]] %||% grid[[".static.offset."]]
  draws <- mean_draws(fit, grid, NA, offset, NULL, "mean", "emmeans")
  draws <- matrix(draws, nrow(draws))
  misc <- list(offset.mult = 0, estName = if (has_cutpoints(target)) "prob" else "response")
  if (!is.null(offset)) misc$initMesg <- "The offset is that of the grid: change it only with `at`"
  if (has_cutpoints(target)) {
    misc$ylevs <- stats::setNames(list(target$categories), all.vars(target$terms[[2]])[1])
  }
  list(design = diag(ncol(draws)), draws = draws, misc = misc)
}
