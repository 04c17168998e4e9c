# The log likelihood of each observation, where a fit has stored it as `log_lik`.

#' @export
log_lik_terms.default <- function(target, fit, draws, user) { # nolint
  columns <- grep("^log_lik(\\[[0-9, ]+\\]|[0-9]+)$", check_stored(fit, user)$keep$names)
  if (length(columns) == 0) {
    abort(
      user, " needs the log-likelihood of each observation. Use pdmp_glm(), or store it with ",
      "`keep = function(x) c(x, log_lik = ...)`."
    )
  }
  source <- new_source(fit$draws, columns, spaced_draws(fit, draws))
  list(source = source, names = fit$keep$names[columns], copies = 1)
}

# `ndraws` is the name that brms and tidybayes give it.
draws_asked <- function(draws, ndraws) {
  if (!is.null(draws) && !is.null(ndraws)) abort("Give `draws` or `ndraws`, not both.")
  draws %||% if (!is.null(ndraws)) check_count(ndraws, "ndraws")
}
