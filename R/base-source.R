# A source stands for a matrix of draws with a column for each quantity. C makes its columns a few
# at a time and summarises them on threads (src/glue/source.c), so the matrix need never exist.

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

source_draws <- function(source, labels = NULL) {
  values <- .Call(C_source_draws, source)
  dimnames(values) <- if (!is.null(labels)) list(NULL, labels)
  values
}

# A row for each column, of its `mean`, `sd` and quantiles. With the number of `chains`, its `rhat`
# and four effective sample sizes follow. What is not defined is NA.
summarise_source <- function(source, probs = NULL, chains = NULL) {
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
column_blocks <- function(source) {
  places <- seq_along(source$columns)
  split(places, (places - 1) %/% ceiling(2e6 / source$count))
}

# Random outcomes depend on a column's position, so these get a seed of their own.
some_columns <- function(source, places) {
  source$columns <- source$columns[places]
  if (!is.null(source[["seed"]])) source$seed <- new_streams(1)
  source
}
