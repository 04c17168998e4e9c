# A target is plain data. C opens it by its `kind` (src/glue/targets.c).
new_target <- function(kind, title, names, ..., class = NULL) {
  structure(
    list(
      format_version = format_version, kind = kind, title = title, dim = length(names),
      names = names, ...
    ),
    class = c(paste0("pdmp_target_", kind), class, "pdmp_target")
  )
}

check_target <- function(target) {
  if (missing(target)) abort("`target` is missing: give one, such as target_function() makes.")
  if (!inherits(target, "pdmp_target")) {
    reject_argument("target", "a target, such as one from target_function()", target)
  }
  check_format(target, "target")
  if (!is.character(target$names) || !isTRUE(length(point_names(target)) == target$dim)) {
    abort("The target's `dim` must be the number of its `names`. Was it edited by hand?")
  }
  target
}

# What C needs of a target but cannot be saved with it, such as the address of its code.
live_parts <- function(target) UseMethod("live_parts")

#' @export
live_parts.default <- function(target) NULL

# A point has a number for each of the target's variables, except in a Stan model, whose variables
# are computed from fewer unconstrained ones.
point_names <- function(target) target[["unconstrained"]] %||% target$names

# The package knows nothing of such a target but what its functions return.
is_users_model <- function(target) target$kind %in% c("function", "compiled", "stan")

# Very many names are made only as they are read (src/glue/names.c).
default_names <- function(count, stem = "x") {
  if (count > 1e5) {
    return(.Call(C_indexed_names, stem, count))
  }
  if (count == 1) stem else paste0(stem, "[", seq_len(count), "]")
}

check_names <- function(names, name) {
  if (!is.character(names) || anyNA(names) || !all(nzchar(names)) || anyDuplicated(names)) {
    abort("`", name, "` must be distinct strings, none of them empty.")
  }
  as.vector(names)
}

# A point with the target's names in another order is put in the target's.
check_point <- function(x, name, target) {
  if (missing(x)) abort("`", name, "` is missing: give a point.")
  x <- check_numbers(x, name)
  if (length(x) != target$dim) {
    abort("`", name, "` must have length ", target$dim, ", the target's, not ", length(x), ".")
  }
  if (!is.null(names(x)) && setequal(names(x), point_names(target))) x <- x[point_names(target)]
  # Other names are only labels, unless they show that the order is not the target's.
  place <- if (!is.null(names(x))) match(names(x), point_names(target))
  if (any(place != seq_along(x), na.rm = TRUE) && !anyDuplicated(names(x)[!is.na(place)])) {
    abort(
      "`", name, "` names ", quote_names(names(x)[nzchar(names(x))]), ", but the variables are ",
      quote_names(point_names(target)), "."
    )
  }
  as.vector(x)
}

# The sampler may move in other coordinates than the user's variables. For a point x, this gives
# its `position` there; the `log_jacobian` that turns that log density into the user's; and
# `pull_back`, which does the same for a gradient. NULL means that x is outside the support.
sampler_coordinates <- function(target, x) UseMethod("sampler_coordinates")

#' @export
sampler_coordinates.default <- function(target, x) {
  list(position = x, log_jacobian = 0, pull_back = identity)
}

# Turns a factor for the user's variables into one for the sampler's coordinates.
sampler_factor <- function(target, factor) UseMethod("sampler_factor")

#' @export
sampler_factor.default <- function(target, factor) factor

#' A target's log density and its gradient
#'
#' @param target A target.
#' @param x A point: one number for each of the target's variables. For several points, a matrix
#'   with one in each row or, if the target has one variable, a vector. For a
#'   [target_stan()], points are on Stan's unconstrained scale.
#' @return `log_density()` gives a number for each point, up to a constant that does not depend on
#'   `x`. `grad_log_density()` gives the gradients, in the shape of `x`.
#' @seealso [check_gradient()]
#' @examples
#' target <- target_gaussian(mean = c(1, 2))
#' log_density(target, c(0, 0))
#' grad_log_density(target, c(0, 0))
#' @export
log_density <- function(target, x) {
  engine <- open_engine(check_target(target))
  vapply(as_points(x, target), function(point) user_log_density(engine, point), 0)
}

#' @rdname log_density
#' @export
grad_log_density <- function(target, x) {
  engine <- open_engine(check_target(target))
  gradient <- function(point) user_gradient(engine, point)
  values <- vapply(as_points(x, target), gradient, numeric(target$dim))
  if (is.matrix(x)) matrix(values, nrow(x), byrow = TRUE) else as.vector(values)
}

as_points <- function(x, target) {
  if (missing(x)) abort("`x` is missing: give one or more points.")
  if (is.matrix(x) && ncol(x) == target$dim) {
    lapply(seq_len(nrow(x)), function(row) check_point(x[row, ], "x", target))
  } else if (target$dim == 1) {
    as.list(as.vector(check_numbers(x, "x")))
  } else {
    list(check_point(x, "x", target))
  }
}

user_log_density <- function(engine, x) {
  at <- sampler_coordinates(engine$target, x)
  if (is.null(at)) -Inf else at$log_jacobian - potential_at(engine, at$position)
}

user_gradient <- function(engine, x) {
  at <- sampler_coordinates(engine$target, x)
  if (is.null(at)) {
    return(rep(NaN, engine$dim))
  }
  scale <- if (lacks_gradient(engine$target)) axis_scales(engine, at$position)
  at$pull_back(-gradient_at(engine, at$position, scale))
}

#' @export
print.pdmp_target <- function(x, ...) {
  warn_of_unused_in_print(dot_names(...))
  cat("Target: ", x$title, "\n", count_of(length(x$names), "variable"), ": ",
    list_some(x$names, 8), "\n",
    sep = ""
  )
  writeLines(as.character(describe_constraints(x)))
  invisible(x)
}
