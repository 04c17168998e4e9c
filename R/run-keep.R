# The argument `keep`, and the array that holds the draws.

# What to store of each draw: the `names` of the stored variables, and either their `variables`
# among the target's or the function `transform` that computes them.
resolve_keep <- function(keep, engine, start) {
  names <- engine$target$names
  if (is.function(keep)) {
    value <- keep(named_point(engine$target, constrain_at(engine, start)))
    check_kept(value, max(length(value), 1))
    named <- !is.null(names(value)) && all(nzchar(names(value))) && !anyNA(names(value))
    kept <- if (named) make.unique(names(value)) else default_names(length(value), "keep")
    return(list(names = kept, variables = seq_along(names), transform = keep))
  }
  variables <- if (is.null(keep) || isTRUE(keep)) {
    which(isTRUE(keep) | !role_is(engine$target, "hidden"))
  } else if (isFALSE(keep)) {
    integer()
  } else {
    if (is.character(keep)) names <- c(names, target_trait(engine$target, "statistic"))
    select_variables(keep, names, "keep")
  }
  list(names = names[variables], variables = variables)
}

# By name, by the stem of indexed names such as "x" for "x[1]", or by position.
select_variables <- function(selection, names, argument) {
  if (is.character(selection) && length(selection) > 0) {
    found <- lapply(selection, function(name) {
      if (name %in% names) match(name, names) else which(startsWith(names, paste0(name, "[")))
    })
    if (any(lengths(found) == 0)) reject_names(argument, selection[lengths(found) == 0], names)
    return(unique(unlist(found)))
  }
  if (!is.numeric(selection) || length(selection) == 0 || !all(selection %in% seq_along(names))) {
    expected <- paste("names of variables or their positions from 1 to", length(names))
    reject_argument(argument, expected, selection)
  }
  unique(as.integer(selection))
}

# Default names such as "x[1]" would only leak into the names of the result.
named_point <- function(target, x) {
  if (!identical(target$names[1], default_names(min(length(x), 2))[1])) names(x) <- target$names
  x
}

check_kept <- function(value, count) {
  value <- plain_numbers(value)
  if (!(is.numeric(value) || is.logical(value)) || length(value) != count) {
    abort(
      "`keep` must return ", count_of(count, "number"), " at every draw, but returned ",
      describe_value(value), "."
    )
  }
  value
}

# From an iteration x chain x variable array to the kept values in the same layout.
transform_draws <- function(keep, target, draws) {
  count <- length(keep$names)
  points <- t(matrix(draws, ncol = length(target$names)))
  rownames(points) <- names(named_point(target, points[, 1]))
  values <- vapply(seq_len(ncol(points)), function(k) {
    as.double(check_kept(keep$transform(points[, k]), count))
  }, numeric(count))
  t(matrix(values, count))
}

check_draws_size <- function(rows, chains, variables, remedy = "`thin` or `keep`") {
  limit <- max_bytes()
  bytes <- 8 * as.double(rows) * chains * variables
  if (bytes > limit) {
    abort(
      "The draws would take ", signif(bytes / 1e9, 3), " GB, above the limit of ",
      signif(limit / 1e9, 3), " GB. Store fewer with ", remedy, ", or raise the option ",
      "`pdmpsplit.max_bytes`."
    )
  }
}

new_draws <- function(rows, chains, names) {
  check_draws_size(rows, chains, length(names))
  labels <- list(iteration = NULL, chain = NULL, variable = names)
  array(NA_real_, c(rows, chains, length(names)), labels)
}
