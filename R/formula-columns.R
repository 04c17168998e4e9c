#' How a regression reads its columns
#'
#' [pdmp_glm()] reads `data` as [stats::glm()] does, with the additions below. They guard against
#' columns that a file did not bring as they were meant.
#'
#' @section Numbers:
#' A column of 64-bit integers (`integer64`), or of any class that stores other numbers than it
#' shows, counts as the numbers that it shows. As a grouping factor, or within `factor()`, such
#' integers keep all their digits. Doubles above 9e15 have lost some already, so as a grouping
#' factor they draw a warning.
#'
#' @section A binomial response:
#' * The second level of a factor is the success. Text is first put in alphabetical order, without
#'   regard to case and alike in every locale, so `"Yes"` is the success beside `"no"`. `print()`
#'   names the success.
#' * A rounded proportion stands for the nearest whole count that rounds to it: 0.33 of 12 trials is
#'   4 successes. It is an error if no count does.
#'
#' @section Warnings:
#' Each of these names the column. The model is then fitted as it was written.
#'
#' | The column | Remedy |
#' |---|---|
#' | is text or a factor, but looks like numbers | Convert it, or write `factor(x)`. |
#' | has a level for over three quarters of the rows | Take it out, as in `y ~ . - id`. |
#' | has a level such as `""`, `"."` or `"n/a"` | Make that `NA`, or rename it. |
#' | has levels that differ only by case or spaces | Spell them alike. |
#' | lost its commas to readr, which reads 2,62 as 262 | Give readr the decimal mark. |
#'
#' Text looks like numbers if it has many different ones, or if only commas and marks such as
#' `"n/a"` keep it from being numeric. A few codes, or postcodes with many rows each, are an
#' ordinary factor. No check can tell whether a reader took 1.234 for a decimal or for thousands.
#' Lost commas show only while the table carries readr's record of its columns, which most ways of
#' changing it remove.
#'
#' @section New data:
#' * Durations and measurements are converted to the units of the data, and dates and times to their
#'   type and time zone. A difference of times keeps its units, and a factor its levels.
#' * A summary within a term keeps its value in the data, so `I(x - mean(x))` subtracts the mean of
#'   the fitted `x`. This holds for `mean()`, `weighted.mean()`, `median()`, `sd()`, `var()`,
#'   `mad()`, `IQR()`, `min()`, `max()`, `range()`, `quantile()`, `sum()`, `unique()` and
#'   `levels()`, and for `scale()`, `poly()` and splines. Any other term whose value depends on
#'   other rows, such as `rank(x)`, draws a warning.
#' * `d$x` in the formula, offset or weights is read from the column `x` of `newdata`.
#' * A column that `scale()` made may be given as plain numbers, on the scale of the data.
#' @examples
#' # Two ways to centre a predictor give the same prediction.
#' fit <- pdmp_glm(mpg ~ I(wt - mean(wt)), data = mtcars, seed = 1)
#' predict(fit, data.frame(wt = 2))
#' predict(update(fit, . ~ scale(wt, scale = FALSE)), data.frame(wt = 2))
#' @name pdmp_columns
NULL

# Columns that R takes for categories, or for numbers, although the file meant something else.

# `mask` is the environment in which the formula finds its variables, with all their rows.
# Returns the names of the columns that it warned of.
warn_of_numbers_as_text <- function(frame, extras, mask) {
  codes <- as.list(attr(attr(frame, "terms"), "variables"))[-1]
  text <- vapply(frame, is_text, NA)[seq_along(codes)]
  if (any(text)) text <- text & names(text) %in% used_in_terms(frame)
  columns <- c(
    Filter(is_column_code, codes[text]), unlist(lapply(c(codes, extras), counted_columns, mask))
  )
  names(columns) <- vapply(columns, deparse1, "")
  columns <- lapply(columns[!duplicated(names(columns))], quiet_value, mask)
  columns <- Filter(holds_numbers_as_text, columns)
  warn_of_each(names(columns), function(name) {
    column <- columns[[name]]
    may_be_id <- is.null(first_odd_value(column)) &&
      has_level_per_row(count_levels(column), NROW(column))
    paste0(
      describe_numbers_as_text(column, name), ", so each value counts as a category. ",
      number_advice(column),
      if (may_be_id) {
        " It has about a level for each row: if it only names the rows, take it out of the formula."
      } else {
        paste0(" If categories are meant, write factor(", name, ").")
      }
    )
  })
}

describe_numbers_as_text <- function(column, name) {
  odd <- first_odd_value(column)
  paste0(
    "`", name, "` looks like numbers, but is ", if (is.factor(column)) "a factor" else "text",
    if (!is.null(odd)) paste(" that holds", odd)
  )
}

# A file with decimal commas may have hundreds of such columns.
warn_of_each <- function(names, describe, most = 3) {
  for (k in seq_len(min(length(names), most))) {
    others <- if (k == most) names[-seq_len(most)]
    warn(
      describe(names[k]),
      if (length(others) > 0) paste0(" See also ", list_some(paste0("`", others, "`"), 50), ".")
    )
  }
  invisible(names)
}

