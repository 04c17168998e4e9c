#' A target that is a sum of many terms
#'
#' The log density is a common part plus the sum of `n_terms` terms, such as a log prior plus the
#' log likelihoods of the rows of a data set. Only gradients are needed. With `subsample = TRUE`,
#' [zigzag()] and [bps()] evaluate the common part at every step, and terms only at random.
#'
#' @section Bounds:
#' With a `bound`, the sampler uses Poisson thinning (Lewis and Shedler, 1979): it proposes bounces
#' at the rate that the bound implies, and accepts each with the ratio of a random term's rate to
#' its bound. The bias is of second order in the step, as for any unadjusted sampler. A step calls
#' `gradient` about `n_terms * sum(bound)` times the step size, so the work follows the bound, and
#' subsampling pays only if terms are small. Control variates, which are cheap approximations with a
#' known sum, make them so (Bierkens, Fearnhead and Roberts, 2019): subtract from each term its
#' gradient at the mode, or its linear approximation there, and add the sum of those to
#' `common_gradient`.
#'
#' A bound that fails would give wrong draws, so it is an error. The sampler checks each term that
#' it draws, and between steps some more terms are checked, since a bound that is far too small
#' proposes hardly any. A failure in a few terms among very many can still go unseen.
#'
#' Without a `bound`, one random term approximates the mean of all until the next bounce. **That
#' adds an error of first order in the step**, so the step must be much shorter. Zig-Zag then calls
#' `gradient` at least `dim` times per step.
#'
#' @section Starts and tuning:
#' With no log density there is no search for a mode, and no check of the gradients. Give an `init`
#' near the mass of the target; the default is uniform from -2 to 2. Warm-up learns a diagonal
#' metric (inverse mass matrix) from the draws, or a dense one if you ask for it.
#'
#' The Metropolis filter (the accept-reject step) cannot run on this target. With `adjust = FALSE`
#' and no subsampling, every step sums all terms.
#'
#' @param gradient A function of a point `x` and an index `j` from 1 to `n_terms` that returns the
#'   gradient of the `j`-th term of the log density. The terms are added, not averaged.
#' @param n_terms The number of terms.
#' @param dim The number of variables.
#' @param bound An upper bound on `abs(gradient(x, j))` for every `j`: one number, one for each
#'   variable, or a function of `x` that returns either. `NULL` subsamples without thinning.
#' @param common_gradient A function of `x` that returns the gradient of the common part of the log
#'   density, or `NULL` if there is none.
#' @param names The names of the variables. The functions receive a vector without names.
#' @return A target, for [pdmp_sample()].
#' @seealso `vignette("tall-data")`
#' @references
#' Bierkens, J., Fearnhead, P. and Roberts, G. (2019). The Zig-Zag process and super-efficient
#' sampling for Bayesian analysis of big data. *The Annals of Statistics* 47, 1288-1320.
#'
#' Lewis, P. A. W. and Shedler, G. S. (1979). Simulation of nonhomogeneous Poisson processes by
#' thinning. *Naval Research Logistics Quarterly* 26, 403-413.
#' @examples
#' # The location of Cauchy data, under a normal prior. No term's gradient is above 1.
#' y <- qcauchy(ppoints(20), location = 1)
#' target <- target_sum(
#'   function(x, j) 2 * (y[j] - x) / (1 + (y[j] - x)^2),
#'   n_terms = length(y), dim = 1, bound = 1, common_gradient = function(x) -x / 100
#' )
#' pdmp_sample(target, zigzag(subsample = TRUE), iter = 20000, init = 1, seed = 1)
#' @export
target_sum <- function(gradient, n_terms, dim, bound = NULL, common_gradient = NULL, names = NULL) {
  if (missing(gradient)) abort("`gradient` is missing: give a function of a point and an index.")
  if (missing(n_terms)) abort("`n_terms` is missing: give the number of terms.")
  if (missing(dim)) abort("`dim` is missing: give the number of variables.")
  if (!takes_two_arguments(gradient, "gradient")) {
    abort("`gradient` must take two arguments: a point, and the index of a term.")
  }
  n_terms <- check_count(n_terms, "n_terms")
  dim <- check_count(dim, "dim", upper = 1e8)
  if (!is.null(common_gradient)) check_function(common_gradient, "common_gradient")
  if (!is.null(bound) && !is.function(bound)) bound <- check_bound_values(bound, dim)
  new_target(
    "sum",
    title = paste("sum of", count_of(n_terms, "term")),
    names = check_variable_names(names, dim),
    gradient = gradient, n_terms = n_terms, bound = bound, common_gradient = common_gradient
  )
}

check_bound_values <- function(bound, dim) {
  bound <- check_numbers(bound, "bound")
  if (any(bound < 0)) abort("`bound` must not be negative, but holds ", min(bound), ".")
  if (!length(bound) %in% c(1, dim)) {
    abort("`bound` must have length 1 or ", dim, ", as `dim` says, not ", length(bound), ".")
  }
  rep_len(as.vector(bound), dim)
}

#' @export
plan_subsampling.pdmp_target_sum <- function(target) { # nolint
  new_subsampling(target, if (is.null(target$bound)) "none" else "each")
}

#' @export
own_starts.pdmp_target_sum <- function(target, engine, chains) { # nolint
  start <- \() move_inside(target$region, stats::runif(target$dim, -start_range, start_range))
  matrix(replicate(chains, start()), target$dim)
}

# Thinning sees only the terms that the bound proposes, so it cannot find out that a bound of 0 is
# wrong. This looks at evenly spaced terms, from one that `turn` moves along.
#' @export
check_term_bounds.pdmp_target_sum <- function(target, engine, positions, most_terms, # nolint
                                              turn = 0) {
  if (!identical(engine$subsampling$bounds, "each")) {
    return(invisible())
  }
  count <- min(target$n_terms, ceiling(most_terms / ncol(positions)))
  spaced <- floor((seq_len(count) - 1) * (target$n_terms / count))
  for (chain in seq_len(ncol(positions))) {
    x <- positions[, chain]
    bound <- target$bound
    if (is.function(bound)) bound <- check_bound_values(bound(x), target$dim)
    for (j in as.integer((spaced + turn + chain) %% target$n_terms + 1)) {
      check_term(target, x, j, bound)
    }
  }
}

# Values of the wrong type or length are left for C to name.
check_term <- function(target, x, j, bound) {
  value <- target$gradient(x, j)
  if (!is.numeric(value) || length(value) != target$dim) {
    return(invisible())
  }
  above <- which(abs(value) > bound * (1 + 1e-9))[1]
  if (!is.na(above)) {
    abort(
      "The gradient of term ", j, " is above its `bound` at ", format_point(x), ": ",
      signif(value[above], 4), " in `", target$names[above], "`, against ", signif(bound[above], 4),
      ". The draws would be wrong: the bound must hold for every term at every point."
    )
  }
}

#' @export
target_traits.pdmp_target_sum <- function(target) { # nolint
  with_traits(NextMethod(), has_density = FALSE, sum_of_terms = TRUE)
}
