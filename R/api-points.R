# Points in a target's variables, and their names.

# A point has a number for each of the target's variables, except in a Stan model, whose variables
# are computed from fewer unconstrained ones.
point_names <- function(target) target[["unconstrained"]] %||% target$names

# Very many names are made only as they are read (src/glue/names.c).
default_names <- function(count, stem = "x") {
  if (count > 1e5) {
    return(.Call(C_indexed_names, stem, count))
  }
  if (count == 1) stem else paste0(stem, "[", seq_len(count), "]")
}

# Such as "x" for "x[1]".
name_stems <- function(names) sub("[[].*", "", names)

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
    reject_names(name, names(x)[nzchar(names(x))], point_names(target))
  }
  as.vector(x)
}

# A list of points, from one point, from the rows of a matrix, or from a vector if the target has
# one variable.
as_points <- function(x, name, target) {
  if (missing(x)) abort("`", name, "` is missing: give one or more points.")
  x <- check_numbers(x, name)
  if (is.matrix(x) && ncol(x) == target$dim) {
    lapply(seq_len(nrow(x)), function(row) check_point(x[row, ], name, target))
  } else if (target$dim == 1) {
    as.list(as.vector(x))
  } else {
    list(check_point(x, name, target))
  }
}

# The `names` that a user gave to `dim` variables, or the default ones. `reason` says where that
# number comes from.
check_variable_names <- function(names, dim, reason = "as `dim` says") {
  if (!is.null(names) && length(names) != dim) {
    abort("`names` must have length ", dim, ", ", reason, ", not ", length(names), ".")
  }
  if (is.null(names)) default_names(dim) else check_names(names, "names")
}
