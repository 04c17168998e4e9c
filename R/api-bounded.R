#' Put walls around a target
#'
#' Restricts a target to a box, and optionally to linear inequalities. The boundaries of that region
#' are its *walls*. The sampler's particle is reflected at the walls exactly (Bierkens et al.,
#' 2018), however often it meets them in a step, so no transformation or Jacobian is needed.
#'
#' @details
#' Your functions are never called outside the box, not even by the search for the mode or by
#' finite differences. The density may be 0 or unbounded at a wall, though chains linger where it
#' is unbounded, and reparameterising by a logarithm may then mix better.
#'
#' Both samplers take any walls and any metric (the inverse mass matrix of [zigzag()]). The Bouncy
#' Particle's velocity is mirrored in the wall. Zig-Zag flips the one coordinate that leads into a
#' wall or, where several do, as many of them as it would on a steep ramp.
#'
#' Walls turn a particle without any randomness, which could keep it on one path where the density
#' is flat. So when Zig-Zag tunes its step here, it tunes a small `refresh_rate` in place of 0.
#' With a `step_size` of your own it does not, and warns if that matters.
#'
#' @param target A target.
#' @param lower,upper The walls: one number for all variables, one for each, or a named vector for
#'   some. `-Inf` and `Inf` mean none.
#' @param constraints,limits A matrix with a column for each variable, and a number for each of its
#'   rows. They keep `constraints %*% x <= limits`. Named columns may cover only some variables.
#' @return A target, for [pdmp_sample()].
#' @seealso `lower` and `upper` in [pdmp_glm()];
#'   `vignette("constraints-and-selection", "pdmpsplit")`
#' @references
#' Bierkens, J., Bouchard-Côté, A., Doucet, A., Duncan, A. B., Fearnhead, P., Lienart, T., Roberts,
#' G. and Vollmer, S. J. (2018). Piecewise deterministic Markov processes for scalable Monte Carlo
#' on restricted domains. *Statistics & Probability Letters* 136.
#' @examples
#' gamma <- target_function(function(x) 2 * log(x) - x, function(x) 2 / x - 1, dim = 1)
#' pdmp_sample(target_bounded(gamma, lower = 0), seed = 1)
#'
#' # x[1] <= x[2]
#' ordered <- target_bounded(target_gaussian(c(0, 0)), constraints = rbind(c(1, -1)))
#' pdmp_sample(ordered, bps(), seed = 1)
#' @export
target_bounded <- function(target, lower = -Inf, upper = Inf, constraints = NULL, limits = 0) {
  target <- check_constrainable(check_target(target))
  if (missing(constraints) && !missing(limits)) {
    abort("`limits` needs `constraints`. To bound single variables, use `lower` and `upper`.")
  }
  given <- target$constraints %||% no_constraints(target$dim)
  given$lower <- pmax.int(given$lower, per_variable(lower, "lower", target$names, -Inf))
  given$upper <- pmin.int(given$upper, per_variable(upper, "upper", target$names, Inf))
  crossed <- which(given$lower >= given$upper)[1]
  if (!is.na(crossed)) {
    abort(
      "`lower` must be below `upper`, but for `", target$names[crossed], "` they are ",
      given$lower[crossed], " and ", given$upper[crossed], "."
    )
  }
  if (!is.null(constraints)) {
    normals <- check_normals(constraints, target$names)
    limits <- check_numbers(limits, "limits")
    if (!length(limits) %in% c(1, ncol(normals))) {
      abort("`limits` must have a number for each of the ", count_of(ncol(normals), "row"), ".")
    }
    given$normals <- cbind(given$normals, normals)
    given$limits <- c(given$limits, rep_len(limits, ncol(normals)))
  }
  add_constraints(target, given)
}

# One number for each of `names`.
per_variable <- function(values, argument, names, default) {
  values <- plain_numbers(values)
  if (!is.numeric(values) || length(values) == 0 || anyNA(values)) {
    reject_argument(argument, "numbers, none of them missing", values)
  }
  if (!is.null(names(values))) {
    chosen <- match_variables(names(values), argument, names)
    return(replace(rep(default, length(names)), chosen, values))
  }
  if (!length(values) %in% c(1, length(names))) {
    abort(
      "`", argument, "` must have length 1 or ", length(names), ", or names, but has length ",
      length(values), "."
    )
  }
  rep_len(as.double(values), length(names))
}

match_variables <- function(chosen, argument, names) {
  check_names(chosen, paste0("names(", argument, ")"))
  if (!all(chosen %in% names)) {
    abort(
      "`", argument, "` names ", quote_names(setdiff(chosen, names)), ", but the variables are ",
      quote_names(names), "."
    )
  }
  match(chosen, names)
}

# A column for each wall.
check_normals <- function(constraints, names) {
  constraints <- check_numbers(constraints, "constraints")
  if (!is.matrix(constraints)) constraints <- t(constraints)
  normals <- matrix(0, length(names), nrow(constraints))
  if (!is.null(colnames(constraints))) {
    normals[match_variables(colnames(constraints), "constraints", names), ] <- t(constraints)
  } else if (ncol(constraints) == length(names)) {
    normals[] <- t(constraints)
  } else {
    abort("`constraints` must have ", count_of(length(names), "column"), ", or named ones.")
  }
  if (any(colSums(normals != 0) == 0)) abort("`constraints` has a row of zeros.")
  normals
}
