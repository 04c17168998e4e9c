# The windows of warm-up, their rounds, and the gradients that a window stores.

# The lengths of the windows. The metric is learnt from each but the first, in which chains settle,
# and the last, in which the step size does.
warmup_windows <- function(warmup) {
  shares <- if (warmup < 100) 1 else c(0.04, 0.08, 0.16, 0.32, 0.56, 0.88, 1)
  if (warmup >= 4000) shares <- c(0.01, 0.02, shares)
  lengths <- diff(c(0, round(warmup * shares)))
  lengths[lengths > 0]
}

# Short rounds first, to recover quickly from a new metric; long ones last, to measure well.
round_lengths <- function(steps) {
  lengths <- diff(unique(c(0, ceiling(steps * c(0.05, 0.1, 0.2, 0.35, 0.55, 1)))))
  lengths[lengths > 0]
}

no_store <- list(thin = 1L)

# Arrays for C to fill. Their size does not grow with the length of the warm-up.
new_window_store <- function(state, steps, dense) {
  dim <- nrow(state$position)
  chains <- ncol(state$position)
  pairs <- if (dense) max(600, 12 * dim) else clamp(1e6 / dim, 16, 600)
  thin <- max(1, min(round(steps * chains / pairs), steps %/% 4))
  shape <- c(steps %/% thin, chains, dim)
  list(
    thin = thin, variables = seq_len(dim), skipped_rows = 0,
    sites = array(0, shape), gradients = array(0, shape)
  )
}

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

# How far the chains of a window are from having crossed the target many times.
window_rhat <- function(store) {
  worst <- utils::head(order(-quick_mixing(store$sites)$rhat), 20)
  max(exact_mixing(store$sites, worst)$rhat, 1, na.rm = TRUE)
}

has_mixed <- function(store) window_rhat(store) <= 1.15
