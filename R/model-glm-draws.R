# The draws from which a regression predicts.

# Of the target's `variables`, in the rows `used` of as.matrix(fit). `what` names them in the error.
named_draws <- function(fit, variables, used, user, what) {
  stored <- stored_places(check_stored(fit, user), variables)
  if (anyNA(stored)) refuse_missing_draws(user, what)
  draws <- unname(stored_columns(fit, stored))
  if (identical(as.integer(used), seq_len(nrow(draws)))) draws else draws[used, , drop = FALSE]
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
  if (!anyNA(stored)) means[] <- vapply(stored, function(k) mean(fit$draws[, , k]), 0)
  means
}

coefficient_draws <- function(fit, used, user) {
  named_draws(fit, parameter_block(fit$target, "coefficients"), used, user, "all coefficients")
}

check_prediction_size <- function(draws, rows, subject, advice) {
  if (8 * as.double(draws) * rows > max_bytes()) {
    abort(
      subject, " would take ", signif(8e-9 * draws * rows, 3), " GB, more than the option ",
      "`pdmpsplit.max_bytes` allows.", if (!is.null(advice)) " ", advice
    )
  }
}
