# A run may have a `goal`, which its fit carries until it is reached: to go on until the chains
# agree and every stored variable has `min_ess` effective draws, in its bulk and in its tails. If it
# `thins`, it stores ever fewer of its steps so as to stay within the memory for default runs, or to
# keep its number of `rows`. If chains get stuck, it has some `restarts` with a shorter step. It
# gives up at `most_steps`. One that `confirms` must reach its goal twice in a row once it has
# fallen `short`, since a run that has yet to visit a tail looks well mixed.
#
# The goal is a field of the fit, so checkpoints and workers need nothing more to carry it.

most_goal_steps <- default_target_traits$most_steps

most_restarts <- 3 # each halves the step; if an eighth does not help, the model must change
steps_per_request <- 10 # a run may take so many times the `iter` or `min_ess` that the user gave
rows_per_ess <- 3 # estimates of the ESS are noisy, and the least of many is far below the draws
many_rows <- 1e4 # more slow all that follows the fit, and add little unless `min_ess` is high
black_box_lengths <- 8 # times its first run, which is the most that a default run of one may take
# A run grows by the factor that its ESS lacks and a margin, within limits. A small growth would
# mean many checks, and a large one would trust a rough ESS too far.
growth_margin <- 1.3
growth_limits <- c(1.5, 4)
# Where steps are dear, checks are not. And the least of many rough ESS is far too low.
dear_growth_limits <- c(1.3, 1.6)
step_rounding <- 100 # lengths that users see are round
improper_steps <- c(warmup = 150, least = 250, most = 5000) # enough to show where the chains drift
# Where steps are dear, warm-up and the first run take about so many cycles, or else so many steps.
cycles_before_check <- c(warmup = 1e9, first = 3e9)
fewest_steps <- c(warmup = 150, first = 500)
usual_warmup <- 1000

most_default_bytes <- function(bytes = 5e8) min(bytes, max_bytes())

most_default_rows <- function(chains, variables, min_ess = 0) {
  room <- rows_within(c(most_default_bytes(), max_bytes()), chains, variables)
  needed <- min(ceiling(rows_per_ess * min_ess / chains), room[2])
  max(clamp(room[1], fewest_rows, many_rows), needed)
}

rows_within <- function(bytes, chains, variables) {
  floor(bytes / (8 * as.double(chains) * variables))
}

# The `iter`, `thin`, `keep`, `goal` and perhaps `warmup` of a run, or NULL to take the defaults.
# The arguments that the user left out are NULL.
plan_goal <- function(target, sampler, chains, iter, thin, keep, min_ess) {
  chains <- check_count(chains, "chains", upper = 1e5)
  if (is_improper(target)) {
    return(plan_short_run(iter, check_count(thin %||% 1, "thin"), keep))
  }
  goal <- list(thins = is.null(thin), restarts = most_restarts)
  goal$confirms <- target_trait(target, "black_box")
  goal$most_steps <- target_trait(target, "most_steps")
  if (!is.null(min_ess)) {
    if (isFALSE(keep)) abort("`min_ess` needs stored draws, but `keep` is `FALSE`.")
    goal$most_steps <- max(goal$most_steps, steps_per_request * iter, steps_per_request * min_ess)
  } else if (!is.null(iter)) {
    return(NULL)
  } else if (is.null(target_trait(target, "min_ess"))) {
    return(if (is.null(thin)) plan_same_rows(target, check_sampler(sampler), keep, goal))
  }
  goal$min_ess <- max(min_ess %||% target_trait(target, "min_ess"), fewest_effective_draws)
  keep <- keep %||% default_keep(target, chains, goal$min_ess)
  count <- if (is.function(keep)) 1 else length(resolve_keep(keep, list(target = target))$names)
  rows <- max(most_default_rows(chains, count, goal$min_ess), iter)
  least_thin <- if (is.null(iter)) target_trait(target, "first_thin") else 1
  steps <- affordable_steps(target)
  iter <- iter %||% min(target_trait(target, "first_steps"), steps[["first"]] * least_thin)
  most_thin <- goal_steps(goal) / fewest_rows
  thin <- check_count(thin %||% max(ceiling(iter / rows), least_thin), "thin", upper = most_thin)
  if (goal$thins && thin > least_thin) iter <- rows * thin
  list(
    iter = max(iter, fewest_rows * thin), thin = thin, keep = keep, goal = goal,
    warmup = if (steps[["warmup"]] < usual_warmup) steps[["warmup"]]
  )
}

affordable_steps <- function(target) {
  pmax(round(cycles_before_check / (target_trait(target, "step_cost") %||% 1), -2), fewest_steps)
}

# No goal can be reached on an improper target.
plan_short_run <- function(iter, thin, keep) {
  iter <- iter %||% clamp(fewest_rows * thin, improper_steps[["least"]], improper_steps[["most"]])
  list(iter = iter, thin = thin, keep = keep, warmup = improper_steps[["warmup"]])
}

# A user's own model may need a longer run. Its draws keep the shape that the defaults promise.
plan_same_rows <- function(target, sampler, keep, goal) {
  if (target_trait(target, "black_box") && sampler$adjust && is.null(sampler$step_size)) {
    rows <- target_trait(target, "first_steps")
    goal[c("min_ess", "rows", "most_steps")] <- list(usual_min_ess, rows, black_box_lengths * rows)
    list(iter = rows, thin = 1, keep = keep, goal = goal)
  }
}

