# The draws from which a regression predicts.

# Of the target's `variables`, among the stored ones. `what` names them in the error.
needed_places <- function(fit, variables, user, what) {
  stored <- stored_places(check_stored(fit, user), variables)
  if (anyNA(stored)) refuse_missing_draws(user, what)
  stored
}

# Among the stored variables, or NA.
stored_places <- function(fit, variables) {
  match(variables, if (stores_variables(fit, NULL)) fit$keep$variables)
}

refuse_missing_draws <- function(user, what) {
  abort(user, " needs the draws of ", what, ". Run the fit again with `keep = NULL`.")
}

# Of the stored draws, or of all steps for variables that were not stored.
variable_means <- function(fit, variables) {
  means <- posterior_moments(fit)$mean[variables]
  stored <- stored_places(fit, variables)
  if (!anyNA(stored)) means[] <- stored_moments(fit, stored)[, "mean"]
  means
}

coefficient_places <- function(fit, user) {
  needed_places(fit, parameter_block(fit$target, "coefficients"), user, "all coefficients")
}

auxiliary_places <- function(fit, user) {
  what <- quote_names(auxiliary_variables(fit$target))
  needed_places(fit, parameter_block(fit$target, "auxiliary"), user, what)
}

# A list, in the form that a family's functions take.
auxiliary_draws <- function(fit, used, user) {
  draws <- stored_columns(fit, auxiliary_places(fit, user), used)
  own <- Map(function(name, k) draws[, k], auxiliary_names(fit$target), seq_len(ncol(draws)))
  c(own, fit$target[["settings"]])
}

auxiliary_means <- function(fit) {
  means <- variable_means(fit, parameter_block(fit$target, "auxiliary"))
  c(stats::setNames(as.list(means), auxiliary_names(fit$target)), fit$target[["settings"]])
}

check_prediction_size <- function(draws, rows, subject, advice) {
  if (8 * as.double(draws) * rows > max_bytes()) {
    abort(
      subject, " would take ", signif(8e-9 * draws * rows, 3), " GB, more than the option ",
      "`pdmpsplit.max_bytes` allows.", if (!is.null(advice)) " ", advice
    )
  }
}
