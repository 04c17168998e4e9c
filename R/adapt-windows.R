# The windows of warm-up, their rounds, and the gradients that a window stores.

# Where windows end, as shares of the warm-up. They grow, since each starts from a better metric.
window_ends <- c(0.04, 0.08, 0.16, 0.32, 0.56, 0.88, 1)
least_windowed_warmup <- 100 # a shorter one has too few draws for a metric, and is one window
long_warmup <- 4000 # from here on, two more windows come first, so that the first stay short
long_warmup_ends <- c(0.01, 0.02)
# Where rounds end, as shares of a window. Short ones come first, to recover quickly from a new
# metric, and long ones last, to measure well.
round_ends <- c(0.05, 0.1, 0.2, 0.35, 0.55, 1)

stored_pairs <- 600 # of a position and its gradient; more would hardly improve a diagonal metric
dense_pairs_per_variable <- 12 # correlations need more pairs than there are variables
most_stored_numbers <- 1e6 # a large target stores fewer pairs, to save memory,
fewest_stored_pairs <- 16 # but enough for a variance
fewest_stored_rows <- 4 # per chain, since each chain is centred on its own mean
mixed_rhat <- 1.15 # windows are short, so this is far more lenient than the check after a run

# The lengths of the windows. The metric is learnt from each but the first, in which chains settle,
# and the last, in which the step size does.
warmup_windows <- function(warmup) {
  shares <- if (warmup < least_windowed_warmup) 1 else window_ends
  if (warmup >= long_warmup) shares <- c(long_warmup_ends, shares)
  lengths <- diff(c(0, round(warmup * shares)))
  lengths[lengths > 0]
}

# The steps after which a warm-up may stop early. A user who asks for a longer one still gets more.
settling_steps <- function(warmup, least = 150, share = 0.15) max(least, share * warmup)

round_lengths <- function(steps) diff(unique(c(0, ceiling(steps * round_ends))))

no_store <- list(thin = 1L)

# Iteration x chain x variable arrays for C to fill: the `gradients`, and the positions at which
# they were taken, which checkpoints save as `sites`. Their size does not grow with the warm-up.
new_window_store <- function(state, steps, dense) {
  dim <- nrow(state$position)
  chains <- ncol(state$position)
  pairs <- clamp(most_stored_numbers / dim, fewest_stored_pairs, stored_pairs)
  if (dense) pairs <- max(stored_pairs, dense_pairs_per_variable * dim)
  thin <- max(1, min(round(steps * chains / pairs), steps %/% fewest_stored_rows))
  shape <- c(steps %/% thin, chains, dim)
  list(
    thin = thin, variables = seq_len(dim), skipped_rows = 0,
    sites = array(0, shape), gradients = array(0, shape)
  )
}

# An array of a store as a matrix, with a column for each draw.
window_columns <- function(values) {
  values <- matrix(values, ncol = dim(values)[3])
  check_interrupt()
  t(values)
}

# Each chain is centred on its own, so that the distance between modes does not count as spread.
centered_columns <- function(values, usable) {
  check_interrupt()
  rows <- nrow(values)
  if (all(usable)) {
    return(window_columns(values - rep(colMeans(values), each = rows)))
  }
  values[!usable] <- 0
  counts <- pmax.int(colSums(matrix(usable, rows)), 1)
  window_columns((values - rep(colSums(values) / counts, each = rows)) * usable)
}

centered_window <- function(values) centered_columns(values, rep(TRUE, prod(dim(values)[1:2])))

# The largest R-hat in a window. Only the `most` variables that look worst get the exact one.
window_rhat <- function(store, most = 20) {
  worst <- utils::head(order(-quick_mixing(store$sites)$rhat), most)
  max(exact_mixing(store$sites, worst)$rhat, 1, na.rm = TRUE)
}

has_mixed <- function(store) window_rhat(store) <= mixed_rhat
