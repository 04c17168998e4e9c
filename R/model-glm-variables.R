# A copy of the variables that a model uses, for its fit to keep.

most_kept_values <- 1e6

# `frame` is the model frame that was read from the `input`. NULL if there is too much to keep.
kept_data <- function(input, frame, extracted) {
  codes <- c(term_variables(attr(frame, "terms")), input$extras[c("weights", "offset")])
  names <- unique(value_names(codes))
  if (as.double(nrow(frame)) * length(names) > most_kept_values) {
    return(NULL)
  }
  columns <- mget(names, input$mask, ifnotfound = list(NULL), inherits = TRUE)
  columns[names(extracted)] <- lapply(extracted, eval, input$mask)
  rows <- attr(frame, "data_rows")
  columns <- Filter(function(column) is.atomic(column) && NROW(column) == rows, columns)
  if (sum(lengths(columns)) / rows * nrow(frame) > most_kept_values) {
    return(NULL)
  }
  at <- attr(frame, "positions")
  as_data(lapply(columns, if (is.null(at)) identity else \(column) take_rows(column, at)), frame)
}

# With the row names of a frame, and with no unused levels.
as_data <- function(columns, frame) {
  columns <- lapply(columns, function(column) if (is.factor(column)) droplevels(column) else column)
  structure(columns, row.names = .row_names_info(frame, 0L), class = "data.frame")
}
