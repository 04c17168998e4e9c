# The state of all chains, with a column for each. src/glue/advance.c reads and writes it.

count_names <- c(
  "steps", "gradients", "densities", "bounces", "refreshments", "nonfinite", "rejections", "stall",
  "longest_stall", "terms", "bulk_terms", "term_bounces", "wall_hits", "frozen"
)

# NaN marks what C has yet to compute: the gradient, the potential and the first velocity.
new_state <- function(positions, streams) {
  chains <- ncol(positions)
  reset_counts(list(
    position = positions,
    velocity = array(0, dim(positions)),
    gradient = array(NaN, dim(positions)),
    potential = rep(NaN, chains),
    refresh_clock = rep(NaN, chains),
    step_size = rep(NaN, chains),
    failed = numeric(chains),
    stream = streams
  ))
}

# The state with its chains at other `positions`, and what belonged to the old ones forgotten.
moved_state <- function(state, positions) {
  state$position <- positions
  state$gradient[] <- state$potential[] <- NaN
  state
}

reset_counts <- function(state) {
  chains <- ncol(state$position)
  state$counts <- matrix(0, length(count_names), chains, dimnames = list(count_names, NULL))
  state
}

# Running moments mark the sampling phase.
begin_sampling <- function(state, target = NULL) {
  if (has_atoms(target)) state$nonzero <- array(0, dim(state$position))
  shape <- dim(state$position)
  if (!is.null(target)) shape[1] <- length(target$names)
  state$mean <- array(0, shape)
  state$squares <- array(0, shape)
  reset_counts(state)
}

steps_taken <- function(state) state$counts[["steps", 1]]

select_chains <- function(state, chains) {
  lapply(state, function(field) {
    if (is.matrix(field)) field[, chains, drop = FALSE] else field[chains]
  })
}

bind_chains <- function(states) {
  lapply(stats::setNames(nm = names(states[[1]])), function(name) {
    fields <- lapply(states, `[[`, name)
    do.call(if (is.matrix(fields[[1]])) cbind else c, fields)
  })
}
