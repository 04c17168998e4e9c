#' The priors of a regression
#'
#' A method for `rstantools::prior_summary()`. It shows the priors as they were used, after any
#' scaling to the data.
#'
#' @param object A fit from [pdmp_glm()].
#' @param ... Not used.
#' @return A list with the elements `prior_intercept`, `prior`, `prior_aux` and `prior_covariance`,
#'   or `NULL` for those that the model lacks. The first three are data frames with a row for each
#'   parameter: its `dist`, `df`, `location` and `scale`, and under a spike-and-slab prior its
#'   `inclusion`. The last has the arguments of [prior_covariance()] for each group term. A model
#'   may add `prior_cutpoints`, `prior_zero` or `prior_horseshoe`.
#' @examplesIf requireNamespace("rstantools", quietly = TRUE)
#' rstantools::prior_summary(pdmp_glm(mpg ~ wt + hp, data = mtcars, seed = 1))
#' @method prior_summary pdmp_glm
#' @rawNamespace S3method(rstantools::prior_summary, pdmp_glm)
prior_summary.pdmp_glm <- function(object, ...) { # nolint
  check_no_dots(...)
  target <- check_fit(object, "object")$target
  prior <- target$prior
  coefficients <- coefficient_table(target, target$coefficient_names)
  if (has_atoms(target)) {
    odds <- target$constraints$rate[seq_along(prior$df)] * coefficients$scale /
      standard_density(coefficients$location / coefficients$scale, prior$df)
    coefficients$inclusion <- 1 / (1 + 1 / odds)
  }
  is_intercept <- seq_along(prior$df) <= target$intercept
  auxiliary <- Map(auxiliary_table, model_auxiliary_priors(target), positive_names(target))
  groups <- lapply(target$groups, function(term) data.frame(factor = term$factor, term$prior))
  horseshoe <- target[["horseshoe"]]
  if (!is.null(horseshoe)) coefficients$dist[!is_intercept] <- "horseshoe"
  vector <- if (!is.null(target[["vector"]])) coefficient_table(target$vector, target$vector$names)
  others <- list(
    prior_cutpoints = if (has_cutpoints(target)) vector,
    prior_zero = if (!has_cutpoints(target)) vector,
    prior_horseshoe = if (!is.null(horseshoe)) data.frame(horseshoe[1:5], row.names = "")
  )
  structure(class = "pdmp_prior_summary", c(list(
    prior_intercept = if (target$intercept) coefficients[1, 1:4],
    prior = if (!all(is_intercept)) coefficients[!is_intercept, ],
    prior_aux = do.call(rbind, auxiliary), prior_covariance = do.call(rbind, groups)
  ), Filter(length, others)))
}

coefficient_table <- function(model, names) {
  prior <- model$prior
  student_table(prior$mean / model$scale, prior$precision * model$scale^2, prior$df, names)
}

standard_density <- function(x, df) {
  ifelse(df == laplace_df, exp(-abs(x)) / 2, stats::dt(x, replace(df, df == laplace_df, 1)))
}

student_table <- function(mean, precision, df, names) {
  dist <- ifelse(precision == 0, "flat", ifelse(df == Inf, "normal", "student_t"))
  dist[df == laplace_df] <- "laplace"
  df[df == laplace_df] <- NA
  names <- make.unique(as.character(names))
  data.frame(dist, df, location = mean, scale = precision^-0.5, row.names = names)
}

auxiliary_table <- function(prior, name) {
  if (!is.null(prior$student)) {
    return(student_table(prior$student[1], prior$student[2], prior$student[3], name))
  }
  dist <- if (prior$shape != 1) "gamma" else if (prior$rate > 0) "exponential" else "flat"
  data.frame(dist, df = NA_real_, location = NA_real_, scale = 1 / prior$rate, row.names = name)
}

#' @export
print.pdmp_prior_summary <- function(x, digits = 3, ...) {
  warn_of_unused_in_print(dot_names(...))
  titles <- c(
    prior_intercept = "The intercept, at centred predictors", prior = "The coefficients",
    prior_aux = "The family's own parameter, which is positive",
    prior_cutpoints = "The cutpoints, at centred predictors and cut off so that they rise",
    prior_zero = "The coefficients of the zeros, with the intercept at centred predictors",
    prior_horseshoe = "The horseshoe, whose slab has the scales above (see ?prior_horseshoe)",
    prior_covariance = "The covariances of the group effects (see ?prior_covariance)"
  )
  for (name in names(Filter(Negate(is.null), x))) {
    cat(titles[[name]], ":\n", sep = "")
    informative <- vapply(x[[name]], function(values) any(!is.na(values) & values != Inf), NA)
    print(x[[name]][informative], digits = digits)
    cat("\n")
  }
  invisible(x)
}

#' @rawNamespace S3method(rstanarm::se, pdmp_glm, fit_se)
fit_se <- function(object, ...) {
  check_no_dots(...)
  sqrt(diag(vcov(object)))
}

#' @rawNamespace S3method(rstanarm::ngrps, pdmp_glm, fit_ngrps)
#' @rawNamespace S3method(lme4::ngrps, pdmp_glm, fit_ngrps)
fit_ngrps <- function(object, ...) {
  check_no_dots(...)
  vapply(effects_by_factor(object, "ngrps()"), ncol, 0L)
}
