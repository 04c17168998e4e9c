# Some classes store other numbers than those that they stand for. Base R's model functions and our
# C would read the storage.

# The values of `x`, with its names and dimensions. Anything else is returned as it is.
plain_numbers <- function(x) {
  if (!is.object(x) || is.factor(x) || !typeof(x) %in% c("double", "integer")) {
    return(x)
  }
  stored <- as.double(unclass(x))
  values <- if (inherits(x, "integer64")) decode_integer64(stored) else on_error(as.double(x))
  if (is.null(values) || !inherits(x, "integer64") && identical(as.vector(values), stored)) {
    return(x)
  }
  if (length(values) == length(stored)) with_shape_of(x, values) else values
}

with_shape_of <- function(x, values) {
  shape <- Filter(Negate(is.null), attributes(x)[c("names", "dim", "dimnames")])
  `attributes<-`(asS4(values, FALSE, complete = FALSE), shape)
}

# Without bit64, which need not be loaded or even installed when data.table has read such a column.
decode_integer64 <- function(bits) {
  bytes <- writeBin(bits, raw(), endian = "little")
  words <- as.double(readBin(bytes, "integer", 2 * length(bits), endian = "little"))
  words[is.na(words)] <- -2^31
  dim(words) <- c(2, length(bits))
  values <- words[2, ] * 2^32 + words[1, ] %% 2^32
  replace(values, words[2, ] == -2^31 & words[1, ] == 0, NA)
}

# A column, or a list of them, before a formula computes with it. S4 classes keep their own
# arithmetic, and so do the 64-bit integers of which `stays_exact(column, name)` is true. There only
# the result is converted.
plain_column <- function(column, name, stays_exact) {
  if (is.data.frame(column) || is.list(column) && !is.object(column)) {
    return(plain_columns(column, stays_exact = stays_exact))
  }
  if (!inherits(column, "integer64")) {
    return(if (isS4(column)) column else plain_numbers(column))
  }
  if (stays_exact(column, name)) {
    return(column)
  }
  values <- plain_numbers(column)
  warn_of_merged_integers(column, values, name)
  values
}

plain_columns <- function(columns, chosen = names(columns), stays_exact = function(...) FALSE) {
  at <- which(names(columns) %in% chosen)
  at <- at[vapply(unclass(columns)[at], is.object, NA)]
  map_columns(columns, at, function(column, name) plain_column(column, name, stays_exact))
}

# Replaces the columns `at` by `change(column, name)`, with no copy of the others.
map_columns <- function(columns, at, change) {
  if (length(at) == 0) {
    return(columns)
  }
  kind <- oldClass(columns)
  oldClass(columns) <- NULL
  columns[at] <- Map(change, columns[at], names(columns)[at])
  `oldClass<-`(columns, kind)
}

# factor() tells numbers apart by their first 15 digits.
warn_of_merged_integers <- function(column, values, name) {
  long <- which(abs(values) >= 1e15)
  if (length(long) == 0) {
    return(invisible())
  }
  if (length(unique(signif(values[long], 15))) < length(unique(unclass(column)[long]))) {
    warn(
      "`", name, "` holds integers of over 15 digits, and some differ only beyond that. As ",
      "numbers they may be taken as equal. If they are labels, make the column text."
    )
  }
}

is_whole <- function(values) abs(values - round(values)) < 1e-7 * pmax.int(1, abs(values))

evenly_spaced <- function(count, most) unique(round(seq(1, count, length.out = min(count, most))))
