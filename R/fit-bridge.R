# The integral of exp(-potential) over a sampler's coordinates, by bridge sampling (Meng and Wong,
# Stat. Sinica 6, 1996). A hierarchy is nearly normal there, so a normal proposal is close to it.
#
# A fit stores the user's variables, and perhaps not all, so its chains take some more steps. In
# each round, the first of those give the proposal (R/fit-bridge-proposal.R) and the rest the
# estimate.

first_bridge_steps <- 2000 # of all chains together
training_share <- 0.5 # of the steps of the estimate
most_bridge_thin <- 10
most_state_numbers <- 2e6 # in memory at once

# The log of the integral as `estimate`, its `se`, the `ess` and `rhat` of the chains for it, and
# the number of their `steps`. Rounds grow until the error is below `goal`, or would take the chains
# past `most_steps`.
bridge_integral <- function(fit, goal, most_steps, cores) {
  engine <- in_coordinates(open_engine(fit$target), fit$tuning$coordinates)
  runner <- new_runner(engine, cores, most_steps, FALSE)
  on.exit(close_runner(runner))
  runner$chunk <- 16
  dynamics <- sampler_dynamics(fit$sampler, fit$tuning)
  # With no moments to keep, the chains never compute the user's variables.
  state <- fit$state[setdiff(names(fit$state), c("mean", "squares", "nonzero"))]
  state$stream <- new_streams(ncol(state$position))
  next_states <- function(rows, thin) {
    shape <- c(engine$dim + NROW(state[["discrete"]]) + 1, rows, ncol(state$position))
    store <- list(thin = thin, skipped_rows = 0, states = array(0, shape))
    state <<- advance(runner, dynamics, reset_counts(state), rows * thin, store)
    split_states(store$states, engine$dim)
  }
  room <- max(most_state_numbers %/% (length(state$position) + length(state[["discrete"]])), 4)
  steps <- ceiling(first_bridge_steps / ncol(state$position))
  used <- 0
  thin <- 1
  repeat {
    rows <- min(ceiling(training_share * steps / thin), room)
    training <- next_states(rows, max(round(training_share * steps / rows), 1))
    proposal <- fit_proposal(engine, fit$tuning$factor, training)
    found <- bridge_round(engine, proposal, steps %/% thin, room, \(rows) next_states(rows, thin))
    used <- used + (1 + training_share) * steps
    shortfall <- max((found$se / goal)^2, fewest_effective_draws / found$ess)
    affordable <- (most_steps - used) / (1 + training_share)
    if (shortfall <= 1 || affordable < 1.5 * steps) break
    # Two states for each effective one lose little.
    thin <- max(min(floor(steps * ncol(state$position) / found$ess / 2), most_bridge_thin), 1)
    steps <- floor(min(max(1.5 * shortfall, 2) * steps, affordable))
  }
  c(found, steps = used)
}

# From the array that C fills. The `potential` is iteration x chain.
split_states <- function(states, dim) {
  columns <- matrix(states, nrow(states))
  last <- nrow(columns)
  list(
    positions = columns[seq_len(dim), , drop = FALSE],
    discrete = columns[-c(seq_len(dim), last), , drop = FALSE],
    potential = matrix(columns[last, ], ncol(states))
  )
}

# From `count` states of each chain, with `room` for so many at a time, and as many proposals.
bridge_round <- function(engine, proposal, count, room, next_states) {
  ends <- unique(c(seq(0, count, by = room), count))
  at_posterior <- do.call(rbind, lapply(diff(ends), function(rows) {
    log_ratios_at(proposal, next_states(rows))
  }))
  at_proposal <- unlist(lapply(diff(ends) * ncol(at_posterior), function(count) {
    proposed_log_ratios(proposal, engine, count)
  }))
  # The best bridge depends on the effective sample size, which depends a little on the bridge.
  first <- bridge_with(at_posterior, at_proposal, length(at_posterior))
  bridge_with(at_posterior, at_proposal, first$ess)
}

# The error is that of Fruhwirth-Schnatter (Econom. J. 7, 2004).
bridge_with <- function(at_posterior, at_proposal, effective) {
  found <- .Call(C_bridge, at_posterior, at_proposal, effective)
  if (is.na(found$estimate)) {
    return(list(estimate = NA_real_, se = Inf, ess = effective, rhat = NA_real_))
  }
  chances <- new_source(array(found$target, c(dim(at_posterior), 1)), 1)
  mixing <- summarise_source(chances, chains = ncol(at_posterior))[1, ]
  # An exact proposal leaves the chances constant, and their ESS undefined.
  ess <- if (is.na(mixing[["ess_mean"]])) effective else max(mixing[["ess_mean"]], 1)
  variance <- (mixing[["sd"]] / mixing[["mean"]])^2 / ess +
    stats::var(found$proposal) / mean(found$proposal)^2 / length(at_proposal)
  list(estimate = found$estimate, se = sqrt(variance), ess = ess, rhat = mixing[["rhat"]])
}