# The columns that `code` compares or counts with. Text is then ordered by its letters, and a factor
# gives its codes, with no error.
counted_columns <- function(code, mask) {
  if (!is.call(code) || is_column_code(code) || has_own_scope(code)) {
    return(NULL)
  }
  parts <- call_arguments(code)
  operator <- function_name(code)
  own <- if (operator %in% c("<", ">", "<=", ">=", "I", "pmin", "pmax", "poly", "ns", "bs")) {
    Filter(is_column_code, parts)
  } else if (operator %in% c("as.numeric", "as.double", "as.integer", "cbind", "ifelse")) {
    Filter(function(part) is_column_code(part) && is.factor(quiet_value(part, mask)), parts)
  }
  c(own, unlist(lapply(parts, counted_columns, mask)))
}

holds_numbers_as_text <- function(column) {
  if (!is_text(column) || is.ordered(column) || is.factor(column) && !has_digits(levels(column))) {
    return(FALSE)
  }
  counts <- value_counts(column)
  numbers <- looks_like_number(names(counts))
  if (sum(numbers) < 2) {
    return(FALSE)
  }
  marks <- is_missing_mark(names(counts), among_numbers = TRUE)
  values <- names(counts)[numbers]
  # Bands such as "<25,000" and doses such as "1,000 mg" are labels.
  commas <- any(matches("\\d,\\d", values)) && !any(matches("[<>+A-Za-z]", values))
  if (all(numbers | marks) && (any(marks) || commas)) {
    return(TRUE)
  }
  # So are numbers beside codes such as "7a", where each has many rows.
  lettered <- matches("[A-Za-z]\\d|\\d[A-Za-z]", names(counts)) & counts >= 5
  if (any(lettered & !numbers) && sum(counts) >= 10 * length(counts)) {
    return(FALSE)
  }
  mostly <- mean(numbers[!marks]) >= 0.75
  all_read <- !anyNA(read_numbers(names(counts)))
  mostly && too_many_for_codes(values, sum(counts[numbers]), all_read)
}

# The rows of each value that occurs. The first 2,000 values tell what kind of column it is.
value_counts <- function(column) {
  values <- if (is.factor(column)) levels(column) else unique(as.vector(column))
  at <- if (is.factor(column)) column else match(column, values)
  counts <- stats::setNames(tabulate(at, length(values)), values)
  utils::head(counts[counts > 0 & !is.na(values)], 2000)
}

# Codes, such as doses, sites and postcodes, are few or have many rows each. A column that R could
# have read as numbers (`all_read`) was more likely made a factor on purpose.
too_many_for_codes <- function(values, rows, all_read) {
  count <- length(values)
  fractions <- any(matches("[.,]\\d", values))
  if (count < 5 || !fractions && any(matches("^0\\d", values))) {
    return(FALSE)
  }
  if (all_read) {
    return(count > 0.6 * rows || fractions && count > 20)
  }
  count > 0.4 * rows || fractions && count >= 10 || count > 20 && !are_postcodes(values, rows)
}

are_postcodes <- function(values, rows) {
  are_years <- all(matches("^(18|19|20)..$", values))
  rows >= 6 * length(values) && all(matches("^[0-9 ]{4,7}$", values)) && !are_years
}

# What the formula could not compute with, for the error that R raised.
blame_text <- function(codes, mask) {
  columns <- unlist(lapply(codes, columns_in))
  names(columns) <- vapply(columns, deparse1, "")
  for (name in unique(names(columns))) {
    column <- quiet_value(columns[[name]], mask)
    if (is_text(column) && any(looks_like_number(names(value_counts(column))))) {
      return(paste0(describe_numbers_as_text(column, name), ". ", number_advice(column)))
    }
  }
}

# readr guesses that any comma within a number separates thousands, and so reads 2,62 as 262.
warn_of_dropped_commas <- function(data, used) {
  spec <- attr(data, "spec", exact = TRUE)
  if (!inherits(spec, "col_spec")) {
    return(invisible())
  }
  guessed <- names(Filter(function(column) inherits(column, "collector_number"), spec$cols))
  columns <- Filter(function(column) {
    is.numeric(column) && any(is.finite(column)) && all(column == round(column), na.rm = TRUE)
  }, unclass(data)[intersect(guessed, intersect(used, names(data)))])
  if (length(columns) == 0) {
    return(invisible())
  }
  sizes <- vapply(columns, function(column) range(abs(column), na.rm = TRUE), numeric(2))
  # Files with semicolons usually have decimal commas. readr does not record which mark it was told.
  doubtful <- any(sizes[if (identical(spec$delim, ";")) 1 else 2, ] < 1000)
  (if (doubtful) warn else inform)(
    "readr dropped marks from the numbers in ", list_some(paste0("`", names(columns), "`"), 50),
    ", and `", names(columns)[1], "` goes up to ", format_count(sizes[2, 1]), ". If that is ",
    "wrong, they may have been decimal commas: read the file with ",
    "`locale = readr::locale(decimal_mark = \",\")`."
  )
}
