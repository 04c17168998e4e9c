# The predictions of ggeffects::ggpredict(), as posterior medians and central intervals. Its other
# margins come through emmeans and marginaleffects. See ?pdmp_reporting.

fit_get_predictions <- function(model, data_grid = NULL, terms = NULL, ci_level = 0.95,
                                type = "fixed", ..., vcov = NULL, condition = NULL,
                                interval = "confidence", bias_correction = FALSE, verbose = TRUE) {
  refuse_other_covariance(vcov)
  if (bias_correction) abort("Predictions come from draws, and have no `bias_correction`.")
  regression <- regression_of(model, "model")
  part <- ggeffects_part(type, interval, regression, verbose)
  given <- c(part, list(...))
  asked <- if (endsWith(type, "random")) c(sub(" *[[].*", "", terms), names(condition))
  given$re_formula <- given[["re_formula"]] %||% given[["re.form"]] %||%
    groups_formula(regression, asked)
  if (is.null(given[["draws"]] %||% given[["ndraws"]])) given$draws <- count_draws(model)
  draws <- do.call(asked_draws, c(list(model, data_grid, user = "ggeffects"), given))
  if (all(is.na(draws))) {
    abort(
      "ggeffects leaves the weights or trials of new rows missing, and a new outcome needs them. ",
      "Give them in `condition`, or use predict()."
    )
  }
  if (length(dim(draws)) == 3) {
    data_grid <- data_grid[rep(seq_len(ncol(draws)), dim(draws)[3]), , drop = FALSE]
    data_grid$response.level <- rep(dimnames(draws)[[3]], each = ncol(draws))
  }
  draws <- matrix(draws, nrow(draws))
  has_level <- !is.null(ci_level) && !is.na(ci_level)
  probs <- c(0.5, if (has_level) central_probs(ci_level, "ci_level") else c(NA, NA))
  quantiles <- apply(draws, 2, stats::quantile, probs, names = FALSE, na.rm = TRUE)
  data_grid[c("predicted", "conf.low", "conf.high")] <- as.data.frame(t(quantiles))
  structure(data_grid,
    std.error = apply(draws, 2, stats::mad), prediction.interval = interval == "prediction"
  )
}

# The `type` and any `dpar` of asked_draws(), for those of ggeffects.
ggeffects_part <- function(type, interval, model, verbose) {
  has_zeros <- has_excess_zeros(model)
  if (type == "fixed" && has_zeros && identical(written_ggeffects_type(), "count")) type <- "count"
  expected <- list(type = if (interval == "prediction") "prediction" else "response")
  parts <- c(
    # Under a baseline hazard others give a relative risk here, and predict() a time.
    if (!has_baseline(model)) list(fixed = expected, random = expected),
    if (has_zeros) list(zero_inflated = expected, zero_inflated_random = expected),
    if (has_zeros) list(count = c(expected, dpar = "mu"), zi_prob = c(expected, dpar = "zero")),
    if ("survival" %in% other_types(model)) list(survival = list(type = "survival"))
  )
  if (interval == "prediction" && (has_categories(model) || type == "survival")) {
    abort("The `interval` \"prediction\" is for a numeric outcome, and not for probabilities.")
  }
  if (verbose && has_zeros && type %in% c("fixed", "random")) {
    inform(
      "As for brms, these predictions include the excess zeros. For the mean without them, use ",
      "type = \"count\"."
    )
  }
  parts[[check_choice(type, "type", names(parts))]]
}

# ggeffects turns "count" into "fixed" before it calls a method, so only the user's call can tell.
written_ggeffects_type <- function() {
  entries <- list(ggeffects::predict_response, ggeffects::ggpredict)
  is_entry <- function(frame) any(vapply(entries, identical, NA, sys.function(frame)))
  frame <- Find(is_entry, seq_len(sys.nframe()))
  if (!is.null(frame)) {
    caller <- sys.frame(sys.parents()[frame])
    eval(match.call(sys.function(frame), sys.call(frame), envir = caller)$type, caller)
  }
}

# ggaverage() turns each argument into text. The default would spend minutes on deparsing the draws.
#' @export
as.character.pdmp_fit <- function(x, ...) {
  warn_of_unused("as.character()", dot_names(...))
  paste0("<fit: ", x$target$title, ">")
}
