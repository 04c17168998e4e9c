#' Estimates and intervals in the forms of other packages
#'
#' Methods for `tidy()` of the generics package, which broom exports too, and for
#' `rstantools::posterior_interval()`.
#'
#' @param x,object A fit.
#' @param conf.int Whether to add the limits of a central credible interval.
#' @param conf.level,prob The probability of the interval.
#' @param exponentiate Whether to give `exp()` of the estimates and limits, such as odds ratios. As
#'   in broom, `std.error` stays on the scale of the coefficients.
#' @param pars Names or positions of variables. The default is all that were stored.
#' @param ... Not used. A warning or error names any that is given.
#' @return `tidy()` gives a tibble with a row for each `term` of [coef()]: the posterior mean
#'   `estimate` and standard deviation `std.error`, then `conf.low` and `conf.high` if asked for,
#'   and under a spike-and-slab prior the probability of `inclusion`.
#'
#'   `posterior_interval()` gives a matrix with a row for each variable.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- pdmp_glm(am ~ wt, family = binomial(), data = mtcars, seed = 1)
#' generics::tidy(fit, conf.int = TRUE)
#' @method tidy pdmp_fit
#' @rawNamespace S3method(generics::tidy, pdmp_fit)
tidy.pdmp_fit <- function(x, conf.int = FALSE, conf.level = 0.95, # nolint
                          exponentiate = FALSE, ...) {
  # Table packages ask any model for its fixed effects, which are all that there are.
  all_fixed <- identical(list(...)[["effects"]], "fixed")
  warn_of_unused("tidy()", dot_names(...), if (all_fixed) "effects")
  estimate <- coef(x)
  terms <- names(estimate)
  variables <- estimated_variables(x)
  sd <- if (has_draws(x)) {
    vapply(variables, function(k) stats::sd(x$draws[, , k]), 0)
  } else {
    posterior_moments(x)$sd[variables]
  }
  scale <- if (check_flag(exponentiate, "exponentiate")) exp else identity
  table <- data.frame(term = terms, estimate = scale(unname(estimate)), std.error = unname(sd))
  if (check_flag(conf.int, "conf.int")) {
    probs <- central_probs(conf.level, "conf.level")
    limits <- scale(unname(central_limits(stored_matrix(x, "`conf.int = TRUE`"), variables, probs)))
    table[c("conf.low", "conf.high")] <- list(limits[, 1], limits[, 2])
  }
  if (has_atoms(x$target) && is.null(x$keep$transform)) {
    inclusion <- inclusion_table(x)
    table$inclusion <- inclusion$inclusion[match(terms, inclusion$variable)]
  }
  # posterior, which is imported, needs tibble.
  tibble::as_tibble(table)
}
