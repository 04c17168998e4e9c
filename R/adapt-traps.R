# Without refreshment a particle can be confined to part of the space, where all chains look well.
# NULL if there is no sign of that at the `positions`.
trap_problem <- function(engine, sampler, tuning, positions) {
  if (!sampler_trait(sampler, "tunable") || engine$dim == 1 || !identical(tuning$refresh_rate, 0)) {
    return(NULL)
  }
  advice <- " Give the sampler `refresh_rate = NULL`, or a positive one."
  if (sampler_trait(sampler, "needs_refreshment")) {
    return(paste0("Without refreshment the Bouncy Particle can miss much of a target.", advice))
  }
  target <- engine$target
  may_be_flat <- (target_trait(target, "black_box") || has_walls(target)) &&
    !target_trait(target, "never_flat") && !runs_without_density(engine)
  if (!may_be_flat || !has_canonical_rates(sampler)) {
    return(NULL)
  }
  nearby <- cbind(positions, positions * (1 + 1e-6) + 1e-9)
  slopes <- rowMeans(abs(probe_gradient(engine, nearby, tuning$difference_scale)), na.rm = TRUE)
  # Between walls, slope times width is about the chance of a bounce in one crossing.
  width <- if (has_walls(target)) target$region$upper - target$region$lower else Inf
  flat <- (slopes == 0 | slopes * width < 0.02) %in% TRUE
  flat[atom_variables(target)] <- FALSE
  if (sum(flat) > 1) {
    paste0(
      "The density is flat along ", quote_names(point_names(target)[flat]), ", so Zig-Zag may ",
      "move them together along one line.", advice
    )
  }
}
