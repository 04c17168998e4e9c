# From the group terms of a formula to numbers. A term of a model has
#
#   factor          the name of its grouping factor
#   levels, level   that factor's labels, and each row's place among them
#   labelled_levels the same with value labels in place of their codes, if there are any
#   time_units      the zone or unit of each of the factor's columns, if any holds times
#   columns, values the names of the effects that vary, and their predictors as a matrix
#   labels          for each column, the term of the slopes that it comes from
#   slope_reader, level_reader    what new rows need, as prediction_terms() gives it
#   slope_column    under diag(), the one column of the reader's that the term has
#   prior           the arguments of prior_covariance()
#
# R/model-smooth.R adds terms of another form.

# The part of a model frame that has the response of the `input`, the variables of the right-hand
# `side` of a formula, and the `extras`, such as "(weights)".
part_of_frame <- function(frame, input, side, extras = NULL) {
  whole <- attr(frame, "terms")
  terms <- stats::terms(`[[<-`(input$formula, 3, side), data = input$data)
  labels <- function(terms) vapply(term_variables(terms), deparse1, "")
  at <- match(labels(terms), labels(whole))
  columns <- c(at, which(names(frame) %in% extras))
  terms <- structure(
    terms,
    predvars = attr(whole, "predvars")[c(1, at + 1)],
    dataClasses = attr(whole, "dataClasses")[columns]
  )
  kept <- attributes(frame)
  kept[c("names", "terms", "row.names")] <-
    list(names(frame)[columns], terms, .row_names_info(frame, 0L))
  `attributes<-`(unclass(frame)[columns], kept)
}

# `frame` holds the variables of all `terms`. They come in lme4's order, the most levels first.
read_groups <- function(terms, frame, input) {
  part_for <- function(codes) {
    part_of_frame(frame, input, Reduce(function(a, b) call("+", a, b), codes))
  }
  reader_of <- function(part) {
    none <- list(offset = NULL, weights = NULL)
    prediction_terms(part, none, input$mask, names(input$data), attr(frame, "data_rows"))
  }
  factors <- part_for(factor_variables(terms))
  columns <- Filter(is_text, unclass(factors)[-1])
  if (length(columns) > 0) warn_of_odd_levels(columns, NULL)
  groups <- lapply(terms, function(term) {
    parts <- factor_parts(term$factor)
    factor <- part_for(parts)
    slopes <- part_for(list(term$slopes))
    sources <- lapply(term_variables(attr(factor, "terms"))[-1], quiet_value, input$mask)
    c(
      read_factor(unclass(factor)[-1], deparse1(term$factor), sources),
      read_slopes(slopes, reader_of(slopes)),
      list(level_reader = read_as_labels(reader_of(factor), parts))
    )
  })
  counts <- count_group_levels(groups)
  do.call(c, lapply(if (any(diff(counts) > 0)) rev(order(counts)) else seq_along(counts), \(k) {
    if (isTRUE(terms[[k]]$is_diagonal)) split_columns(groups[[k]]) else groups[k]
  }))
}

# Independent effects are terms of one column each.
split_columns <- function(group) {
  lapply(seq_along(group$columns), function(k) {
    own <- list(group$columns[k], group$values[, k, drop = FALSE], group$labels[k], k)
    replace(group, c("columns", "values", "labels", "slope_column"), own)
  })
}

# New rows may name a level in any type, as with "new" among numbered groups.
read_as_labels <- function(reader, parts) {
  reader$columns[vapply(Filter(is.name, parts), as.character, "")] <- NULL
  reader
}

read_slopes <- function(frame, reader) {
  terms <- attr(frame, "terms")
  check_design_size(frame, terms, NULL, "Use fewer columns in a group term")
  values <- with_context("Cannot build a group term: ", stats::model.matrix(terms, frame))
  if (!all(is.finite(colSums(values^2)))) {
    abort("The values of ", quote_names(attr(terms, "term.labels")), " are too large.")
  }
  reader[c("levels", "contrasts")] <-
    list(stats::.getXlevels(terms, frame), attr(values, "contrasts"))
  list(
    columns = colnames(values), values = matrix(values, nrow(values)), slope_reader = reader,
    labels = c("(Intercept)", attr(terms, "term.labels"))[attr(values, "assign") + 1]
  )
}

# The combinations of `columns` that occur, with the first varying slowest. The `sources` are the
# same as the data have them.
read_factor <- function(columns, name, sources) {
  level <- 1
  for (column in columns) {
    if (NCOL(column) > 1 || !is.atomic(column)) {
      abort("The grouping factor `", name, "` must have one value for each row.")
    }
    warn_of_rounded_ids(column, name)
    codes <- level_codes(column)
    combined <- (level - 1) * as.double(max(codes)) + codes
    level <- match(combined, sort(unique(combined)))
  }
  if (max(level) < 2) {
    abort(
      "The grouping factor `", name, "` has only one level in the rows used, so its groups ",
      "cannot differ. Take its term out of the formula."
    )
  }
  first_rows <- match(seq_len(max(level)), level)
  columns <- lapply(columns, `[`, first_rows)
  levels <- level_labels(columns)
  c(
    list(factor = name, levels = make.unique(replace(levels, is.na(levels), "NA")), level = level),
    Filter(length, list(
      labelled_levels = labelled_levels(columns, sources), time_units = time_units(columns)
    ))
  )
}

# As for factor(), fractions that differ only by rounding are one level.
level_codes <- function(column) {
  if (is.factor(column)) {
    return(as.integer(column))
  }
  values <- sort(unique(column))
  at <- match(column, values)
  if (!is.double(column) || is.object(column)) {
    return(at)
  }
  text <- exact_text(values)
  match(text, unique(text))[at]
}

warn_of_confounded_groups <- function(model) {
  saturated <- count_group_levels(model$groups) >= count_observations(model) &
    vapply(model$groups, function(term) "(Intercept)" %in% term$columns, NA)
  if (any(saturated)) {
    warn(
      quote_names(unique(group_factors(model$groups)[saturated])), " has a level for each row, so ",
      "its variance and that of `sigma` are confounded: the data tell only their sum. Take its ",
      "term out of the formula."
    )
  }
}
