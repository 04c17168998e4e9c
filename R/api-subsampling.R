# Subsampling replaces the gradient by a cheap common part and random terms. Its plan is plain data,
# which a fit keeps as `tuning$split`, and from which C sets up the terms.
#
# `bounds` says what the numbers that C computes at a position bound: "each" coordinate of a term,
# all of them ("shared"), its "length" once `root` has whitened it, or "none". A plan with a `root`
# expands the potential about a `center`, where root'root is its Hessian.
new_subsampling <- function(target, bounds, ...) list(bounds = bounds, dim = target$dim, ...)

has_expansion <- function(subsampling) !is.null(subsampling$root)

# Without bounds, the terms cannot be thinned, and the bias is of first order.
is_unthinned <- function(subsampling) identical(subsampling$bounds, "none")
