# An engine is a target opened in C. It lasts for one call and is never saved. Its functions take
# points as columns, in the sampler's coordinates, and the potential is minus the log density.
#
# A target stores how to find its code and never an address, so that it can be saved. live_parts()
# finds that code whenever an engine opens.

# With a value of plan_subsampling(), the target is set up for subsampling.
open_engine <- function(target, subsampling = NULL) {
  parts <- on_error(live_parts(target), function(error) {
    if (inherits(error, "pdmpsplit_error")) stop(error)
    abort("The target cannot be opened: ", conditionMessage(error), ". Was it edited by hand?")
  })
  spec <- c(list(split = subsampling), parts, target)
  handle <- .Call(C_open_target, spec, chosen_backend())
  list(target = target, dim = target$dim, subsampling = subsampling, handle = handle)
}

# Whether the engine's chains cannot afford the log density, or do not have it.
runs_without_density <- function(engine) {
  !is.null(engine$subsampling) || !target_trait(engine$target, "has_density")
}

# The engine for many evaluations in a row, which then share one scratch and leave less garbage.
with_workspace <- function(engine) replace(engine, "workspace", list(.Call(C_new_workspace)))

# An engine may have a region as its `barrier`, which is then added to the potential.
potential_at <- function(engine, points) {
  values <- .Call(C_potential, engine$handle, points, engine$workspace)
  if (is.null(engine$barrier)) values else values + barrier_potential(engine$barrier, points)
}

# `scale` sets the width of finite differences, for a target that has no gradient.
gradient_at <- function(engine, points, scale) {
  values <- .Call(C_gradient, engine$handle, points, scale, engine$workspace)
  if (is.null(engine$barrier)) values else values + barrier_gradient(engine$barrier, points)
}

curvature_at <- function(engine, point) {
  values <- .Call(C_curvature, engine$handle, point)
  if (is.null(engine$barrier)) values else values + barrier_curvature(engine$barrier, point)
}

# From the sampler's coordinates to the user's variables.
constrain_at <- function(engine, points) .Call(C_constrain, engine$handle, points)

# A search for a mode looks at points far from any that a chain visits, so an error of the user's
# function there counts as `size` values of NaN. If the points all work when they are tried again
# one by one, the error had another cause, and goes on to the user.
probe <- function(evaluate, points, size) {
  attempt <- function(points) on_error(suppressWarnings(evaluate(points)), identity)
  values <- attempt(points)
  if (!inherits(values, "error")) {
    return(values)
  }
  points <- as.matrix(points)
  again <- lapply(seq_len(ncol(points)), function(k) attempt(points[, k]))
  failed <- vapply(again, inherits, NA, "error")
  if (!any(failed) || inherits(values, "pdmpsplit_error")) stop(values)
  again[failed] <- list(rep(NaN, size))
  unlist(again)
}

# Inf wherever the density is not a positive number.
probe_potential <- function(engine, points) {
  values <- probe(function(x) potential_at(engine, x), points, 1)
  replace(values, !is.finite(values), Inf)
}

probe_gradient <- function(engine, points, scale) {
  matrix(probe(function(x) gradient_at(engine, x, scale), points, engine$dim), engine$dim)
}

# The change in the gradient from `x - move` to `x + move`, for each column of `moves`.
gradient_change <- function(engine, x, moves, scale) {
  probe_gradient(engine, x + moves, scale) - probe_gradient(engine, x - moves, scale)
}

# The plan of subsampling --------------------------------------------------------------------------

# Subsampling replaces the gradient by a cheap common part and random terms. Its plan is plain data,
# which a fit keeps as `tuning$split`, and from which C sets up the terms.
#
# At each position, C computes bounds on the terms. `bounds` says of what: of "each" coordinate of a
# term, of all its coordinates at once ("shared"), of its "length" once `root` has whitened it, or
# "none". A plan with a `root`
# expands the potential about a `center`, where root'root is its Hessian.
new_subsampling <- function(target, bounds, ...) list(bounds = bounds, dim = target$dim, ...)

has_expansion <- function(subsampling) !is.null(subsampling$root)

# Without bounds, the terms cannot be thinned, and the bias is of first order.
is_unthinned <- function(subsampling) identical(subsampling$bounds, "none")

# A model that is rebuilt from other code or data would give wrong draws in silence.
check_same_density <- function(now, before, what) {
  if (!isTRUE(all.equal(as.vector(now), before, tolerance = 1e-6))) {
    abort(
      "The ", what, " has changed since the target was made: a log density of ", signif(before, 8),
      " is now ", signif(now, 8), ". Make the target again."
    )
  }
}
