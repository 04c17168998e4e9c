# Errors for steps that a chain could not take. A sampler may have its own words for them.

# The values of Fault in src/core/moves/particle.h.
fault_names <- c("gradient", "bound", "events", "walls")

check_faults <- function(runner, dynamics, state) {
  chain <- which(state$failed != 0)[1]
  if (!is.na(chain)) {
    where <- locate_chain(runner, dynamics, state, chain)
    stop_fault(dynamics$sampler, fault_names[state$failed[chain]], where)
  }
}

# What an error may say of the chain in a `column` of the state.
locate_chain <- function(runner, dynamics, state, column) {
  chain <- runner$chains[column] %||% column
  warming_up <- is.null(state$mean)
  step <- state$counts[["steps", column]] + if (warming_up) runner$steps_before %||% 0 else 0
  list(
    chain = chain, step_size = signif(dynamics$step_size, 3),
    has_density = !runs_without_density(runner$engine),
    place = paste0(
      format_point(constrain_at(runner$engine, state$position[, column])), ", which chain ", chain,
      " reached in step ", format_count(step), if (warming_up) " of warm-up"
    )
  )
}

# Just beyond its stable steps, a chain grows too slowly to overflow. No stable one climbs so far
# above where the run began.
check_stable <- function(runner, dynamics, state) {
  may_diverge <- !dynamics$adjust && sampler_trait(dynamics$sampler, "may_diverge")
  if (!may_diverge || runs_without_density(runner$engine)) {
    return(invisible())
  }
  levels <- potential_at(runner$engine, state$position)
  chains <- runner$chains %||% seq_along(levels)
  if (anyNA(runner$first_levels[chains] %||% NA)) runner$first_levels[chains] <- levels
  first <- runner$first_levels[chains]
  chain <- which(is.finite(levels) & levels - first > 1e6 * runner$engine$dim + 1e3 * abs(first))[1]
  if (!is.na(chain)) {
    abort(
      "The log density has fallen to ", signif(-levels[chain], 3), " at ",
      locate_chain(runner, dynamics, state, chain)$place, ". The chain has diverged, and ",
      dynamics$sampler$name, "() cannot reject a step. Use a smaller `step_size` than ",
      signif(dynamics$step_size, 3), ", or zigzag()."
    )
  }
}

# Without the filter, a bound that fails or a finite gradient outside the support would go unseen.
check_unfiltered <- function(runner, dynamics, state) {
  engine <- runner$engine
  if (dynamics$adjust && is.null(engine$subsampling)) {
    return()
  }
  if (runs_without_density(engine)) {
    check_term_bounds(engine$target, engine, state$position, 100, turn = steps_taken(state))
  } else if (!target_trait(engine$target, "finite_everywhere")) {
    outside <- which(!is.finite(potential_at(engine, state$position)))
    if (length(outside) > 0) {
      where <- locate_chain(runner, dynamics, state, outside[1])
      stop_nonfinite(dynamics$sampler, "log density", where)
    }
  }
}

# A function may read variables that have changed since its chains stopped, or that a worker holds
# with other values. The filter's last log density shows that, unless the function is random.
check_same_target <- function(engine, sampler, state) {
  saved <- state$potential[1]
  if (!sampler$adjust || !is_number(saved) || are_in_use(state$target_streams)) {
    return(invisible())
  }
  now <- potential_at(engine, state$position[, 1])
  if (!isTRUE(abs(now - saved) < 1e-3 + 1e-9 * abs(saved))) {
    warn(
      "The target has changed: where a chain stopped, its log density was ", signif(-saved, 10),
      " and is now ", signif(-now, 10), ". Do not trust the new draws. Check the variables that ",
      "its functions read."
    )
  }
}
