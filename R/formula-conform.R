# Gives a column of `newdata` the type, units and levels that it had in the data.

# A column's type, units and levels, without its rows.
empty_column <- function(column) {
  if (is.factor(column)) {
    return(factor(NULL, levels(column), exclude = NULL, ordered = is.ordered(column)))
  }
  if (is_in_seconds(column)) {
    return(structure(numeric(), in_seconds = TRUE))
  }
  if (!is.atomic(column) || isS4(column) || inherits(column, "integer64")) {
    return(NULL)
  }
  kept <- c("scaled:center", "scaled:scale", if (has_units(column)) c("class", "units", "tzone"))
  empty <- vector(typeof(column), 0)
  if (is.matrix(column)) {
    empty <- matrix(empty, 0, ncol(column), dimnames = list(NULL, colnames(column)))
  }
  for (name in intersect(kept, names(attributes(column)))) attr(empty, name) <- attr(column, name)
  empty
}

unit_classes <- c("Date", "POSIXt", "difftime", "units")

has_units <- function(column) inherits(column, unit_classes)

# lubridate's spans of time.
is_in_seconds <- function(column) isS4(column) && inherits(column, c("Duration", "Period"))

# NULL for a column that has none.
duration_unit <- function(column) {
  if (is_in_seconds(column)) {
    "secs"
  } else if (inherits(column, c("difftime", "units"))) {
    toString(as.character(attr(column, "units")))
  }
}

# `codes` are those that use the columns `names`. What cannot be converted is left to R's own
# checks, unless they would let it pass.
conform_columns <- function(newdata, names, reader, codes) {
  at <- which(names(newdata) %in% intersect(names, names(reader$columns)))
  map_columns(newdata, at, function(column, name) {
    like <- reader$columns[[name]]
    if (has_units(like)) {
      conform_units(column, like, name)
    } else if (is.factor(like)) {
      conform_levels(column, like, name, callers_of(name, codes))
    } else if (is.character(like) && is.factor(column)) {
      as.character(column)
    } else if (is.numeric(like)) {
      conform_numbers(plain_column(column, name), like, name)
    } else {
      column
    }
  })
}

# A term such as as.numeric(x) reads a factor's codes, and x > "b" its order.
conform_levels <- function(column, like, name, callers) {
  if (!is.atomic(column) || is.matrix(column)) {
    return(column)
  }
  text <- as.character(column)
  if (has_long_numbers(column)) text <- ifelse(text %in% levels(like), text, exact_text(column))
  unseen <- setdiff(text, c(levels(like), NA))
  if (length(unseen) == 0) {
    return(factor(text, levels(like), exclude = NULL, ordered = is.ordered(like)))
  }
  # A number is taken for a code only where it could not be a level.
  are_codes <- is.numeric(column) && anyNA(read_numbers(levels(like)))
  readers <- c(
    if (!are_codes) c("as.numeric", "as.double", "as.integer", "unclass"),
    if (!is.ordered(column)) c("<", ">", "<=", ">=")
  )
  if (any(callers %in% readers)) {
    refuse_newdata("`", name, "` has the new level ", quote_text(unseen[1]), ".")
  }
  column
}

conform_numbers <- function(column, like, name) {
  if (is_text(column) && !is.matrix(column)) {
    odd <- first_odd_value(column)
    if (!is.null(odd)) refuse_newdata("`", name, "` must be numbers, but holds ", odd, ".")
    return(read_numbers(as.character(column)))
  }
  if (isTRUE(attr(like, "in_seconds")) && inherits(column, "difftime")) {
    return(as.double(column, units = "secs"))
  }
  scaling <- function(x) c(attr(x, "scaled:center"), attr(x, "scaled:scale"), use.names = FALSE)
  both_scaled <- length(scaling(column)) > 0 && length(scaling(like)) > 0
  if (both_scaled && !isTRUE(all.equal(scaling(column), scaling(like)))) {
    warn(
      "scale() gave `", name, "` another centre or spread in `newdata` than in the data, so the ",
      "same number means another value. Scale it as the data were, or put scale() in the formula."
    )
  }
  if (is.matrix(column)) conform_matrix(column, colnames(like), name) else column
}

conform_matrix <- function(column, names, name) {
  given <- colnames(column)
  if (is.null(given) || is.null(names) || identical(given, names)) {
    return(column)
  }
  if (setequal(given, names) && length(given) == length(names) && !anyDuplicated(names)) {
    return(column[, names, drop = FALSE])
  }
  if (length(given) == length(names)) {
    warn(
      "`", name, "` has the columns ", quote_names(given), " in `newdata`, but had ",
      quote_names(names), " in the data. They were taken in order."
    )
  }
  column
}

conform_units <- function(column, like, name) {
  if (is_gap(column)) {
    return(`attributes<-`(as.double(column), attributes(like)))
  }
  if (is.numeric(column) && !is.object(column)) {
    return(column)
  }
  if (is_in_seconds(column)) column <- as.difftime(as.double(column), units = "secs")
  is_iso <- is_text(column) && all(is.na(column) | matches("^\\d{4}-\\d\\d-\\d\\d", column))
  kind <- function(x) c(unit_classes[inherits(x, unit_classes, which = TRUE) > 0], "other")[1]
  zone <- attr(like, "tzone")[1] %||% ""
  convert <- switch(paste(if (is_iso) "text" else kind(column), "to", kind(like)),
    "text to Date" = as.Date,
    "text to POSIXt" = function(x) as.POSIXct(as.character(x), zone),
    "Date to Date" = identity,
    "POSIXt to Date" = function(x) as.Date(as.POSIXlt(x)),
    "Date to POSIXt" = function(x) as.POSIXct(format(x), zone),
    "POSIXt to POSIXt" = function(x) .POSIXct(as.double(as.POSIXct(x)), zone),
    "difftime to difftime" = function(x) {
      `attributes<-`(as.double(x, units = attr(like, "units")), attributes(like))
    },
    "units to units" = function(x) convert_measure(x, like),
    function(x) NULL
  )
  on_error(convert(column)) %||% refuse_newdata(
    "`", name, "` is ", describe_units(column), ", but was ", describe_units(like), " in the data."
  )
}

convert_measure <- function(column, like) {
  if (identical(attr(column, "units"), attr(like, "units"))) {
    column
  } else if (requireNamespace("units", quietly = TRUE)) {
    `units<-`(column, attr(like, "units"))
  }
}

describe_units <- function(column) {
  if (inherits(column, c("difftime", "units"))) {
    paste("in", duration_unit(column))
  } else if (inherits(column, "Date")) {
    "a date"
  } else if (inherits(column, "POSIXt")) {
    "a date and time"
  } else {
    paste("of class", class(column)[1])
  }
}

warn_of_unknown_units <- function(newdata, used) {
  measured <- vapply(newdata, inherits, NA, c("difftime", "POSIXt", "units"))
  for (name in intersect(names(newdata)[measured], used)) {
    warn(
      "`", name, "` is ", describe_units(newdata[[name]]), " in `newdata`. This fit did not ",
      "record units, so check that it was so in the data too."
    )
  }
}

refuse_newdata <- function(...) abort("`newdata` does not suit the model: ", ...)

is_gap <- function(column) is.logical(column) && all(is.na(column))
