# A default run of some targets has a `goal`, which its fit carries until it is reached: to go on
# until every stored variable has `min_ess` effective draws, in its bulk and in its tails. If it
# `thins`, it stores ever fewer of its steps so as to stay within the memory for default runs.

most_goal_steps <- 1e5

most_default_bytes <- function() min(5e8, max_bytes())

most_default_rows <- function(chains, variables) {
  max(20, floor(most_default_bytes() / (8 * as.double(chains) * max(variables, 1))))
}

# The `iter`, `thin`, `keep` and `goal` of a run for which the user gave no `iter`. `thin` is NULL if
# the user gave none.
plan_goal <- function(target, chains, thin, keep) {
  min_ess <- target_trait(target, "min_ess")
  chains <- check_count(chains, "chains", upper = 1e5)
  minor <- minor_variables(target)
  # Estimates of the ESS are noisy, and the least of thousands is far below the number of draws.
  if (is.null(keep) && length(minor) > 0 &&
    chains * most_default_rows(chains, length(target$names)) < 3 * min_ess) {
    keep <- setdiff(seq_along(target$names), minor)
    inform(
      "Enough draws of all ", format_count(length(target$names)), " variables would take over ",
      most_default_bytes() / 1e6, " MB, so only the mean and standard deviation of ",
      quote_names(target$names[minor[1]]), " and its like are kept. To store their draws, which ",
      "predictions need, give `keep = TRUE` with `iter` and `thin`."
    )
  }
  count <- if (is.function(keep)) 1 else length(resolve_keep(keep, list(target = target))$names)
  goal <- list(min_ess = min_ess, thins = is.null(thin))
  rows <- most_default_rows(chains, count)
  iter <- first_run_steps(target)
  if (goal$thins) {
    thin <- ceiling(iter / rows)
    if (thin > 1) iter <- rows * thin
  }
  thin <- check_count(thin, "thin", upper = most_goal_steps)
  list(iter = max(iter, 20 * thin), thin = thin, keep = keep, goal = goal)
}

# Takes a run at its last step, and either lengthens it or drops its goal. A fit that gives up has
# its least ESS as its `shortfall`.
pursue_goal <- function(run) {
  fit <- run$fit
  if (is.null(fit$goal) || steps_left(run) > 0) {
    return(run)
  }
  least <- if (length(fit$draws) > 0) least_ess_below(fit$draws, fit$goal$min_ess)
  plan <- if (!is.null(least)) longer_plan(fit, run$last_step, least)
  if (is.null(plan)) {
    run$fit$goal <- NULL
    run$fit$shortfall <- least
    return(run)
  }
  if (plan$thin > fit$thin) {
    every <- plan$thin %/% fit$thin
    run$fit$draws <- fit$draws[seq_len(nrow(fit$draws) %/% every) * every, , , drop = FALSE]
    run$fit$thin <- plan$thin
  }
  run$last_step <- plan$steps
  run
}

# NULL if the run may not grow.
longer_plan <- function(fit, steps, least) {
  growth <- clamp(1.3 * fit$goal$min_ess / least, 1.5, 4)
  wanted <- min(100 * ceiling(steps * growth / 100), most_goal_steps)
  rows <- most_default_rows(ncol(fit$draws), length(fit$keep$names))
  thin <- fit$thin
  if (fit$goal$thins) thin <- thin * as.integer(ceiling(wanted / thin / rows))
  # Thinning drops draws, so it waits until the memory is nearly full, and then fills it again.
  if (thin > fit$thin && rows * fit$thin >= 1.3 * steps) thin <- fit$thin
  wanted <- min(if (thin > fit$thin) most_goal_steps else wanted, rows * thin)
  if (wanted > steps) list(steps = as.integer(wanted), thin = thin)
}

# An ESS below `goal`, named after its variable, or NULL if there is none. The quick estimates of
# C_mixing are within a factor of 2, and tell which variables need the exact one.
least_ess_below <- function(draws, goal) {
  if (nrow(draws) < 20) {
    return(stats::setNames(1, dimnames(draws)[[3]][1]))
  }
  quick <- .Call(C_mixing, draws)[2, ]
  doubtful <- order(quick)[seq_len(sum(quick < 2.5 * goal, na.rm = TRUE))]
  for (some in split(doubtful, (seq_along(doubtful) - 1) %/% 20)) {
    exact <- .Call(C_least_ess, draws, some)
    if (any(exact < goal, na.rm = TRUE)) {
      return(stats::setNames(min(exact, na.rm = TRUE), dimnames(draws)[[3]][some[which.min(exact)]]))
    }
  }
}
