# A source stands for a matrix of draws with a column for each quantity. C makes its columns a few
# at a time and summarises them on threads (src/glue/source.c), so the matrix need never exist.
#
# Where the draws belong to several imputed data sets, a source may have `parts`. Each has the
# `places` of some of the matrix's rows, and those fields of a source that hold only for them.

# The `columns` are variables of an iteration x chain x variable array, unless a `model` among the
# other fields computes them. `used` are positions among all draws, chain after chain.
new_source <- function(draws, columns, used = NULL, ...) {
  stored <- nrow(draws) * ncol(draws)
  if (length(used) == stored) used <- NULL
  list(
    draws = draws, stored = stored, used = if (!is.null(used)) as.integer(used),
    count = if (is.null(used)) stored else length(used), columns = as.integer(columns),
    backend = chosen_backend(), cores = usable_cores(default_cores()), ...
  )
}

default_cores <- function() check_count(getOption("mc.cores", 1), "options(mc.cores)")

# A source for each of its parts, or just itself.
source_parts <- function(source) {
  if (is.null(source[["parts"]])) {
    return(list(source))
  }
  used <- source$used %||% seq_len(source$count)
  lapply(source$parts, function(part) {
    own <- c(part, list(used = used[part$places], count = length(part$places)))
    c(own, source[!names(source) %in% c("parts", names(own))])
  })
}

# One matrix, from one for each of the source's parts.
joined_parts <- function(source, matrix_of) {
  values <- matrix(NA_real_, source$count, length(source$columns))
  for (k in seq_along(source$parts)) values[source$parts[[k]]$places, ] <- matrix_of(k)
  values
}

source_draws <- function(source, labels = NULL) {
  parts <- source_parts(source)
  draws_of <- function(k) .Call(C_source_draws, parts[[k]])
  values <- if (is.null(source[["parts"]])) draws_of(1) else joined_parts(source, draws_of)
  dimnames(values) <- if (!is.null(labels)) list(NULL, labels)
  values
}

# A row for each column, of its `mean`, `sd` and quantiles. With the number of `chains`, its `rhat`
# and four effective sample sizes follow. What is not defined is NA.
summarise_source <- function(source, probs = NULL, chains = NULL) {
  if (!is.null(source[["parts"]])) {
    return(do.call(rbind, lapply(unname(column_blocks(source)), function(block) {
      values <- source_draws(replace(source, "columns", list(source$columns[block])))
      dim(values) <- c(source$count, 1, length(block))
      summarise_source(new_source(values, seq_along(block)), probs, chains)
    })))
  }
  table <- t(.Call(C_summarise_source, source, as.double(probs), chains))
  table[is.nan(table)] <- NA
  colnames(table) <- c(
    "mean", "sd", if (length(probs) > 0) paste0("q", 100 * probs),
    if (!is.null(chains)) c("ess_mean", "rhat", "ess_bulk", "ess_lower", "ess_upper")
  )
  table
}

source_quantiles <- function(source, probs) {
  unname(summarise_source(source, probs)[, -(1:2), drop = FALSE])
}

# The `rhat` and the least `ess` of some variables, as summary() shows them.
exact_mixing <- function(draws, variables) {
  table <- summarise_source(new_source(draws, variables), chains = ncol(draws))
  ess <- pmin.int(table[, "ess_bulk"], table[, "ess_lower"], table[, "ess_upper"], na.rm = TRUE)
  list(rhat = as.vector(table[, "rhat"]), ess = ess)
}

# The same for all variables, from batch means at three quantiles. It is ten times quicker, and its
# ESS is within a factor of about 2.5. Variables that are `skipped` get NA.
quick_mixing <- function(draws, skipped = NULL) {
  if (length(skipped) == 0) {
    found <- .Call(C_mixing, draws, seq_len(dim(draws)[3]))
  } else {
    found <- matrix(NA_real_, 2, dim(draws)[3])
    found[, -skipped] <- .Call(C_mixing, draws, seq_len(dim(draws)[3])[-skipped])
  }
  list(rhat = found[1, ], ess = found[2, ])
}

# For work in R on the draws themselves: positions among the columns, in blocks of a few megabytes.
# The `outcomes` of one row stay together.
column_blocks <- function(source) {
  places <- seq_along(source$columns)
  width <- max(length(source[["outcomes"]]), 1)
  split(places, (places - 1) %/% (width * ceiling(2e6 / source$count / width)))
}

# Random outcomes depend on a column's position, so these get a seed of their own.
some_columns <- function(source, places) {
  source$columns <- source$columns[places]
  reseeded <- function(own) {
    if (!is.null(own[["seed"]])) own$seed <- new_streams(1)
    own
  }
  if (!is.null(source[["parts"]])) source$parts <- lapply(source$parts, reseeded)
  reseeded(source)
}
