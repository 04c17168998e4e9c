# The rows of `newdata`, read as those of the data were.

refuse_newdata <- function(...) abort("`newdata` does not suit the model: ", ...)

new_rows <- function(target, newdata) design_rows(target, read_newdata(target, newdata))

# With the columns that the model needs in the types and units of the data.
read_newdata <- function(target, newdata) {
  if (is.matrix(newdata)) newdata <- as.data.frame(newdata)
  if (!is.list(newdata)) reject_argument("newdata", "a data frame", newdata)
  used <- c(
    all.vars(attr(target$terms, "predvars")), all.vars(target$offset_call),
    all.vars(target$weights_call)
  )
  extracted <- target$extracted[!names(target$extracted) %in% names(newdata)]
  for (name in names(extracted)) {
    holder <- as.character(extracted[[name]][[2]])
    if (is.list(newdata[[holder]])) newdata[[name]] <- newdata[[holder]][[name]]
  }
  lacking <- setdiff(attr(environment(target$terms), "variables"), names(newdata))
  if (length(lacking) > 0) refuse_newdata("it lacks ", name_sources(target, lacking), ".")
  warn_of_dropped_commas(newdata, used)
  newdata <- with_typed_gaps(plain_columns(newdata, used), attr(target$terms, "dataClasses"))
  if (is.null(target$columns)) warn_of_unknown_units(newdata, used)
  map_columns(newdata, which(names(newdata) %in% names(target$columns)), function(column, name) {
    conform_column(column, target$columns[[name]], name)
  })
}

name_sources <- function(target, names) {
  list_some(vapply(names, function(name) {
    code <- target$extracted[[name]]
    paste0("`", name, "`", if (!is.null(code)) paste0(" (for `", deparse1(code), "`)"))
  }, ""))
}

# `newdata` is from read_newdata().
design_rows <- function(target, newdata) {
  terms <- stats::delete.response(target$terms)
  codes <- as.list(attr(terms, "predvars"))[-1]
  names(codes) <- names(attr(terms, "dataClasses"))[seq_along(codes) + 1]
  if (!is.null(target$offset_call)) {
    codes[[paste("offset =", code_label(target$offset_call))]] <- target$offset_call
  }
  check_terms_by_row(codes, newdata, environment(terms))
  context <- "`newdata` does not suit the model: "
  frame <- with_context(context, eval(as.call(c(
    quote(stats::model.frame), quote(terms), quote(newdata),
    offset = target$offset_call, na.action = quote(stats::na.pass), xlev = quote(target$levels)
  ))))
  frame <- plain_frame(frame)
  # One column is the same as a matrix, such as scale() gives, and as a vector.
  classes <- attr(terms, "dataClasses")
  classes[classes == "nmatrix.1"] <- "numeric"
  frame <- map_columns(frame, which(vapply(frame, is_one_column, NA)), function(column, name) {
    as.vector(column)
  })
  with_context(context, stats::.checkMFClasses(classes, frame))
  check_design_size(frame, terms, target$contrasts, "Predict fewer rows at a time")
  design <- with_context(context, build_design(frame, terms, target$contrasts))$design
  list(design = design, offset = read_offset(frame), names = row.names(frame))
}

is_one_column <- function(column) is.matrix(column) && is.numeric(column) && ncol(column) == 1

is_gap <- function(column) is.logical(column) && all(is.na(column))

# A column of nothing but NA is logical, whatever it stands for.
with_typed_gaps <- function(newdata, classes) {
  gaps <- which(names(newdata) %in% names(classes) & vapply(newdata, is_gap, NA))
  map_columns(newdata, gaps, function(column, name) {
    switch(classes[[name]],
      numeric = , nmatrix.1 = as.double(column),
      factor = , ordered = , character = factor(column),
      column
    )
  })
}

# Gives a column the type, units and levels of `like`, which is from empty_column(). What cannot be
# converted is left to R's own checks, unless they would let it pass.
conform_column <- function(column, like, name) {
  if (has_units(like)) {
    conform_units(column, like, name)
  } else if (is.factor(like) && is_text(column)) {
    # A term such as as.numeric(x) reads the codes.
    text <- as.character(column)
    levels <- union(levels(like), text[!is.na(text)])
    factor(text, levels, exclude = if (!anyNA(levels)) NA, ordered = is.ordered(like))
  } else if (is.character(like) && is.factor(column)) {
    as.character(column)
  } else if (is.numeric(like)) {
    conform_numbers(column, like, name)
  } else {
    column
  }
}

conform_numbers <- function(column, like, name) {
  if (is_text(column) && !is.matrix(column)) {
    odd <- first_odd_value(column)
    if (!is.null(odd)) refuse_newdata("`", name, "` must be numbers, but holds ", odd, ".")
    return(read_numbers(as.character(column)))
  }
  scaling <- function(x) c(attr(x, "scaled:center"), attr(x, "scaled:scale"), use.names = FALSE)
  both_scaled <- length(scaling(column)) > 0 && length(scaling(like)) > 0
  if (both_scaled && !isTRUE(all.equal(scaling(column), scaling(like)))) {
    warn(
      "scale() gave `", name, "` another centre or spread in `newdata` than in the data, so the ",
      "same number means another value. Scale it as the data were, or put scale() in the formula."
    )
  }
  order <- colnames(like)
  if (is.matrix(column) && !anyDuplicated(order) && setequal(colnames(column), order) &&
    !identical(colnames(column), order)) {
    column <- column[, order, drop = FALSE]
  }
  column
}

conform_units <- function(column, like, name) {
  if (is_gap(column)) {
    return(`attributes<-`(as.double(column), attributes(like)))
  }
  if (!has_units(column)) {
    return(column)
  }
  kind <- function(x) unit_classes[inherits(x, unit_classes, which = TRUE) > 0][1]
  zone <- attr(like, "tzone")[1] %||% ""
  convert <- switch(paste(kind(column), "to", kind(like)),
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
    paste("in", toString(as.character(attr(column, "units"))))
  } else if (inherits(column, "Date")) {
    "a date"
  } else {
    "a date and time"
  }
}

warn_of_unknown_units <- function(newdata, used) {
  measured <- vapply(newdata, inherits, NA, c("difftime", "POSIXt", "units"))
  for (name in intersect(names(newdata)[measured], used)) {
    warn(
      "`", name, "` is ", describe_units(newdata[[name]]), " in `newdata`. This fit was saved by ",
      "a version of pdmpsplit that did not record units, so check that it was so in the data too."
    )
  }
}
