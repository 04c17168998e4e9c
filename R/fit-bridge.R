# The integral of exp(-potential) over a sampler's coordinates, by bridge sampling (Meng and Wong,
# Stat. Sinica 6, 1996). A hierarchy is nearly normal there, so a normal proposal is close to it.
#
# A fit stores the user's variables, and perhaps not all, so its chains take some more steps. The
# first of those give the proposal (R/fit-bridge-proposal.R), and the rest the estimate.

first_bridge_steps <- 1000 # of all chains together
training_share <- 0.5 # of the steps of the estimate
most_bridge_growth <- 4 # with one proposal
fewest_bridge_draws <- 200 # effective ones, for a standard error that is right to about a tenth
most_bridge_thin <- 10
most_state_numbers <- 2e6 # in memory at once

# The log of the integral as `estimate`, its `se`, and the `ess` and `rhat` of the chains for it.
# The run grows until the error is below `goal`, or would take the chains past `most_steps`. One
# that must grow a lot starts again, since more steps then pay for a better proposal.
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
  chains <- ncol(state$position)
  steps <- ceiling(first_bridge_steps / chains)
  thin <- 1
  effective_share <- 0.25 # of the steps. A poor guess costs only precision.
  ratios <- NULL
  repeat {
    if (is.null(ratios)) {
      rows <- min(ceiling(training_share * steps / thin), room)
      training <- next_states(rows, max(round(training_share * steps / rows), 1))
      proposal <- fit_proposal(engine, fit$tuning$factor, training)
      most_steps <- most_steps - training_share * steps
      longest <- most_bridge_growth * steps
    }
    more <- ceiling(steps / thin) - NROW(ratios$posterior)
    ratios <- with_more_ratios(ratios, engine, proposal, more, room, \(n) next_states(n, thin))
    most_steps <- most_steps - more * thin
    found <- bridge_with(ratios, effective_share * steps * chains)
    effective_share <- found$ess / steps / chains
    shortfall <- max((found$se / goal)^2, fewest_bridge_draws / found$ess)
    if (shortfall <= 1 || most_steps < steps / 4) {
      return(found)
    }
    wanted <- 1.25 * shortfall * steps
    affordable <- most_steps / (1 + training_share)
    if (min(wanted, affordable) > longest) {
      ratios <- NULL
      # Two states for each effective one lose little.
      thin <- clamp(floor(1 / effective_share / 2), 1, most_bridge_thin)
      steps <- floor(min(wanted / 3, affordable))
    } else {
      steps <- floor(min(wanted, steps + most_steps))
    }
  }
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

# The log `ratios` at the `posterior`'s states, as iteration x chain, and at as many draws of the
# `proposal`. Each chain adds `count` states, with `room` for so many at a time.
with_more_ratios <- function(ratios, engine, proposal, count, room, next_states) {
  blocks <- diff(unique(c(seq(0, count, by = room), count)))
  at_posterior <- lapply(blocks, function(rows) log_ratios_at(proposal, next_states(rows)))
  at_proposal <- lapply(lengths(at_posterior), function(count) {
    proposed_log_ratios(proposal, engine, count)
  })
  list(
    posterior = do.call(rbind, c(list(ratios$posterior), at_posterior)),
    proposal = c(ratios$proposal, unlist(at_proposal))
  )
}

# The bridge is the best one for so many `effective` states. Its error is that of
# Fruhwirth-Schnatter (Econom. J. 7, 2004).
bridge_with <- function(ratios, effective) {
  found <- .Call(C_bridge, ratios$posterior, ratios$proposal, max(effective, 1))
  if (is.na(found$estimate)) {
    return(list(estimate = NA_real_, se = Inf, ess = effective, rhat = NA_real_))
  }
  chances <- new_source(array(found$target, c(dim(ratios$posterior), 1)), 1)
  mixing <- summarise_source(chances, chains = ncol(ratios$posterior))[1, ]
  # An exact proposal leaves the chances constant, and their ESS undefined.
  ess <- if (is.na(mixing[["ess_mean"]])) effective else max(mixing[["ess_mean"]], 1)
  variance <- (mixing[["sd"]] / mixing[["mean"]])^2 / ess +
    stats::var(found$proposal) / mean(found$proposal)^2 / length(ratios$proposal)
  list(estimate = found$estimate, se = sqrt(variance), ess = ess, rhat = mixing[["rhat"]])
}
