# The log likelihood of each observation, where a fit has stored it as `log_lik`.

#' @export
log_lik_terms.default <- function(target, fit, draws, user) { # nolint
  values <- stored_log_lik(fit, draws, user)
  list(values = function(k) values[, k], names = colnames(values), copies = 1)
}

stored_log_lik <- function(fit, draws, user) {
  stored <- stored_matrix(fit, user)
  columns <- grep("^log_lik(\\[[0-9, ]+\\]|[0-9]+)$", colnames(stored))
  if (length(columns) == 0) {
    abort(
      user, " needs the log-likelihood of each observation. Use pdmp_glm(), or store it with ",
      "`keep = function(x) c(x, log_lik = ...)`."
    )
  }
  stored[spaced_draws(fit, draws), columns, drop = FALSE]
}
