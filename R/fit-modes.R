# Chains that all lie in one mode agree with each other. So the check at the end of a run also holds
# the draws against the modes that are known by other means.

# Among those that the search for starts found.
#' @export
missed_modes.default <- function(target, fit) { # nolint
  found <- fit$tuning$modes
  # Derived quantities may be random.
  variables <- seq_len(target_trait(target, "parameter_count") %||% length(target$names))
  modes <- lapply(seq_along(found$weights), function(k) {
    list(variables = variables, values = found$points[variables, k], weight = found$weights[k])
  })
  Filter(function(mode) is_missed(mode, fit), modes)
}

mode_problem <- function(fit) {
  missed <- if (steps_taken(fit$state) >= 20) missed_modes(fit$target, fit)
  if (length(missed) == 0) {
    return(NULL)
  }
  moments <- pooled_moments(fit)
  mode <- missed[[which.max(vapply(missed, `[[`, 0, "weight"))]]
  furthest <- which.max(abs(mode_scores(mode, moments)))
  variable <- mode$variables[furthest]
  paste0(
    "The draws miss a mode that holds roughly ", signif(100 * mode$weight, 1), "% of the mass. ",
    "There `", fit$target$names[variable], "` is near ", signif(mode$values[furthest], 3),
    ", and its draws are near ", signif(moments$mean[variable], 3), ". ",
    if (length(missed) > 1) paste0("They miss ", count_of(length(missed) - 1, "other"), " too. "),
    mode$advice %||% "Rule out the modes that you do not mean, by bounds or by stronger priors."
  )
}

# The distance of a mode from the draws, in standard deviations of each of its variables.
mode_scores <- function(mode, moments) {
  at <- mode$variables
  scores <- (mode$values - moments$mean[at]) / moments$sd[at]
  replace(scores, !is.finite(scores) | moments$sd[at] <= 1e-14 * abs(moments$mean[at]), 0)
}

# Along any line, a mode of weight w lies within 2 / sqrt(w) standard deviations of the mean. That
# follows from Chebyshev's inequality, with a mode at most sqrt(3) of its own from its own mean. The
# lines are the axes and, among the stored variables, the one that leads to the mode.
is_missed <- function(mode, fit) {
  moments <- pooled_moments(fit)
  limit <- 2 / sqrt(min(mode$weight, 0.25))
  scores <- mode_scores(mode, moments)
  if (max(abs(scores)) > limit) {
    return(TRUE)
  }
  columns <- if (is.null(fit$keep$transform)) match(mode$variables, fit$keep$variables)
  stored <- which(!is.na(columns) & scores != 0)
  if (length(stored) < 2 || nrow(fit$draws) < 20) {
    return(FALSE)
  }
  draws <- fit$draws[evenly_spaced(nrow(fit$draws), 1000), , columns[stored], drop = FALSE]
  direction <- scores[stored] / moments$sd[mode$variables[stored]]
  along <- drop(matrix(draws, ncol = length(stored)) %*% direction)
  isTRUE(sum(scores[stored]^2) > limit * stats::sd(along))
}