goal_steps <- function(goal) goal$most_steps %||% most_goal_steps

# Leaves out the minor variables if enough draws of all would not fit.
default_keep <- function(target, chains, min_ess) {
  minor <- which(role_is(target, "minor"))
  room <- chains * rows_within(most_default_bytes(), chains, length(target$names))
  if (length(minor) == 0 || room >= rows_per_ess * min_ess) {
    return(NULL)
  }
  inform(
    "Enough draws of all ", format_count(length(target$names)), " variables would take over ",
    most_default_bytes() / 1e6, " MB. So only the mean and standard deviation of ",
    quote_names(target$names[minor[1]]), " and its like are kept. To store their draws too, give ",
    "`keep = TRUE` with `iter` and `thin`."
  )
  setdiff(which(!role_is(target, "hidden")), minor)
}

# Takes a run at its last step, and either plans more steps or drops its goal. A fit that gives up
# has an ESS that it lacks as its `shortfall`.
pursue_goal <- function(run) {
  fit <- run$fit
  if (is.null(fit$goal) || steps_left(run) > 0) {
    return(run)
  }
  run$fit$goal <- NULL
  if (nrow(fit$draws) < fewest_rows || length(fit$draws) == 0) {
    return(run)
  }
  afresh <- fresh_run(fit, 2 * run$last_step)
  if (!is.null(afresh)) {
    return(afresh)
  }
  quick <- quick_mixing(fit$draws, implied_variables(fit))$ess
  is.na(quick) <- nearly_constant(fit, which(quick < quick_ess_error * fit$goal$min_ess))
  least <- ess_below(fit$draws, quick, fit$goal$min_ess)
  if (is.null(least) && !isTRUE(fit$goal$short)) {
    return(run)
  }
  fit$goal$short <- !is.null(least) && isTRUE(fit$goal$confirms)
  # A run that is only to confirm its goal doubles.
  growth <- if (is.null(least)) 2 else growth_margin * fit$goal$min_ess / least
  is_dear <- affordable_steps(fit$target)[["first"]] < usual_warmup
  limits <- if (is_dear) dear_growth_limits else growth_limits
  steps <- run$last_step * clamp(growth, limits[1], limits[2])
  steps <- step_rounding * ceiling(steps / step_rounding)
  longer <- planned_run(fit, min(steps, goal_steps(fit$goal)))
  if (longer$last_step > run$last_step) {
    return(longer)
  }
  run$fit$shortfall <- least
  run
}

# A run of about `steps` that drops the draws so far, if the chains were stuck or had not settled.
fresh_run <- function(fit, steps) {
  may_restart <- fit$goal$restarts > 0 && is.null(fit$sampler$step_size)
  if (may_restart && is_stuck(fit, 0) && is_stuck(fit, screened_mixing(fit$draws)$ess)) {
    planned_run(restarted(fit), min(steps, goal_steps(fit$goal)))
  } else if (steps <= goal_steps(fit$goal) && !is.null(unsettled_variable(fit))) {
    planned_run(as_warmup(fit), steps)
  }
}

# The draws so far may have missed a narrow region, so they count as warm-up.
restarted <- function(fit) {
  fit$goal[c("restarts", "short")] <- list(fit$goal$restarts - 1, isTRUE(fit$goal$confirms))
  fit$tuning$step_size <- fit$tuning$step_size / 2
  as_warmup(fit)
}

as_warmup <- function(fit) {
  fit$warmup <- fit$warmup + steps_taken(fit$state)
  fit$warmup_gradients <- fit$warmup_gradients + unname(fit$state$counts["gradients", ])
  fit[c("time_warmup", "time_sampling")] <- list(fit$time_warmup + fit$time_sampling, 0)
  fit$state <- begin_sampling(fit$state, fit$target)
  fit$draws <- fit$draws[0, , , drop = FALSE]
  fit
}

# A run that takes the fit to about `steps`, as far as the memory allows. Thinning drops draws, so
# it waits until the memory is nearly full, and the run then fills that again.
planned_run <- function(fit, steps) {
  goal <- fit$goal
  rows <- goal$rows %||% most_default_rows(ncol(fit$draws), length(fit$keep$names), goal$min_ess)
  if (!goal$thins) rows <- rows_within(most_default_bytes(), ncol(fit$draws), dim(fit$draws)[3])
  rows <- max(rows, nrow(fit$draws))
  every <- ceiling(steps / fit$thin / rows)
  # The most steps are a power of 2 times the rows, so such thinning ends with all rows filled.
  if (!is.null(goal$rows)) every <- 2^ceiling(log2(every))
  nearly_full <- growth_margin * nrow(fit$draws) > rows || nrow(fit$draws) == 0
  if (fit$goal$thins && every > 1 && nearly_full) {
    fit$draws <- fit$draws[seq_len(nrow(fit$draws) %/% every) * every, , , drop = FALSE]
    fit$thin <- as.integer(fit$thin * every)
    steps <- goal_steps(goal)
  }
  list(last_step = as.integer(min(steps, rows * fit$thin)), fit = fit)
}
