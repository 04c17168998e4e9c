# Learnt coordinates, which a fit keeps as `tuning$coordinates`. They are a list of layers
# (src/core/coordinates/layer.h), of which the first is nearest to the target: either coupling
# layers, or a conditional Gaussian map after any tree bases. A chain's state is in the coordinates
# of the last. NULL means the target's own.

# The engine's target in other coordinates. Its `constrain_at()` still gives the user's variables.
in_coordinates <- function(engine, coordinates) {
  engine$own_handle <- engine$own_handle %||% engine$handle
  engine$handle <- Reduce(\(handle, layer) .Call(C_layer_target, handle, layer), coordinates,
    init = engine$own_handle
  )
  engine
}

# The same, where they count as its own from now on.
rebased <- function(engine, coordinates) {
  replace(in_coordinates(engine, coordinates), "own_handle", NULL)
}

# A sample has `points` as columns, and may have the potential's `gradients` at them.
to_coordinates <- function(sample, coordinates) {
  Reduce(\(sample, layer) through_layer(sample, layer, TRUE), coordinates, sample)
}

from_coordinates <- function(sample, coordinates) {
  Reduce(\(sample, layer) through_layer(sample, layer, FALSE), rev(coordinates), sample)
}

through_layer <- function(sample, layer, inverse) {
  .Call(C_map_sample, layer, sample, inverse, chosen_backend())
}

has_learnt_map <- function(coordinates) any(vapply(coordinates, inherits, NA, "pdmp_learnt_map"))

# The line that print() shows.
describe_coordinates <- function(coordinates, target) {
  if (length(coordinates) == 0) {
    return(NULL)
  }
  names <- sub("^unconstrained ", "", point_names(target))
  part <- function(...) sort(unique(unlist(lapply(coordinates, `[`, c(...)))))
  count <- length(part("children", "latent"))
  paste0(
    "Reparameterised in warm-up: the scales of ", count_of(count, "variable"),
    " follow ", quote_names(names[part("scale_parents", "hyperparameters")]), "."
  )
}
