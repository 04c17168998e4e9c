# Some classes, such as bit64's integers, store other numbers than those that they stand for. Base
# R's model functions and our C would read what is stored, so such values are converted first.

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

# The low and the high 32 bits of each, as two rows. bit64 need not be loaded, or even installed,
# when data.table has read such a column.
integer64_words <- function(column) {
  bytes <- writeBin(as.double(unclass(column)), raw(), endian = "little")
  words <- as.double(readBin(bytes, "integer", 2 * length(column), endian = "little"))
  words[is.na(words)] <- -2^31
  dim(words) <- c(2, length(column))
  words[1, ] <- words[1, ] %% 2^32
  words[, words[2, ] == -2^31 & words[1, ] == 0] <- NA
  words
}

decode_integer64 <- function(bits) {
  words <- integer64_words(bits)
  words[2, ] * 2^32 + words[1, ]
}

# The last five digits are found apart from the others, so that each part fits in a double.
integer64_text <- function(column) {
  words <- integer64_words(column)
  sign <- ifelse(words[2, ] < 0, -1, 1)
  low <- sign * (words[2, ] * (2^32 %% 1e5) + words[1, ])
  high <- sign * words[2, ] * (2^32 %/% 1e5) + low %/% 1e5
  digits <- sub("^0+(?=.)", "", sprintf("%.0f%05.0f", high + 0, low %% 1e5 + 0), perl = TRUE)
  replace(paste0(ifelse(sign < 0, "-", ""), digits), is.na(sign), NA)
}

# as.character() would write 100000 as an integer and as a double in two ways, and would give long
# integers the same text.
exact_text <- function(column) {
  if (inherits(column, "integer64")) {
    return(integer64_text(column))
  }
  if (!is.double(column) || !is.numeric(column)) {
    return(as.character(column))
  }
  values <- as.vector(unclass(column))
  whole <- which(values == round(values))
  text <- as.character(replace(values, whole, NA))
  replace(text, whole, sprintf("%.0f", values[whole] + 0))
}

# Of a numeric column, with its levels in their numbers' order.
exact_factor <- function(column) {
  text <- exact_text(column)
  words <- if (inherits(column, "integer64")) integer64_words(column) else rbind(0, unclass(column))
  factor(text, unique(text[order(words[2, ], words[1, ])]))
}

has_long_numbers <- function(column, least = 1e15) {
  is.double(column) && is.numeric(column) && !is.matrix(column) &&
    max(0, abs(unclass(plain_numbers(column))), na.rm = TRUE) >= least
}

# A column, or a list of them, before a formula computes with it. S4 classes keep their own
# arithmetic, and only the result is converted. `exact(column, name)` may give a column of doubles
# or of 64-bit integers in a form of its own.
plain_column <- function(column, name, exact = function(...) NULL) {
  if (is.data.frame(column) || is.list(column) && !is.object(column)) {
    return(plain_columns(column, exact = exact))
  }
  if (isS4(column)) {
    return(column)
  }
  own <- if (is.double(column)) exact(column, name)
  values <- own %||% plain_numbers(column)
  if (is.null(own) && inherits(column, "integer64")) warn_of_merged_integers(column, values, name)
  values
}

plain_columns <- function(columns, chosen = names(columns), exact = function(...) NULL) {
  at <- which(names(columns) %in% chosen)
  at <- at[vapply(unclass(columns)[at], function(x) is.object(x) || is.double(x), NA)]
  map_columns(columns, at, function(column, name) plain_column(column, name, exact))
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
