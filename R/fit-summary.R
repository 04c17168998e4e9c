#' @rdname pdmp_fit
#' @export
summary.pdmp_fit <- function(object, probs = c(0.025, 0.5, 0.975), ..., pars = NULL,
                             regex_pars = NULL) {
  warn_of_unused("summary()", dot_names(...))
  check_fit(object, "object")
  probs <- check_probs(probs)
  summarise_variables(object, choose_variables(summary_names(object), pars, regex_pars), probs)
}

check_probs <- function(probs) {
  probs <- check_numbers(probs, "probs")
  if (any(probs < 0 | probs > 1)) abort("`probs` must lie from 0 to 1.")
  probs
}

has_draws <- function(fit) length(fit$draws) > 0

summary_names <- function(fit) if (has_draws(fit)) fit$keep$names else fit$target$names

summarise_variables <- function(fit, variables, probs) {
  columns <- c(
    "mean", "sd", paste0("q", 100 * probs), "mcse_mean", "rhat", "ess_bulk", "ess_tail"
  )
  table <- matrix(NA_real_, length(variables), length(columns), dimnames = list(NULL, columns))
  if (has_draws(fit)) {
    for (k in seq_along(variables)) {
      table[k, ] <- summarise_draws_of(variable_draws(fit, variables[k]), probs)
    }
  } else {
    moments <- posterior_moments(fit)
    table[, c("mean", "sd")] <- c(moments$mean[variables], moments$sd[variables])
  }
  table <- data.frame(variable = summary_names(fit)[variables], table, check.names = FALSE)
  if (has_atoms(fit$target) && is.null(fit$keep$transform)) {
    inclusion <- inclusion_table(fit)
    at <- match(table$variable, inclusion$variable)
    # What is derived from the target's variables has no atom.
    table$inclusion <- replace(inclusion$inclusion[at], is.na(at), 1)
    table$mcse_inclusion <- replace(inclusion$mcse[at], is.na(at), 0)
  }
  table
}

# Iteration x chain.
variable_draws <- function(fit, variable) matrix(fit$draws[, , variable], nrow(fit$draws))

quantiles_of <- function(draws, probs) {
  if (anyNA(draws)) NA * probs else stats::quantile(draws, probs, names = FALSE)
}

summarise_draws_of <- function(draws, probs) {
  diagnostics <- rep(NA_real_, 4)
  # A variable that is nearly always on its atom has too few other draws to diagnose.
  if (nrow(draws) >= 8 && all(is.finite(draws)) && mean(draws != 0) > 0.02) {
    # posterior warns when it caps the effective size of draws that are better than independent.
    diagnostics <- suppressWarnings(c(
      posterior::mcse_mean(draws), posterior::rhat(draws), posterior::ess_bulk(draws),
      posterior::ess_tail(draws)
    ))
  }
  c(mean(draws), stats::sd(draws), quantiles_of(draws, probs), diagnostics)
}

# The positions, among summary_names(), of the variables that coef() and its kin report.
estimated_variables <- function(fit) {
  which(!summary_names(fit) %in% non_coefficients(fit$target))
}

#' @rdname pdmp_fit
#' @importFrom stats coef
#' @export
coef.pdmp_fit <- function(object, ...) {
  warn_of_unused("coef()", dot_names(...), "complete")
  check_fit(object, "object")
  means <- posterior_moments(object)$mean
  if (has_draws(object)) means <- colMeans(object$draws, dims = 2)
  means[estimated_variables(object)]
}

#' @rdname pdmp_fit
#' @importFrom stats vcov
#' @export
vcov.pdmp_fit <- function(object, ..., correlation = FALSE) {
  warn_of_unused("vcov()", dot_names(...), "complete")
  measure <- if (check_flag(correlation, "correlation")) stats::cor else stats::cov
  measure(stored_columns(check_stored(object, "vcov()"), estimated_variables(object)))
}

#' @rdname pdmp_fit
#' @importFrom stats confint
#' @export
confint.pdmp_fit <- function(object, parm, level = 0.95, ...) {
  warn_of_unused("confint()", dot_names(...))
  check_stored(object, "confint()")
  probs <- central_probs(level)
  parm <- if (missing(parm)) {
    estimated_variables(object)
  } else {
    select_variables(parm, object$keep$names, "parm")
  }
  `colnames<-`(central_limits(object, parm, probs), paste(format(100 * probs, trim = TRUE), "%"))
}

central_limits <- function(fit, variables, probs) {
  limits <- t(vapply(variables, function(k) quantiles_of(variable_draws(fit, k), probs), probs))
  `rownames<-`(limits, fit$keep$names[variables])
}

central_probs <- function(level, name = "level") (1 + c(-1, 1) * check_fraction(level, name)) / 2

stored_matrix <- function(fit, user) as.matrix(check_stored(fit, user))

# Some columns of that, with no copy of the others.
stored_columns <- function(fit, variables) {
  draws <- fit$draws[, , variables, drop = FALSE]
  dim(draws) <- c(nrow(draws) * ncol(draws), length(variables))
  `colnames<-`(draws, fit$keep$names[variables])
}

check_stored <- function(fit, user) {
  if (!has_draws(check_fit(fit))) {
    abort(user, " needs draws, and this fit stored none. Run it again with `keep = NULL`.")
  }
  fit
}

count_draws <- function(fit) nrow(fit$draws) * as.double(ncol(fit$draws))

# Positions among the rows of as.matrix(). A multiple of the chains takes as many from each.
spaced_draws <- function(fit, count, name = "draws") {
  total <- count_draws(fit)
  count <- check_count(count %||% total, name, upper = total)
  ceiling(seq_len(count) * total / count)
}
