#' Selecting predictors with projpred
#'
#' The projpred package looks for a few terms that predict nearly as well as a whole fit, its
#' *reference model*, and projects the posterior onto them (Piironen et al., 2020). `varsel()`,
#' `cv_varsel()` and `project()` take a fit from [pdmp_glm()], or the result of
#' `projpred::get_refmodel(fit)`, which saves building that each time. A fit with
#' [prior_horseshoe()] makes a good reference.
#'
#' The family must be Gaussian, binomial, Poisson or ordinal, with one formula. It may have group
#' terms such as `(1 + x | g)`, an offset and binomial trials, but no other `weights`, and no
#' double bars, smooths or structured terms. Nor may it have a term that takes constants from a
#' whole column, such as `poly()` or `scale()`. Anything else is an error.
#'
#' `get_refmodel()` takes `draws`, the number of evenly spaced draws to use, which is by default at
#' most 4,000. Its other arguments go to `projpred::init_refmodel()`, such as `latent = TRUE` for a
#' binomial or Poisson model. With `cv_method = "kfold"`, the model is fitted again as in
#' [kfold()][kfold.pdmp_glm].
#'
#' @seealso [pdmp_sensitivity], [loo.pdmp_fit()]
#' @references
#' Piironen, J., Paasiniemi, M. and Vehtari, A. (2020). Projective inference in high-dimensional
#' problems: prediction and feature selection. *Electronic Journal of Statistics* 14, 2155-2197.
#' @examplesIf requireNamespace("projpred", quietly = TRUE)
#' fit <- pdmp_glm(mpg ~ wt + hp + qsec + drat, data = mtcars, seed = 1)
#' projpred::ranking(projpred::varsel(fit, nclusters_pred = 20, verbose = 0))
#' @name pdmp_projection
NULL

#' @rawNamespace S3method(projpred::get_refmodel, pdmp_fit, fit_get_refmodel)
fit_get_refmodel <- function(object, ..., draws = NULL, dis = NULL) {
  fit <- checked_regression(object, "projpred")
  check_one_data_set(fit, "projpred")
  model <- check_projectable(regression_of(fit))
  draws <- draws %||% usual_draws(fit)
  data <- projection_data(fit)
  constants <- stored_columns(fit, family_places(fit, "projpred"), spaced_draws(fit, draws))
  family <- list(family = stats::family(fit))
  if (has_categories(model)) family <- cumulative_family(model, stats::family(fit), ...)
  link_draws <- function(fit, newdata = NULL) {
    newdata <- newdata %||% data
    offset <- projection_rows(fit, newdata, extract_y = FALSE)$offset
    link <- posterior_linpred.pdmp_glm(fit, newdata = newdata, draws = draws, offset = offset)
    if (!has_categories(model)) {
      return(t(link))
    }
    vapply(seq_len(ncol(constants)), function(k) constants[, k] - link, link)
  }
  do.call(projpred::init_refmodel, c(family, list(
    object = fit, data = data, formula = projection_formula(model), ref_predfun = link_draws,
    extract_model_data = projection_rows, dis = dis %||% if (has_normal_errors(model)) c(constants),
    cvfun = function(folds) kfold.pdmp_glm(fit, folds = folds, save_fits = TRUE)$fits[, "fit"],
    # In such a fit, the rows that were left out have the weight 0.
    cvrefbuilder = function(cvfit) {
      cvfit$variables <- fit_data(fit, "projpred")
      fit_get_refmodel(cvfit, ..., draws = draws, dis = dis, called_from_cvrefbuilder = TRUE)
    },
    ...
  )))
}

check_projectable <- function(model) {
  check_has_likelihood(model, "projpred")
  is_count <- has_binomial_errors(model) || has_poisson_errors(model)
  if (!has_plain_normal_errors(model) && !is_count && !has_ordinal_outcomes(model)) {
    abort(
      "projpred needs a Gaussian, binomial, Poisson or ordinal model with one formula, and no ",
      "precision weights, `known_sd` or counts of categories."
    )
  }
  if (!has_only_plain_terms(model)) {
    abort("projpred takes group terms such as (1 + x | g), but no ||, smooths or structured terms.")
  }
  pinned <- variables_with_constants(model)
  if (length(pinned) > 0) {
    abort(
      "projpred would compute ", quote_names(pinned), " afresh from any other rows, with other ",
      "constants. Make it a column of the data."
    )
  }
  model
}

# projpred scores new rows that have a column of this name.
projection_response <- function(model) {
  code <- response_code(model)
  if (is.name(code) && !has_trials(model)) as.character(code) else ".outcome"
}

# It takes the offset apart from the formula.
projection_formula <- function(model) {
  terms <- model$reader$terms
  bars <- vapply(formula_parts(model)$conditional$bars, \(bar) deparse1(call("(", bar)), "")
  labels <- c("1", attr(terms, "term.labels"), bars)
  stats::reformulate(labels, as.name(projection_response(model)), env = environment(terms))
}

# The variables of the observations, with their projection_columns().
projection_data <- function(fit) {
  model <- regression_of(fit)
  rows <- observation_rows(model, "projpred")
  data <- fit_data(fit, "projpred")
  data[c(projection_response(model), ".trials", ".offset")] <- projection_columns(model, rows)
  data[rows$at, vapply(data, NCOL, 0) == 1]
}

projection_columns <- function(model, rows) {
  y <- if (!is.null(rows[["response"]])) observed_outcomes(model, rows)
  list(
    y = if (has_categories(model)) ordered(model$categories[y], model$categories) else y,
    weights = rows$trials, offset = rep_len(rows$predictors[[1]]$offset %||% 0, length(rows$names))
  )
}

# Those columns of some of the fitted rows, or of new ones, but for any that the user gave projpred.
projection_rows <- function(object, newdata, wrhs = NULL, orhs = NULL, extract_y = TRUE) {
  model <- regression_of(object)
  columns <- if (".trials" %in% names(newdata)) {
    y <- newdata[[projection_response(model)]]
    list(y = y, weights = newdata$.trials, offset = newdata$.offset)
  } else {
    projection_columns(model, outcome_rows(model, newdata, re_form = NA, with_response = extract_y))
  }
  given <- c("weights", "offset")[c(!is.null(wrhs), !is.null(orhs))]
  replace(columns, given, projpred::y_wobs_offs(newdata, wrhs, orhs, resp_form = NULL)[given])
}

# The arguments of projpred's augmented-data projection. Its links are between the probabilities of
# the categories and each cutpoint minus the linear predictor, both as draw x row x category.
cumulative_family <- function(model, family, ..., latent = FALSE) {
  if (latent) abort("An ordinal model takes no `latent` projection.")
  count <- length(model$categories)
  by_category <- function(values, multiplier) {
    product <- matrix(values, ncol = nrow(multiplier)) %*% multiplier
    array(product, c(dim(values)[1:2], ncol(multiplier)))
  }
  below <- outer(seq_len(count), seq_len(count), `<=`)
  list(
    family = structure(list(family = "cumulative", link = family$link), class = "family"),
    augdat_y_unqs = model$categories,
    augdat_link = function(chances) {
      family$linkfun(by_category(chances, below[, -count, drop = FALSE]))
    },
    augdat_ilink = function(links) {
      cumulative <- c(family$linkinv(links), rep(1, prod(dim(links)[1:2])))
      by_category(array(cumulative, c(dim(links)[1:2], count)), solve(below))
    }
  )
}
