#' A chain of interacting particles
#'
#' The example of subsampling in Bertazzi, Dobson and Monmarché (2025). Particles on a line are tied
#' to their neighbours by quartic springs, and all repel each other. The potential, or minus the log
#' density, is
#' \deqn{\sum_{i < n} (x_i - x_{i+1})^4 - \frac{1}{2n} \sum_{i,j} \sqrt{1 + (x_i - x_j)^2}.}{
#'   sum_i (x[i] - x[i+1])^4 - sum_ij sqrt(1 + (x[i] - x[j])^2) / (2 n).}
#'
#' The whole force takes time of order `n^2`. With `subsample = TRUE`, and in [hmc_laplace()], the
#' springs are computed at every step and the repulsion comes from one random particle at a time,
#' so a step takes time of order `n`. The term of particle `J` is the vector of the forces that it
#' exerts on each particle. The paper's appendix writes it as a gradient, whose `J`-th coordinate
#' would be different.
#'
#' @section Symmetries:
#' The density does not change when all particles shift together, so draws are positions measured
#' from their mean.
#'
#' Nor does it change under reflection. From about 15 particles on, the chain is stretched out and
#' hardly ever turns round, so a run sees only one of two mirror images. The default starts all have
#' the first particle on the left. Trust only statistics that are the same in both images, such as
#' the spread.
#'
#' @section The spread:
#' `keep = "spread"` in [pdmp_sample()] stores the variance of the positions,
#' `mean((x - mean(x))^2)`, which C computes in time of order `n`. If nothing else is stored, the
#' check at the end of the run looks at the spread alone.
#'
#' @param n The number of particles, 2 or more.
#' @return A target, for [pdmp_sample()].
#' @seealso `vignette("interacting-particles")`
#' @references
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#' @examples
#' pdmp_sample(target_particles(10), zigzag(subsample = TRUE), iter = 1e5, thin = 10,
#'   keep = "spread", seed = 1
#' )
#' @export
target_particles <- function(n) {
  if (missing(n)) abort("`n` is missing: give the number of particles.")
  n <- check_count(n, "n", lower = 2, upper = 1e8)
  new_target(
    "particles",
    title = paste("chain of", count_of(n, "particle")), names = default_names(n)
  )
}

#' @export
plan_subsampling.pdmp_target_particles <- function(target) { # nolint
  new_subsampling(target, "shared")
}

#' @export
sampler_coordinates.pdmp_target_particles <- function(target, x) { # nolint
  list(position = x - mean(x), log_jacobian = 0, pull_back = identity)
}

# A long chain takes very many steps to stretch, so it starts stretched. Distant particles repel
# with a force of 1 / n, and each spring holds the particles on one side against those on the other.
#' @export
own_starts.pdmp_target_particles <- function(target, engine, chains) { # nolint
  n <- as.double(target$dim)
  left <- seq_len(n - 1)
  gap <- (left * (n - left) / (4 * n))^(1 / 3)
  vapply(seq_len(chains), function(chain) {
    x <- cumsum(c(0, stats::rnorm(n - 1, gap, 1 / (sqrt(12) * gap))))
    x - mean(x)
  }, numeric(n))
}

#' @export
target_traits.pdmp_target_particles <- function(target) { # nolint
  with_traits(NextMethod(), statistic = "spread", sum_of_terms = TRUE, equal_scales = TRUE)
}

#' @export
with_constraints.pdmp_target_particles <- function(target, constraints) { # nolint
  abort("The particle chain has no fixed origin, so it cannot have walls or atoms.")
}
