#' A target written as R functions
#'
#' @details
#' The log density may be `-Inf` or `NaN` outside the support: an adjusted sampler (one with the
#' accept-reject step of [zigzag()]) rejects such proposals. That is exact but slow when it happens
#' often, so prefer to reparameterise: transform a constrained parameter, and add the log Jacobian.
#'
#' [pdmp_sample()] compares the gradient with finite differences before it samples. A wrong
#' gradient slows an adjusted sampler, and biases an unadjusted one.
#'
#' R functions run on one thread, whatever `cores` is.
#'
#' With millions of variables, give [pdmp_sample()] positions in `keep`. The default names `"x[1]"`,
#' `"x[2]"`, ... are made only when they are read, and R needs about half a minute for ten million.
#' Looking a variable up by name reads them all, and so does saving the target or its fit.
#'
#' @param log_density A function of a numeric vector that returns the log density there, up to a
#'   constant.
#' @param gradient A function that returns the gradient of `log_density`. With `NULL`, central
#'   differences are used, at `2 * dim` calls of `log_density` per step.
#' @param dim The number of variables, at most 100 million. It may be left out if `names` is given.
#' @param names The names of the variables. If given, the functions receive a named vector.
#' @param normalised Whether the log density has every constant of the likelihood and of proper
#'   priors, as [marginal_likelihood()] needs.
#' @return A target, for [pdmp_sample()].
#' @seealso [target_compiled()], [target_stan()] and [target_tmb()] for models in other languages.
#' @examples
#' target <- target_function(function(x) -sum(x^4), function(x) -4 * x^3, dim = 3)
#' summary(pdmp_sample(target, seed = 1))
#' @export
target_function <- function(log_density, gradient = NULL, dim, names = NULL, normalised = FALSE) {
  if (missing(log_density)) abort("`log_density` is missing: give a function of one vector.")
  check_function(log_density, "log_density")
  if (!is.null(gradient)) check_function(gradient, "gradient")
  if (missing(dim) && is.null(names)) abort("`dim` is missing: give the number of variables.")
  dim <- check_count(if (missing(dim)) length(names) else dim, "dim", upper = 1e8)
  new_target(
    "function",
    title = paste("R function", if (is.null(gradient)) "without" else "with", "a gradient"),
    names = check_variable_names(names, dim),
    log_density = log_density, gradient = gradient, pass_names = !is.null(names),
    normalised = check_flag(normalised, "normalised")
  )
}

#' @export
target_traits.pdmp_target_function <- function(target) { # nolint
  given <- !is.null(target$gradient)
  with_traits(NextMethod(),
    has_gradient = given, handwritten_gradient = given, black_box = TRUE, plain = TRUE,
    most_dense = most_dense_black_box
  )
}
