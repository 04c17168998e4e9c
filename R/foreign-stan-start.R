# Starting points of a Stan model, which users give on the constrained scale.

#' @export
own_starts.pdmp_target_stan <- function(target, engine, chains) { # nolint
  withCallingHandlers(NextMethod(), pdmpsplit_error = function(error) {
    abort(conditionMessage(error), stan_objection(target, numeric(target$dim)))
  })
}

stan_objection <- function(target, position) {
  result <- on_error(stan_instance(target$origin)$log_prob(position, TRUE, FALSE), identity)
  if (inherits(result, "error")) paste(" Stan says:", trimws(conditionMessage(result)))
}

#' @export
given_starts.pdmp_target_stan <- function(target, engine, init, chains) { # nolint
  init <- init_by_chain(init, chains, !is.list(init) || any(names(init) %in% names(target$shapes)))
  if (length(init) != chains) {
    abort(
      "A list in `init` must name parameters, or hold a start for each of the ",
      count_of(chains, "chain"), ". The parameters are ", quote_names(names(target$shapes)), "."
    )
  }
  starts <- vapply(seq_len(chains), function(chain) {
    stan_start(target, engine, init_as_list(target, init[[chain]]), chain)
  }, numeric(target$dim))
  matrix(starts, target$dim)
}

# Some or all parameters, each in its shape.
init_as_list <- function(target, init) {
  if (!is.list(init)) {
    # In a whole draw, a generated quantity need not be finite.
    if (is.numeric(init)) init <- parameter_values(target, init)
    return(split_parameters(target, check_numbers(init, "init")))
  }
  init <- check_named_list(init, "init")
  unknown <- setdiff(names(init), c(names(target$shapes), name_stems(target$names), "lp__"))
  if (length(unknown) > 0) reject_names("init", unknown, names(target$shapes), "parameters")
  given <- intersect(names(init)[lengths(init) > 0], names(target$shapes))
  Map(function(value, shape, name) {
    label <- paste0("init$", name)
    value <- check_numbers(value, label)
    other_shape <- length(shape) > 1 && is.array(value) && !identical(dim(value), shape)
    if (length(value) != prod(shape) || other_shape) {
      size <- if (length(shape) == 0) 1 else paste(shape, collapse = " x ")
      abort("`", label, "` must have size ", size, ".")
    }
    in_shape(value, shape)
  }, init[given], target$shapes[given], given)
}

parameter_values <- function(target, values) {
  parameters <- target$names[seq_len(target$parameter_count)]
  if (all(parameters %in% names(values))) {
    return(values[parameters])
  }
  if (!is.null(names(values)) || !length(values) %in% lengths(list(parameters, target$names))) {
    abort(
      "A vector in `init` must hold the ", count_of(length(parameters), "parameter"), " ",
      quote_names(parameters), ". To give only some, use a named list."
    )
  }
  values[seq_along(parameters)]
}

in_shape <- function(values, shape) {
  if (length(shape) == 0) as.vector(values) else array(values, shape)
}

split_parameters <- function(target, values) {
  sizes <- vapply(target$shapes, prod, 0)
  Map(function(shape, size, end) {
    in_shape(values[end - size + seq_len(size)], shape)
  }, target$shapes, sizes, cumsum(sizes))
}

# Parameters that are not `given` are drawn as Stan draws them, and more narrowly if that fails.
stan_start <- function(target, engine, given, chain) {
  instance <- stan_instance(target$origin)
  needed <- names(target$shapes)[vapply(target$shapes, prod, 0) > 0]
  is_partial <- !all(needed %in% names(given))
  unconstrain <- function(width) {
    values <- if (is_partial) instance$constrain_pars(stats::runif(target$dim, -width, width))
    parameters <- split_parameters(target, as.double(values))
    parameters[names(given)] <- given
    instance$unconstrain_pars(parameters)
  }
  for (width in if (is_partial) 2 * 0.95^(0:99) else 0) {
    position <- tryCatch(unconstrain(width), `C++Error` = identity)
    problem <- if (inherits(position, "error")) {
      paste("Stan says:", trimws(conditionMessage(position)))
    } else if (!all(is.finite(position))) {
      "A parameter lies on its bound."
    } else if (!is.null(start_problem(engine, position))) {
      paste0("The ", start_problem(engine, position), ".", stan_objection(target, position))
    }
    if (is.null(problem)) {
      return(position)
    }
  }
  abort("Chain ", chain, " cannot start at its `init`. ", problem)
}
