# The prior of some coefficients as numbers: a `mean`, a `precision` and a `df` for each.

# The `mean`, `precision` and `df` of the coefficients `names` of predictors divided by `scale`.
# `unit` is what autoscaling multiplies the spread of each raw coefficient by.
expand_prior <- function(prior, argument, names, scale, unit) {
  expand <- function(values) as.vector(match_prior_values(values, argument, names))
  spread <- expand(prior$scale) * (if (prior$autoscale) unit else 1) * scale
  precision <- 1 / spread^2
  if (!all(is.finite(precision))) {
    abort("`", argument, "` is too narrow for ", quote_names(names[!is.finite(precision)]), ".")
  }
  list(mean = expand(prior$mean) * scale, precision = precision, df = expand(prior$df))
}

# quantile(y, 0.5) and colMeans(data)["y"] give one number with a name that the user did not choose.
# Such `labels` are dropped, unless they name one of the `coefficients`.
without_labels <- function(prior, coefficients, labels) {
  for (part in c("mean", "scale", "df", "inclusion")) {
    name <- names(prior[[part]])
    if (length(name) != 1 || name %in% coefficients) next
    is_label <- name %in% c("", "Mean", "Median", labels) || grepl("^[0-9.]+%$", name)
    if (is_label) names(prior[[part]]) <- NULL
  }
  prior
}

match_prior_values <- function(values, argument, names) {
  if (length(values) == 1 && is.null(names(values))) {
    return(rep(values, length(names)))
  }
  unknown <- setdiff(names(values), c(names, ""))
  if (length(unknown) > 0) {
    known <- if (length(names) > 0) paste("its coefficients are", quote_names(names))
    abort(
      "`", argument, "` names ", quote_names(unknown), ", but ",
      known %||% "it is for no coefficient", ".",
      if (length(values) == 1) " For one value that covers them all, leave the name out."
    )
  }
  if (length(values) != length(names)) {
    abort(
      "`", argument, "` has ", count_of(length(values), "value"), " for ",
      count_of(length(names), "coefficient"), ": ", quote_names(names), "."
    )
  }
  if (is.null(names(values))) {
    return(values)
  }
  if (!setequal(names(values), names)) reject_names(argument, names(values), names, "coefficients")
  values[names]
}

# As student_precision() in src/models/regression/coefficients.h.
local_precision <- function(prior, x) {
  square <- (x - prior$mean)^2 * prior$precision
  excess <- (1 + 1 / prior$df) / (1 + square / prior$df)
  prior$precision * ifelse(prior$df == laplace_df, 1 / sqrt(square + 4), excess)
}

# Up to a constant, for standardised coefficients.
log_coefficient_prior <- function(prior, x) {
  square <- (x - prior$mean)^2 * prior$precision
  df <- rep_len(prior$df, length(square))
  tails <- ifelse(df == laplace_df, sqrt(square), (df + 1) / 2 * log1p(square / df))
  -replace(square / 2, df < Inf, tails[df < Inf])
}

# Infinite for a flat prior.
typical_auxiliary <- function(prior) {
  if (is.null(prior$student)) {
    prior$shape / prior$rate
  } else {
    max(prior$student[1], 0) + prior$student[2]^-0.5
  }
}
