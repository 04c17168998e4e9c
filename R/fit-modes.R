# Chains that all lie in one mode agree with each other. So the check at the end of a run also holds
# the draws against the modes that are known by other means.

mode_problem <- function(fit) {
  missed <- if (steps_taken(fit$state) >= 20) missed_modes(fit$target, fit)
  if (length(missed) == 0) {
    return(NULL)
  }
  mode <- missed[[which.max(vapply(missed, `[[`, 0, "weight"))]]
  paste0(
    "The draws miss a mode that holds roughly ", signif(100 * mode$weight, 1), "% of the mass. ",
    "There ", mode$subject, " is near ", signif(mode$value, 3), ", and its draws are near ",
    signif(mode$mean, 3), ". ", mode$advice
  )
}

# Among those that the search for starts found.
#' @export
missed_modes.default <- function(target, fit) { # nolint
  found <- fit$tuning$modes
  if (is.null(found)) {
    return(NULL)
  }
  moments <- pooled_moments(fit)
  # Derived quantities may be random.
  variables <- seq_len(target_trait(target, "parameter_count") %||% length(target$names))
  missed <- lapply(seq_along(found$weights), function(k) {
    scores <- mode_scores(found$points[variables, k], lapply(moments, `[`, variables))
    at <- which.max(abs(scores))
    if (is_missed(scores, found$weights[k], fit, moments$sd)) {
      list(
        subject = quote_names(target$names[at]), value = found$points[at, k],
        mean = moments$mean[at], weight = found$weights[k],
        advice = "Rule out the modes that you do not mean, by bounds or by stronger priors."
      )
    }
  })
  # Chains that left them all have found more mass elsewhere, so these weights mean nothing.
  if (any(lengths(missed) == 0)) Filter(length, missed)
}

# The distance of a mode from the draws, in standard deviations of each of its variables.
mode_scores <- function(values, moments) {
  scores <- (values - moments$mean) / moments$sd
  replace(scores, !is.finite(scores) | moments$sd <= 1e-14 * abs(moments$mean), 0)
}

# Along any line, a mode of weight w lies within 2 / sqrt(w) standard deviations of the mean. That
# follows from Chebyshev's inequality, with a mode at most sqrt(3) of its own from its own mean. The
# lines are the axes and, among the stored variables, the one that leads to the mode.
is_missed <- function(scores, weight, fit, sds) {
  limit <- 2 / sqrt(min(weight, 0.25))
  if (max(abs(scores)) > limit) {
    return(TRUE)
  }
  columns <- if (is.null(fit$keep$transform)) match(seq_along(scores), fit$keep$variables)
  stored <- which(!is.na(columns) & scores != 0)
  if (length(stored) < 2 || nrow(fit$draws) < 20) {
    return(FALSE)
  }
  draws <- fit$draws[evenly_spaced(nrow(fit$draws), 1000), , columns[stored], drop = FALSE]
  direction <- scores[stored] / sds[stored]
  along <- drop(matrix(draws, ncol = length(stored)) %*% direction)
  isTRUE(sum(scores[stored]^2) > limit * stats::sd(along))
}
