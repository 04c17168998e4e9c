# Integers of over 15 digits, which a formula would merge: as doubles they lose their last digits,
# and factor() tells doubles apart by the first 15.

label_makers <- c(
  "factor", "as.factor", "ordered", "as.character", "paste", "paste0", "interaction"
)

# For plain_column(): a function that gives a column in a form that keeps it exact, or else NULL.
# `codes` are all that use the columns, `groups` those among them that are grouping factors, and
# `called` the names in them. `is_predictor(name)` says whether a column is a term by itself.
exact_in <- function(codes, groups = NULL, is_predictor = function(name) FALSE,
                     called = unlist(lapply(Filter(is.call, codes), all.names))) {
  makes_labels <- any(label_makers %in% called)
  function(column, name) {
    is_wide <- inherits(column, "integer64")
    if (!is_wide && !(makes_labels && has_long_numbers(column))) {
      return(NULL)
    }
    callers <- callers_of(name, codes)
    is_group <- any(vapply(groups, is_column_named, NA, name))
    if (needs_factor(column, name, callers, is_group, is_predictor)) {
      return(exact_factor(column))
    }
    if (is_wide && is_exact_in_bit64(column, callers)) column
  }
}

# Long integers that serve only as labels do. With other uses, no form is right for all.
needs_factor <- function(column, name, callers, is_group, is_predictor) {
  is_labelled <- any(callers %in% label_makers)
  if (!(is_group || is_labelled) || !has_long_numbers(column)) {
    return(FALSE)
  }
  is_wide <- inherits(column, "integer64")
  values <- unique(as.vector(unclass(plain_numbers(column))))
  merges <- (if (is_wide) is_group else is_labelled) &&
    count_levels(if (is_wide) values else as.character(values)) < count_levels(exact_text(column))
  if (all(callers %in% label_makers) && !is_predictor(name)) {
    return(is_wide || merges)
  }
  if (merges) {
    abort(
      "`", name, "` holds integers of over 15 digits, and is used both as a label and as a ",
      "number, which would merge some of its levels. Make it text, or use a copy that is."
    )
  }
  FALSE
}

# bit64 is exact where doubles are not: with labels, and with the differences of very large numbers.
# Its other arithmetic rounds to whole numbers.
is_exact_in_bit64 <- function(column, callers) {
  exact <- c(
    label_makers, "%in%", "match", "==", "!=",
    if (has_long_numbers(column, 2^53)) c("-", "min", "max", "<", ">")
  )
  length(callers) > 0 && all(callers %in% exact) && requireNamespace("bit64", quietly = TRUE)
}

# `column` is a grouping factor's, as it has been read.
warn_of_rounded_ids <- function(column, name) {
  if (has_long_numbers(column, 2^53)) {
    warn(
      "`", name, "` holds numbers above 9e15, whose last digits a double cannot keep, so ",
      "different groups may have the same one. Read the column as text, or as integer64."
    )
  }
}
