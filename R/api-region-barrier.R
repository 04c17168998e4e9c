# The log barrier, with its first two derivatives. The mode of a target may lie on a wall, or be
# infinite there. With the barrier it lies among the mass, and the Hessian feels the walls.
barrier_potential <- function(region, points) {
  points <- matrix(points, length(region$lower))
  slack <- rbind(points - region$lower, region$upper - points, slanted_slack(region, points))
  slack[slack == Inf] <- 1
  -colSums(log(slack * (slack > 0)))
}

# `softness` is added to the distances from the box's walls, and `slanted_softness` to the others.
barrier_gradient <- function(region, points, softness = 0, slanted_softness = 0) {
  force <- 1 / (region$upper - points + softness) - 1 / (points - region$lower + softness)
  if (is.null(region$limits)) {
    return(force)
  }
  slack <- slanted_slack(region, matrix(points, length(region$lower)))
  force + as.vector(product(region$normals, 1 / (slack + slanted_softness)))
}

barrier_curvature <- function(region, x) {
  box <- diag(1 / (region$upper - x)^2 + 1 / (x - region$lower)^2, length(x))
  if (is.null(region$limits)) {
    return(box)
  }
  box + self_product(region$normals / rep(slanted_slack(region, x), each = length(x)))
}
