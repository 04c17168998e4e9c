#' @rdname pdmp_fit
#' @export
summary.pdmp_fit <- function(object, probs = c(0.025, 0.5, 0.975), ..., pars = NULL,
                             regex_pars = NULL, digits = NULL) {
  warn_of_unused("summary()", dot_names(...))
  object <- check_fit(object, "object")
  probs <- check_probs(probs)
  variables <- choose_variables(summary_names(object), pars, regex_pars)
  round_summary(summarise_variables(object, variables, probs), digits)
}

round_summary <- function(table, digits) {
  if (!is.null(digits)) table[-1] <- round(table[-1], check_count(digits, "digits", 0, 15))
  table
}

check_probs <- function(probs) {
  probs <- check_numbers(probs, "probs")
  if (any(probs < 0 | probs > 1)) abort("`probs` must lie from 0 to 1.")
  probs
}

summary_names <- function(fit) if (has_draws(fit)) fit$keep$names else fit$target$names

summarise_variables <- function(fit, variables, probs) UseMethod("summarise_variables")

#' @export
summarise_variables.default <- function(fit, variables, probs) {
  table <- if (has_draws(fit)) {
    chains <- if (nrow(fit$draws) >= 8) ncol(fit$draws)
    summarise_source(new_source(fit$draws, variables), probs, chains)
  } else {
    do.call(cbind, pooled_moments(fit))[variables, , drop = FALSE]
  }
  column <- function(name) {
    if (name %in% colnames(table)) as.vector(table[, name]) else rep(NA_real_, length(variables))
  }
  columns <- function(...) lapply(stats::setNames(nm = c(...)), column)
  table <- list2DF(c(
    list(variable = summary_names(fit)[variables]), columns("mean", "sd", paste0("q", 100 * probs)),
    list(mcse_mean = column("sd") / sqrt(column("ess_mean"))), columns("rhat", "ess_bulk"),
    list(ess_tail = pmin.int(column("ess_lower"), column("ess_upper")))
  ))
  if (has_atoms(fit$target) && is.null(fit$keep$transform)) {
    inclusion <- inclusion_table(fit)
    at <- match(table$variable, inclusion$variable)
    # What is derived from the target's variables has no atom.
    table$inclusion <- replace(inclusion$inclusion[at], is.na(at), 1)
    table$mcse_inclusion <- replace(inclusion$mcse[at], is.na(at), 0)
  }
  table
}

# The positions, among summary_names(), of the variables that coef() and its kin report.
estimated_variables <- function(fit) {
  which(!summary_names(fit) %in% fit$target$names[!role_is(fit$target, "reported")])
}

#' @rdname pdmp_fit
#' @importFrom stats coef
#' @export
coef.pdmp_fit <- function(object, ...) {
  warn_of_unused("coef()", dot_names(...), "complete")
  object <- check_fit(object, "object")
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
  fit <- check_stored(object, "vcov()")
  measure(stored_columns(fit, estimated_variables(fit)))
}

#' @rdname pdmp_fit
#' @importFrom stats confint
#' @export
confint.pdmp_fit <- function(object, parm, level = 0.95, ...) {
  warn_of_unused("confint()", dot_names(...))
  object <- check_stored(object, "confint()")
  probs <- central_probs(level)
  parm <- if (missing(parm)) {
    estimated_variables(object)
  } else {
    select_variables(parm, object$keep$names, "parm")
  }
  `colnames<-`(central_limits(object, parm, probs), paste(format(100 * probs, trim = TRUE), "%"))
}

central_limits <- function(fit, variables, probs) {
  `rownames<-`(source_quantiles(new_source(fit$draws, variables), probs), fit$keep$names[variables])
}

central_probs <- function(level, name = "level") (1 + c(-1, 1) * check_fraction(level, name)) / 2
