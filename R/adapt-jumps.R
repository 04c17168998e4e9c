# What J (src/core/selection/jump.c) needs: how many variables it visits in a step, and the
# `coupling` between them. Visiting one in the model costs about as much as a step.
tune_jumps <- function(engine, tuning, positions, renew) {
  target <- engine$target
  if (!has_atoms(target) || !target_trait(target, "has_jumps")) {
    return(tuning)
  }
  active <- sum(positions[atom_variables(target), ] != 0) / ncol(positions)
  tuning$jumps <- floor(clamp(5 * target$dim / (active + 1), 1, min(target$dim, 64)))
  if (renew && target$dim <= most_axes) {
    coupling <- curvature_at(engine, positions[, 1])
    tuning$coupling <- if (all(is.finite(coupling))) coupling
  }
  tuning
}
