# Chains that all lie in one mode agree with each other. So the check at the end of a run also
# compares the draws with the modes, necks and tails that are known by other means.

mode_problem <- function(fit) {
  missed <- if (steps_taken(fit$state) >= fewest_rows) missed_modes(fit$target, fit)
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

# Those of the modes that R/adapt-modes.R found which the draws do not show.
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
    distances <- standardised_distances(found$points[variables, k], lapply(moments, `[`, variables))
    at <- which.max(abs(distances))
    if (is_missed(distances, found$weights[k], fit, moments$sd)) {
      list(
        subject = quote_names(target$names[at]), value = found$points[at, k],
        mean = moments$mean[at], weight = found$weights[k],
        advice = "Rule out the modes that you do not mean, by bounds or by stronger priors."
      )
    }
  })
  # If the chains left every one of these modes, they found more mass elsewhere, and the weights
  # mean nothing.
  if (any(lengths(missed) == 0)) Filter(length, missed)
}

# The distance of a mode from the draws, in standard deviations of each of its variables.
standardised_distances <- function(values, moments) {
  distances <- (values - moments$mean) / moments$sd
  replace(distances, !is.finite(distances) | moments$sd <= 1e-14 * abs(moments$mean), 0)
}

# Along any line, a mode of weight w lies within 2 / sqrt(w) standard deviations of the mean. That
# follows from Chebyshev's inequality, with a mode at most sqrt(3) of its own from its own mean. The
# lines are the axes and, among the stored variables, the one that leads to the mode.
is_missed <- function(distances, weight, fit, sds) {
  limit <- 2 / sqrt(min(weight, 0.25))
  if (max(abs(distances)) > limit) {
    return(TRUE)
  }
  columns <- if (is.null(fit$keep$transform)) match(seq_along(distances), fit$keep$variables)
  stored <- which(!is.na(columns) & distances != 0)
  if (length(stored) < 2 || nrow(fit$draws) < fewest_rows) {
    return(FALSE)
  }
  draws <- fit$draws[evenly_spaced(nrow(fit$draws), 1000), , columns[stored], drop = FALSE]
  direction <- distances[stored] / sds[stored]
  along <- drop(matrix(draws, ncol = length(stored)) %*% direction)
  isTRUE(sum(distances[stored]^2) > limit * stats::sd(along))
}

# Necks and tails ----------------------------------------------------------------------------------

# A learnt map gives the marginal posterior of each hyperparameter, roughly, even where no chain has
# been. The draws should reach so far that little of it lies beyond all of them, and not much more
# beyond all but the outermost few,
outermost_shares <- c(0, 0.005)
most_unvisited_masses <- c(0.02, 0.035)
# unless it is shifted as a whole, so that the other end has more draws than it allows by this
# factor.
most_shift_excess <- 3

unvisited_problem <- function(fit) {
  if (!is.null(fit$keep$transform) || nrow(fit$draws) * ncol(fit$draws) < 2000) {
    return(NULL)
  }
  for (margin in fit$tuning$margins) {
    at <- match(margin$variable, fit$keep$variables)
    missed <- if (!is.na(at)) unvisited_end(margin, fit$draws[, , at])
    if (!is.null(missed)) {
      return(paste0(
        "The chains ", if (missed$share == 0) "never" else "seldom", " took `", fit$keep$names[at],
        "` ", missed$side, " ", signif(missed$value, 3), ", where an approximation puts roughly ",
        signif(100 * missed$mass, 1), "% of the mass. ",
        "That may be the neck of a funnel, or a tail that is too narrow for the step. ",
        "Reparameterise the model, or give that variable a stronger prior."
      ))
    }
  }
}

unvisited_end <- function(margin, draws, tail = 0.05) {
  if (anyDuplicated(margin$values) || !all(is.finite(c(margin$values, range(draws))))) {
    return(NULL)
  }
  rising <- margin$scores * sign(margin$values[2] - margin$values[1])
  for (side in c(1, -1)) {
    ends <- side * stats::quantile(side * draws, c(outermost_shares, 1 - tail), names = FALSE)
    below <- stats::pnorm(side * stats::approx(margin$values, rising, ends, rule = 2)$y)
    at <- which(below[1:2] > most_unvisited_masses & 1 - below[3] > tail / most_shift_excess)[1]
    if (!is.na(at)) {
      return(list(
        side = if (side > 0) "below" else "above", share = outermost_shares[at], value = ends[at],
        mass = below[at]
      ))
    }
  }
}

# Heavy tails --------------------------------------------------------------------------------------

# A chain crosses a heavy tail in a few long excursions. The centre may then mix well while the
# mean, the standard deviation and the outer quantiles rest on those few.

tail_problem <- function(fit) {
  traits <- target_traits(fit$target)
  count <- nrow(fit$draws) * ncol(fit$draws)
  if (!(traits$black_box || traits$plain) || count < 2000 || length(fit$draws) > 2e7) {
    return(NULL)
  }
  for (k in seq_along(fit$keep$names)) {
    values <- matrix(fit$draws[, , k], nrow(fit$draws))
    tail <- if (has_outliers(values)) measure_tail(values)
    if (isTRUE(tail$k > 0.45 && tail$visits < min(40, count / 500))) {
      return(paste0(
        "`", fit$keep$names[k], "` has a heavy tail (Pareto k ", round(tail$k, 2), ") that the ",
        "chains seldom visited, so its mean and outer quantiles are unreliable. Sample a ",
        "transform with a lighter tail, such as its logarithm or asinh(), or give it a stronger ",
        "prior."
      ))
    }
  }
}

has_outliers <- function(values) {
  center <- mean(values)
  isTRUE(max(abs(range(values) - center)) > 6 * sqrt(mean(values^2) - center^2 + 1e-8 * center^2))
}

# Hill's estimate of the Pareto shape from the outer 2% of the draws, and how often a chain went
# from the inner half of the draws to those.
measure_tail <- function(values) {
  sizes <- abs(values - stats::median(values))
  cuts <- stats::quantile(sizes, c(0.5, 0.98), names = FALSE)
  if (cuts[1] > 0) {
    outer <- sizes > cuts[2]
    visits <- sum(diff(c(FALSE, outer[outer | sizes < cuts[1]])) == 1)
    list(k = mean(log(sizes[outer] / cuts[2])), visits = visits)
  }
}
