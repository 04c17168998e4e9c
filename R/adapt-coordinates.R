# Chooses the coordinates (see R/api-coordinates.R) in which a black box is sampled, after a window
# of warm-up. The conditional Gaussian map comes first, and stays once it is found. Until then
# coupling layers are tried.

most_sample_points <- 600 # more would slow the fits, and hardly improve them
fewest_sample_points <- 50 # fewer cannot show a hierarchy
most_typical_size <- 100 # of a squared force, over the median; gradients beyond it are left out
# A later one starts nearer the mass. It is made if the chains mix poorly, or need coupling layers.
most_map_attempts <- 3

# Returns `warm` and the window's `store`, in new coordinates if those are better. The `store` is
# NULL if it would mislead the new metric.
renew_coordinates <- function(engine, sampler, warm, store) {
  seen <- if (!has_learnt_map(warm$tuning$coordinates)) read_window(store, warm$tuning$factor)
  if (is.null(seen)) {
    return(list(warm = warm, store = store))
  }
  if (wants_map(warm, store)) {
    warm$map_attempts <- sum(warm$map_attempts, 1)
    mapped <- restarted_in_map(engine, sampler, warm, seen$sample)
    if (!is.null(mapped)) {
      return(list(warm = mapped, store = NULL))
    }
  }
  renew_couplings(engine, sampler, warm, store, seen)
}

# The `points` and `gradients` as columns, which of them are `typical`, and a `sample` of those.
# NULL if there are too few.
read_window <- function(store, metric) {
  seen <- list(points = window_columns(store$sites), gradients = window_columns(store$gradients))
  typical <- typical_points(seen, metric)
  if (sum(typical) >= fewest_sample_points) {
    sample <- lapply(seen, function(values) values[, typical, drop = FALSE])
    c(seen, list(typical = typical, sample = take_points(sample, most_sample_points)))
  }
}

# Gradients are stored at proposals too, some of which are far off.
typical_points <- function(sample, metric) {
  sizes <- colSums(metric_transposed_times(metric, sample$gradients)^2) + 0 * colSums(sample$points)
  is.finite(sizes) & sizes <= most_typical_size * stats::median(sizes, na.rm = TRUE)
}

wants_map <- function(warm, store) {
  attempts <- sum(warm$map_attempts)
  attempts < most_map_attempts &&
    (attempts == 0 || !is.null(warm$tuning$coordinates) || !has_mixed(store))
}

# NULL if no map is found. Its own draws are better starts than where the chains are, which may be
# a light mode.
restarted_in_map <- function(engine, sampler, warm, sample) {
  sample <- from_coordinates(sample, warm$tuning$coordinates)
  chains <- from_coordinates(list(points = warm$state$position), warm$tuning$coordinates)
  bases <- tree_bases(engine, chains$points[, 1], trial_scales(sample))
  engine <- rebased(engine, bases)
  positions <- to_coordinates(chains, bases)$points
  found <- learn_map(engine, to_coordinates(sample, bases), positions, !isTRUE(warm$given_starts))
  if (is.null(found)) {
    return(NULL)
  }
  mapped <- in_coordinates(engine, list(found$map))
  center <- numeric(engine$dim)
  level <- probe_potential(mapped, center)
  # Starts that are wider than that would lie where the map is poorest.
  widths <- center + 1 / start_width
  positions[] <- replicate(ncol(positions), disperse(mapped, center, level, widths))
  # The draws must still show any modes that the first search found.
  warm$tuning$modes <- found$modes %||% warm$tuning$modes
  warm$tuning$margins <- variable_margins(engine, found$map)
  in_new_coordinates(sampler, warm, c(bases, list(found$map)), positions, center + 1)
}
