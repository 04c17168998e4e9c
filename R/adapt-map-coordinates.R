# Between a map's coordinates, the plain ones of its target, and the variables of its precisions.
# The formulas are all in C.

# These two take an engine that is open under the map.
plain_position <- function(engine, position) {
  .Call(C_convert_position, engine$handle, position, TRUE)
}

# NULL if the numbers are too extreme.
mapped_position <- function(engine, map, plain) {
  position <- .Call(C_convert_position, engine$handle, plain, FALSE)
  at <- map$hyperparameters + 1L
  if (all(is.finite(position))) {
    replace(position, at, solve_square(map$hyperparameter_root, position[at]))
  }
}

# What a map's potential leaves out of its log Jacobian: the determinant of its root, and the
# constant of the normal coordinate that stands for each constraint.
map_log_constant <- function(map) {
  root <- map[["hyperparameter_root"]]
  spare <- max(length(map[["constraints"]]$starts) - 1, 0)
  metric_log_det(if (length(root) > 0) root) - spare * log(2 * pi) / 2
}

# The values of the terms' precisions at a plain position, one after the other.
precision_values <- function(terms, position) {
  unlist(lapply(terms, function(term) {
    log_unit <- sum(position[term$log_unit])
    .Call(C_precision_values, term$precision, position[term$hyperparameters], log_unit)
  }))
}

# As sampler_coordinates(), from a point `x` that is a plain position but for having the variables
# of the map's precisions in place of their hyperparameters.
precision_coordinates <- function(map, x) {
  found <- lapply(map$precisions, function(placed) {
    at <- placed$hyperparameters + 1L
    unit <- placed$log_unit + 1L
    own <- .Call(C_unconstrain_precision, placed$precision, x[at], sum(x[unit]))
    if (!is.null(own)) c(own, list(at = at, unit = unit))
  })
  if (any(lengths(found) == 0)) {
    return(NULL)
  }
  pull_back <- function(gradient) {
    for (own in found) {
      last <- nrow(own$jacobian)
      derivative <- own$jacobian[-last, -last, drop = FALSE]
      along <- drop(solve_square(t(derivative), gradient[own$at] - own$jacobian[last, -last]))
      gradient[own$at] <- along
      gradient[own$unit] <- gradient[own$unit] - sum(c(along, 1) * own$jacobian[, last])
    }
    gradient
  }
  part <- function(name) unlist(lapply(found, `[[`, name))
  list(
    position = replace(x, part("at"), part("hyperparameters")),
    log_jacobian = -sum(part("log_det")), pull_back = pull_back
  )
}
