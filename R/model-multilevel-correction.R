# The `correction` of a map (see src/models/glm/multilevel/scores.h). Where levels have little data
# and a large variance, their posteriors are skewed, and move with the scales in ways that no
# Gaussian stand-in follows. Thousands of such small errors would hold the scales in place.

no_correction <- list(scales = integer(), shifts = numeric(), log_stretches = numeric())

# `engine` has a map with no correction, and `points` are antithetic draws of its scores. If these
# were independent of a scale, their gradient would not change with it. The mean of the change asks
# for a shift, and its slope in the score for a stretch.
find_correction <- function(engine, points) {
  target <- engine$target
  at <- scale_variables(target)
  mapped <- target$map$places[seq_len(target$map$live$rows)] + 1L
  scores <- points[mapped, , drop = FALSE]
  gradients <- gradient_at(engine, points, NULL)
  found <- lapply(seq_along(at), function(k) {
    points[at[k], ] <- 1e-4
    change <- (gradient_at(engine, points, NULL) - gradients) / 1e-4
    of_scores <- change[mapped, , drop = FALSE]
    shifts <- -rowMeans(of_scores)
    log_stretches <- -rowMeans(of_scores * scores) / 2
    # The scale's precision given the scores is this much above its marginal one.
    excess <- sum(shifts^2 + 2 * log_stretches^2)
    given <- mean(change[at[k], ])
    # A straight line does not serve a scale that is known only to a factor of 2 or so.
    if (isTRUE(excess > getOption("share", 0.1) * given && given > getOption("given", 10))) {
      list(scales = k - 1L, shifts = shifts, log_stretches = log_stretches)
    }
  })
  do.call(Map, c(list(c, no_correction), Filter(length, found)))
}

# From the scores z of the mapped columns to their coordinates, with the log determinant of the way
# back.
uncorrected_scores <- function(map, scales, scores) {
  correction <- map$correction
  features <- tanh(scales - map$scale_center)[correction$scales + 1L]
  along <- function(values) drop(matrix(values, length(scores), length(features)) %*% features)
  log_stretches <- along(correction$log_stretches)
  list(scores = (scores - along(correction$shifts)) / exp(log_stretches), log_det = sum(log_stretches))
}
