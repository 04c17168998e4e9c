# Other modes of a black box's latent variables. With the hyperparameters held there is no funnel to
# fall into, and Newton's method finds a mode in a few steps. Each is then weighed by its mass.

most_mode_starts <- 12
mode_search_gradients <- 2500 # about a twentieth of a run
hessians_per_start <- 12 # on average, from afar
convex_starts <- 3 # if so many come back and meet no saddle, there is taken to be one mode

# The `peak` (see climb_to_peak()) and those of other modes, heaviest first. Unless it `explores`,
# only the `leads` are followed, which are points such as the chains' positions.
learnt_peaks <- function(engine, layout, peak, leads, explores) {
  layout$sds <- sqrt(diag(peak$covariance))
  # A mode is cheaper to find than a mean, and serves as well to tell modes apart.
  plain <- replace(layout, "noise", NULL)
  if (explores) leads <- cbind(leads, mirror_images(layout, peak$laplace$x))
  peaks <- follow_to_peaks(engine, layout, list(peak), near_leads(engine, plain, peak, leads))
  # Normal latent variables have one mode at any hyperparameters.
  if (explores && !is.null(layout$noise)) {
    peaks <- follow_to_peaks(engine, layout, peaks, far_leads(engine, plain, peak))
  }
  peaks[order(-log_masses(peaks))]
}

# A scale or a loading that is not on a log scale may have either sign.
mirror_images <- function(layout, x) {
  vapply(layout$held, function(k) replace(x, k, -x[k]), x)
}

peak_points <- function(peaks) do.call(cbind, lapply(peaks, function(peak) peak$laplace$x))

# As a fit keeps them in `tuning$modes`. NULL if one has nearly all the mass.
heavy_modes <- function(engine, peaks) {
  weights <- proportions(exp(log_masses(peaks) - max(log_masses(peaks))))
  heavy <- which(weights >= least_mode_weight)
  if (length(heavy) > 1) {
    points <- constrain_at(engine, peak_points(peaks[heavy]))
    list(points = matrix(points, ncol = length(heavy)), weights = weights[heavy])
  }
}

log_masses <- function(peaks) {
  vapply(peaks, function(peak) determinant(peak$covariance)$modulus / 2 - peak$laplace$level, 0)
}

# The `peaks`, and those others to which the best few `leads` climb.
follow_to_peaks <- function(engine, layout, peaks, leads) {
  plain <- replace(layout, "noise", NULL)
  is_new <- function(laplace) {
    is.finite(laplace$level) &&
      is.null(Find(function(known) !lie_apart(engine, plain, laplace, known$laplace), peaks))
  }
  for (lead in utils::head(leads[order(levels_of(leads))], most_other_modes)) {
    lead <- far_laplace(engine, layout, lead)
    if (!is_new(lead)) next
    found <- climb_to_peak(engine, layout, lead, layout$sds)
    if (is_new(found$laplace)) peaks <- c(peaks, list(found))
  }
  peaks
}

# Whether a barrier parts two laplaces at the hyperparameters of either. One is not enough, as a
# mode may vanish when they change. Or the barrier lies between their hyperparameters.
lie_apart <- function(engine, layout, one, other) {
  is_apart_at <- function(from, to) {
    moved <- far_laplace(engine, layout, from, to$x[layout$held])
    !is.finite(moved$level) || has_barrier(engine, moved, to)
  }
  has_ridge(engine, layout, one, other) || is_apart_at(one, other) || is_apart_at(other, one)
}

# Whether the level rises, on the straight way from the hyperparameters of one to those of `other`.
has_ridge <- function(engine, layout, one, other, shares = 0:6 / 6) {
  way <- other$x[layout$held] - one$x[layout$held]
  if (all(abs(way) < own_mode_radius * layout$sds)) {
    return(FALSE)
  }
  levels <- numeric()
  last <- one
  for (share in shares) {
    found <- far_laplace(engine, layout, last, one$x[layout$held] + share * way)
    if (is.finite(found$level)) last <- found
    levels <- c(levels, found$level)
  }
  any(levels > pmax.int(cummin(levels), rev(cummin(rev(levels)))) + least_barrier)
}

has_barrier <- function(engine, from, to) ncol(beyond_barrier(engine, cbind(from$x), to$x)) > 0

# Those of the `points` that lie in other modes, which may not be far lighter.
near_leads <- function(engine, layout, peak, points) {
  level <- far_laplace(engine, layout, peak$laplace)$level
  leads <- apply(points, 2, simplify = FALSE, function(x) {
    far_laplace(engine, layout, replace(peak$laplace, "x", list(x)))
  })
  leads <- leads[is.finite(levels_of(leads)) & !is_far(engine, levels_of(leads), level, 50, 1)]
  Filter(function(lead) lie_apart(engine, layout, lead, peak$laplace), leads)
}

# Each level of a factor may have modes of its own, and most mass lies where they agree. So the
# effects of a term start alike, and a mode that is found is tried again from their median.
far_leads <- function(engine, layout, peak) {
  terms <- term_numbers(layout)
  theta <- peak$laplace$x[layout$held]
  descend_from <- function(x) far_laplace(engine, layout, rough_laplace(layout, x), theta)
  known <- list(far_laplace(engine, layout, peak$laplace))
  is_new <- function(found) {
    is.finite(found$level) && all(vapply(known, has_barrier, NA, engine = engine, to = found))
  }
  count <- mode_search_gradients %/% (hessians_per_start * layout$colour_count)
  convex <- 0
  for (k in seq_len(min(count, most_mode_starts))) {
    # Opposite starts lie on both sides of most symmetries.
    start <- if (k %% 2 == 0) -start else stats::runif(max(terms), -start_range, start_range)[terms]
    found <- descend_from(start)
    if (!is_new(found)) {
      convex <- convex + isTRUE(found$is_convex)
      if (convex == convex_starts && k == convex_starts) break
      next
    }
    pooled <- descend_from(stats::ave(found$x, terms, FUN = stats::median))
    if (pooled$level < found$level) found <- pooled
    if (is_new(found)) known <- c(known, list(found))
  }
  known[-1]
}

# Variables that have the same hubs as neighbours are taken for the effects of one term.
term_numbers <- function(layout) {
  codes <- sqrt(seq_along(layout$variables) + pi) * layout$is_hub
  neighbours <- with_values(layout$hessian, rep(1, length(layout$hessian$index)))
  signatures <- signif(symmetric_product(neighbours, codes) + codes, 10)
  replace(layout$variables, layout$variables, match(signatures, unique(signatures)))
}
